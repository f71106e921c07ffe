//! Sparse polynomials in x₁, …, x_d and σ, with rational coefficients.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::rational::{add, integer, mul};
use crate::{MAX_DIMENSION, Rational};

/// The index of the variable σ; lower indices are the space axes.
pub(crate) const SIGMA: usize = MAX_DIMENSION;

/// Exponents packed into one integer, so that adding two multiplies the monomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Monomial(u64);

impl Monomial {
    const BITS: usize = 7;

    fn power(variable: usize, exponent: usize) -> Self {
        Self((exponent as u64) << (Self::BITS * variable))
    }

    pub(crate) fn exponent(self, variable: usize) -> usize {
        (self.0 >> (Self::BITS * variable)) as usize % (1 << Self::BITS)
    }
}

/// The non-zero coefficients.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polynomial(BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub(crate) fn one() -> Self {
        Self::power(0, 0)
    }

    /// One variable raised to `exponent`.
    pub(crate) fn power(variable: usize, exponent: usize) -> Self {
        Self([(Monomial::power(variable, exponent), Rational::ONE)].into())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (Monomial, Rational)> {
        self.0.iter().map(|(&monomial, &c)| (monomial, c))
    }

    pub(crate) fn plus(mut self, other: &Self) -> Self {
        for (monomial, c) in other.terms() {
            self.add_term(monomial, c);
        }
        self
    }

    pub(crate) fn scaled(&self, factor: Rational) -> Self {
        let mut result = Self::default();
        for (monomial, c) in self.terms() {
            result.add_term(monomial, mul(factor, c));
        }
        result
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut result = Self::default();
        for (m, a) in self.terms() {
            for (n, b) in other.terms() {
                result.add_term(Monomial(m.0 + n.0), mul(a, b));
            }
        }
        result
    }

    pub(crate) fn derivative(&self, variable: usize) -> Self {
        let mut result = Self::default();
        result.add_derivative(self, variable, 1);
        result
    }

    pub(crate) fn laplacian(&self, d: usize) -> Self {
        let mut result = Self::default();
        for axis in 0..d {
            result.add_derivative(self, axis, 2);
        }
        result
    }

    fn add_derivative(&mut self, of: &Self, variable: usize, order: usize) {
        let lowered = Monomial::power(variable, order).0;
        for (monomial, c) in of.terms() {
            let n = monomial.exponent(variable);
            if n >= order {
                let factor = integer((n + 1 - order..=n).product());
                self.add_term(Monomial(monomial.0 - lowered), mul(factor, c));
            }
        }
    }

    fn add_term(&mut self, monomial: Monomial, c: Rational) {
        match self.0.entry(monomial) {
            Entry::Vacant(entry) => {
                if *c.numer() != 0 {
                    entry.insert(c);
                }
            }
            Entry::Occupied(mut entry) => {
                *entry.get_mut() = add(*entry.get(), c);
                if *entry.get().numer() == 0 {
                    entry.remove();
                }
            }
        }
    }
}
