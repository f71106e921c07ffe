//! The weights of the jumps across facets.

use crate::error::{Error, Result};

/// The penalties α on jumps of ψ and β on jumps of its normal derivative.
/// h is the mean diameter of the facet's cells, and p the higher of their orders.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Penalty {
    /// Tuned to the order: α = s/h and β = h/(3s), with s = max(1, 0.6 p²); in 1D, α is at most 2/h.
    /// Across a 3D box that is over 32 times as long as wide, h is 32 times its width. Later versions may tune it further.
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

/// The penalties on one facet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    pub alpha: f64,
    pub beta: f64,
}

impl Weights {
    /// Where the flux is c times the normal derivative.
    pub fn for_flux_factor(self, c: f64) -> Self {
        Self { alpha: self.alpha * c, beta: self.beta / c }
    }
}

impl Penalty {
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Scaled { alpha, beta } if ![alpha, beta].iter().all(|x| x.is_normal() && *x > 0.0) => {
                Err(Error::BadSetting(format!(
                    "the penalty has alpha = {alpha} and beta = {beta}; both must be positive and finite"
                )))
            }
            _ => Ok(()),
        }
    }

    /// On a facet of this `order` whose cells have the mean diameter `h`.
    pub(crate) fn on_facet(self, order: usize, dim: usize, h: f64) -> Weights {
        let scale = (0.6 * order.pow(2) as f64).max(1.0);
        let [alpha, beta] = match self {
            // α mainly speeds up the iterations, which 1D problems do not need.
            Self::Auto => [if dim == 1 { scale.min(2.0) } else { scale }, 1.0 / (3.0 * scale)],
            Self::Paper => [1.0, 1.0],
            Self::Scaled { alpha, beta } => [alpha, beta],
        };
        Weights { alpha: alpha / h, beta: beta * h }
    }

    /// L in μ = min(h, Δt/L)². The size of the `domain` frees μ of the unit of length, on which the paper's depends.
    pub(crate) fn length(self, domain: f64) -> f64 {
        if self == Self::Paper { 1.0 } else { domain }
    }
}
