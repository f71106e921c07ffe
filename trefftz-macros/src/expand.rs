//! The generated type and its implementations.
//!
//! This code sits in the caller's scope, where any name may be shadowed. So paths are absolute,
//! parameters have a prefix, and the kernel has a module of its own.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;
use syn::{Error, Ident, Result, Visibility};
use trefftz_algebra::{Equation, verified};

use crate::kernel;
use crate::parse::Input;

/// Expands one invocation.
pub fn expand(tokens: TokenStream) -> Result<TokenStream> {
    let input: Input = syn::parse2(tokens)?;
    let (functions, plan) = verified(&input.spec)
        .map_err(|mismatch| Error::new(Span::call_site(), format!("this is a bug in trefftz: {mismatch}")))?;
    let kernel = kernel::source(&input.spec, &functions, &plan).parse()?;
    Ok(wrap(&input, functions.len(), &kernel))
}

/// Declares the type of a basis of `count` functions, around the items of its `kernel`.
pub fn wrap(input: &Input, count: usize, kernel: &TokenStream) -> TokenStream {
    let Input { spec, attributes, runtime, .. } = input;
    let unnamed = (Visibility::Inherited, Ident::new("TrefftzBasis", Span::call_site()));
    let (visibility, name) = input.name.as_ref().unwrap_or(&unnamed);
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
    let documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
    let summary = (!documented).then(|| quote!(#[doc = #summary]));
    let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));

    let items = quote! {
        #summary
        #(#attributes)*
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug, ::core::default::Default)]
        #visibility struct #name;

        #(#conditions)*
        const _: () = {
            mod __trefftz {
                pub(super) use #runtime::__private as runtime;
                #kernel
            }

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
            }

            impl #runtime::#basis<#d> for #name {
                fn order(&self) -> #size {
                    Self::ORDER
                }

                fn count(&self) -> #size {
                    Self::COUNT
                }

                fn terms(&self) -> &'static [#runtime::basis::Term<#d>] {
                    Self::TERMS
                }

                fn batch_values(&self, __x: [&[#real]; #d], __t: &[#real], __values: &mut [#real]) {
                    __trefftz::runtime::batch_values::<__trefftz::Kernel>(&__x, __t, __values);
                }

                fn batch_gradients(
                    &self,
                    __x: [&[#real]; #d],
                    __t: &[#real],
                    __values: &mut [#real],
                    __gradients: &mut [#real],
                ) {
                    __trefftz::runtime::batch_gradients::<__trefftz::Kernel, #d>(&__x, __t, __values, __gradients);
                }
            }
        };
    };
    if input.name.is_some() { items } else { quote!({ #items #name }) }
}
