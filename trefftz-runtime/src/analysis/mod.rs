//! Numbers computed from a solution.

mod energy;
mod errors;
mod initial_fit;
mod integrals;
mod misfit;
mod observables;
mod sampling;
mod snapshot;
mod warnings;

pub use errors::{ErrorMeter, Errors};
pub use initial_fit::InitialFit;
pub use observables::Observables;
pub use sampling::Probes;
pub use warnings::Warning;
