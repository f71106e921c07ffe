//! One run of a search.

use std::sync::Arc;
use std::time::Instant;

use super::record::Record;
use super::request::{Accuracy, MAX_CHECKS};
use crate::error::Result;
use crate::solver::{Marcher, Plan, Replay, Step};

/// The most memory for the slabs of a run that may become the result.
const MAX_KEPT: f64 = 1e9;

pub(super) struct Trial {
    pub record: Record,
    /// The times at which it is compared, each with its slab.
    pub checks: Vec<(f64, Step)>,
    /// All slabs, if they were wanted and fit in memory.
    pub replay: Option<Replay>,
    pub seconds: f64,
}

/// Why a trial has not reached the end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Interruption {
    Stop,
    TimeLimit,
}

/// Hears the number of slabs that are done. It must answer alike on all ranks.
pub(super) type Watch<'a> = dyn FnMut(usize) -> Option<Interruption> + 'a;

impl Trial {
    pub fn without_replay(&self) -> Self {
        Self { record: self.record.clone(), checks: self.checks.clone(), replay: None, seconds: self.seconds }
    }

    /// Solves all slabs, and keeps those at the `times`. With `keeps_all`, it tries to keep the others too.
    pub fn run(
        plan: Plan,
        times: &[f64],
        keeps_all: bool,
        watch: &mut Watch<'_>,
    ) -> Result<Result<Self, Interruption>> {
        let started = Instant::now();
        let estimate = plan.estimate()?;
        let mut room = (0.25 * estimate.spare_bytes()).min(MAX_KEPT);
        let mut trial = Self {
            record: Record::new(&plan, times.len()),
            checks: Vec::new(),
            replay: keeps_all.then(Replay::default),
            seconds: 0.0,
        };
        let mut marcher = Marcher::new(plan)?;
        while let Some(step) = marcher.next() {
            let step = step?;
            let state = &step.state;
            let problem = &state.form.problem;
            let is_last = state.index + 1 == problem.time.steps();
            let due = times[trial.checks.len()..]
                .iter()
                .take_while(|&&t| is_last || t <= state.end() + 0.5 * problem.time.slack());
            let checked = trial.checks.len();
            trial.checks.extend(due.map(|&t| (t, step.clone())));
            trial.record.add(&step, trial.checks.len() > checked)?;
            if let Some(replay) = &mut trial.replay {
                let has_own_form = step.before.as_ref().is_some_and(|before| !Arc::ptr_eq(&before.form, &state.form));
                let bytes =
                    16.0 * state.coefficients.len() as f64 + if has_own_form { 0.3 * estimate.bytes } else { 0.0 };
                room -= state.form.space.partition.team.max(bytes);
                replay.push(&marcher);
            }
            if room < 0.0 {
                trial.replay = None;
            }
            if let Some(interruption) = watch(state.index + 1) {
                return Ok(Err(interruption));
            }
        }
        trial.seconds = started.elapsed().as_secs_f64();
        Ok(Ok(trial))
    }
}

/// The times at which two runs the size of `plan` are compared: fewer where their slabs would not fit in memory.
///
/// # Errors
/// Not even the run fits.
pub(super) fn check_times(plan: &Plan, accuracy: &Accuracy) -> Result<Vec<f64>> {
    let estimate = plan.estimate()?;
    estimate.check()?;
    let time = &plan.problem.time;
    let shares_elements = plan.builder.potential.is_steady() && time.changes_of_length(0..time.steps()) == 1;
    let bytes = if shares_elements { 400.0 * estimate.unknowns as f64 } else { estimate.bytes };
    let count = (0.5 * estimate.spare_bytes() / bytes).clamp(1.0, MAX_CHECKS as f64);
    Ok(accuracy.check_times(time, count as usize))
}
