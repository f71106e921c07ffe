// The expansion of `trefftz_basis!(name = pub Plane, d = 2, p = 3)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 28 Trefftz polynomials of the Schrödinger equation for d = 2 and p = 3, with monomial seeds.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Plane;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::Kernel for Kernel {
            type Number = runtime::Complex64;
            const COUNT: usize = 28;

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
                let v5 = axis.raise(v4, w4);
                let w5 = axis.scale(5.0, v4);
                axis.store(5, v5, w5);
                let v6 = axis.raise(v5, w5);
                let w6 = axis.scale(6.0, v5);
                axis.store(6, v6, w6);
            }

            #[inline]
            fn values<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 3, 6, 10, 15, 21]);
                out.factors::<Self>(1, &[0, 2, 5, 9, 14, 20, 27]);
                out.product(4, 1, 2); // b4 = b1 b2
                out.product(7, 3, 2); // b7 = b3 b2
                out.product(8, 1, 5); // b8 = b1 b5
                out.product(11, 6, 2); // b11 = b6 b2
                out.product(12, 3, 5); // b12 = b3 b5
                out.product(13, 1, 9); // b13 = b1 b9
                out.product(16, 10, 2); // b16 = b10 b2
                out.product(17, 6, 5); // b17 = b6 b5
                out.product(18, 3, 9); // b18 = b3 b9
                out.product(19, 1, 14); // b19 = b1 b14
                out.product(22, 15, 2); // b22 = b15 b2
                out.product(23, 10, 5); // b23 = b10 b5
                out.product(24, 6, 9); // b24 = b6 b9
                out.product(25, 3, 14); // b25 = b3 b14
                out.product(26, 1, 20); // b26 = b1 b20
            }

            #[inline(always)]
            fn values_and_gradients<O: runtime::Outputs>(out: &mut O) {
                out.factors::<Self>(0, &[0, 1, 3, 6, 10, 15, 21]);
                out.factors::<Self>(1, &[0, 2, 5, 9, 14, 20, 27]);
                out.zero_derivative(1, 1); // D1 b1 = 0
                out.scaled_derivative(1, 4, 1.0, 1); // D1 b4 = 1 b1
                out.zero_derivative(0, 2); // D0 b2 = 0
                out.scaled_derivative(0, 4, 1.0, 2); // D0 b4 = 1 b2
                out.zero_derivative(1, 3); // D1 b3 = 0
                out.scaled_derivative(1, 7, 1.0, 3); // D1 b7 = 1 b3
                out.product(4, 1, 2); // b4 = b1 b2
                out.scaled_derivative(0, 7, 2.0, 4); // D0 b7 = 2 b4
                out.scaled_derivative(1, 8, 2.0, 4); // D1 b8 = 2 b4
                out.zero_derivative(0, 5); // D0 b5 = 0
                out.scaled_derivative(0, 8, 1.0, 5); // D0 b8 = 1 b5
                out.zero_derivative(1, 6); // D1 b6 = 0
                out.scaled_derivative(1, 11, 1.0, 6); // D1 b11 = 1 b6
                out.product(7, 3, 2); // b7 = b3 b2
                out.scaled_derivative(0, 11, 3.0, 7); // D0 b11 = 3 b7
                out.scaled_derivative(1, 12, 2.0, 7); // D1 b12 = 2 b7
                out.product(8, 1, 5); // b8 = b1 b5
                out.scaled_derivative(0, 12, 2.0, 8); // D0 b12 = 2 b8
                out.scaled_derivative(1, 13, 3.0, 8); // D1 b13 = 3 b8
                out.zero_derivative(0, 9); // D0 b9 = 0
                out.scaled_derivative(0, 13, 1.0, 9); // D0 b13 = 1 b9
                out.zero_derivative(1, 10); // D1 b10 = 0
                out.scaled_derivative(1, 16, 1.0, 10); // D1 b16 = 1 b10
                out.product(11, 6, 2); // b11 = b6 b2
                out.scaled_derivative(0, 16, 4.0, 11); // D0 b16 = 4 b11
                out.scaled_derivative(1, 17, 2.0, 11); // D1 b17 = 2 b11
                out.product(12, 3, 5); // b12 = b3 b5
                out.scaled_derivative(0, 17, 3.0, 12); // D0 b17 = 3 b12
                out.scaled_derivative(1, 18, 3.0, 12); // D1 b18 = 3 b12
                out.product(13, 1, 9); // b13 = b1 b9
                out.scaled_derivative(0, 18, 2.0, 13); // D0 b18 = 2 b13
                out.scaled_derivative(1, 19, 4.0, 13); // D1 b19 = 4 b13
                out.zero_derivative(0, 14); // D0 b14 = 0
                out.scaled_derivative(0, 19, 1.0, 14); // D0 b19 = 1 b14
                out.zero_derivative(1, 15); // D1 b15 = 0
                out.scaled_derivative(1, 22, 1.0, 15); // D1 b22 = 1 b15
                out.product(16, 10, 2); // b16 = b10 b2
                out.scaled_derivative(0, 22, 5.0, 16); // D0 b22 = 5 b16
                out.scaled_derivative(1, 23, 2.0, 16); // D1 b23 = 2 b16
                out.product(17, 6, 5); // b17 = b6 b5
                out.scaled_derivative(0, 23, 4.0, 17); // D0 b23 = 4 b17
                out.scaled_derivative(1, 24, 3.0, 17); // D1 b24 = 3 b17
                out.product(18, 3, 9); // b18 = b3 b9
                out.scaled_derivative(0, 24, 3.0, 18); // D0 b24 = 3 b18
                out.scaled_derivative(1, 25, 4.0, 18); // D1 b25 = 4 b18
                out.product(19, 1, 14); // b19 = b1 b14
                out.scaled_derivative(0, 25, 2.0, 19); // D0 b25 = 2 b19
                out.scaled_derivative(1, 26, 5.0, 19); // D1 b26 = 5 b19
                out.zero_derivative(0, 20); // D0 b20 = 0
                out.scaled_derivative(0, 26, 1.0, 20); // D0 b26 = 1 b20
                out.zero_derivative(1, 21); // D1 b21 = 0
                out.product(22, 15, 2); // b22 = b15 b2
                out.product(23, 10, 5); // b23 = b10 b5
                out.product(24, 6, 9); // b24 = b6 b9
                out.product(25, 3, 14); // b25 = b3 b14
                out.product(26, 1, 20); // b26 = b1 b20
                out.zero_derivative(0, 27); // D0 b27 = 0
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
            // b3 = x^2 + i t
            (3, [2, 0], 0, 1, 1, false),
            (3, [0, 0], 1, 1, 1, true),
            // b4 = x y
            (4, [1, 1], 0, 1, 1, false),
            // b5 = y^2 + i t
            (5, [0, 2], 0, 1, 1, false),
            (5, [0, 0], 1, 1, 1, true),
            // b6 = x^3 + 3 i x t
            (6, [3, 0], 0, 1, 1, false),
            (6, [1, 0], 1, 3, 1, true),
            // b7 = x^2 y + i y t
            (7, [2, 1], 0, 1, 1, false),
            (7, [0, 1], 1, 1, 1, true),
            // b8 = x y^2 + i x t
            (8, [1, 2], 0, 1, 1, false),
            (8, [1, 0], 1, 1, 1, true),
            // b9 = y^3 + 3 i y t
            (9, [0, 3], 0, 1, 1, false),
            (9, [0, 1], 1, 3, 1, true),
            // b10 = x^4 + 6 i x^2 t - 3 t^2
            (10, [4, 0], 0, 1, 1, false),
            (10, [2, 0], 1, 6, 1, true),
            (10, [0, 0], 2, -3, 1, false),
            // b11 = x^3 y + 3 i x y t
            (11, [3, 1], 0, 1, 1, false),
            (11, [1, 1], 1, 3, 1, true),
            // b12 = x^2 y^2 + i x^2 t + i y^2 t - t^2
            (12, [2, 2], 0, 1, 1, false),
            (12, [2, 0], 1, 1, 1, true),
            (12, [0, 2], 1, 1, 1, true),
            (12, [0, 0], 2, -1, 1, false),
            // b13 = x y^3 + 3 i x y t
            (13, [1, 3], 0, 1, 1, false),
            (13, [1, 1], 1, 3, 1, true),
            // b14 = y^4 + 6 i y^2 t - 3 t^2
            (14, [0, 4], 0, 1, 1, false),
            (14, [0, 2], 1, 6, 1, true),
            (14, [0, 0], 2, -3, 1, false),
            // b15 = x^5 + 10 i x^3 t - 15 x t^2
            (15, [5, 0], 0, 1, 1, false),
            (15, [3, 0], 1, 10, 1, true),
            (15, [1, 0], 2, -15, 1, false),
            // b16 = x^4 y + 6 i x^2 y t - 3 y t^2
            (16, [4, 1], 0, 1, 1, false),
            (16, [2, 1], 1, 6, 1, true),
            (16, [0, 1], 2, -3, 1, false),
            // b17 = x^3 y^2 + i x^3 t + 3 i x y^2 t - 3 x t^2
            (17, [3, 2], 0, 1, 1, false),
            (17, [3, 0], 1, 1, 1, true),
            (17, [1, 2], 1, 3, 1, true),
            (17, [1, 0], 2, -3, 1, false),
            // b18 = x^2 y^3 + 3 i x^2 y t + i y^3 t - 3 y t^2
            (18, [2, 3], 0, 1, 1, false),
            (18, [2, 1], 1, 3, 1, true),
            (18, [0, 3], 1, 1, 1, true),
            (18, [0, 1], 2, -3, 1, false),
            // b19 = x y^4 + 6 i x y^2 t - 3 x t^2
            (19, [1, 4], 0, 1, 1, false),
            (19, [1, 2], 1, 6, 1, true),
            (19, [1, 0], 2, -3, 1, false),
            // b20 = y^5 + 10 i y^3 t - 15 y t^2
            (20, [0, 5], 0, 1, 1, false),
            (20, [0, 3], 1, 10, 1, true),
            (20, [0, 1], 2, -15, 1, false),
            // b21 = x^6 + 15 i x^4 t - 45 x^2 t^2 - 15 i t^3
            (21, [6, 0], 0, 1, 1, false),
            (21, [4, 0], 1, 15, 1, true),
            (21, [2, 0], 2, -45, 1, false),
            (21, [0, 0], 3, -15, 1, true),
            // b22 = x^5 y + 10 i x^3 y t - 15 x y t^2
            (22, [5, 1], 0, 1, 1, false),
            (22, [3, 1], 1, 10, 1, true),
            (22, [1, 1], 2, -15, 1, false),
            // b23 = x^4 y^2 + i x^4 t + 6 i x^2 y^2 t - 6 x^2 t^2 - 3 y^2 t^2 - 3 i t^3
            (23, [4, 2], 0, 1, 1, false),
            (23, [4, 0], 1, 1, 1, true),
            (23, [2, 2], 1, 6, 1, true),
            (23, [2, 0], 2, -6, 1, false),
            (23, [0, 2], 2, -3, 1, false),
            (23, [0, 0], 3, -3, 1, true),
            // b24 = x^3 y^3 + 3 i x^3 y t + 3 i x y^3 t - 9 x y t^2
            (24, [3, 3], 0, 1, 1, false),
            (24, [3, 1], 1, 3, 1, true),
            (24, [1, 3], 1, 3, 1, true),
            (24, [1, 1], 2, -9, 1, false),
            // b25 = x^2 y^4 + 6 i x^2 y^2 t + i y^4 t - 3 x^2 t^2 - 6 y^2 t^2 - 3 i t^3
            (25, [2, 4], 0, 1, 1, false),
            (25, [2, 2], 1, 6, 1, true),
            (25, [0, 4], 1, 1, 1, true),
            (25, [2, 0], 2, -3, 1, false),
            (25, [0, 2], 2, -6, 1, false),
            (25, [0, 0], 3, -3, 1, true),
            // b26 = x y^5 + 10 i x y^3 t - 15 x y t^2
            (26, [1, 5], 0, 1, 1, false),
            (26, [1, 3], 1, 10, 1, true),
            (26, [1, 1], 2, -15, 1, false),
            // b27 = y^6 + 15 i y^4 t - 45 y^2 t^2 - 15 i t^3
            (27, [0, 6], 0, 1, 1, false),
            (27, [0, 4], 1, 15, 1, true),
            (27, [0, 2], 2, -45, 1, false),
            (27, [0, 0], 3, -15, 1, true),
        ]);
    }
    impl Plane {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 2;
        /// The order p; the polynomials have degree 2p.
        pub const ORDER: ::core::primitive::usize = 3;
        /// The number of functions, C(2p + d, d).
        pub const COUNT: ::core::primitive::usize = 28;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<2>] = __trefftz::TERMS;
        /// The value of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 2],
            __t: ::core::primitive::f64,
        ) -> [::trefftz_runtime::Complex64; 28] {
            __trefftz::runtime::values::<__trefftz::Kernel, 2, 28>(__x, __t)
        }
        /// The spatial gradient of each function at the point (x, t).
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 2],
            __t: ::core::primitive::f64,
        ) -> [[::trefftz_runtime::Complex64; 2]; 28] {
            __trefftz::runtime::gradients::<__trefftz::Kernel, 2, 28>(__x, __t)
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
    impl ::trefftz_runtime::Basis<2> for Plane {
        fn order(&self) -> ::core::primitive::usize {
            3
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
