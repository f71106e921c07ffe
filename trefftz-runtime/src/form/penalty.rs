//! The weights of the jumps across facets.

use crate::error::{Error, Result};

/// The penalties α on jumps of ψ and β on jumps of its normal derivative.
/// h is the mean diameter of the facet's cells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Penalty {
    /// The solver's choice, which later versions may tune.
    #[default]
    Auto,
    /// α = 1/h and β = h.
    Paper,
    /// α = `alpha`/h and β = `beta`·h.
    Scaled {
        /// A positive number.
        alpha: f64,
        /// A positive number.
        beta: f64,
    },
}

impl Penalty {
    /// α·h and β/h.
    pub(crate) fn factors(self) -> Result<[f64; 2]> {
        match self {
            Self::Auto | Self::Paper => Ok([1.0, 1.0]),
            Self::Scaled { alpha, beta } if [alpha, beta].iter().all(|x| x.is_normal() && *x > 0.0) => {
                Ok([alpha, beta])
            }
            Self::Scaled { alpha, beta } => Err(Error::BadSetting(format!(
                "the penalty has alpha = {alpha} and beta = {beta}; both must be positive and finite"
            ))),
        }
    }
}
