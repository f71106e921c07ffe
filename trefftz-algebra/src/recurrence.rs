//! The definition of the basis: seeds at t = 0, continued in time by the paper's recurrence.

use crate::polynomial::{Polynomial, SIGMA};
use crate::rational::{fraction, integer, mul};
use crate::{Rational, Seed, Spec};

/// Every function of the basis, as a polynomial in x and σ.
pub(crate) fn basis(spec: &Spec) -> Vec<Polynomial> {
    let seeds: Vec<Vec<Polynomial>> =
        (0..spec.d).map(|axis| (0..=2 * spec.p).map(|n| seed(spec.seed, axis, n)).collect()).collect();
    let function = |degrees: &Vec<usize>| {
        let factors = seeds.iter().zip(degrees).map(|(seeds, &n)| &seeds[n]);
        evolve(spec, factors.fold(Polynomial::one(), |product, f| product.times(f)))
    };
    spec.degrees().iter().map(function).collect()
}

/// Continues `initial` by C[j, k+1] = κ/(k+1) Σₗ (jₗ+1)(jₗ+2) C[j+2eₗ, k], where C[j, k] is the
/// coefficient of xʲ σᵏ.
fn evolve(spec: &Spec, initial: Polynomial) -> Polynomial {
    let mut sum = Polynomial::default();
    let mut layer = initial;
    let mut k = 0;
    while !layer.is_zero() {
        sum = sum.plus(&layer.times(&Polynomial::power(SIGMA, k)));
        k += 1;
        layer = layer.laplacian(spec.d).scaled(mul(spec.equation.kappa(), fraction(1, k)));
    }
    sum
}

/// The seed of degree `n` along `axis`, from its closed form. The evaluation plan uses
/// three-term recurrences instead, so comparing the two checks both.
fn seed(seed: Seed, axis: usize, n: usize) -> Polynomial {
    if seed == Seed::Monomial || n == 0 {
        return Polynomial::power(axis, n);
    }
    (0..=n / 2).fold(Polynomial::default(), |sum, k| {
        let size = if seed == Seed::Legendre {
            Rational::new(binomial(n, k) * binomial(2 * n - 2 * k, n), 1 << n)
        } else {
            Rational::new(binomial(n - k, k) << (n - 2 * k), 2) * integer(n) / integer(n - k)
        };
        let coefficient = if k % 2 == 0 { size } else { -size };
        sum.plus(&Polynomial::power(axis, n - 2 * k).scaled(coefficient))
    })
}

fn binomial(n: usize, k: usize) -> i128 {
    (0..k).fold(1, |c, i| c * (n - i) as i128 / (i + 1) as i128)
}
