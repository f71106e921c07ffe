//! Keeps the error indicator.
//!
//! Where nothing enters or leaves the domain, each slab's jumps equal half of the mass that it
//! loses. Once the indicator stands far above the rounding error of that identity, the jumps are no
//! longer integrated: the indicator follows from the norm, whenever somebody asks for it.

use std::sync::{Arc, OnceLock};

use super::jumps::Jumps;
use super::state::State;
use crate::error::{Error, Result};
use crate::quadrature::TimeRule;

/// The squared indicator must be this many times the rounding error still to come.
const MARGIN: f64 = 1e3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ledger {
    /// The squared indicator, without the mass lost since `anchor`.
    pub sum: f64,
    /// The most by which a slab has missed the identity.
    pub noise: f64,
    /// ‖ψ‖² when the jumps were last integrated, once they no longer are.
    pub anchor: Option<f64>,
}

/// A [`Slab`](super::Slab) with its dimension known at run time.
#[derive(Clone)]
pub(crate) struct Step {
    pub state: Arc<State>,
    pub ledger: Ledger,
    /// If they were integrated.
    pub jumps: Option<Jumps>,
    mass: Arc<OnceLock<f64>>,
}

impl Step {
    pub fn restored(state: State, ledger: Ledger) -> Self {
        Self { state: Arc::new(state), ledger, jumps: None, mass: Arc::default() }
    }

    /// `defect` is the residual's share in the identity.
    pub fn after(before: Option<&Self>, state: State, defect: f64) -> Result<Self> {
        let mut ledger = before.map_or_else(Ledger::default, |step| step.ledger);
        let is_closed = state.form.is_closed();
        if let Some(before) = before.filter(|_| ledger.anchor.is_some()) {
            if is_closed {
                return Ok(Self::restored(state, Ledger { sum: ledger.sum + defect, ..ledger }));
            }
            ledger = Ledger { sum: before.squared_indicator(), anchor: None, ..ledger };
        }
        let jumps = Jumps::measure(&state, before.map(|step| &*step.state))?;
        ledger.sum += jumps.sum();
        let step = Self::restored(state, ledger);
        let (state, mass) = (&step.state, step.mass());
        if !(ledger.sum + mass).is_finite() {
            return Err(Error::SolveFailed(format!("the norm overflows at t = {}; scale the data down", state.end())));
        }
        if let Some(before) = before.filter(|_| is_closed) {
            let miss = jumps.sum() - 0.5 * (before.mass() - mass) - defect;
            ledger.noise = ledger.noise.max(miss.abs()).max(4.0 * f64::EPSILON * mass);
            let to_come = (state.form.problem.time.steps() - state.index) as f64;
            ledger.anchor = (ledger.sum > MARGIN * ledger.noise * to_come).then_some(mass);
        }
        Ok(Self { jumps: Some(jumps), ledger, ..step })
    }

    /// ‖ψ‖² at the slab's last time.
    pub fn mass(&self) -> f64 {
        let integrate = || self.state.mass(&TimeRule::at(0.5 * self.state.form.space.step));
        // Not `get_or_init` around the integral: a thread that waits within it could be handed a task that asks again.
        let mass = self.mass.get().copied().unwrap_or_else(integrate);
        *self.mass.get_or_init(|| mass)
    }

    pub fn squared_indicator(&self) -> f64 {
        (self.ledger.sum + self.ledger.anchor.map_or(0.0, |anchor| 0.5 * (anchor - self.mass()))).max(0.0)
    }
}
