//! The mesh of some consecutive slabs, with the order and the sub-steps of each cell.

use std::ops::Range;
use std::sync::Arc;

use super::cell_choices::{Centres, MAX_SUBSTEPS};
use super::options::Options;
use crate::error::{Error, Result};
use crate::mesh::Geometry;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::space::Resolution;

/// The most unknowns of a cell that takes sub-steps. They are one dense block.
const MAX_BLOCK: usize = 4096;

pub(crate) struct Cells {
    pub mesh: Arc<Geometry>,
    pub resolutions: Vec<Resolution>,
    /// The longest run of slabs that have these.
    pub slabs: Range<usize>,
    /// Of the cells of `mesh`, if anything depends on them.
    centres: Vec<Point>,
    /// One for each of the refinements.
    levels: Vec<Level>,
}

/// A mesh on the way to that of a slab, and the cells of it that are halved.
struct Level {
    centres: Vec<Point>,
    marks: Vec<bool>,
}

impl Cells {
    /// Those of slab `index`. If the mesh is that of the `earlier` ones, it is shared with them.
    pub fn new(options: &Options, index: usize, earlier: Option<&Self>) -> Result<Self> {
        let choices = &options.choices;
        let base = &options.problem.mesh;
        let (levels, grid) = refine(options, index)?;
        let mesh = match earlier {
            _ if !levels.iter().any(|level| level.marks.contains(&true)) => base.clone(),
            Some(earlier) if earlier.levels.iter().zip(&levels).all(|(a, b)| a.marks == b.marks) => {
                earlier.mesh.clone()
            }
            _ => {
                let mut mesh = base.derived(|_| Ok(Arc::unwrap_or_clone(grid)))?;
                mesh.origin = Some(base.clone());
                Arc::new(mesh)
            }
        };
        let is_local = choices.p.is_some() || choices.substeps.is_some() || !mesh.gradings.is_empty();
        let centres = if is_local { centres_of(&mesh) } else { Vec::new() };
        let steps = options.problem.time.steps();
        let mut cells = Self { mesh, resolutions: Vec::new(), slabs: 0..steps, centres, levels };
        cells.resolutions = cells.resolutions_on(options, index)?;
        if !choices.are_steady() {
            let serves = |&other: &usize| cells.serves(options, other).unwrap_or(false);
            let first = index - (0..index).rev().take_while(serves).count();
            cells.slabs = first..index + 1 + (index + 1..steps).take_while(serves).count();
        }
        Ok(cells)
    }

    /// Whether slab `index` has the same cells.
    fn serves(&self, options: &Options, index: usize) -> Result<bool> {
        for (level, field) in self.levels.iter().zip(&options.choices.refinements) {
            if on_slab(options, &level.centres, index).marks(field)? != level.marks {
                return Ok(false);
            }
        }
        Ok(self.resolutions_on(options, index)? == self.resolutions)
    }

    fn resolutions_on(&self, options: &Options, index: usize) -> Result<Vec<Resolution>> {
        let choices = &options.choices;
        let mesh = &self.mesh;
        let centres = on_slab(options, &self.centres, index);
        let mut all = vec![Resolution { order: options.space.order(mesh.dim), substeps: 1 }; mesh.cells.len()];
        if let Some(orders) = &choices.orders {
            check_listed(orders, all.len(), options.space.highest_order())?;
            all.iter_mut().zip(orders.iter()).for_each(|(cell, &order)| cell.order = order);
        } else if let Some(highest) = options.space.highest_order() {
            if let Some(field) = &choices.p {
                all.iter_mut().zip(centres.counts("p", field, highest)?).for_each(|(cell, p)| cell.order = p);
            }
            for (cell, &centre) in all.iter_mut().zip(&self.centres) {
                cell.order = mesh.graded_order(centre, cell.order);
            }
        }
        let Some(field) = &choices.substeps else { return Ok(all) };
        for (cell, substeps) in centres.counts("substeps", field, MAX_SUBSTEPS)?.into_iter().enumerate() {
            let most = (MAX_BLOCK / options.space.count(mesh.dim, all[cell].order).max(1)).max(1);
            if substeps > most {
                let remedy = format!(
                    "a cell's sub-steps may have {MAX_BLOCK} unknowns in all, so use at most {most} there, and more steps"
                );
                return Err(centres.refusal("substeps", field, &substeps.to_string(), cell, &remedy));
            }
            all[cell].substeps = substeps;
        }
        Ok(all)
    }

    /// For each refinement, whether it halves a cell.
    pub fn active_refinements(&self) -> impl Iterator<Item = bool> {
        self.levels.iter().map(|level| level.marks.contains(&true))
    }

    /// Whether all have one order, and take no sub-steps.
    pub fn are_alike(&self) -> bool {
        self.resolutions.iter().all(|&cell| cell == Resolution { substeps: 1, ..self.resolutions[0] })
    }

    /// The work of each in a product with the matrix. `count(p)` is the number of functions of an order.
    pub fn work(&self, count: impl Fn(usize) -> usize) -> Vec<f64> {
        let unknowns: Vec<f64> =
            self.resolutions.iter().map(|cell| (count(cell.order) * cell.substeps) as f64).collect();
        let mut work: Vec<f64> = unknowns.iter().map(|n| n * n).collect();
        for facet in &self.mesh.facets {
            let Some(outer) = facet.outer else { continue };
            for cell in [facet.inner, outer] {
                work[cell as usize] += unknowns[facet.inner as usize] * unknowns[outer as usize];
            }
        }
        work
    }
}

fn check_listed(orders: &[usize], cells: usize, highest: Option<usize>) -> Result<()> {
    let fault = match highest {
        None => "p cannot differ between cells in plane waves or a space of your own; use polynomials".into(),
        Some(_) if orders.len() != cells => {
            format!("p lists {} orders for {cells} cells; give one for each", orders.len())
        }
        Some(highest) if orders.iter().any(|order| !(1..=highest).contains(order)) => {
            format!("p lists an order that is out of range; use 1 to {highest}")
        }
        Some(_) => return Ok(()),
    };
    Err(Error::BadSetting(fault))
}

/// The refinements of slab `index`, and the mesh that they make before any shape cuts it.
fn refine(options: &Options, index: usize) -> Result<(Vec<Level>, Arc<Geometry>)> {
    let mut grid = options.problem.mesh.uncut();
    let mut levels = Vec::new();
    for field in &options.choices.refinements {
        let centres = centres_of(&grid);
        let marks = on_slab(options, &centres, index).marks(field)?;
        if marks.contains(&true) {
            grid = Arc::new(grid.refine(&marks)?);
        }
        levels.push(Level { centres, marks });
    }
    Ok((levels, grid))
}

fn centres_of(mesh: &Geometry) -> Vec<Point> {
    (0..mesh.cells.len()).par_map(|cell| mesh.centre(cell)).collect()
}

fn on_slab<'a>(options: &Options, points: &'a [Point], index: usize) -> Centres<'a> {
    Centres { points, dim: options.problem.mesh.dim, t: options.problem.time.middle(index) }
}
