//! The functions are the ones that the paper and the textbooks list.

use std::f64::consts::PI;

use trefftz_runtime::basis::Term;
use trefftz_runtime::prelude::*;

/// Each term of function `j` as (power of x, power of t, numerator, denominator, times i).
fn exact(terms: &[Term<1>], j: usize) -> Vec<(usize, usize, i128, i128, bool)> {
    let row =
        |c: &Term<1>| (c.space_exponents()[0], c.time_exponent(), c.numerator(), c.denominator(), c.is_imaginary());
    terms.iter().filter(|term| term.function() == j).map(row).collect()
}

#[test]
fn the_papers_polynomials() {
    // 1, x, x² + it, x³ + 3ixt, x⁴ + 6ix²t − 3t²
    let paper = [
        vec![(0, 0, 1, 1, false)],
        vec![(1, 0, 1, 1, false)],
        vec![(2, 0, 1, 1, false), (0, 1, 1, 1, true)],
        vec![(3, 0, 1, 1, false), (1, 1, 3, 1, true)],
        vec![(4, 0, 1, 1, false), (2, 1, 6, 1, true), (0, 2, -3, 1, false)],
    ];
    let bases: [&dyn Basis<1>; 2] = [&trefftz_basis!(d = 1, p = 1), &trefftz_basis!(d = 1, p = 2)];
    for (basis, count) in bases.into_iter().zip([3, 5]) {
        let found: Vec<_> = (0..basis.count()).map(|j| exact(basis.terms(), j)).collect();
        assert_eq!(found, paper[..count]);
    }
}

#[test]
fn heat_and_legendre_polynomials() {
    // x⁴ + 12x²t + 12t²
    let heat = trefftz_basis!(d = 1, p = 2, equation = heat);
    assert_eq!(exact(heat.terms(), 4), [(4, 0, 1, 1, false), (2, 1, 12, 1, false), (0, 2, 12, 1, false)]);
    // (3x² − 1)/2 + 3it/2
    let legendre = trefftz_basis!(d = 1, p = 1, seed = legendre);
    assert_eq!(exact(legendre.terms(), 2), [(2, 0, 3, 2, false), (0, 0, -1, 2, false), (0, 1, 3, 2, true)]);
}

#[test]
fn the_dimension_formula() {
    fn check<const D: usize>(basis: impl Basis<D>, p: usize) {
        let binomial = (1..=D).fold(1, |c, k| c * (2 * p + k) / k);
        assert_eq!((basis.order(), basis.count()), (p, binomial));
        assert_eq!(basis.terms().last().unwrap().function(), binomial - 1);
        assert_eq!(size_of_val(&basis), 0);
    }
    check(trefftz_basis!(d = 1, p = 14), 14);
    check(trefftz_basis!(d = 2, p = 10), 10);
    check(trefftz_basis!(d = 3, p = 6), 6);
    check(trefftz_basis!(d = 5, p = 2), 2);
    check(trefftz_basis!(d = 8, p = 1), 1);
}

#[test]
fn functions_are_in_graded_order() {
    let values = trefftz_basis!(d = 3, p = 1).values([2.0, 3.0, 5.0], 0.0);
    assert_eq!(values.map(|b| b.re), [1.0, 2.0, 3.0, 5.0, 4.0, 6.0, 10.0, 9.0, 15.0, 25.0]);
}

/// At degree 32 a sum of monomials would lose about eleven digits.
#[test]
fn orthogonal_seeds_are_evaluated_stably() {
    let chebyshev = trefftz_basis!(d = 1, p = 16, seed = chebyshev);
    let legendre = trefftz_basis!(d = 1, p = 16, seed = legendre);
    for k in 1..20 {
        let angle = PI * f64::from(k) / 20.0;
        let x = [angle.cos()];
        let (values, gradients) = (chebyshev.values(x, 0.0), chebyshev.gradients(x, 0.0));
        for (j, p) in legendre.values(x, 0.0).into_iter().enumerate() {
            let n = j as f64;
            assert!((values[j] - (n * angle).cos()).norm() < 1e-13);
            assert!((gradients[j][0] - n * (n * angle).sin() / angle.sin()).norm() <= 1e-13 * n * n);
            // Laplace's integral for Pₙ, which the midpoint rule gives exactly.
            let integrand = |q| Complex64::new(x[0], angle.sin() * (PI * (f64::from(q) + 0.5) / 32.0).cos());
            let laplace = (0..32).map(|q| integrand(q).powu(j as u32)).sum::<Complex64>() / 32.0;
            assert!((p - laplace).norm() < 1e-13);
        }
    }
}
