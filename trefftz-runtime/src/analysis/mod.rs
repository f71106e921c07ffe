//! Numbers computed from a solution.

mod errors;
#[cfg(test)]
mod identities;
mod misfit;

pub use errors::{ErrorMeter, Errors};
