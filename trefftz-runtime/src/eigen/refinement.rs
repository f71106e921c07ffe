//! The cells and the orders of a pass, from those of the pass before.

use std::sync::Arc;

use super::estimate::LevelError;
use super::task::Solved;
use crate::accuracy::{Corner, Halving, Overlay, WidthLimit, width, widths_after};
use crate::error::Result;
use crate::mesh::Geometry;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::solver::Options;

/// The part of the allowed error that a pass aims at.
const AIM: f64 = 0.3;
/// The model is trusted for at most this gain.
const MAX_GAIN: f64 = 1e5;
/// A cell whose error falls by less than this with one order is halved.
const SLOW: f64 = 0.12;
const MAX_RAISE: f64 = 3.0;
/// At a re-entrant corner, where ψ is about r^(2/3), each halving divides the error by this.
const CORNER_GAIN: f64 = 2.52;
const MAX_CORNER_HALVINGS: f64 = 12.0;

/// What all passes of a search have in common.
pub(super) struct Refiner<'a> {
    pub given: &'a Options,
    pub corners: Vec<Corner>,
    pub highest_order: usize,
}

#[derive(Clone)]
pub(super) struct Cells {
    /// Before shapes cut it.
    grid: Arc<Geometry>,
    pub mesh: Arc<Geometry>,
    pub orders: Vec<usize>,
    /// Of the cells at each corner.
    corner_sizes: Vec<f64>,
    /// At narrow features of the data, and at the poles of V.
    limits: Vec<WidthLimit>,
}

impl Cells {
    pub fn options(&self, given: &Options) -> Options {
        let mut options = Options { problem: Arc::new(given.problem.on_mesh(&self.mesh)), ..given.clone() };
        options.choices.orders = Some(self.orders.as_slice().into());
        options
    }

    pub fn are_like(&self, other: &Self) -> bool {
        self.orders == other.orders && self.grid.cells.len() == other.grid.cells.len()
    }
}

impl Refiner<'_> {
    pub fn first(&self, order: usize, limits: Vec<WidthLimit>) -> Result<Cells> {
        let mesh = &self.given.problem.mesh;
        let given = Cells {
            grid: mesh.uncut(),
            mesh: mesh.clone(),
            orders: vec![order; mesh.cells.len()],
            corner_sizes: vec![f64::INFINITY; self.corners.len()],
            limits,
        };
        self.halved(&given, &vec![0; mesh.cells.len()])
    }

    /// With each cell halved so many times.
    pub fn halved(&self, cells: &Cells, halvings: &[i32]) -> Result<Cells> {
        let given = &self.given.problem.mesh;
        let widths = widths_after(&cells.grid, &cells.mesh, halvings);
        let overlay = Overlay::new(&cells.grid);
        let mut halving = Halving::new(given);
        halving.down_to(&cells.limits, |grid| overlay.least(&widths, grid))?;
        halving.towards(&self.corners.iter().zip(cells.corner_sizes.iter().copied()).collect::<Vec<_>>())?;
        let mesh = halving.mesh(given)?;
        // Each new cell takes the highest order of the old ones that it overlaps.
        let negated: Vec<f64> = cells.orders.iter().map(|&order| -(order as f64)).collect();
        let highest = cells.orders.iter().copied().fold(1, usize::max);
        let order = |negated: f64| if negated.is_finite() { -negated as usize } else { highest };
        let orders = Overlay::new(&cells.mesh).least(&negated, &mesh).into_iter().map(order).collect();
        Ok(Cells { grid: halving.grid, mesh, orders, ..cells.clone() })
    }

    /// Raises the order where the modes fall fast, and halves the cells where they do not.
    pub fn refined(&self, cells: &Cells, solved: &Solved) -> Result<Cells> {
        let mesh = &cells.mesh;
        let allowed = allowed_on_a_cell(solved);
        let mut gains = Vec::new();
        let mut ratios = Vec::new();
        for cell in 0..mesh.cells.len() {
            let parts = solved.errors.iter().zip(&solved.excesses).map(|(error, excess)| excess * error.shares[cell]);
            gains.push(parts.clone().fold(0.0, f64::max) / allowed);
            let weighted: f64 = parts.clone().zip(&solved.errors).map(|(part, error)| part * error.ratios[cell]).sum();
            ratios.push((weighted / parts.sum::<f64>().max(f64::MIN_POSITIVE)).max(1e-3));
        }

        let mut next = cells.clone();
        let centres: Vec<Point> = (0..mesh.cells.len()).par_map(|cell| mesh.centre(cell)).collect();
        let mut is_graded = vec![false; mesh.cells.len()];
        for (corner, size) in self.corners.iter().zip(&mut next.corner_sizes) {
            let at_it = corner.cells_at(mesh, &centres);
            let singular = at_it.iter().filter(|&&(cell, _)| ratios[cell] > 0.5 * SLOW);
            let gain = singular.map(|&(cell, _)| gains[cell]).fold(0.0, f64::max);
            if gain > 1.0 {
                let halvings = gain.log(CORNER_GAIN).ceil().min(MAX_CORNER_HALVINGS);
                *size = at_it.iter().map(|&(_, size)| size).fold(0.0, f64::max) * 0.5f64.powf(halvings);
                at_it.iter().for_each(|&(cell, _)| is_graded[cell] = true);
            }
        }

        // At a Coulomb pole ψ has a cusp, and the error is in proportion to the measure of the cell.
        for &(cell, pole) in solved.poles.iter().filter(|&&(cell, _)| gains[cell] > 1.0 && ratios[cell] > 0.5 * SLOW) {
            let halvings = (gains[cell].log2() / mesh.dim as f64).ceil().min(MAX_CORNER_HALVINGS);
            next.limits.push(WidthLimit { bounds: [pole; 2], width: width(mesh, cell) * 0.5f64.powf(halvings) });
            is_graded[cell] = true;
        }

        let mut halvings = vec![0; mesh.cells.len()];
        for cell in (0..mesh.cells.len()).filter(|&cell| gains[cell] > 1.0 && !is_graded[cell]) {
            let raise = (gains[cell].ln() / -ratios[cell].ln()).ceil();
            // In 3D one more order costs about 5 times as much, and a halving 64 times.
            let raise = if mesh.dim > 2 { 1.0 } else { raise };
            let room = self.highest_order.saturating_sub(cells.orders[cell]) as f64;
            if ratios[cell] < SLOW && raise <= room.min(MAX_RAISE) {
                next.orders[cell] += raise as usize;
            } else {
                halvings[cell] = if mesh.dim == 1 && ratios[cell] >= SLOW && gains[cell] > 100.0 { 2 } else { 1 };
            }
        }
        self.halved(&next, &halvings)
    }
}

/// The greatest part of a level's excess that a cell may keep, for the sums to be as low as the pass aims at.
fn allowed_on_a_cell(solved: &Solved) -> f64 {
    let goal = AIM.max(solved.excess() / MAX_GAIN);
    let meets = |allowed: f64| {
        let sum = |(error, excess): (&LevelError, &f64)| -> f64 {
            error.shares.iter().map(|share| (excess * share).min(allowed)).sum()
        };
        solved.errors.iter().zip(&solved.excesses).map(sum).all(|sum| sum <= goal)
    };
    let mut allowed = goal;
    while !meets(allowed) && allowed > 1e-9 * goal {
        allowed *= 0.8;
    }
    allowed
}
