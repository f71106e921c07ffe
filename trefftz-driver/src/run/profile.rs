//! Where the time of a run has gone.

use std::time::Instant;

use serde::{Deserialize, Serialize};

/// The work since the last start or resumption. No time counts twice. Older summaries lack some of the parts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Profile {
    /// The time spent reading the problem, making its mesh, and choosing the linear solver.
    pub prepare_seconds: f64,
    /// The time spent searching for an accuracy, without the slabs that are kept of its last pass.
    pub search_seconds: f64,
    /// The time spent making bases and matrices.
    pub assembly_seconds: f64,
    /// The time spent factorising, or preparing the iterations.
    pub setup_seconds: f64,
    /// The real operations of block factorisations.
    pub setup_flops: f64,
    /// The time spent making right-hand sides.
    pub load_seconds: f64,
    /// The time spent substituting or iterating.
    pub solve_seconds: f64,
    /// The real operations of their block products.
    pub solve_flops: f64,
    /// The time spent on the error indicator, on warnings, and on the errors against an exact solution.
    pub diagnostics_seconds: f64,
    /// The time spent on observables, pictures, files and checkpoints.
    pub output_seconds: f64,
}

impl Profile {
    /// The same with the work of a march.
    pub(super) fn with(&self, march: &trefftz_runtime::Profile) -> Self {
        Self {
            assembly_seconds: march.assembly_seconds,
            setup_seconds: march.setup_seconds,
            setup_flops: march.setup_flops,
            load_seconds: march.load_seconds,
            solve_seconds: march.solve_seconds,
            solve_flops: march.solve_flops,
            diagnostics_seconds: self.diagnostics_seconds + march.indicator_seconds,
            ..self.clone()
        }
    }
}

/// Divides the time into consecutive laps.
pub(super) struct Stopwatch(pub Instant);

impl Stopwatch {
    /// The seconds since the last call.
    pub fn lap(&mut self) -> f64 {
        let before = std::mem::replace(&mut self.0, Instant::now());
        (self.0 - before).as_secs_f64()
    }
}
