//! Results for a caller that keeps them in memory.

mod backdrop;

use std::sync::Arc;

use trefftz_runtime::internal::{CellModes, Snapshot};
use trefftz_runtime::{Problem, Slab};

pub use backdrop::{Domain, PotentialSamples};

use crate::error::Result;
use crate::observer::Observer;
use crate::setup::Setup;
use backdrop::Backdrop;

/// A part of the results. Each state comes after the rows up to its time, and after what its picture needs.
pub enum Kept {
    /// What pictures show of the domain. It comes once, before any state.
    Domain(Domain),
    /// V for the states that follow. It comes once if V is steady, and never if there is none.
    Potential(PotentialSamples),
    /// The names of the CSV's columns. They come once, before any row.
    Columns(Vec<String>),
    /// A row of the CSV.
    Row(Vec<f64>),
    /// ψ at an output time, or an eigenstate with the time of its Hamiltonian.
    State(f64, Snapshot),
}

/// Hands states to an observer.
pub(crate) struct Keeper<const D: usize> {
    backdrop: Backdrop<D>,
    /// Of the latest state.
    modes: Option<Arc<CellModes>>,
}

impl<const D: usize> Keeper<D> {
    pub fn new(setup: &Setup, problem: &Problem<D>, observer: &mut dyn Observer) -> Result<Self> {
        let backdrop = Backdrop::new(setup, problem)?;
        observer.keep(Kept::Domain(backdrop.domain(setup)?));
        Ok(Self { backdrop, modes: None })
    }

    /// The state that a `slab` has at the time `at`, and the problem at time `t`.
    pub fn add(&mut self, slab: &Slab<D>, at: f64, t: f64, observer: &mut dyn Observer) -> Result {
        if let Some(samples) = self.backdrop.potential_if_new(slab, at, t)? {
            observer.keep(Kept::Potential(samples));
        }
        let snapshot = Snapshot::of_slab(slab, at, self.modes.as_ref())?;
        self.modes = Some(snapshot.modes().clone());
        observer.keep(Kept::State(t, snapshot));
        Ok(())
    }
}
