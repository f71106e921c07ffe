//! The `trefftz_basis!` macro.
//!
//! This crate is an internal part of trefftz. Use the macro through `trefftz-runtime`, which its output refers to.

mod expand;
mod kernel;
mod parse;
#[cfg(test)]
mod samples;

/// Generates the Trefftz polynomials of degree 2p in d space dimensions.
///
/// ```text
/// let basis = trefftz_basis!(d = 2, p = 3);                         // a zero-sized value
/// trefftz_basis!(name = pub Cubic, d = 2, p = 3, seed = legendre);  // a named unit struct
/// ```
///
/// | Argument | Value | Default |
/// |---|---|---|
/// | `d` | 1 to 8 | required |
/// | `p` | 1 to 16, 12, 6, 4, 3 for d = 1, 2, 3, 4, 5; 1 or 2 beyond | required |
/// | `seed` | `monomial`, `legendre` or `chebyshev`: the functions at t = 0 | `monomial` |
/// | `equation` | `schrodinger` (i ∂ψ/∂t + ½ Δψ = 0) or `heat` (∂u/∂t − Δu = 0) | `schrodinger` |
/// | `name` | A visibility and a name; makes the macro an item, which attributes may precede | |
/// | `crate` | The path of `trefftz-runtime`, if it is renamed | `::trefftz_runtime` |
///
/// The type implements `Basis<d>`, or `HeatBasis<d>`, for batches of points. It also has the
/// methods `values(x, t)` and `gradients(x, t)` for one point, and the constants `DIMENSION`,
/// `ORDER`, `COUNT` and `TERMS`, the exact coefficients.
///
/// Each expansion checks in exact arithmetic that every function solves the equation, and that
/// the evaluation plan equals the coefficients.
#[proc_macro]
pub fn trefftz_basis(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand::expand(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
