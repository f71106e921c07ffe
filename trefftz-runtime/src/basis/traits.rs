//! The object-safe view of a basis.

use super::term::Term;

/// Polynomial solutions of i ∂ψ/∂t + ½ Δψ = 0 in `D` space dimensions, evaluated in batches.
///
/// A batch is any number m of points; point q is `(x[0][q], …, x[D - 1][q], t[q])`. Results are
/// planes of m numbers, and every entry is overwritten. Nothing is allocated.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a Schrödinger basis in {D} space dimensions",
    label = "write `d = {D}` in this basis's `trefftz_basis!`",
    note = "the basis and the mesh must have the same dimension",
    note = "heat polynomials (`equation = heat`) cannot be used by the solver"
)]
pub trait Basis<const D: usize>: Send + Sync {
    /// The order p; the polynomials have degree 2p.
    fn order(&self) -> usize;

    /// The number of functions, N = C(2p + D, D).
    fn count(&self) -> usize;

    /// The exact coefficients, sorted by function.
    fn terms(&self) -> &'static [Term<D>];

    /// Writes function j at point q to `values[(2 * j + part) * m + q]`, where `part` is 0 for
    /// the real part and 1 for the imaginary part.
    ///
    /// # Panics
    ///
    /// Unless each slice of `x` has length m = `t.len()`, and `values` has length 2Nm.
    fn batch_values(&self, x: [&[f64]; D], t: &[f64], values: &mut [f64]);

    /// Writes `values` like [`batch_values`](Self::batch_values), and the derivative along
    /// `axis` to `gradients[((axis * N + j) * 2 + part) * m + q]`.
    ///
    /// # Panics
    ///
    /// Like `batch_values`, and unless `gradients` has length 2DNm.
    fn batch_gradients(&self, x: [&[f64]; D], t: &[f64], values: &mut [f64], gradients: &mut [f64]);
}

/// Polynomial solutions of ∂u/∂t − Δu = 0: the real twin of [`Basis`], with one plane per function.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a heat basis in {D} space dimensions",
    label = "write `d = {D}` and `equation = heat` in this basis's `trefftz_basis!`"
)]
pub trait HeatBasis<const D: usize>: Send + Sync {
    /// The order p; the polynomials have degree 2p.
    fn order(&self) -> usize;

    /// The number of functions, N = C(2p + D, D).
    fn count(&self) -> usize;

    /// The exact coefficients, sorted by function.
    fn terms(&self) -> &'static [Term<D>];

    /// Writes function j at point q to `values[j * m + q]`.
    ///
    /// # Panics
    ///
    /// Unless each slice of `x` has length m = `t.len()`, and `values` has length Nm.
    fn batch_values(&self, x: [&[f64]; D], t: &[f64], values: &mut [f64]);

    /// Writes `values` like [`batch_values`](Self::batch_values), and the derivative along
    /// `axis` to `gradients[(axis * N + j) * m + q]`.
    ///
    /// # Panics
    ///
    /// Like `batch_values`, and unless `gradients` has length DNm.
    fn batch_gradients(&self, x: [&[f64]; D], t: &[f64], values: &mut [f64], gradients: &mut [f64]);
}

macro_rules! forward {
    ($basis:ident for $($pointer:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize, T: $basis<D> + ?Sized> $basis<D> for $pointer {
            fn order(&self) -> usize {
                T::order(self)
            }

            fn count(&self) -> usize {
                T::count(self)
            }

            fn terms(&self) -> &'static [Term<D>] {
                T::terms(self)
            }

            fn batch_values(&self, x: [&[f64]; D], t: &[f64], values: &mut [f64]) {
                T::batch_values(self, x, t, values);
            }

            fn batch_gradients(
                &self,
                x: [&[f64]; D],
                t: &[f64],
                values: &mut [f64],
                gradients: &mut [f64],
            ) {
                T::batch_gradients(self, x, t, values, gradients);
            }
        }
    )+};
}

forward!(Basis for &T, Box<T>);
forward!(HeatBasis for &T, Box<T>);
