//! Complex numbers with rational parts. Each operation gives `None` where it would not fit `i128`.

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul};

use crate::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gaussian {
    pub re: Rational,
    pub im: Rational,
}

impl Gaussian {
    pub const ZERO: Self = Self::real(Rational::ZERO);
    pub const ONE: Self = Self::real(Rational::ONE);
    pub const I: Self = Self { re: Rational::ZERO, im: Rational::ONE };

    pub const fn real(re: Rational) -> Self {
        Self { re, im: Rational::ZERO }
    }

    pub const fn integer(n: i128) -> Self {
        Self::real(Rational::new_raw(n, 1))
    }

    pub fn is_zero(self) -> bool {
        *self.re.numer() == 0 && self.is_real()
    }

    pub fn is_real(self) -> bool {
        *self.im.numer() == 0
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        Some(Self { re: sum(self.re, other.re)?, im: sum(self.im, other.im)? })
    }

    pub fn negated(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }

    pub fn times(self, other: Self) -> Option<Self> {
        Some(Self {
            re: sum(product(self.re, other.re)?, -product(self.im, other.im)?)?,
            im: sum(product(self.re, other.im)?, product(self.im, other.re)?)?,
        })
    }

    /// `None` also for zero.
    pub fn reciprocal(self) -> Option<Self> {
        if self.is_real() {
            return Some(Self::real(Rational::ONE.checked_div(&self.re)?));
        }
        let square = sum(product(self.re, self.re)?, product(self.im, self.im)?)?;
        Some(Self { re: negatable(self.re.checked_div(&square)?)?, im: -negatable(self.im.checked_div(&square)?)? })
    }
}

// A macro usually runs unoptimised, so zeros and integers skip the reduction to lowest terms.
fn sum(a: Rational, b: Rational) -> Option<Rational> {
    match (a.into_raw(), b.into_raw()) {
        ((0, _), _) => Some(b),
        (_, (0, _)) => Some(a),
        ((m, 1), (n, 1)) => negatable(Rational::new_raw(i128::checked_add(m, n)?, 1)),
        _ => negatable(a.checked_add(&b)?),
    }
}

fn product(a: Rational, b: Rational) -> Option<Rational> {
    match (a.into_raw(), b.into_raw()) {
        ((0, _), _) | (_, (0, _)) => Some(Rational::ZERO),
        ((m, 1), (n, 1)) => negatable(Rational::new_raw(i128::checked_mul(m, n)?, 1)),
        _ => negatable(a.checked_mul(&b)?),
    }
}

fn negatable(x: Rational) -> Option<Rational> {
    (*x.numer() != i128::MIN).then_some(x)
}
