// The expansion of `trefftz_basis!(name = pub Harmonic, d = 3, degree = 2, equation = laplace)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 9 polynomial solutions of `laplace` for d = 3, up to degree 2.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Harmonic;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::sums::Kernel for Kernel {
            type Number = f64;
            type Monomials = [f64; 10];
            const COUNT: usize = 9;

            // Monomial m0 is 1. A value is a sum of (weight, monomial).
            #[inline(always)]
            fn values<S: runtime::sums::Sums>(out: &mut S) {
                out.monomial(1, 0, 2); // m1 = m0 x[2]
                out.monomial(2, 0, 1); // m2 = m0 x[1]
                out.monomial(3, 0, 0); // m3 = m0 x[0]
                out.monomial(4, 1, 2); // m4 = m1 x[2]
                out.monomial(5, 2, 2); // m5 = m2 x[2]
                out.monomial(6, 3, 2); // m6 = m3 x[2]
                out.monomial(7, 2, 1); // m7 = m2 x[1]
                out.monomial(8, 3, 1); // m8 = m3 x[1]
                out.monomial(9, 3, 0); // m9 = m3 x[0]
                out.value(0, &[(1.0, 0)]); // b0
                out.value(1, &[(1.0, 3)]); // b1
                out.value(2, &[(1.0, 2)]); // b2
                out.value(3, &[(1.0, 1)]); // b3
                out.value(4, &[(-1.0, 4), (1.0, 9)]); // b4
                out.value(5, &[(1.0, 8)]); // b5
                out.value(6, &[(1.0, 6)]); // b6
                out.value(7, &[(-1.0, 4), (1.0, 7)]); // b7
                out.value(8, &[(1.0, 5)]); // b8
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
                out.derivative(6, &[(1.0, 3)]); // b6 by x[0]
                out.derivative(7, &[]); // b7 by x[0]
                out.derivative(8, &[]); // b8 by x[0]
                out.derivative(9, &[]); // b0 by x[1]
                out.derivative(10, &[]); // b1 by x[1]
                out.derivative(11, &[(1.0, 0)]); // b2 by x[1]
                out.derivative(12, &[]); // b3 by x[1]
                out.derivative(13, &[]); // b4 by x[1]
                out.derivative(14, &[(1.0, 1)]); // b5 by x[1]
                out.derivative(15, &[]); // b6 by x[1]
                out.derivative(16, &[(2.0, 2)]); // b7 by x[1]
                out.derivative(17, &[(1.0, 3)]); // b8 by x[1]
                out.derivative(18, &[]); // b0 by x[2]
                out.derivative(19, &[]); // b1 by x[2]
                out.derivative(20, &[]); // b2 by x[2]
                out.derivative(21, &[(1.0, 0)]); // b3 by x[2]
                out.derivative(22, &[(-2.0, 3)]); // b4 by x[2]
                out.derivative(23, &[]); // b5 by x[2]
                out.derivative(24, &[(1.0, 1)]); // b6 by x[2]
                out.derivative(25, &[(-2.0, 3)]); // b7 by x[2]
                out.derivative(26, &[(1.0, 2)]); // b8 by x[2]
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
            // b4 = x^2 - z^2
            (4, [2, 0, 0], 0, 1, 1, false),
            (4, [0, 0, 2], 0, -1, 1, false),
            // b5 = x y
            (5, [1, 1, 0], 0, 1, 1, false),
            // b6 = x z
            (6, [1, 0, 1], 0, 1, 1, false),
            // b7 = y^2 - z^2
            (7, [0, 2, 0], 0, 1, 1, false),
            (7, [0, 0, 2], 0, -1, 1, false),
            // b8 = y z
            (8, [0, 1, 1], 0, 1, 1, false),
        ]);
    }
    impl Harmonic {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 3;
        /// The highest total degree.
        pub const DEGREE: ::core::primitive::usize = 2;
        /// The number of functions.
        pub const COUNT: ::core::primitive::usize = 9;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<3>] = __trefftz::TERMS;
        /// The number of functions.
        #[must_use]
        pub const fn count(&self) -> ::core::primitive::usize {
            Self::COUNT
        }
        /// The exact coefficients, sorted by function.
        #[inline]
        #[must_use]
        pub const fn terms(&self) -> &'static [::trefftz_runtime::basis::Term<3>] {
            Self::TERMS
        }
        /// The value of each function at a point.
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 3],
        ) -> [::core::primitive::f64; 9] {
            __trefftz::runtime::sums::values::<__trefftz::Kernel, 3, 9>(__x, 0.0)
        }
        /// The spatial gradient of each function at a point.
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 3],
        ) -> [[::core::primitive::f64; 3]; 9] {
            __trefftz::runtime::sums::gradients::<__trefftz::Kernel, 3, 9>(__x, 0.0)
        }
        /// The values at many points, laid out as by `HeatBasis`, or if they are complex by `Basis`.
        #[inline]
        pub fn batch_values(
            &self,
            __x: [&[::core::primitive::f64]; 3],
            __values: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::sums::batch_values::<
                __trefftz::Kernel,
            >(&__x, ::core::option::Option::None, __values);
        }
        /// The same with the spatial gradients.
        #[inline]
        pub fn batch_gradients(
            &self,
            __x: [&[::core::primitive::f64]; 3],
            __values: &mut [::core::primitive::f64],
            __gradients: &mut [::core::primitive::f64],
        ) {
            __trefftz::runtime::sums::batch_gradients::<
                __trefftz::Kernel,
            >(&__x, ::core::option::Option::None, __values, __gradients);
        }
    }
};
