//! The keys of `[mesh]` that describe a grid.

use trefftz_runtime::{Grid, Mesh};

use super::formulas::Formulas;
use crate::error::Result;
use crate::input::Node;

#[derive(Clone)]
pub struct GridSetup {
    axes: Vec<Axis>,
    pub simplices: bool,
    /// Whether the problem leaves the cells open.
    is_chosen: bool,
}

/// Intervals along one axis, each cut into equal cells.
#[derive(Clone)]
struct Axis {
    breaks: Vec<f64>,
    cells_each: usize,
}

impl GridSetup {
    /// Also returns the key that sets its size.
    pub fn read(section: &Node, formulas: &Formulas<'_>) -> Result<(Self, Node)> {
        section.exclude("nodes", &["box", "cells"])?;
        let outline = match section.get("nodes") {
            Some(nodes) => nodes,
            None => section.need("box", "box = [[0, 1], [0, 1]], or file = \"mesh.msh\"")?,
        };
        let rows = outline.rows();
        if rows.len() > 3 {
            return Err(outline.fail(&format!("this has {} axes", rows.len()), "give 1 to 3; the library goes further"));
        }
        let size = section.get("cells").unwrap_or(outline);
        let cells = read_cells(section, formulas, rows.len(), section.get("box").is_some())?;
        let is_chosen = cells.is_none() && section.get("box").is_some();
        let cells = cells.unwrap_or(vec![1; rows.len()]);
        let mut axes = Vec::new();
        for (row, cells_each) in rows.iter().zip(cells) {
            let breaks = formulas.reals(row)?;
            if breaks.len() < 2 || (breaks.len() > 2 && section.get("box").is_some()) {
                return Err(row.fail("an axis needs its two ends", "write [low, high], with a point in decimals"));
            }
            if !breaks.is_sorted_by(|a, b| a < b) {
                return Err(row.fail("these coordinates do not increase", "write the lowest first"));
            }
            axes.push(Axis { breaks, cells_each });
        }
        let simplices = section.read("shape", |node| node.choice(&[("box", false), ("simplex", true)]))?;
        let mut grid = Self { axes, simplices: simplices.unwrap_or(false), is_chosen };
        if is_chosen {
            grid.make_cubes(if grid.dim() == 3 && section.get("inside").is_none() { 2.0 } else { 4.0 });
        }
        Ok((grid, size.clone()))
    }

    /// Boxes within `bounds`, which a shape will cut.
    pub fn over(bounds: &[[f64; 2]], section: &Node, formulas: &Formulas<'_>) -> Result<Self> {
        section.read("shape", |node| node.choice(&[("box", ())]))?;
        let cells = read_cells(section, formulas, bounds.len(), true)?;
        let axis = |(l, ends): (usize, &[f64; 2])| Axis {
            breaks: ends.to_vec(),
            cells_each: cells.as_ref().map_or(1, |cells| cells[l]),
        };
        let mut grid =
            Self { axes: bounds.iter().enumerate().map(axis).collect(), simplices: false, is_chosen: cells.is_none() };
        if grid.is_chosen {
            grid.make_cubes(4.0);
        }
        Ok(grid)
    }

    /// With so many cells `across` the shortest side.
    fn make_cubes(&mut self, across: f64) {
        const MOST_STRETCHED: f64 = 16.0;
        let length = |axis: &Axis| axis.breaks[1] - axis.breaks[0];
        let shortest = self.axes.iter().map(length).fold(f64::INFINITY, f64::min);
        for axis in &mut self.axes {
            axis.cells_each = (across * (length(axis) / shortest).min(MOST_STRETCHED)).round() as usize;
        }
    }

    /// The cells along each axis, unless the problem gives them.
    pub fn chosen_cells(&self) -> Option<Vec<usize>> {
        self.is_chosen.then(|| self.axes.iter().map(|axis| axis.cells_each).collect())
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    /// The number of cells, known before they are made.
    pub fn cells(&self) -> f64 {
        let boxes: f64 = self.axes.iter().map(|axis| (axis.breaks.len() - 1) as f64 * axis.cells_each as f64).product();
        boxes * if self.simplices { (1..=self.dim()).product::<usize>() as f64 } else { 1.0 }
    }

    /// Halves every cell along each axis.
    pub fn refine(&mut self) {
        self.axes.iter_mut().for_each(|axis| axis.cells_each *= 2);
    }

    pub fn build<const D: usize>(&self) -> trefftz_runtime::Result<Mesh<D>> {
        let grid = Grid::from_nodes(std::array::from_fn(|l| subdivide(&self.axes[l].breaks, self.axes[l].cells_each)));
        if self.simplices { grid.simplices() } else { grid }.build()
    }
}

/// `may_choose` says that they are ours to choose if they are absent.
fn read_cells(section: &Node, formulas: &Formulas<'_>, dim: usize, may_choose: bool) -> Result<Option<Vec<usize>>> {
    let cells = section.read("cells", |cells| formulas.counts(cells, dim, 1..=1_000_000_000))?;
    match section.get("remove") {
        Some(node) if cells.is_none() && may_choose => {
            Err(node.fail_key("this removes whole cells, and `cells` is missing", "add it, or use `inside`"))
        }
        _ => Ok(cells),
    }
}

/// Cuts each interval between `breaks` into equal parts.
pub fn subdivide(breaks: &[f64], parts: usize) -> Vec<f64> {
    let cut = |ends: &[f64]| {
        let (a, b) = (ends[0], ends[1]);
        (0..parts).map(move |k| a + (b - a) * (k as f64 / parts as f64))
    };
    breaks.windows(2).flat_map(cut).chain(breaks.last().copied()).collect()
}
