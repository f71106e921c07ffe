//! The weights of the jumps across facets.

use crate::error::{Error, Result};

/// The penalties α on jumps of ψ and β on jumps of its normal derivative.
/// h is the mean diameter of the facet's cells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Penalty {
    /// Tuned to the order: α = s/h and β = h/(3s), with s = max(1, 0.6 p²); in 1D, α is at most 2/h.
    /// Later versions may tune it further.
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

impl Factors {
    /// On a facet whose cells have the mean diameter `h`.
    pub fn on_facet(&self, h: f64) -> Weights {
        Weights { alpha: self.alpha / h, beta: self.beta * h }
    }
}

/// The penalties on one facet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    pub alpha: f64,
    pub beta: f64,
}

impl Penalty {
    /// `length` is the size of the domain. It frees μ of the unit of length, on which the paper's depends.
    pub(crate) fn factors(self, order: usize, dim: usize, length: f64) -> Result<Factors> {
        match self {
            Self::Auto => {
                let scale = (0.6 * order.pow(2) as f64).max(1.0);
                // α mainly speeds up the iterations, which 1D problems do not need.
                Ok(Factors { alpha: if dim == 1 { scale.min(2.0) } else { scale }, beta: 1.0 / (3.0 * scale), length })
            }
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
