//! Rational arithmetic that never wraps.
//!
//! A macro usually runs unoptimised, so integers skip the reduction to lowest terms.

use num_traits::{CheckedAdd, CheckedMul};

/// An exact fraction in lowest terms.
pub type Rational = num_rational::Ratio<i128>;

/// A basis contains those of lower order, and a test computes the largest of every kind.
const FITS: &str = "within the limits, exact arithmetic fits i128";

pub(crate) fn integer(n: usize) -> Rational {
    Rational::new_raw(n as i128, 1)
}

pub(crate) fn fraction(numerator: usize, denominator: usize) -> Rational {
    Rational::new(numerator as i128, denominator as i128)
}

pub(crate) fn add(a: Rational, b: Rational) -> Rational {
    if *a.denom() == 1 && *b.denom() == 1 {
        return Rational::new_raw(i128::checked_add(*a.numer(), *b.numer()).expect(FITS), 1);
    }
    a.checked_add(&b).expect(FITS)
}

pub(crate) fn mul(a: Rational, b: Rational) -> Rational {
    if *a.denom() == 1 && *b.denom() == 1 {
        return Rational::new_raw(i128::checked_mul(*a.numer(), *b.numer()).expect(FITS), 1);
    }
    a.checked_mul(&b).expect(FITS)
}
