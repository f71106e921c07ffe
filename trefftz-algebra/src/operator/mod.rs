//! The polynomial solutions of any scalar operator with constant coefficients.
//!
//! Text becomes an [`Operator`] (`parse`), whose `kernel` is found by a recurrence in exact `gaussian` rationals, checked,
//! and given a plan of `sums`.

mod gaussian;
mod kernel;
mod parse;
mod sparse;
mod sums;
#[cfg(test)]
mod tests;

pub use kernel::{KernelError, OperatorBasis};
pub use parse::{Operator, OperatorError};
pub use sums::{Sum, SumPlan};

/// The operators that have a name, each with its text.
pub const NAMED_OPERATORS: [(&str, &str); 4] =
    [("schrodinger", "i*dt + laplace/2"), ("heat", "dt - laplace"), ("wave", "dt^2 - laplace"), ("laplace", "laplace")];
