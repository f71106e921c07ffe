//! Which eigenstates are wanted.

use crate::error::{Error, Result};
use crate::problem::DynProblem;

/// The most levels that may be asked for.
pub const MAX_LEVELS: usize = 2000;

/// Which levels to find. A number converts to that many of the lowest.
///
/// More are found if the last would cut a degenerate set.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Levels {
    pub(super) count: usize,
    pub(super) near: Option<f64>,
    pub(super) state_error: Option<f64>,
}

impl Levels {
    /// From 1 to 2000 levels, starting with the ground state.
    pub fn lowest(count: usize) -> Self {
        Self { count, near: None, state_error: None }
    }

    /// From 1 to 2000 levels, as near as can be to an `energy`.
    pub fn nearest(count: usize, energy: f64) -> Self {
        Self { near: Some(energy), ..Self::lowest(count) }
    }

    /// Asks too that the L² error of each state be at most this. Otherwise it is about the square root of the energy's.
    pub fn with_state_error(self, error: f64) -> Self {
        Self { state_error: Some(error), ..self }
    }

    pub(super) fn check(self, problem: &DynProblem) -> Result<()> {
        let fault = if !(1..=MAX_LEVELS).contains(&self.count) {
            format!("{} levels are asked for; ask for 1 to {MAX_LEVELS}", self.count)
        } else if self.near.is_some_and(|energy| !energy.is_finite()) {
            "the energy of the wanted levels is not finite; give a number".into()
        } else if self.state_error.is_some_and(|error| !(error > 0.0 && error.is_finite())) {
            "the error of the states is out of range; give a positive number".into()
        } else if !problem.operator.is_linear() && (self.count > 1 || self.near.is_some()) {
            "the nonlinearity leaves only a ground state to find; ask for the lowest level alone, or set it to zero"
                .into()
        } else {
            return Ok(());
        };
        Err(Error::BadSetting(fault))
    }
}

impl From<usize> for Levels {
    fn from(count: usize) -> Self {
        Self::lowest(count)
    }
}
