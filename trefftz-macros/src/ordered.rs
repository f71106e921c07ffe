//! The methods of a basis that is given by its order p.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;
use syn::{Error, Ident, Path, Result};
use trefftz_algebra::{Equation, Spec, verified};

use crate::kernel;
use crate::parts::Parts;

/// For the type `name`.
pub fn parts(spec: &Spec, name: &Ident, runtime: &Path) -> Result<Parts> {
    let (functions, plan) = verified(spec)
        .map_err(|mismatch| Error::new(Span::call_site(), format!("this is a bug in trefftz: {mismatch}")))?;
    let count = functions.len();
    let [d, p, n] = [spec.dimension(), spec.order(), count].map(Literal::usize_unsuffixed);
    let (real, size) = (quote!(::core::primitive::f64), quote!(::core::primitive::usize));
    let (basis, number, equation) = match spec.equation() {
        Equation::Schrodinger => (quote!(Basis), quote!(#runtime::Complex64), "Schrödinger"),
        Equation::Heat => (quote!(HeatBasis), real.clone(), "heat"),
    };
    let summary = format!(
        " The {n} Trefftz polynomials of the {equation} equation for d = {d} and p = {p}, with {} seeds.",
        spec.seed().name()
    );
    let bodies = [
        quote!(__trefftz::runtime::batch_values::<__trefftz::Kernel>(&__x, __t, __values)),
        quote!(__trefftz::runtime::batch_gradients::<__trefftz::Kernel, #d>(&__x, __t, __values, __gradients)),
    ];
    let of_trait = implement(&basis, &d, &p, name, runtime, bodies);
    let implementations = quote! {
        impl #name {
            #[doc = " The number of space dimensions, d."]
            pub const DIMENSION: #size = #d;
            #[doc = " The order p; the polynomials have degree 2p."]
            pub const ORDER: #size = #p;
            #[doc = " The number of functions, C(2p + d, d)."]
            pub const COUNT: #size = #n;
            #[doc = " The exact coefficients, sorted by function."]
            pub const TERMS: &'static [#runtime::basis::Term<#d>] = __trefftz::TERMS;

            #[doc = " The value of each function at the point (x, t)."]
            #[inline]
            #[must_use]
            pub fn values(&self, __x: [#real; #d], __t: #real) -> [#number; #n] {
                __trefftz::runtime::values::<__trefftz::Kernel, #d, #n>(__x, __t)
            }

            #[doc = " The spatial gradient of each function at the point (x, t)."]
            #[inline]
            #[must_use]
            pub fn gradients(&self, __x: [#real; #d], __t: #real) -> [[#number; #d]; #n] {
                __trefftz::runtime::gradients::<__trefftz::Kernel, #d, #n>(__x, __t)
            }


            #[doc = " Writes values and gradients in the fastest layout, which `Lanes` describes."]
            #[inline]
            pub fn block_gradients(
                &self,
                __x: [&[#real]; #d],
                __t: &[#real],
                __blocks: &mut [#runtime::basis::Lanes],
            ) {
                __trefftz::runtime::block_gradients::<__trefftz::Kernel, #d>(&__x, __t, __blocks);
            }
        }

        #of_trait
    };
    Ok(Parts { summary, kernel: kernel::source(spec, &functions, &plan), implementations })
}

/// The implementation of `basis`, which is `Basis` or `HeatBasis`. The two methods for batches have these bodies.
pub fn implement(
    basis: &TokenStream,
    d: &Literal,
    p: &Literal,
    name: &Ident,
    runtime: &Path,
    bodies: [TokenStream; 2],
) -> TokenStream {
    let (real, size) = (quote!(::core::primitive::f64), quote!(::core::primitive::usize));
    let [values, gradients] = bodies;
    quote! {
        impl #runtime::#basis<#d> for #name {
            fn order(&self) -> #size {
                #p
            }

            fn count(&self) -> #size {
                Self::COUNT
            }

            fn terms(&self) -> &'static [#runtime::basis::Term<#d>] {
                Self::TERMS
            }

            fn batch_values(&self, __x: [&[#real]; #d], __t: &[#real], __values: &mut [#real]) {
                #values;
            }

            fn batch_gradients(
                &self,
                __x: [&[#real]; #d],
                __t: &[#real],
                __values: &mut [#real],
                __gradients: &mut [#real],
            ) {
                #gradients;
            }
        }
    }
}
