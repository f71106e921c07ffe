//! The `trefftz_basis!` macro.
//!
//! This crate is an internal part of trefftz. Use the macro through `trefftz-runtime`, which its output refers to.

mod expand;
mod kernel;
mod of_operator;
mod operator_text;
mod ordered;
mod parse;
mod parts;
#[cfg(test)]
mod samples;
mod sums;

/// Generates Trefftz polynomials: those of the Schrödinger equation, or of any operator with constant coefficients.
///
/// ```text
/// let basis = trefftz_basis!(d = 2, p = 3);                         // a zero-sized value
/// trefftz_basis!(name = pub Cubic, d = 2, p = 3, seed = legendre);  // a named unit struct
/// let wave = trefftz_basis!(d = 2, degree = 5, operator = dt^2 - 9/4*laplace);
/// ```
///
/// | Argument | Value | Default |
/// |---|---|---|
/// | `d` | 1 to 8 | required |
/// | `p` | The order, for degree 2p: 1 to 16, 12, 6, 4, 3 for d = 1, 2, 3, 4, 5; 1 or 2 beyond | this or `degree` |
/// | `degree` | The highest total degree: up to 32, and 1000 functions | this or `p` |
/// | `operator` | With `degree`: a polynomial in `dt`, `dx`, `dy`, `dz` or `d1`, `d2`, …, and `laplace`, with fractions and `i` | |
/// | `equation` | `schrodinger` (`i*dt + laplace/2`), `heat` (`dt - laplace`), or with `degree` `wave` or `laplace` | `schrodinger` |
/// | `seed` | With `p`: `monomial`, `legendre` or `chebyshev`, the functions at t = 0 | `monomial` |
/// | `name` | A visibility and a name; makes the macro an item, which attributes may precede | |
/// | `crate` | The path of `trefftz-runtime`, if it is renamed | `::trefftz_runtime` |
///
/// The type has the methods `values(x, t)` and `gradients(x, t)` for one point, `batch_values` and `batch_gradients` for
/// many, and the constants `DIMENSION`, `COUNT` and `TERMS`, the exact coefficients. With `p` it implements `Basis<d>` or
/// `HeatBasis<d>`. With `degree` it has `time_derivatives` too, or takes no t if the operator has no `dt`.
///
/// Each expansion checks in exact arithmetic that every function solves the equation, and that the evaluation plan equals
/// the coefficients. With `degree` it also checks that their number is the dimension of the kernel.
#[proc_macro]
pub fn trefftz_basis(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand::expand(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
