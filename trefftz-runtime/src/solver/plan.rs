//! A solver's checked settings, from which the form of each slab is made.

use std::sync::Arc;

use crate::error::Result;
use crate::form::{Form, FormSettings, Penalty};
use crate::linear::LinearSolver;
use crate::problem::DynProblem;
use crate::space::{Role, SlabSpace, SpaceBuilder};

/// A [`Solver`](super::Solver) whose settings are checked, with its dimension known at run time.
pub(crate) struct Plan {
    pub problem: Arc<DynProblem>,
    pub builder: SpaceBuilder,
    pub penalty: Penalty,
    pub(super) linear_solver: LinearSolver,
    pub(super) tolerance: f64,
    pub settings: FormSettings,
}

impl Plan {
    /// The form on slab `index`, where each cell of the mesh has its role and V₀ is taken at `time`.
    pub fn form(&self, index: usize, roles: &[Role], time: f64) -> Result<Form> {
        self.form_on(self.builder.space(self.builder.layout(index, roles)?)?, time)
    }

    /// The form on a slab of no length, whose basis is orthonormal in space.
    pub fn snapshot(&self) -> Result<Form> {
        self.form_on(self.builder.snapshot_space()?, self.problem.time.start())
    }

    pub fn form_on(&self, space: SlabSpace, time: f64) -> Result<Form> {
        Form::new(&self.builder.potential, &self.settings, space, time)
    }
}
