//! A solver's checked settings, from which the form of each slab is made.

use std::sync::Arc;

use crate::error::Result;
use crate::form::{Factors, Form, Penalty};
use crate::linear::LinearSolver;
use crate::problem::DynProblem;
use crate::space::{SlabSpace, SpaceBuilder, SpaceLayout};

/// A [`Solver`](super::Solver) whose settings are checked, with its dimension known at run time.
pub(crate) struct Plan {
    pub problem: Arc<DynProblem>,
    pub builder: SpaceBuilder,
    pub penalty: Penalty,
    pub(super) linear_solver: LinearSolver,
    pub(super) tolerance: f64,
    pub(super) factors: Factors,
    pub(super) conditions: Arc<[u32]>,
}

impl Plan {
    /// The form on slab `index`.
    pub fn form(&self, index: usize) -> Result<Form> {
        self.form_from(self.builder.layout(index)?)
    }

    pub(super) fn form_from(&self, layout: SpaceLayout) -> Result<Form> {
        Ok(self.form_on(self.builder.space(layout)?))
    }

    /// The form on a slab of no length, whose basis is orthonormal in space.
    pub fn snapshot(&self) -> Result<Form> {
        Ok(self.form_on(self.builder.snapshot_space()?))
    }

    pub(super) fn form_on(&self, space: SlabSpace) -> Form {
        Form::new(&self.builder.potential, &self.conditions, space, self.factors)
    }
}
