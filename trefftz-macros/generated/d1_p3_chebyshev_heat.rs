// The expansion of `trefftz_basis!(name = pub Heat, d = 1, p = 3, seed = chebyshev, equation = heat)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 7 Trefftz polynomials of the heat equation for d = 1 and p = 3, with chebyshev seeds.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Heat;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::Kernel for Kernel {
            type Number = f64;
            const COUNT: usize = 7;

            // The factors v of each degree along one axis, and their derivatives w.
            #[inline(always)]
            fn recurrence<A: runtime::Axis>(axis: &mut A) {
                let (v0, w0) = (axis.constant(1.0), axis.constant(0.0));
                axis.store(0, v0, w0);
                let v1 = axis.raise(v0, w0);
                let w1 = v0;
                axis.store(1, v1, w1);
                let v2 = axis.add(axis.scale(2.0, axis.raise(v1, w1)), axis.scale(-1.0, v0));
                let w2 = axis.scale(4.0, v1);
                axis.store(2, v2, w2);
                let v3 = axis.add(axis.scale(2.0, axis.raise(v2, w2)), axis.scale(-1.0, v1));
                let w3 = axis.add(axis.scale(6.0, v2), axis.scale(3.0, w1));
                axis.store(3, v3, w3);
                let v4 = axis.add(axis.scale(2.0, axis.raise(v3, w3)), axis.scale(-1.0, v2));
                let w4 = axis.add(axis.scale(8.0, v3), axis.scale(2.0, w2));
                axis.store(4, v4, w4);
                let v5 = axis.add(axis.scale(2.0, axis.raise(v4, w4)), axis.scale(-1.0, v3));
                let w5 = axis.add(axis.scale(10.0, v4), axis.scale(5.0 / 3.0, w3));
                axis.store(5, v5, w5);
                let v6 = axis.add(axis.scale(2.0, axis.raise(v5, w5)), axis.scale(-1.0, v4));
                let w6 = axis.add(axis.scale(12.0, v5), axis.scale(3.0 / 2.0, w4));
                axis.store(6, v6, w6);
            }

            #[inline]
            fn values<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 2, 3, 4, 5, 6]);
            }

            #[inline(always)]
            fn values_and_gradients<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 2, 3, 4, 5, 6]);
            }
        }

        // (function, powers of x, power of t, numerator, denominator, times i)
        pub(super) const TERMS: &[runtime::Term<1>] = &runtime::terms(&[
            // b0 = 1
            (0, [0], 0, 1, 1, false),
            // b1 = x
            (1, [1], 0, 1, 1, false),
            // b2 = 2 x^2 - 1 + 4 t
            (2, [2], 0, 2, 1, false),
            (2, [0], 0, -1, 1, false),
            (2, [0], 1, 4, 1, false),
            // b3 = 4 x^3 - 3 x + 24 x t
            (3, [3], 0, 4, 1, false),
            (3, [1], 0, -3, 1, false),
            (3, [1], 1, 24, 1, false),
            // b4 = 8 x^4 - 8 x^2 + 1 + 96 x^2 t - 16 t + 96 t^2
            (4, [4], 0, 8, 1, false),
            (4, [2], 0, -8, 1, false),
            (4, [0], 0, 1, 1, false),
            (4, [2], 1, 96, 1, false),
            (4, [0], 1, -16, 1, false),
            (4, [0], 2, 96, 1, false),
            // b5 = 16 x^5 - 20 x^3 + 5 x + 320 x^3 t - 120 x t + 960 x t^2
            (5, [5], 0, 16, 1, false),
            (5, [3], 0, -20, 1, false),
            (5, [1], 0, 5, 1, false),
            (5, [3], 1, 320, 1, false),
            (5, [1], 1, -120, 1, false),
            (5, [1], 2, 960, 1, false),
            // b6 = 32 x^6 - 48 x^4 + 18 x^2 - 1 + 960 x^4 t - 576 x^2 t + 36 t + 5760 x^2 t^2 - 576 t^2 + 3840 t^3
            (6, [6], 0, 32, 1, false),
            (6, [4], 0, -48, 1, false),
            (6, [2], 0, 18, 1, false),
            (6, [0], 0, -1, 1, false),
            (6, [4], 1, 960, 1, false),
            (6, [2], 1, -576, 1, false),
            (6, [0], 1, 36, 1, false),
            (6, [2], 2, 5760, 1, false),
            (6, [0], 2, -576, 1, false),
            (6, [0], 3, 3840, 1, false),
        ]);
    }
    impl Heat {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 1;
        /// The order p; the polynomials have degree 2p.
        pub const ORDER: ::core::primitive::usize = 3;
        /// The number of functions, C(2p + d, d).
        pub const COUNT: ::core::primitive::usize = 7;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<1>] = __trefftz::TERMS;
        /// The value of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 1],
            __t: ::core::primitive::f64,
        ) -> [::core::primitive::f64; 7] {
            __trefftz::runtime::values::<__trefftz::Kernel, 1, 7>(__x, __t)
        }
        /// The spatial gradient of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 1],
            __t: ::core::primitive::f64,
        ) -> [[::core::primitive::f64; 1]; 7] {
            __trefftz::runtime::gradients::<__trefftz::Kernel, 1, 7>(__x, __t)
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
    impl ::trefftz_runtime::HeatBasis<1> for Heat {
        fn order(&self) -> ::core::primitive::usize {
            3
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
