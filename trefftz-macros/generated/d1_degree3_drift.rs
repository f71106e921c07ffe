// The expansion of `trefftz_basis!(name = pub Drift, d = 1, degree = 3, operator = i*dt + i*dx + laplace/2)`.
// Regenerate with `TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros`.

/// The 4 polynomial solutions of `i*dt + i*dx + laplace/2` for d = 1, up to degree 3.
#[derive(
    ::core::clone::Clone,
    ::core::marker::Copy,
    ::core::fmt::Debug,
    ::core::default::Default
)]
pub struct Drift;
const _: () = {
    mod __trefftz {
        pub(super) use ::trefftz_runtime::__private as runtime;

        pub(super) struct Kernel;

        impl runtime::sums::Kernel for Kernel {
            type Number = runtime::Complex64;
            type Monomials = [f64; 10];
            const COUNT: usize = 4;

            // Monomial m0 is 1. A value is a sum of (weight, monomial).
            #[inline(always)]
            fn values<S: runtime::sums::Sums>(out: &mut S) {
                out.monomial(1, 0, 1); // m1 = m0 t
                out.monomial(2, 0, 0); // m2 = m0 x[0]
                out.monomial(3, 1, 1); // m3 = m1 t
                out.monomial(4, 2, 1); // m4 = m2 t
                out.monomial(5, 2, 0); // m5 = m2 x[0]
                out.monomial(6, 3, 1); // m6 = m3 t
                out.monomial(7, 4, 1); // m7 = m4 t
                out.monomial(8, 5, 1); // m8 = m5 t
                out.monomial(9, 5, 0); // m9 = m5 x[0]
                out.value(0, &[(1.0, 0)]); // Re b0
                out.value(1, &[]); // Im b0
                out.value(2, &[(-1.0, 1), (1.0, 2)]); // Re b1
                out.value(3, &[]); // Im b1
                out.value(4, &[(1.0, 3), (-2.0, 4), (1.0, 5)]); // Re b2
                out.value(5, &[(1.0, 1)]); // Im b2
                out.value(6, &[(-1.0, 6), (3.0, 7), (-3.0, 8), (1.0, 9)]); // Re b3
                out.value(7, &[(-3.0, 3), (3.0, 4)]); // Im b3
            }

            // A derivative is a sum of (weight, value).
            #[inline(always)]
            fn gradients<S: runtime::sums::Sums>(out: &mut S) {
                out.derivative(0, &[]); // Re b0 by x[0]
                out.derivative(1, &[]); // Im b0 by x[0]
                out.derivative(2, &[(1.0, 0)]); // Re b1 by x[0]
                out.derivative(3, &[(1.0, 1)]); // Im b1 by x[0]
                out.derivative(4, &[(2.0, 2)]); // Re b2 by x[0]
                out.derivative(5, &[(2.0, 3)]); // Im b2 by x[0]
                out.derivative(6, &[(3.0, 4)]); // Re b3 by x[0]
                out.derivative(7, &[(3.0, 5)]); // Im b3 by x[0]
            }

            #[inline(always)]
            fn time_derivatives<S: runtime::sums::Sums>(out: &mut S) {
                out.derivative(0, &[]); // Re b0 by t
                out.derivative(1, &[]); // Im b0 by t
                out.derivative(2, &[(-1.0, 0)]); // Re b1 by t
                out.derivative(3, &[(-1.0, 1)]); // Im b1 by t
                out.derivative(4, &[(-1.0, 1), (-2.0, 2)]); // Re b2 by t
                out.derivative(5, &[(1.0, 0), (-2.0, 3)]); // Im b2 by t
                out.derivative(6, &[(-3.0, 3), (-3.0, 4)]); // Re b3 by t
                out.derivative(7, &[(3.0, 2), (-3.0, 5)]); // Im b3 by t
            }
        }

        // (function, powers of x, power of t, numerator, denominator, times i)
        pub(super) const TERMS: &[runtime::Term<1>] = &runtime::terms(&[
            // b0 = 1
            (0, [0], 0, 1, 1, false),
            // b1 = x - t
            (1, [1], 0, 1, 1, false),
            (1, [0], 1, -1, 1, false),
            // b2 = x^2 - 2 x t + i t + t^2
            (2, [2], 0, 1, 1, false),
            (2, [1], 1, -2, 1, false),
            (2, [0], 1, 1, 1, true),
            (2, [0], 2, 1, 1, false),
            // b3 = x^3 - 3 x^2 t + 3 i x t + 3 x t^2 - 3 i t^2 - t^3
            (3, [3], 0, 1, 1, false),
            (3, [2], 1, -3, 1, false),
            (3, [1], 1, 3, 1, true),
            (3, [1], 2, 3, 1, false),
            (3, [0], 2, -3, 1, true),
            (3, [0], 3, -1, 1, false),
        ]);
    }
    impl Drift {
        /// The number of space dimensions, d.
        pub const DIMENSION: ::core::primitive::usize = 1;
        /// The highest total degree.
        pub const DEGREE: ::core::primitive::usize = 3;
        /// The number of functions.
        pub const COUNT: ::core::primitive::usize = 4;
        /// The exact coefficients, sorted by function.
        pub const TERMS: &'static [::trefftz_runtime::basis::Term<1>] = __trefftz::TERMS;
        /// The number of functions.
        #[must_use]
        pub const fn count(&self) -> ::core::primitive::usize {
            Self::COUNT
        }
        /// The exact coefficients, sorted by function.
        #[inline]
        #[must_use]
        pub const fn terms(&self) -> &'static [::trefftz_runtime::basis::Term<1>] {
            Self::TERMS
        }
        /// The value of each function at a point.
        #[inline]
        #[must_use]
        pub fn values(
            &self,
            __x: [::core::primitive::f64; 1],
            __t: ::core::primitive::f64,
        ) -> [::trefftz_runtime::Complex64; 4] {
            __trefftz::runtime::sums::values::<__trefftz::Kernel, 1, 4>(__x, __t)
        }
        /// The spatial gradient of each function at a point.
        #[inline]
        #[must_use]
        pub fn gradients(
            &self,
            __x: [::core::primitive::f64; 1],
            __t: ::core::primitive::f64,
        ) -> [[::trefftz_runtime::Complex64; 1]; 4] {
            __trefftz::runtime::sums::gradients::<__trefftz::Kernel, 1, 4>(__x, __t)
        }
        /// The values at many points, laid out as by `HeatBasis`, or if they are complex by `Basis`.
        #[inline]
        pub fn batch_values(
            &self,
            __x: [&[::core::primitive::f64]; 1],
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
            __x: [&[::core::primitive::f64]; 1],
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
            __x: [::core::primitive::f64; 1],
            __t: ::core::primitive::f64,
        ) -> [::trefftz_runtime::Complex64; 4] {
            __trefftz::runtime::sums::time_derivatives::<
                __trefftz::Kernel,
                1,
                4,
            >(__x, __t)
        }
        /// As `batch_values`, with the derivatives by t in the same layout.
        #[inline]
        pub fn batch_time_derivatives(
            &self,
            __x: [&[::core::primitive::f64]; 1],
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
