// The expansion of `trefftz_basis!(name = pub Wave, d = 2, degree = 3, operator = dt^2 - 9/4*laplace)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 16 polynomial solutions of `dt^2 - 9/4*laplace` for d = 2, up to degree 3.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Wave;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::sums::Kernel for Kernel {
            type Number = f64;
            type Monomials = [f64; 20];
            const COUNT: usize = 16;

            // Monomial m0 is 1. A value is a sum of (weight, monomial).
            #[inline(always)]
            fn values<S: runtime::sums::Sums>(out: &mut S) {
                out.monomial(1, 0, 2); // m1 = m0 t
                out.monomial(2, 0, 1); // m2 = m0 x[1]
                out.monomial(3, 0, 0); // m3 = m0 x[0]
                out.monomial(4, 1, 2); // m4 = m1 t
                out.monomial(5, 2, 2); // m5 = m2 t
                out.monomial(6, 3, 2); // m6 = m3 t
                out.monomial(7, 2, 1); // m7 = m2 x[1]
                out.monomial(8, 3, 1); // m8 = m3 x[1]
                out.monomial(9, 3, 0); // m9 = m3 x[0]
                out.monomial(10, 4, 2); // m10 = m4 t
                out.monomial(11, 5, 2); // m11 = m5 t
                out.monomial(12, 6, 2); // m12 = m6 t
                out.monomial(13, 7, 2); // m13 = m7 t
                out.monomial(14, 8, 2); // m14 = m8 t
                out.monomial(15, 9, 2); // m15 = m9 t
                out.monomial(16, 7, 1); // m16 = m7 x[1]
                out.monomial(17, 8, 1); // m17 = m8 x[1]
                out.monomial(18, 9, 1); // m18 = m9 x[1]
                out.monomial(19, 9, 0); // m19 = m9 x[0]
                out.value(0, &[(1.0, 0)]); // b0
                out.value(1, &[(1.0, 3)]); // b1
                out.value(2, &[(1.0, 2)]); // b2
                out.value(3, &[(1.0, 1)]); // b3
                out.value(4, &[(2.25, 4), (1.0, 9)]); // b4
                out.value(5, &[(1.0, 8)]); // b5
                out.value(6, &[(2.25, 4), (1.0, 7)]); // b6
                out.value(7, &[(1.0, 6)]); // b7
                out.value(8, &[(1.0, 5)]); // b8
                out.value(9, &[(6.75, 12), (1.0, 19)]); // b9
                out.value(10, &[(2.25, 11), (1.0, 18)]); // b10
                out.value(11, &[(2.25, 12), (1.0, 17)]); // b11
                out.value(12, &[(6.75, 11), (1.0, 16)]); // b12
                out.value(13, &[(0.75, 10), (1.0, 15)]); // b13
                out.value(14, &[(1.0, 14)]); // b14
                out.value(15, &[(0.75, 10), (1.0, 13)]); // b15
            }

            // A derivative is a sum of (weight, value).
            #[inline(always)]
            fn gradients<S: runtime::sums::Sums>(out: &mut S) {
                out.derivative(0, &[]); // b0 by x[0]
                out.derivative(1, &[(1.0, 0)]); // b1 by x[0]
                out.derivative(2, &[]); // b2 by x[0]
                out.derivative(3, &[]); // b3 by x[0]
                out.derivative(4, &[(2.0, 1)]); // b4 by x[0]
                out.derivative(5, &[(1.0, 2)]); // b5 by x[0]
                out.derivative(6, &[]); // b6 by x[0]
                out.derivative(7, &[(1.0, 3)]); // b7 by x[0]
                out.derivative(8, &[]); // b8 by x[0]
                out.derivative(9, &[(3.0, 4)]); // b9 by x[0]
                out.derivative(10, &[(2.0, 5)]); // b10 by x[0]
                out.derivative(11, &[(1.0, 6)]); // b11 by x[0]
                out.derivative(12, &[]); // b12 by x[0]
                out.derivative(13, &[(2.0, 7)]); // b13 by x[0]
                out.derivative(14, &[(1.0, 8)]); // b14 by x[0]
                out.derivative(15, &[]); // b15 by x[0]
                out.derivative(16, &[]); // b0 by x[1]
                out.derivative(17, &[]); // b1 by x[1]
                out.derivative(18, &[(1.0, 0)]); // b2 by x[1]
                out.derivative(19, &[]); // b3 by x[1]
                out.derivative(20, &[]); // b4 by x[1]
                out.derivative(21, &[(1.0, 1)]); // b5 by x[1]
                out.derivative(22, &[(2.0, 2)]); // b6 by x[1]
                out.derivative(23, &[]); // b7 by x[1]
                out.derivative(24, &[(1.0, 3)]); // b8 by x[1]
                out.derivative(25, &[]); // b9 by x[1]
                out.derivative(26, &[(1.0, 4)]); // b10 by x[1]
                out.derivative(27, &[(2.0, 5)]); // b11 by x[1]
                out.derivative(28, &[(3.0, 6)]); // b12 by x[1]
                out.derivative(29, &[]); // b13 by x[1]
                out.derivative(30, &[(1.0, 7)]); // b14 by x[1]
                out.derivative(31, &[(2.0, 8)]); // b15 by x[1]
            }

            #[inline(always)]
            fn time_derivatives<S: runtime::sums::Sums>(out: &mut S) {
                out.derivative(0, &[]); // b0 by t
                out.derivative(1, &[]); // b1 by t
                out.derivative(2, &[]); // b2 by t
                out.derivative(3, &[(1.0, 0)]); // b3 by t
                out.derivative(4, &[(4.5, 3)]); // b4 by t
                out.derivative(5, &[]); // b5 by t
                out.derivative(6, &[(4.5, 3)]); // b6 by t
                out.derivative(7, &[(1.0, 1)]); // b7 by t
                out.derivative(8, &[(1.0, 2)]); // b8 by t
                out.derivative(9, &[(13.5, 7)]); // b9 by t
                out.derivative(10, &[(4.5, 8)]); // b10 by t
                out.derivative(11, &[(4.5, 7)]); // b11 by t
                out.derivative(12, &[(13.5, 8)]); // b12 by t
                out.derivative(13, &[(1.0, 4)]); // b13 by t
                out.derivative(14, &[(1.0, 5)]); // b14 by t
                out.derivative(15, &[(1.0, 6)]); // b15 by t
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
            // b3 = t
            (3, [0, 0], 1, 1, 1, false),
            // b4 = x^2 + 9/4 t^2
            (4, [2, 0], 0, 1, 1, false),
            (4, [0, 0], 2, 9, 4, false),
            // b5 = x y
            (5, [1, 1], 0, 1, 1, false),
            // b6 = y^2 + 9/4 t^2
            (6, [0, 2], 0, 1, 1, false),
            (6, [0, 0], 2, 9, 4, false),
            // b7 = x t
            (7, [1, 0], 1, 1, 1, false),
            // b8 = y t
            (8, [0, 1], 1, 1, 1, false),
            // b9 = x^3 + 27/4 x t^2
            (9, [3, 0], 0, 1, 1, false),
            (9, [1, 0], 2, 27, 4, false),
            // b10 = x^2 y + 9/4 y t^2
            (10, [2, 1], 0, 1, 1, false),
            (10, [0, 1], 2, 9, 4, false),
            // b11 = x y^2 + 9/4 x t^2
            (11, [1, 2], 0, 1, 1, false),
            (11, [1, 0], 2, 9, 4, false),
            // b12 = y^3 + 27/4 y t^2
            (12, [0, 3], 0, 1, 1, false),
            (12, [0, 1], 2, 27, 4, false),
            // b13 = x^2 t + 3/4 t^3
            (13, [2, 0], 1, 1, 1, false),
            (13, [0, 0], 3, 3, 4, false),
            // b14 = x y t
            (14, [1, 1], 1, 1, 1, false),
            // b15 = y^2 t + 3/4 t^3
            (15, [0, 2], 1, 1, 1, false),
            (15, [0, 0], 3, 3, 4, false),
        ]);
    }
    impl Wave {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 2;
        /// The highest total degree.
        pub const DEGREE: ::core::primitive::usize = 3;
        /// The number of functions.
        pub const COUNT: ::core::primitive::usize = 16;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<2>] = __trefftz::TERMS;
        /// The number of functions.
        #[must_use]
        pub const fn count(&self) -> ::core::primitive::usize {
            Self::COUNT
        }
        /// The exact coefficients, sorted by function.
        #[inline]
        #[must_use]
        pub const fn terms(&self) -> &'static [::trefftz_runtime::basis::Term<2>] {
            Self::TERMS
        }
        /// The value of each function at a point.
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 2],
            __t: ::core::primitive::f64,
        ) -> [::core::primitive::f64; 16] {
            __trefftz::runtime::sums::values::<__trefftz::Kernel, 2, 16>(__x, __t)
        }
        /// The spatial gradient of each function at a point.
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 2],
            __t: ::core::primitive::f64,
        ) -> [[::core::primitive::f64; 2]; 16] {
            __trefftz::runtime::sums::gradients::<__trefftz::Kernel, 2, 16>(__x, __t)
        }
        /// The values at many points, laid out as by `HeatBasis`, or if they are complex by `Basis`.
        #[inline]
        pub fn batch_values(
            &self,
            __x: [&[::core::primitive::f64]; 2],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::sums::batch_values::<
                __trefftz::Kernel,
            >(&__x, ::core::option::Option::Some(__t), __values);
        }
        /// The same with the spatial gradients.
        #[inline]
        pub fn batch_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 2],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
            __gradients: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::sums::batch_gradients::<
                __trefftz::Kernel,
            >(&__x, ::core::option::Option::Some(__t), __values, __gradients);
        }
        /// The derivative by t of each function at a point.
        #[inline]
        #[must_use]
        pub fn time_derivatives(
            &self,
            __x: [::core::primitive::f64; 2],
            __t: ::core::primitive::f64,
        ) -> [::core::primitive::f64; 16] {
            __trefftz::runtime::sums::time_derivatives::<
                __trefftz::Kernel,
                2,
                16,
            >(__x, __t)
        }
        /// As `batch_values`, with the derivatives by t in the same layout.
        #[inline]
        pub fn batch_time_derivatives(
            &self,
            __x: [&[::core::primitive::f64]; 2],
            __t: &[::core::primitive::f64],
            __values: &mut [::core::primitive::f64],
            __derivatives: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::sums::batch_time_derivatives::<
                __trefftz::Kernel,
            >(&__x, __t, __values, __derivatives);
        }
    }
};
