//! What assembly needs from a set of functions, and the generated kernels as such a set.

use super::frame::Sites;
use crate::basis::Basis;

/// Functions of the scaled coordinates ξ and τ. Outputs are laid out as [`Table`](super::Table)s.
pub(crate) trait Functions: Send + Sync {
    fn count(&self) -> usize;

    fn values(&self, sites: &Sites, values: &mut [f64]);

    /// The values, and one table for the derivative along each ξ.
    fn gradients(&self, sites: &Sites, values: &mut [f64], gradients: &mut [f64]);

    /// The values, and i ∂/∂τ + ½ Δ of them. `residuals` is zero on entry.
    fn residuals(&self, sites: &Sites, values: &mut [f64], _residuals: &mut [f64]) {
        self.values(sites, values);
    }

    /// One linear combination for each column of `factors`, if that is cheaper to tabulate than all the functions.
    fn combined(&self, _factors: faer::MatRef<'_, f64>) -> Option<Box<dyn Functions>> {
        None
    }
}

/// The kernels that `trefftz_basis!` generated.
pub(crate) struct Kernels<const D: usize>(pub Box<dyn Basis<D>>);

impl<const D: usize> Functions for Kernels<D> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn values(&self, sites: &Sites, values: &mut [f64]) {
        self.0.batch_values(std::array::from_fn(|l| &sites.xi[l][..]), &sites.tau, values);
    }

    fn gradients(&self, sites: &Sites, values: &mut [f64], gradients: &mut [f64]) {
        self.0.batch_gradients(std::array::from_fn(|l| &sites.xi[l][..]), &sites.tau, values, gradients);
    }
}
