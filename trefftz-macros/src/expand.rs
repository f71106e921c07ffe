//! The generated type.
//!
//! This code sits in the caller's scope, where any name may be shadowed. So paths are absolute,
//! parameters have a prefix, and the kernel has a module of its own.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Ident, Result, Visibility};
use trefftz_algebra::Choice;

use crate::parse::Input;
use crate::parts::Parts;
use crate::{of_operator, ordered};

/// Expands one invocation.
pub fn expand(tokens: TokenStream) -> Result<TokenStream> {
    let input: Input = syn::parse2(tokens)?;
    let parts = parts(&input)?;
    Ok(wrap(&input, &parts, &parts.kernel.parse()?))
}

fn declaration(input: &Input) -> (Visibility, Ident) {
    input.name.clone().unwrap_or_else(|| (Visibility::Inherited, Ident::new("TrefftzBasis", Span::call_site())))
}

pub fn parts(input: &Input) -> Result<Parts> {
    let (_, name) = declaration(input);
    match &input.choice {
        Choice::Ordered(spec) => ordered::parts(spec, &name, &input.runtime),
        Choice::OfOperator(operator, degree, basis) => Ok(of_operator::parts(input, operator, *degree, basis, &name)),
    }
}

/// Declares the type of a basis, around the items of its `kernel`.
pub fn wrap(input: &Input, Parts { summary, implementations, .. }: &Parts, kernel: &TokenStream) -> TokenStream {
    let Input { attributes, runtime, .. } = input;
    let (visibility, name) = declaration(input);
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

            #implementations
        };
    };
    if input.name.is_some() { items } else { quote!({ #items #name }) }
}
