//! The slab's linear system and its solvers. `docs/performance.md` describes them.

mod block;
mod block_lu;
mod condition;
mod dense;
mod driver;
mod gathered;
pub(crate) mod history;
mod krylov;
mod matrix;
pub(crate) mod ordering;
mod schedule;
mod schur;
mod sparse_lu;
mod stored;
mod stream;
mod tiles;
mod vector;

use num_complex::Complex64;

pub use condition::Condition;
pub(crate) use condition::condition;
pub(crate) use driver::{Driver, Method, Policy, System};
pub(crate) use matrix::{BlockMatrix, Entry};
pub(crate) use schur::red_cells;

use crate::error::Error;

/// How each slab's linear system is solved. A solver that fails hands over to the next in this
/// list that fits in memory, from iterative to direct to sparse LU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinearSolver {
    /// Whichever is estimated to be fastest and fits in memory.
    #[default]
    Auto,
    /// A preconditioned Krylov method, started from the earlier slabs. It needs little memory.
    Iterative,
    /// Block elimination on the cell graph: LDLᵀ where the matrix is complex symmetric.
    Direct,
    /// faer's sparse LU with pivoting. It is the slowest, and copes with any basis.
    SparseLu,
}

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
}

/// An exact or approximate inverse of one matrix.
trait Corrector: Send + Sync {
    /// An iterative one stops when it has reduced the residual to `goal`, or after `limit` products.
    fn correct(&self, residual: &[Complex64], goal: f64, limit: usize, effort: &mut Effort) -> Vec<Complex64>;
}

#[derive(Default)]
struct Effort {
    iterations: usize,
    flops: f64,
}

fn failure(symptom: &str) -> Error {
    Error::SolveFailed(format!(
        "{symptom}; keep the data and the penalty of moderate size, and use the orthonormal scaling, shorter steps or a lower p"
    ))
}
