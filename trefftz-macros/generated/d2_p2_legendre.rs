// The expansion of `trefftz_basis!(name = pub Legendre, d = 2, p = 2, seed = legendre)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 15 Trefftz polynomials of the Schrödinger equation for d = 2 and p = 2, with legendre seeds.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Legendre;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::Kernel for Kernel {
            type Number = runtime::Complex64;
            const COUNT: usize = 15;

            // The factors v of each degree along one axis, and their derivatives w.
            #[inline(always)]
            fn recurrence<A: runtime::Axis>(axis: &mut A) {
                let (v0, w0) = (axis.constant(1.0), axis.constant(0.0));
                axis.store(0, v0, w0);
                let v1 = axis.raise(v0, w0);
                let w1 = v0;
                axis.store(1, v1, w1);
                let v2 = axis.add(axis.scale(3.0 / 2.0, axis.raise(v1, w1)), axis.scale(-1.0 / 2.0, v0));
                let w2 = axis.scale(3.0, v1);
                axis.store(2, v2, w2);
                let v3 = axis.add(axis.scale(5.0 / 3.0, axis.raise(v2, w2)), axis.scale(-2.0 / 3.0, v1));
                let w3 = axis.add(axis.scale(5.0, v2), w1);
                axis.store(3, v3, w3);
                let v4 = axis.add(axis.scale(7.0 / 4.0, axis.raise(v3, w3)), axis.scale(-3.0 / 4.0, v2));
                let w4 = axis.add(axis.scale(7.0, v3), w2);
                axis.store(4, v4, w4);
            }

            #[inline]
            fn values<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 3, 6, 10]);
                out.factors::<Self>(1, &[0, 2, 5, 9, 14]);
                out.product(4, 1, 2); // b4 = b1 b2
                out.product(7, 3, 2); // b7 = b3 b2
                out.product(8, 1, 5); // b8 = b1 b5
                out.product(11, 6, 2); // b11 = b6 b2
                out.product(12, 3, 5); // b12 = b3 b5
                out.product(13, 1, 9); // b13 = b1 b9
            }

            #[inline(always)]
            fn values_and_gradients<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 3, 6, 10]);
                out.factors::<Self>(1, &[0, 2, 5, 9, 14]);
                out.zero_derivative(1, 1); // D1 b1 = 0
                out.scaled_derivative(1, 4, 1.0, 1); // D1 b4 = 1 b1
                out.product_derivative(1, 8, 5, 1); // D1 b8 = (D1 b5) b1
                out.product_derivative(1, 13, 9, 1); // D1 b13 = (D1 b9) b1
                out.zero_derivative(0, 2); // D0 b2 = 0
                out.scaled_derivative(0, 4, 1.0, 2); // D0 b4 = 1 b2
                out.product_derivative(0, 7, 3, 2); // D0 b7 = (D0 b3) b2
                out.product_derivative(0, 11, 6, 2); // D0 b11 = (D0 b6) b2
                out.zero_derivative(1, 3); // D1 b3 = 0
                out.scaled_derivative(1, 7, 1.0, 3); // D1 b7 = 1 b3
                out.product_derivative(1, 12, 5, 3); // D1 b12 = (D1 b5) b3
                out.product(4, 1, 2); // b4 = b1 b2
                out.zero_derivative(0, 5); // D0 b5 = 0
                out.scaled_derivative(0, 8, 1.0, 5); // D0 b8 = 1 b5
                out.product_derivative(0, 12, 3, 5); // D0 b12 = (D0 b3) b5
                out.zero_derivative(1, 6); // D1 b6 = 0
                out.scaled_derivative(1, 11, 1.0, 6); // D1 b11 = 1 b6
                out.product(7, 3, 2); // b7 = b3 b2
                out.product(8, 1, 5); // b8 = b1 b5
                out.zero_derivative(0, 9); // D0 b9 = 0
                out.scaled_derivative(0, 13, 1.0, 9); // D0 b13 = 1 b9
                out.zero_derivative(1, 10); // D1 b10 = 0
                out.product(11, 6, 2); // b11 = b6 b2
                out.product(12, 3, 5); // b12 = b3 b5
                out.product(13, 1, 9); // b13 = b1 b9
                out.zero_derivative(0, 14); // D0 b14 = 0
            }
        }

        // (function, powers of x, power of t, numerator, denominator, times i)
        pub(super) const TERMS: &[runtime::Term<2>] = &runtime::terms(&[
            // b0 = 1
            (0, [0, 0], 0, 1, 1, false),
            // b1 = x
            (1, [1, 0], 0, 1, 1, false),
            // b2 = y
            (2, [0, 1], 0, 1, 1, false),
            // b3 = 3/2 x^2 - 1/2 + 3/2 i t
            (3, [2, 0], 0, 3, 2, false),
            (3, [0, 0], 0, -1, 2, false),
            (3, [0, 0], 1, 3, 2, true),
            // b4 = x y
            (4, [1, 1], 0, 1, 1, false),
            // b5 = 3/2 y^2 - 1/2 + 3/2 i t
            (5, [0, 2], 0, 3, 2, false),
            (5, [0, 0], 0, -1, 2, false),
            (5, [0, 0], 1, 3, 2, true),
            // b6 = 5/2 x^3 - 3/2 x + 15/2 i x t
            (6, [3, 0], 0, 5, 2, false),
            (6, [1, 0], 0, -3, 2, false),
            (6, [1, 0], 1, 15, 2, true),
            // b7 = 3/2 x^2 y - 1/2 y + 3/2 i y t
            (7, [2, 1], 0, 3, 2, false),
            (7, [0, 1], 0, -1, 2, false),
            (7, [0, 1], 1, 3, 2, true),
            // b8 = 3/2 x y^2 - 1/2 x + 3/2 i x t
            (8, [1, 2], 0, 3, 2, false),
            (8, [1, 0], 0, -1, 2, false),
            (8, [1, 0], 1, 3, 2, true),
            // b9 = 5/2 y^3 - 3/2 y + 15/2 i y t
            (9, [0, 3], 0, 5, 2, false),
            (9, [0, 1], 0, -3, 2, false),
            (9, [0, 1], 1, 15, 2, true),
            // b10 = 35/8 x^4 - 15/4 x^2 + 3/8 + 105/4 i x^2 t - 15/4 i t - 105/8 t^2
            (10, [4, 0], 0, 35, 8, false),
            (10, [2, 0], 0, -15, 4, false),
            (10, [0, 0], 0, 3, 8, false),
            (10, [2, 0], 1, 105, 4, true),
            (10, [0, 0], 1, -15, 4, true),
            (10, [0, 0], 2, -105, 8, false),
            // b11 = 5/2 x^3 y - 3/2 x y + 15/2 i x y t
            (11, [3, 1], 0, 5, 2, false),
            (11, [1, 1], 0, -3, 2, false),
            (11, [1, 1], 1, 15, 2, true),
            // b12 = 9/4 x^2 y^2 - 3/4 x^2 - 3/4 y^2 + 1/4 + 9/4 i x^2 t + 9/4 i y^2 t - 3/2 i t - 9/4 t^2
            (12, [2, 2], 0, 9, 4, false),
            (12, [2, 0], 0, -3, 4, false),
            (12, [0, 2], 0, -3, 4, false),
            (12, [0, 0], 0, 1, 4, false),
            (12, [2, 0], 1, 9, 4, true),
            (12, [0, 2], 1, 9, 4, true),
            (12, [0, 0], 1, -3, 2, true),
            (12, [0, 0], 2, -9, 4, false),
            // b13 = 5/2 x y^3 - 3/2 x y + 15/2 i x y t
            (13, [1, 3], 0, 5, 2, false),
            (13, [1, 1], 0, -3, 2, false),
            (13, [1, 1], 1, 15, 2, true),
            // b14 = 35/8 y^4 - 15/4 y^2 + 3/8 + 105/4 i y^2 t - 15/4 i t - 105/8 t^2
            (14, [0, 4], 0, 35, 8, false),
            (14, [0, 2], 0, -15, 4, false),
            (14, [0, 0], 0, 3, 8, false),
            (14, [0, 2], 1, 105, 4, true),
            (14, [0, 0], 1, -15, 4, true),
            (14, [0, 0], 2, -105, 8, false),
        ]);
    }
    impl Legendre {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 2;
        /// The order p; the polynomials have degree 2p.
        pub const ORDER: ::core::primitive::usize = 2;
        /// The number of functions, C(2p + d, d).
        pub const COUNT: ::core::primitive::usize = 15;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<2>] = __trefftz::TERMS;
        /// The value of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 2],
            __t: ::core::primitive::f64,
        ) -> [::trefftz_runtime::Complex64; 15] {
            __trefftz::runtime::values::<__trefftz::Kernel, 2, 15>(__x, __t)
        }
        /// The spatial gradient of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 2],
            __t: ::core::primitive::f64,
        ) -> [[::trefftz_runtime::Complex64; 2]; 15] {
            __trefftz::runtime::gradients::<__trefftz::Kernel, 2, 15>(__x, __t)
        }
        /// Writes values and gradients in the fastest layout, which `Lanes` describes.
        #[inline]
        pub fn block_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 2],
            __t: &[::core::primitive::f64],
            __blocks: &mut [::trefftz_runtime::basis::Lanes],
        ) {
            __trefftz::runtime::block_gradients::<
                __trefftz::Kernel,
                2,
            >(&__x, __t, __blocks);
        }
    }
    impl ::trefftz_runtime::Basis<2> for Legendre {
        fn order(&self) -> ::core::primitive::usize {
            2
        }
        fn count(&self) -> ::core::primitive::usize {
            Self::COUNT
        }
        fn terms(&self) -> &'static [::trefftz_runtime::basis::Term<2>] {
            Self::TERMS
        }
        fn batch_values(
            &self,
            __x: [&[::core::primitive::f64]; 2],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::batch_values::<__trefftz::Kernel>(&__x, __t, __values);
        }
        fn batch_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 2],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
            __gradients: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::batch_gradients::<
                __trefftz::Kernel,
                2,
            >(&__x, __t, __values, __gradients);
        }
    }
};
