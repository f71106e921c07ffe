//! The methods of the basis of an operator.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::Ident;
use trefftz_algebra::{NAMED_OPERATORS, Operator, OperatorBasis};

use crate::parse::Input;
use crate::parts::Parts;
use crate::{ordered, sums};

/// For the type `name`.
pub fn parts(input: &Input, operator: &Operator, degree: usize, basis: &OperatorBasis, name: &Ident) -> Parts {
    let runtime = &input.runtime;
    let [d, n, total] = [operator.dimension(), basis.functions.len(), degree].map(Literal::usize_unsuffixed);
    let (real, size) = (quote!(::core::primitive::f64), quote!(::core::primitive::usize));
    let number = if operator.is_complex() { quote!(#runtime::Complex64) } else { real.clone() };
    let support = quote!(__trefftz::runtime::sums);
    let has_time = operator.has_time();
    // The time as a parameter and as an argument, for one point and for a batch.
    let at_time = has_time.then(|| quote!(, __t: #real));
    let time = if has_time { quote!(__t) } else { quote!(0.0) };
    let at_times = has_time.then(|| quote!(__t: &[#real],));
    let times = if has_time { quote!(::core::option::Option::Some(__t)) } else { quote!(::core::option::Option::None) };

    let in_time = has_time.then(|| {
        quote! {
            #[doc = " The derivative by t of each function at a point."]
            #[inline]
            #[must_use]
            pub fn time_derivatives(&self, __x: [#real; #d], __t: #real) -> [#number; #n] {
                #support::time_derivatives::<__trefftz::Kernel, #d, #n>(__x, __t)
            }

            #[doc = " As `batch_values`, with the derivatives by t in the same layout."]
            #[inline]
            pub fn batch_time_derivatives(
                &self,
                __x: [&[#real]; #d],
                __t: &[#real],
                __values: &mut [#real],
                __derivatives: &mut [#real],
            ) {
                #support::batch_time_derivatives::<__trefftz::Kernel>(&__x, __t, __values, __derivatives);
            }
        }
    });
    let of_trait = implement_trait(input, operator, degree, name);
    let implementations = quote! {
        impl #name {
            #[doc = " The number of space dimensions, d."]
            pub const DIMENSION: #size = #d;
            #[doc = " The highest total degree."]
            pub const DEGREE: #size = #total;
            #[doc = " The number of functions."]
            pub const COUNT: #size = #n;
            #[doc = " The exact coefficients, sorted by function."]
            pub const TERMS: &'static [#runtime::basis::Term<#d>] = __trefftz::TERMS;

            #[doc = " The number of functions."]
            #[must_use]
            pub const fn count(&self) -> #size {
                Self::COUNT
            }

            #[doc = " The exact coefficients, sorted by function."]
            #[inline]
            #[must_use]
            pub const fn terms(&self) -> &'static [#runtime::basis::Term<#d>] {
                Self::TERMS
            }

            #[doc = " The value of each function at a point."]
            #[inline]
            #[must_use]
            pub fn values(&self, __x: [#real; #d] #at_time) -> [#number; #n] {
                #support::values::<__trefftz::Kernel, #d, #n>(__x, #time)
            }

            #[doc = " The spatial gradient of each function at a point."]
            #[inline]
            #[must_use]
            pub fn gradients(&self, __x: [#real; #d] #at_time) -> [[#number; #d]; #n] {
                #support::gradients::<__trefftz::Kernel, #d, #n>(__x, #time)
            }

            #[doc = " The values at many points, laid out as by `HeatBasis`, or if they are complex by `Basis`."]
            #[inline]
            pub fn batch_values(&self, __x: [&[#real]; #d], #at_times __values: &mut [#real]) {
                #support::batch_values::<__trefftz::Kernel>(&__x, #times, __values);
            }

            #[doc = " The same with the spatial gradients."]
            #[inline]
            pub fn batch_gradients(&self, __x: [&[#real]; #d], #at_times __values: &mut [#real], __gradients: &mut [#real]) {
                #support::batch_gradients::<__trefftz::Kernel>(&__x, #times, __values, __gradients);
            }

            #in_time
        }

        #of_trait
    };
    let summary = format!(" The {n} polynomial solutions of `{}` for d = {d}, up to degree {degree}.", input.operator);
    Parts { summary, kernel: sums::source(operator, basis), implementations }
}

/// The Schrödinger and the heat operator, up to an even degree, give the functions of an order p, and get their traits.
fn implement_trait(input: &Input, operator: &Operator, degree: usize, name: &Ident) -> Option<TokenStream> {
    let is = |(_, text): (&str, &str)| {
        let named = Operator::parse(text, Some(operator.dimension()));
        named.is_ok_and(|named| named.is_multiple_of(operator) && named.is_complex() == operator.is_complex())
    };
    let traits = NAMED_OPERATORS.into_iter().zip([quote!(Basis), quote!(HeatBasis)]);
    let (_, basis) = traits.into_iter().find(|&(named, _)| degree > 0 && degree.is_multiple_of(2) && is(named))?;
    let [d, p] = [operator.dimension(), degree / 2].map(Literal::usize_unsuffixed);
    let bodies = [
        quote!(Self::batch_values(self, __x, __t, __values)),
        quote!(Self::batch_gradients(self, __x, __t, __values, __gradients)),
    ];
    Some(ordered::implement(&basis, &d, &p, name, &input.runtime, bodies))
}
