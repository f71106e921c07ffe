//! The factored kernels agree with plain sums over the coefficient table.

use std::array::from_fn;

use trefftz_runtime::basis::{Lanes, Term};
use trefftz_runtime::prelude::*;

/// Empty, shorter than a register, whole registers, registers with a tail, long enough to be
/// aligned, and a size that small bases treat like large ones.
pub const SIZES: [usize; 12] = [0, 1, 3, 7, 8, 9, 21, 31, 53, 64, 65, 137];

pub fn coordinates(m: usize, axis: usize) -> Vec<f64> {
    (0..m).map(|q| (1.7 * q as f64 + 2.3 * axis as f64 + 0.4).sin()).collect()
}

/// Compares `found` with the value of every function, or its derivative along `axis`, which is D for time, to
/// round-off in the sum of the terms' sizes.
pub fn compare<const D: usize>(terms: &[Term<D>], x: [f64; D], t: f64, axis: Option<usize>, found: &[Complex64]) {
    let mut sums = vec![(Complex64::ZERO, 0.0); found.len()];
    for term in terms {
        let mut value = term.coefficient();
        let exponents = term.space_exponents().into_iter().chain([term.time_exponent()]).map(|n| n as i32);
        for (l, (x, n)) in x.into_iter().chain([t]).zip(exponents).enumerate() {
            value *= if axis == Some(l) { f64::from(n) * x.powi((n - 1).max(0)) } else { x.powi(n) };
        }
        sums[term.function()].0 += value;
        sums[term.function()].1 += value.norm();
    }
    for (j, (found, (sum, size))) in found.iter().zip(sums).enumerate() {
        assert!((found - sum).norm() <= 1e-14 * size, "function {j}, axis {axis:?}: {found} is not {sum}");
    }
}

/// The numbers at point `q` of `m`, in planes with `parts` planes per number.
pub fn column(planes: &[f64], parts: usize, m: usize, q: usize) -> Vec<Complex64> {
    let number = |b: &[f64]| Complex64::new(b[q], b.get(m + q).copied().unwrap_or(0.0));
    planes.chunks(parts * m).map(number).collect()
}

macro_rules! agrees {
    ($test:ident, $parts:literal, d = $d:literal, $($arguments:tt)*) => {
        #[test]
        fn $test() {
            let basis = trefftz_basis!(d = $d, $($arguments)*);
            for m in SIZES {
                let x: [Vec<f64>; $d] = from_fn(|axis| coordinates(m, axis));
                let (x, t) = (x.each_ref().map(Vec::as_slice), coordinates(m, $d));
                let size = $parts * basis.count() * m;
                let [mut alone, mut values, mut gradients] = [size, size, $d * size].map(|n| vec![f64::NAN; n]);
                basis.batch_values(x, &t, &mut alone);
                basis.batch_gradients(x, &t, &mut values, &mut gradients);
                assert_eq!(alone, values);
                let planes = $parts * basis.count() * (1 + $d);
                let mut blocks = vec![Lanes([f64::NAN; 8]); m.div_ceil(8) * planes];
                basis.block_gradients(x, &t, &mut blocks);
                for (k, &number) in values.iter().chain(&gradients).enumerate() {
                    assert_eq!(number, blocks[k % m / 8 * planes + k / m].0[k % m % 8]);
                }
                for (q, &t) in t.iter().enumerate() {
                    let x = x.map(|x| x[q]);
                    let found = column(&values, $parts, m, q);
                    compare(basis.terms(), x, t, None, &found);
                    assert_eq!(found, basis.values(x, t).map(Complex64::from));
                    for (axis, planes) in gradients.chunks(size).enumerate() {
                        let found = column(planes, $parts, m, q);
                        compare(basis.terms(), x, t, Some(axis), &found);
                        assert_eq!(found, basis.gradients(x, t).map(|g| Complex64::from(g[axis])));
                    }
                }
            }
        }
    };
}

agrees!(monomial_1d, 2, d = 1, p = 7);
agrees!(monomial_2d, 2, d = 2, p = 3);
agrees!(monomial_4d, 2, d = 4, p = 1);
agrees!(legendre_3d, 2, d = 3, p = 2, seed = legendre);
agrees!(chebyshev_2d, 2, d = 2, p = 3, seed = chebyshev);
agrees!(heat_monomial_3d, 1, d = 3, p = 2, equation = heat);
agrees!(heat_legendre_2d, 1, d = 2, p = 2, seed = legendre, equation = heat);
agrees!(heat_chebyshev_1d, 1, d = 1, p = 4, seed = chebyshev, equation = heat);

#[test]
#[should_panic(expected = "`values` has the wrong length")]
fn a_wrong_buffer_is_refused_through_a_box() {
    let basis: Box<dyn Basis<1>> = Box::new(trefftz_basis!(d = 1, p = 1));
    Basis::batch_values(&basis, [&[0.0]], &[0.0], &mut [0.0; 5]);
}
