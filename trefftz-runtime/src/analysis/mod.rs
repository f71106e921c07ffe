//! Numbers computed from a solution.

mod energy;
mod errors;
mod initial_fit;
mod integrals;
mod line_test;
mod misfit;
mod narrow;
mod observable_rules;
mod observables;
mod reflection;
mod sampling;
mod scan;
mod snapshot;
mod warning;
mod warnings;

pub use errors::{ErrorMeter, Errors};
pub(crate) use initial_fit::InitialCells;
pub use initial_fit::InitialFit;
pub(crate) use narrow::findings;
pub use observables::Observables;
pub use sampling::Probes;
pub use warning::Warning;
pub use warnings::LocalWarnings;
