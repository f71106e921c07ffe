//! Halves the cells of the given mesh until they are as small as is wanted.

use std::sync::Arc;

use crate::error::Result;
use crate::mesh::{Axes, Geometry, Target};
use crate::parallel::ParallelMap;
use crate::point::Point;

/// A cell is halved if it is more than this many times as wide as is wanted.
const SLACK: f64 = 1.25;
/// Cells stay wider than this part of the domain, and of their coordinates.
const THINNEST: [f64; 2] = [1e-9, 1e-12];
const MAX_LEVELS: usize = 64;

/// The longest side of a box or of the bounds of a cut cell. For another cell, the side of a cube of its measure.
pub(crate) fn width(mesh: &Geometry, cell: usize) -> f64 {
    if !mesh.cells[cell].is_box() && mesh.cut_cell(cell).is_none() {
        return mesh.cells[cell].measure.powf(1.0 / mesh.dim as f64);
    }
    let [low, high] = mesh.cell_bounds(cell);
    (high - low).0.into_iter().fold(0.0, f64::max)
}

/// A re-entrant corner, or a straight piece of such an edge.
pub(crate) struct Corner {
    /// With its periodic copies.
    images: Vec<Target>,
}

impl Corner {
    pub fn all(mesh: &Geometry) -> Vec<Self> {
        let shifts = mesh.image_shifts();
        let mut places: Vec<[Point; 2]> = Vec::new();
        let slack = 1e-9 * (mesh.bounds()[1] - mesh.bounds()[0]).norm();
        // Each of the two walls at a corner names it.
        for [a, b] in mesh.reentrant_corners() {
            if !places.iter().any(|&[c, d]| (a + b - c - d).norm() <= slack) {
                places.push([a, b]);
            }
        }
        let image = |ends: [Point; 2], shift| Target {
            ends: ends.map(|x| x + shift),
            reach: 0.0,
            levels: 0,
            lowest_order: None,
        };
        places
            .into_iter()
            .map(|ends| Self { images: shifts.iter().map(|&shift| image(ends, shift)).collect() })
            .collect()
    }

    /// If a cell is at it: the axes along which to halve it, and its size along those.
    fn approach(&self, mesh: &Geometry, cell: usize, centre: Point) -> Option<(Axes, f64)> {
        self.images.iter().find_map(|target| mesh.approach(cell, centre, target))
    }

    /// The cells at it, each with its size.
    pub fn cells_at(&self, mesh: &Geometry, centres: &[Point]) -> Vec<(usize, f64)> {
        (0..centres.len()).filter_map(|cell| Some((cell, self.approach(mesh, cell, centres[cell])?.1))).collect()
    }
}

/// Cells within some bounds are at most so wide. Outside, they may be as wide as they are far away.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WidthLimit {
    pub bounds: [Point; 2],
    pub width: f64,
}

impl WidthLimit {
    fn on(&self, [low, high]: [Point; 2]) -> f64 {
        let gap = (self.bounds[0] - high).max(low - self.bounds[1]).max(Point::ZERO);
        self.width.max(4.0 * gap.norm())
    }
}

/// A grid that is made from the given one level by level.
#[derive(Clone)]
pub(crate) struct Halving {
    pub grid: Arc<Geometry>,
    pub levels: Vec<Vec<Axes>>,
    thinnest: f64,
}

impl Halving {
    pub fn new(given: &Arc<Geometry>) -> Self {
        let [low, high] = given.bounds();
        let thinnest = (THINNEST[0] * (high - low).norm()).max(THINNEST[1] * low.norm().max(high.norm()));
        Self { grid: given.uncut(), levels: Vec::new(), thinnest }
    }

    /// Halves cells until they keep the `limits`, and the widths that `wanted` gives for the cells of a grid.
    pub fn down_to(&mut self, limits: &[WidthLimit], wanted: impl Fn(&Geometry) -> Vec<f64>) -> Result<()> {
        loop {
            let grid = &*self.grid;
            let on_cell = |(cell, wanted): (usize, f64)| {
                let bounds = grid.cell_bounds(cell);
                let wanted = limits.iter().map(|limit| limit.on(bounds)).fold(wanted, f64::min);
                if width(grid, cell) > SLACK * wanted.max(self.thinnest) { long_axes(grid, cell) } else { 0 }
            };
            let axes = wanted(grid).into_iter().enumerate().par_map(on_cell).collect();
            if !self.add_level(axes)? {
                return Ok(());
            }
        }
    }

    /// Halves the cells at each corner until they have its size.
    pub fn towards(&mut self, corners: &[(&Corner, f64)]) -> Result<()> {
        while !corners.is_empty() {
            let grid = &*self.grid;
            let on_cell = |cell: usize| {
                let centre = grid.centre(cell);
                let for_corner = |&(corner, wanted): &(&Corner, f64)| match corner.approach(grid, cell, centre) {
                    Some((axes, size)) if size > SLACK * wanted.max(self.thinnest) => axes & all_axes(grid),
                    _ => 0,
                };
                corners.iter().map(for_corner).fold(0, |axes, more| axes | more)
            };
            let axes = (0..grid.cells.len()).par_map(on_cell).collect();
            if !self.add_level(axes)? {
                break;
            }
        }
        Ok(())
    }

    /// Whether any cell was halved.
    fn add_level(&mut self, axes: Vec<Axes>) -> Result<bool> {
        if self.levels.len() == MAX_LEVELS || axes.iter().all(|&axes| axes == 0) {
            return Ok(false);
        }
        self.grid = Arc::new(self.grid.refine_along(&axes)?);
        self.levels.push(axes);
        Ok(true)
    }

    /// The grid, cut as the `given` mesh is.
    pub fn mesh(&self, given: &Arc<Geometry>) -> Result<Arc<Geometry>> {
        match given.cutting {
            _ if self.levels.is_empty() => Ok(given.clone()),
            None => Ok(self.grid.clone()),
            Some(_) => given.derived(|_| Ok((*self.grid).clone())).map(Arc::new),
        }
    }
}

fn all_axes(grid: &Geometry) -> Axes {
    Axes::MAX >> (Axes::BITS as usize - grid.dim)
}

/// Halving these brings a box nearer to a cube.
fn long_axes(grid: &Geometry, cell: usize) -> Axes {
    if !grid.cells[cell].is_box() {
        return all_axes(grid);
    }
    let [low, high] = grid.cell_bounds(cell);
    let is_long = |&l: &usize| (high - low)[l] > 0.69 * width(grid, cell);
    (0..grid.dim).filter(is_long).map(|l| 1 << l).sum()
}

/// Carries numbers from the cells of one mesh to those of others that cover the same domain.
pub(crate) struct Overlay<'a> {
    mesh: &'a Geometry,
    points: Vec<Point>,
}

impl<'a> Overlay<'a> {
    pub fn new(mesh: &'a Geometry) -> Self {
        Self { mesh, points: (0..mesh.cells.len()).par_map(|cell| mesh.inner_point(cell)).collect() }
    }

    /// For each cell of `other`, the least of the `values` of the cells that it lies in or holds. It is infinite if there is none.
    pub fn least(&self, values: &[f64], other: &Geometry) -> Vec<f64> {
        let around = |cell| self.mesh.locate(other.inner_point(cell)).map_or(f64::INFINITY, |own| values[own]);
        let mut least: Vec<f64> = (0..other.cells.len()).par_map(around).collect();
        let holders: Vec<Option<usize>> = self.points.iter().par_map(|&x| other.locate(x)).collect();
        for (holder, &value) in holders.into_iter().zip(values) {
            if let Some(cell) = holder {
                least[cell] = least[cell].min(value);
            }
        }
        least
    }
}

/// The width that each cell of a `grid` should have, if the cells of the `mesh` that is cut from it are halved so often.
pub(crate) fn widths_after(grid: &Geometry, mesh: &Geometry, halvings: &[i32]) -> Vec<f64> {
    let boxes_of = |cell: usize| -> Vec<usize> {
        if mesh.cutting.is_none() {
            return vec![cell];
        }
        let middles = mesh.parts(cell).into_iter().map(|part| mesh.anchor(cell) + part.at(Point::from_fn(|_| 0.5)).0);
        middles.filter_map(|x| grid.locate(x)).collect()
    };
    let boxes: Vec<Vec<usize>> = (0..mesh.cells.len()).par_map(boxes_of).collect();
    let mut widths = vec![f64::INFINITY; grid.cells.len()];
    for (boxes, &halvings) in boxes.iter().zip(halvings) {
        for &cell in boxes {
            widths[cell] = widths[cell].min(width(grid, cell) * 0.5f64.powi(halvings));
        }
    }
    widths
}
