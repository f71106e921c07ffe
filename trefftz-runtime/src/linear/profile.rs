//! The time and the work that a run has spent.

use super::method::LinearSolver;

/// Where the time of a [`March`](crate::March) has gone, since it was started or resumed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The solver in use.
    pub solver: LinearSolver,
    /// The products with the preconditioned matrix.
    pub iterations: u64,
    /// Making bases and matrices.
    pub assembly_seconds: f64,
    /// Factorising, or preparing the iterations.
    pub setup_seconds: f64,
    /// The real operations of block factorisations.
    pub setup_flops: f64,
    /// Substituting or iterating.
    pub solve_seconds: f64,
    /// The real operations of their block products.
    pub solve_flops: f64,
    /// Making the right-hand sides.
    pub load_seconds: f64,
    /// Integrating the jumps and the norm, for the error indicator.
    pub indicator_seconds: f64,
}

impl Profile {
    /// The sum of all the times.
    pub fn seconds(&self) -> f64 {
        self.assembly_seconds + self.setup_seconds + self.load_seconds + self.solve_seconds + self.indicator_seconds
    }
}
