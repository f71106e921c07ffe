//! Numbers computed from a solution.

mod chords;
mod current;
mod energy;
mod errors;
mod flux;
mod initial_fit;
mod integrals;
mod interpolation;
mod line_test;
mod misfit;
mod momentum;
mod narrow;
mod observable_rules;
mod observables;
mod reflection;
mod sampling;
mod scan;
mod snapshot;
mod warning;
mod warnings;

pub(crate) use current::currents;
pub use errors::{ErrorMeter, Errors};
pub use flux::{Flux, Subdomain};
pub(crate) use initial_fit::InitialCells;
pub use initial_fit::InitialFit;
pub(crate) use narrow::findings;
pub use observables::Observables;
pub(crate) use sampling::Located;
pub use sampling::Probes;
pub use warning::Warning;
pub use warnings::LocalWarnings;
pub(crate) use warnings::stationary_warnings;
