// The expansion of `trefftz_basis!(name = pub Space, d = 3, p = 1)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 10 Trefftz polynomials of the Schrödinger equation for d = 3 and p = 1, with monomial seeds.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Space;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::Kernel for Kernel {
            type Number = runtime::Complex64;
            const COUNT: usize = 10;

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
            }

            #[inline]
            fn values<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 4]);
                out.factors::<Self>(1, &[0, 2, 7]);
                out.factors::<Self>(2, &[0, 3, 9]);
                out.product(5, 1, 2); // b5 = b1 b2
                out.product(6, 1, 3); // b6 = b1 b3
                out.product(8, 2, 3); // b8 = b2 b3
            }

            #[inline(always)]
            fn values_and_gradients<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 4]);
                out.factors::<Self>(1, &[0, 2, 7]);
                out.factors::<Self>(2, &[0, 3, 9]);
                out.zero_derivative(1, 1); // D1 b1 = 0
                out.zero_derivative(2, 1); // D2 b1 = 0
                out.scaled_derivative(1, 5, 1.0, 1); // D1 b5 = 1 b1
                out.scaled_derivative(2, 6, 1.0, 1); // D2 b6 = 1 b1
                out.zero_derivative(0, 2); // D0 b2 = 0
                out.zero_derivative(2, 2); // D2 b2 = 0
                out.scaled_derivative(0, 5, 1.0, 2); // D0 b5 = 1 b2
                out.scaled_derivative(2, 8, 1.0, 2); // D2 b8 = 1 b2
                out.zero_derivative(0, 3); // D0 b3 = 0
                out.zero_derivative(1, 3); // D1 b3 = 0
                out.scaled_derivative(0, 6, 1.0, 3); // D0 b6 = 1 b3
                out.scaled_derivative(1, 8, 1.0, 3); // D1 b8 = 1 b3
                out.zero_derivative(1, 4); // D1 b4 = 0
                out.zero_derivative(2, 4); // D2 b4 = 0
                out.product(5, 1, 2); // b5 = b1 b2
                out.zero_derivative(2, 5); // D2 b5 = 0
                out.product(6, 1, 3); // b6 = b1 b3
                out.zero_derivative(1, 6); // D1 b6 = 0
                out.zero_derivative(0, 7); // D0 b7 = 0
                out.zero_derivative(2, 7); // D2 b7 = 0
                out.product(8, 2, 3); // b8 = b2 b3
                out.zero_derivative(0, 8); // D0 b8 = 0
                out.zero_derivative(0, 9); // D0 b9 = 0
                out.zero_derivative(1, 9); // D1 b9 = 0
            }
        }

        // (function, powers of x, power of t, numerator, denominator, times i)
        pub(super) const TERMS: &[runtime::Term<3>] = &runtime::terms(&[
            // b0 = 1
            (0, [0, 0, 0], 0, 1, 1, false),
            // b1 = x
            (1, [1, 0, 0], 0, 1, 1, false),
            // b2 = y
            (2, [0, 1, 0], 0, 1, 1, false),
            // b3 = z
            (3, [0, 0, 1], 0, 1, 1, false),
            // b4 = x^2 + i t
            (4, [2, 0, 0], 0, 1, 1, false),
            (4, [0, 0, 0], 1, 1, 1, true),
            // b5 = x y
            (5, [1, 1, 0], 0, 1, 1, false),
            // b6 = x z
            (6, [1, 0, 1], 0, 1, 1, false),
            // b7 = y^2 + i t
            (7, [0, 2, 0], 0, 1, 1, false),
            (7, [0, 0, 0], 1, 1, 1, true),
            // b8 = y z
            (8, [0, 1, 1], 0, 1, 1, false),
            // b9 = z^2 + i t
            (9, [0, 0, 2], 0, 1, 1, false),
            (9, [0, 0, 0], 1, 1, 1, true),
        ]);
    }
    impl Space {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 3;
        /// The order p; the polynomials have degree 2p.
        pub const ORDER: ::core::primitive::usize = 1;
        /// The number of functions, C(2p + d, d).
        pub const COUNT: ::core::primitive::usize = 10;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<3>] = __trefftz::TERMS;
        /// The value of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 3],
            __t: ::core::primitive::f64,
        ) -> [::trefftz_runtime::Complex64; 10] {
            __trefftz::runtime::values::<__trefftz::Kernel, 3, 10>(__x, __t)
        }
        /// The spatial gradient of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 3],
            __t: ::core::primitive::f64,
        ) -> [[::trefftz_runtime::Complex64; 3]; 10] {
            __trefftz::runtime::gradients::<__trefftz::Kernel, 3, 10>(__x, __t)
        }
        /// Writes values and gradients in the fastest layout, which `Lanes` describes.
        #[inline]
        pub fn block_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 3],
            __t: &[::core::primitive::f64],
            __blocks: &mut [::trefftz_runtime::basis::Lanes],
        ) {
            __trefftz::runtime::block_gradients::<
                __trefftz::Kernel,
                3,
            >(&__x, __t, __blocks);
        }
    }
    impl ::trefftz_runtime::Basis<3> for Space {
        fn order(&self) -> ::core::primitive::usize {
            1
        }
        fn count(&self) -> ::core::primitive::usize {
            Self::COUNT
        }
        fn terms(&self) -> &'static [::trefftz_runtime::basis::Term<3>] {
            Self::TERMS
        }
        fn batch_values(
            &self,
            __x: [&[::core::primitive::f64]; 3],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::batch_values::<__trefftz::Kernel>(&__x, __t, __values);
        }
        fn batch_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 3],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
            __gradients: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::batch_gradients::<
                __trefftz::Kernel,
                3,
            >(&__x, __t, __values, __gradients);
        }
    }
};
