//! One slab's linear system, for study.

use std::sync::Arc;

use num_complex::Complex64;

use super::estimate::{Estimate, Limit};
use crate::error::Result;
use crate::linear::{BlockMatrix, Condition, LinearSolver, condition};
use crate::team::Team;

/// The matrix and the load of a slab. Rows are test functions. Unknowns run cell by cell, and
/// within a cell in the order of the basis.
pub struct SlabSystem {
    pub(crate) matrix: Arc<BlockMatrix>,
    pub(crate) load: Vec<Complex64>,
    /// The memory that its sparse LU would take.
    pub(super) factor_bytes: f64,
}

impl SlabSystem {
    /// The number of rows and of columns.
    pub fn size(&self) -> usize {
        self.load.len()
    }

    /// The 2-norm condition number of the matrix.
    ///
    /// # Errors
    /// The matrix is singular to working precision, or too large to factorise.
    pub fn condition(&self) -> Result<Condition> {
        let bytes = self.factor_bytes + 16.0 * 130.0 * self.size() as f64;
        Estimate {
            unknowns: self.size(),
            bytes,
            solver: LinearSolver::SparseLu,
            halo: 0,
            limit: Limit::of(&Team::default()),
        }
        .check()?;
        condition(&self.matrix)
    }
}

impl std::fmt::Debug for SlabSystem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "SlabSystem of {} unknowns", self.size())
    }
}
