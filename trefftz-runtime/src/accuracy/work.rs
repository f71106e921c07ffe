//! What a run costs, in about the seconds of a small machine. Nothing is timed, so that choices repeat.

use crate::problem::DynProblem;

#[derive(Clone, Copy, Debug)]
pub(super) struct WorkModel {
    pub dim: usize,
    /// Whether the cells of an even grid would share their blocks.
    shares_blocks: bool,
    is_driven: bool,
    /// Whether every step has a matrix of its own.
    renews_matrix: bool,
}

impl WorkModel {
    pub fn new(problem: &DynProblem) -> Self {
        let terms = &problem.potential;
        let operator = &problem.operator;
        let is_free =
            operator.is_laplacian() && terms.absorbers.is_empty() && terms.pieces().all(|piece| piece.is_constant());
        Self {
            dim: problem.mesh.dim,
            shares_blocks: is_free && problem.mesh.cells.iter().all(|cell| cell.is_box()),
            is_driven: !problem.is_steady() || !operator.is_linear(),
            renews_matrix: !operator.is_steady(),
        }
    }

    /// The number of polynomials of a degree.
    fn polynomials(self, degree: usize) -> f64 {
        (1..=self.dim).map(|l| (degree + l) as f64 / l as f64).product()
    }

    /// Of a cell among its equals.
    pub fn cell(self, p: usize, steps: usize) -> f64 {
        let unknowns = self.polynomials(2 * p);
        let block = unknowns * (unknowns + 20.0 * (self.dim * self.dim) as f64) + 800.0;
        // Making and factorising a cell's own blocks, or else the first iterations, cost as much as so many steps.
        let setup = if self.dim == 2 && !self.shares_blocks { 0.7 * unknowns } else { 3.5 * unknowns.sqrt() };
        // Large blocks leave the cache.
        let pace = (unknowns / 150.0).max(1.0).sqrt() * if self.shares_blocks { 1.2e-9 } else { 2.3e-9 };
        let matrices = if self.renews_matrix { steps as f64 } else { 1.0 };
        let solving = pace * block * (steps as f64 + matrices * setup);
        if !self.is_driven {
            return solving;
        }
        let modes: f64 = (0..=p).map(|j| self.polynomials(2 * j)).sum();
        solving + 4.5e-8 * modes * ((p + 1) * (steps + 20)) as f64
    }

    /// The factor for cells of different sizes and orders.
    pub fn mixed(self) -> f64 {
        if self.shares_blocks && self.dim > 1 { self.dim as f64 } else { 1.15 }
    }

    /// Of the slabs and the tables of the highest order `p`, whatever the number of cells.
    pub fn fixed(self, p: usize, steps: usize) -> f64 {
        5e-5 * steps as f64 + 6e-9 * self.polynomials(2 * p).powi(3)
    }

    pub fn run(self, orders: &[usize], steps: usize) -> f64 {
        let highest = orders.iter().copied().fold(1, usize::max);
        self.fixed(highest, steps) + orders.iter().map(|&p| self.cell(p, steps)).sum::<f64>()
    }
}
