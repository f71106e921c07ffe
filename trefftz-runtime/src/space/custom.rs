//! Spaces that the user defines.

use std::sync::Arc;

use num_complex::Complex64;

use super::frame::Sites;
use super::functions::Functions;

/// The functions on each element, for [`Solver::with_space`](crate::Solver::with_space).
///
/// They need not solve the equation. They get x and t from the element's centre, so translates
/// of an element have the same functions. Their time is ħt/m, in which the free equation is
/// i ∂b/∂t + ½ Δb = 0, and the solver adds the potential's part of the residual. `examples/own_space.rs` is a whole implementation.
pub trait Space<const D: usize>: Send + Sync {
    /// The number of functions on an element: 1 to 2000.
    fn count(&self) -> usize;

    /// A polynomial degree, in x and in t each, that describes the functions to the accuracy
    /// wanted on elements up to `extent`. It sets the quadrature, and is at most 200.
    fn degree(&self, extent: Extent) -> usize;

    /// Fills one [`Jet`] for each function. They are all zero on entry.
    fn evaluate(&self, extent: Extent, x: [f64; D], t: f64, jets: &mut [Jet<D>]);
}

/// The size of an element.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// The diameter of its cell.
    pub diameter: f64,
    /// The length of its slab.
    pub step: f64,
}

/// A function b at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Jet<const D: usize> {
    /// b.
    pub value: Complex64,
    /// ∇b.
    pub gradient: [Complex64; D],
    /// i ∂b/∂t + ½ Δb, which is zero for a Trefftz function.
    pub residual: Complex64,
}

/// A [`Space`] with its dimension known at run time.
pub(crate) trait AnySpace: Send + Sync {
    fn count(&self) -> usize;
    fn degree(&self, extent: Extent) -> usize;
    fn place(&self, extent: Extent) -> Arc<dyn Functions>;
}

impl<const D: usize> AnySpace for Arc<dyn Space<D>> {
    fn count(&self) -> usize {
        (**self).count()
    }

    fn degree(&self, extent: Extent) -> usize {
        (**self).degree(extent)
    }

    fn place(&self, extent: Extent) -> Arc<dyn Functions> {
        Arc::new(Placed { space: self.clone(), extent })
    }
}

struct Placed<const D: usize> {
    space: Arc<dyn Space<D>>,
    extent: Extent,
}

impl<const D: usize> Placed<D> {
    /// Fills `values`, and the tables in `more` with `part(jet, table)`.
    fn fill(&self, sites: &Sites, values: &mut [f64], more: &mut [f64], part: impl Fn(&Jet<D>, usize) -> Complex64) {
        let (m, h, zero) = (sites.tau.len(), self.extent.diameter, Complex64::ZERO);
        let blank = Jet { value: zero, gradient: [zero; D], residual: zero };
        let mut jets = vec![blank; self.count()];
        for q in 0..m {
            jets.fill(blank);
            self.space.evaluate(
                self.extent,
                std::array::from_fn(|l| h * sites.xi[l][q]),
                h * h * sites.tau[q],
                &mut jets,
            );
            for (j, jet) in jets.iter().enumerate() {
                let put =
                    |table: &mut [f64], z: Complex64| (table[2 * j * m + q], table[(2 * j + 1) * m + q]) = (z.re, z.im);
                put(values, jet.value);
                more.chunks_exact_mut(values.len()).enumerate().for_each(|(k, table)| put(table, part(jet, k)));
            }
        }
    }
}

impl<const D: usize> Functions for Placed<D> {
    fn count(&self) -> usize {
        self.space.count()
    }

    fn values(&self, sites: &Sites, values: &mut [f64]) {
        self.fill(sites, values, &mut [], |jet, _| jet.value);
    }

    fn gradients(&self, sites: &Sites, values: &mut [f64], gradients: &mut [f64]) {
        self.fill(sites, values, gradients, |jet, l| jet.gradient[l] * self.extent.diameter);
    }

    fn residuals(&self, sites: &Sites, values: &mut [f64], residuals: &mut [f64]) {
        self.fill(sites, values, residuals, |jet, _| jet.residual * self.extent.diameter.powi(2));
    }
}
