//! One slab's linear system, for study.

use num_complex::Complex64;

use super::{Estimate, Solver, memory_limit};
use crate::error::{Error, Result};
use crate::linear::{BlockMatrix, Condition, LinearSolver, condition};

/// The matrix and the load of a slab. Rows are test functions. Unknowns run cell by cell, and
/// within a cell in the order of the basis.
pub struct SlabSystem {
    pub(crate) matrix: BlockMatrix,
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
        Estimate { unknowns: self.size(), bytes, solver: LinearSolver::SparseLu, halo: 0, limit: memory_limit() }
            .check()?;
        condition(&self.matrix)
    }
}

impl std::fmt::Debug for SlabSystem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "SlabSystem of {} unknowns", self.size())
    }
}

impl<const D: usize> Solver<D> {
    /// Assembles slab `index`, counting from 0. The slabs before it are solved for its load.
    ///
    /// # Errors
    /// No such slab, or those of [`Self::solve`].
    pub fn slab_system(&self, index: usize) -> Result<SlabSystem> {
        let count = self.problem.time.steps();
        if index >= count {
            return Err(Error::BadIndex { what: "slab", index, count });
        }
        if !self.team.is_alone() {
            return Err(Error::BadSetting(
                "a slab's system is not collected from several ranks; ask for it on one".into(),
            ));
        }
        let mut march = self.march()?;
        march.by_ref().take(index).try_for_each(|slab| slab.map(drop))?;
        march.0.into_next_system()
    }
}
