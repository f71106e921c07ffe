// The expansion of `trefftz_basis!(name = pub Line, d = 1, p = 2)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 5 Trefftz polynomials of the Schrödinger equation for d = 1 and p = 2, with monomial seeds.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Line;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::Kernel for Kernel {
            type Number = runtime::Complex64;
            const COUNT: usize = 5;

            // The factors v of each degree along one axis, and their derivatives w.
            #[inline(always)]
            fn recurrence<A: runtime::Axis>(axis: &mut A) {
                let (v0, w0) = (axis.constant(1.0), axis.constant(0.0));
                axis.store(0, v0, w0);
                let v1 = axis.raise(v0, w0);
                let w1 = v0;
                axis.store(1, v1, w1);
                let v2 = axis.raise(v1, w1);
                let w2 = axis.scale(2.0, v1);
                axis.store(2, v2, w2);
                let v3 = axis.raise(v2, w2);
                let w3 = axis.scale(3.0, v2);
                axis.store(3, v3, w3);
                let v4 = axis.raise(v3, w3);
                let w4 = axis.scale(4.0, v3);
                axis.store(4, v4, w4);
            }

            #[inline]
            fn values<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 2, 3, 4]);
            }

            #[inline(always)]
            fn values_and_gradients<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 2, 3, 4]);
            }
        }

        // (function, powers of x, power of t, numerator, denominator, times i)
        pub(super) const TERMS: &[runtime::Term<1>] = &runtime::terms(&[
            // b0 = 1
            (0, [0], 0, 1, 1, false),
            // b1 = x
            (1, [1], 0, 1, 1, false),
            // b2 = x^2 + i t
            (2, [2], 0, 1, 1, false),
            (2, [0], 1, 1, 1, true),
            // b3 = x^3 + 3 i x t
            (3, [3], 0, 1, 1, false),
            (3, [1], 1, 3, 1, true),
            // b4 = x^4 + 6 i x^2 t - 3 t^2
            (4, [4], 0, 1, 1, false),
            (4, [2], 1, 6, 1, true),
            (4, [0], 2, -3, 1, false),
        ]);
    }
    impl Line {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 1;
        /// The order p; the polynomials have degree 2p.
        pub const ORDER: ::core::primitive::usize = 2;
        /// The number of functions, C(2p + d, d).
        pub const COUNT: ::core::primitive::usize = 5;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<1>] = __trefftz::TERMS;
        /// The value of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 1],
            __t: ::core::primitive::f64,
        ) -> [::trefftz_runtime::Complex64; 5] {
            __trefftz::runtime::values::<__trefftz::Kernel, 1, 5>(__x, __t)
        }
        /// The spatial gradient of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 1],
            __t: ::core::primitive::f64,
        ) -> [[::trefftz_runtime::Complex64; 1]; 5] {
            __trefftz::runtime::gradients::<__trefftz::Kernel, 1, 5>(__x, __t)
        }
        /// Writes values and gradients in the fastest layout, which `Lanes` describes.
        #[inline]
        pub fn block_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 1],
            __t: &[::core::primitive::f64],
            __blocks: &mut [::trefftz_runtime::basis::Lanes],
        ) {
            __trefftz::runtime::block_gradients::<
                __trefftz::Kernel,
                1,
            >(&__x, __t, __blocks);
        }
    }
    impl ::trefftz_runtime::Basis<1> for Line {
        fn order(&self) -> ::core::primitive::usize {
            2
        }
        fn count(&self) -> ::core::primitive::usize {
            Self::COUNT
        }
        fn terms(&self) -> &'static [::trefftz_runtime::basis::Term<1>] {
            Self::TERMS
        }
        fn batch_values(
            &self,
            __x: [&[::core::primitive::f64]; 1],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::batch_values::<__trefftz::Kernel>(&__x, __t, __values);
        }
        fn batch_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 1],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
            __gradients: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::batch_gradients::<
                __trefftz::Kernel,
                1,
            >(&__x, __t, __values, __gradients);
        }
    }
};
