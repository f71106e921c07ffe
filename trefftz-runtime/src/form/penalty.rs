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

/// A [`Penalty`] in numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factors {
    /// α·h.
    pub alpha: f64,
    /// β/h.
    pub beta: f64,
    /// L in μ = min(h, Δt/L)².
    pub length: f64,
}

impl Penalty {
    /// `length` is the size of the domain. It frees μ of the unit of length, on which the paper's depends.
    pub(crate) fn factors(self, length: f64) -> Result<Factors> {
        match self {
            Self::Auto => Ok(Factors { alpha: 1.0, beta: 1.0, length }),
            Self::Paper => Ok(Factors { alpha: 1.0, beta: 1.0, length: 1.0 }),
            Self::Scaled { alpha, beta } if [alpha, beta].iter().all(|x| x.is_normal() && *x > 0.0) => {
                Ok(Factors { alpha, beta, length })
            }
            Self::Scaled { alpha, beta } => Err(Error::BadSetting(format!(
                "the penalty has alpha = {alpha} and beta = {beta}; both must be positive and finite"
            ))),
        }
    }
}
