//! The choices of a pass, and what is known of them.

use std::sync::Arc;

use super::HIGHEST_ORDER;
use super::choices::Choices;
use super::comparison::{SAFETY, distance_factor};
use super::demand::Demands;
use super::halving::Corner;
use super::trial::Trial;
use super::work::WorkModel;
use crate::mesh::Geometry;
use crate::problem::{DynProblem, TimeGrid};
use crate::solver::Options;

pub(super) fn highest_order(given: &Options) -> usize {
    given.space.highest_order().unwrap_or(HIGHEST_ORDER).min(HIGHEST_ORDER)
}

/// Of the linear solver, for a run that aims at an `error`.
pub(super) fn tolerance(error: f64, time: &TimeGrid, dim: usize) -> f64 {
    // In 1D a tight one costs nothing.
    let share = if dim == 1 { 0.01 } else { 0.8 };
    (error * share / time.steps().max(15) as f64).clamp(1e-15, 1e-5)
}

/// Choices with the mesh that they make.
#[derive(Clone)]
pub(super) struct Candidate {
    pub choices: Choices,
    /// Before shapes cut it.
    pub grid: Arc<Geometry>,
    pub mesh: Arc<Geometry>,
}

impl Candidate {
    pub fn options(&self, given: &Options) -> Options {
        self.choices.options(given, &self.mesh)
    }

    pub fn work(&self, model: WorkModel) -> f64 {
        model.run(&self.choices.orders, self.choices.time.steps())
    }

    pub fn highest_order(&self) -> usize {
        self.choices.orders.iter().copied().fold(1, usize::max)
    }

    /// With every order one more.
    pub fn raised(&self) -> Self {
        let mut raised = self.clone();
        raised.choices.orders.iter_mut().for_each(|order| *order += 1);
        raised
    }
}

/// A candidate that is solved with its orders lowered by one.
pub(super) struct Probed {
    pub candidate: Candidate,
    pub trial: Trial,
    pub demands: Demands,
}

impl Probed {
    pub fn new(candidate: Candidate, trial: Trial, given: &DynProblem, corners: &[Corner]) -> Self {
        let orders: Vec<usize> = candidate.choices.orders.iter().map(|order| order - 1).collect();
        let step = given.duration() / candidate.choices.time.steps() as f64;
        let demands = Demands::new(&trial.record, &candidate.mesh, &orders, step, corners);
        Self { candidate, trial, demands }
    }

    /// By the model, of the trial itself.
    pub fn own_error(&self) -> f64 {
        self.demands.error(0).size()
    }

    /// By the model, with the full orders.
    pub fn error(&self) -> f64 {
        self.demands.error(1).size()
    }

    /// What comparing the two would give, by the model.
    pub fn estimate(&self) -> f64 {
        let coarse = self.own_error();
        let fine = self.error();
        (distance_factor(fine / coarse.max(f64::MIN_POSITIVE)) * (coarse - fine)).max(SAFETY * fine)
    }
}
