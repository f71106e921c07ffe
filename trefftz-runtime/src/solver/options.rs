//! A solver's settings, with its dimension known at run time.

use std::sync::Arc;

use super::cell_choices::CellChoices;
use crate::error::{Error, Result};
use crate::form::Penalty;
use crate::linear::LinearSolver;
use crate::problem::DynProblem;
use crate::space::{Choice, Polynomials, Scaling};
use crate::team::Team;

#[derive(Clone)]
pub(crate) struct Options {
    pub problem: Arc<DynProblem>,
    pub space: Choice,
    pub choices: CellChoices,
    pub scaling: Scaling,
    pub penalty: Penalty,
    pub linear_solver: LinearSolver,
    pub tolerance: f64,
    pub team: Team,
}

impl Options {
    pub fn new(problem: DynProblem, space: Choice) -> Self {
        Self {
            problem: Arc::new(problem),
            space,
            choices: CellChoices::default(),
            scaling: Scaling::default(),
            penalty: Penalty::default(),
            linear_solver: LinearSolver::default(),
            tolerance: 1e-12,
            team: Team::default(),
        }
    }

    /// Refuses settings that are out of range, or do not go together.
    pub fn check(&self) -> Result<()> {
        let refuse = |message: &str| Err(Error::BadSetting(message.into()));
        let is_trefftz = matches!(self.space, Choice::Polynomials(Polynomials::Trefftz, ..));
        if self.scaling == Scaling::Balanced && !is_trefftz {
            return refuse("the balanced scaling is for Trefftz polynomials; choose another");
        }
        if !(1e-15..=1e-2).contains(&self.tolerance) {
            return refuse(&format!("the tolerance is {:e}; give one from 1e-15 to 1e-2", self.tolerance));
        }
        if self.choices.p.is_some() && self.space.highest_order().is_none() {
            return refuse("p cannot differ between cells in plane waves or a space of your own; use polynomials");
        }
        let operator = &self.problem.operator;
        if let Some(term) = operator.term_beyond_potential().filter(|_| !is_trefftz) {
            return refuse(&format!("{term} needs the Trefftz space; use that one"));
        }
        if self.choices.substeps.is_some() && !operator.is_steady() {
            return refuse("substeps cannot go with a vector potential that changes with time; use shorter steps");
        }
        if self.choices.substeps.is_some() && !is_trefftz && !self.problem.is_steady() {
            return refuse(
                "substeps and a potential that changes with time go together only in the Trefftz space; \
                 use that space, or shorter steps everywhere",
            );
        }
        self.penalty.check()?;
        self.problem.check_constants()
    }
}
