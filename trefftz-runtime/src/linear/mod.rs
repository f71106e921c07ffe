//! The slab's linear system and its solvers.

mod condition;
mod matrix;
mod ordering;
mod sparse_lu;

use num_complex::Complex64;

pub use condition::Condition;
pub(crate) use condition::condition;
pub(crate) use matrix::{BlockMatrix, Entry};

pub(crate) use ordering::fill;

use crate::error::{Error, Result};
use sparse_lu::SparseLu;

/// A way to solve with one matrix, set up once and used for many loads.
trait LinearSolver: Send + Sync {
    fn solve(&mut self, matrix: &BlockMatrix, load: &[Complex64]) -> Result<Vec<Complex64>>;
}

/// A matrix with its solver.
pub(crate) struct System {
    matrix: BlockMatrix,
    solver: Box<dyn LinearSolver>,
    /// Whether a solution has been checked against the matrix.
    verified: bool,
}

impl System {
    pub fn new(matrix: BlockMatrix) -> Result<Self> {
        Ok(Self { solver: Box::new(SparseLu::new(&matrix)?), matrix, verified: false })
    }

    pub fn solve(&mut self, load: &[Complex64]) -> Result<Vec<Complex64>> {
        let x = self.solver.solve(&self.matrix, load)?;
        if !x.iter().all(|x| x.is_finite()) {
            return Err(failure("the solution is not finite"));
        }
        if !self.verified && norm(load) > 0.0 {
            let residual: Vec<_> = self.matrix.apply(&x).iter().zip(load).map(|(a, b)| b - a).collect();
            let relative = norm(&residual) / norm(load);
            if relative.is_nan() || relative > 1e-6 {
                return Err(failure(&format!("the relative residual is {relative:.1e}")));
            }
            self.verified = true;
        }
        Ok(x)
    }
}

fn norm(x: &[Complex64]) -> f64 {
    faer::ColRef::from_slice(x).norm_l2()
}

fn failure(symptom: &str) -> Error {
    Error::SolveFailed(format!(
        "{symptom}; keep the data and the penalty of moderate size, and use the orthonormal scaling, shorter steps or a lower p"
    ))
}
