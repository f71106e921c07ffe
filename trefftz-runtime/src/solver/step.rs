//! A solved slab, with the error indicator up to its end.

use std::sync::{Arc, OnceLock};

use super::jumps::Jumps;
use super::ledger::Ledger;
use super::state::State;
use crate::error::{Error, Result};

/// What a solver knows of a slab's balance of mass.
pub(crate) struct Balance {
    /// Whether the potential is real.
    pub is_real: bool,
    /// What the linear solver's residual adds to it.
    pub defect: f64,
}

/// A [`Slab`](super::Slab) with its dimension known at run time.
#[derive(Clone)]
pub(crate) struct Step {
    pub state: Arc<State>,
    /// Absent in the first slab, and in one that a checkpoint has restored.
    pub before: Option<Arc<State>>,
    pub ledger: Ledger,
    /// If they were integrated.
    pub jumps: Option<Jumps>,
    mass: Arc<OnceLock<f64>>,
}

impl Step {
    pub fn restored(state: State, ledger: Ledger) -> Self {
        Self { state: Arc::new(state), before: None, ledger, jumps: None, mass: Arc::default() }
    }

    pub fn after(before: Option<&Self>, state: State, Balance { is_real, defect }: Balance) -> Result<Self> {
        let problem = &state.form.problem;
        // Whether the exact solution keeps its mass.
        let is_closed = is_real && problem.conditions.are_closed() && !problem.is_kicked(state.index);
        let mut step = Self::restored(state, Ledger::default());
        if let Some(before) = before {
            step.before = Some(before.state.clone());
            step.ledger = before.ledger;
            if before.ledger.anchor.is_some() && is_closed {
                step.ledger.sum += defect;
                return Ok(step);
            }
            step.ledger.sum = before.squared_indicator();
            step.ledger.anchor = None;
        }
        let jumps = Jumps::measure(&step.state, step.before.as_deref())?;
        step.jumps = Some(jumps);
        step.ledger.sum += jumps.sum();
        let mass = step.mass();
        if !(step.ledger.sum + mass).is_finite() {
            let t = step.state.end();
            return Err(Error::SolveFailed(format!("the norm overflows at t = {t}; scale the data down")));
        }
        if is_closed && let Some(before) = before {
            let miss = jumps.sum() - 0.5 * (before.mass() - mass) - defect;
            step.ledger.check_identity(miss, mass, step.state.form.problem.time.steps() - step.state.index);
        }
        Ok(step)
    }

    /// ‖ψ‖² at the slab's last time.
    pub fn mass(&self) -> f64 {
        let integrate = || self.state.final_mass();
        // Not `get_or_init` around the integral: a thread that waits within it could be handed a task that asks again.
        let mass = self.mass.get().copied().unwrap_or_else(integrate);
        *self.mass.get_or_init(|| mass)
    }

    pub fn squared_indicator(&self) -> f64 {
        self.ledger.squared_indicator(|| self.mass())
    }

    /// Each cell's part of what this slab adds to the squared indicator.
    pub fn squared_cell_indicators(&self) -> Result<Vec<f64>> {
        if self.before.is_none() && self.state.index > 0 {
            return Err(Error::BadSetting(
                "a checkpoint does not hold the slab before its last, so the cells' indicators are not known there; \
                 ask the next slab"
                    .into(),
            ));
        }
        Jumps::by_cell(&self.state, self.before.as_deref(), |_, _| 0.5)
    }
}
