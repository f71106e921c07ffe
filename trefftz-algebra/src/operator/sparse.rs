//! Sparse polynomials in x₁, …, x_d and t, or in the derivatives along those. `None` stands for an overflow.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::gaussian::Gaussian;
use crate::MAX_DIMENSION;

/// The index of the variable t; lower indices are the space axes.
pub const TIME: usize = MAX_DIMENSION;

/// The exponents of a monomial. The order is by falling degree, and then by rising powers of t, x_d, …, x₁.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial {
    degree: Reverse<u8>,
    /// From t down to x₁.
    exponents: [u8; TIME + 1],
}

impl Monomial {
    pub fn power(variable: usize, exponent: usize) -> Self {
        let mut power = Self { degree: Reverse(exponent as u8), ..Self::default() };
        power.exponents[TIME - variable] = exponent as u8;
        power
    }

    pub fn degree(self) -> usize {
        self.degree.0.into()
    }

    pub fn exponent(self, variable: usize) -> usize {
        self.exponents[TIME - variable].into()
    }

    /// The degree of the product must be below 256.
    pub fn times(mut self, other: Self) -> Self {
        self.degree.0 += other.degree.0;
        for k in 0..=TIME {
            self.exponents[k] += other.exponents[k];
        }
        self
    }

    /// `None` unless the `divisor` divides it.
    pub fn over(mut self, divisor: Self) -> Option<Self> {
        self.degree.0 = self.degree.0.checked_sub(divisor.degree.0)?;
        for k in 0..=TIME {
            self.exponents[k] = self.exponents[k].checked_sub(divisor.exponents[k])?;
        }
        Some(self)
    }

    /// The factor that the `derivative` brings down from it. Up to degree 32 that fits.
    pub fn falling_factorial(self, derivative: Self) -> Gaussian {
        let mut product = 1;
        for k in 0..=TIME {
            for taken in 0..derivative.exponents[k] {
                product *= i128::from(self.exponents[k]) - i128::from(taken);
            }
        }
        Gaussian::integer(product)
    }
}

/// The coefficients that are not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sparse(pub BTreeMap<Monomial, Gaussian>);

impl Sparse {
    pub fn term(monomial: Monomial, c: Gaussian) -> Self {
        Self(if c.is_zero() { BTreeMap::new() } else { [(monomial, c)].into() })
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (Monomial, Gaussian)> {
        self.0.iter().map(|(&monomial, &c)| (monomial, c))
    }

    pub fn coefficient(&self, monomial: Monomial) -> Gaussian {
        self.0.get(&monomial).copied().unwrap_or(Gaussian::ZERO)
    }

    pub fn degree(&self) -> usize {
        self.terms().next().map_or(0, |(monomial, _)| monomial.degree())
    }

    pub fn add_term(&mut self, monomial: Monomial, c: Gaussian) -> Option<()> {
        let sum = self.coefficient(monomial).plus(c)?;
        if sum.is_zero() {
            self.0.remove(&monomial);
        } else {
            self.0.insert(monomial, sum);
        }
        Some(())
    }

    pub fn add_multiple(&mut self, factor: Gaussian, other: &Self) -> Option<()> {
        other.terms().try_for_each(|(monomial, c)| self.add_term(monomial, factor.times(c)?))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut product = Self::default();
        for (m, a) in self.terms() {
            for (n, b) in other.terms() {
                product.add_term(m.times(n), a.times(b)?)?;
            }
        }
        Some(product)
    }

    /// Adds what an `operator` makes of c times a `monomial`.
    pub fn add_image(&mut self, operator: &Self, monomial: Monomial, c: Gaussian) -> Option<()> {
        for (derivative, p) in operator.terms() {
            if let Some(lowered) = monomial.over(derivative) {
                self.add_term(lowered, c.times(p.times(monomial.falling_factorial(derivative))?)?)?;
            }
        }
        Some(())
    }

    /// What an `operator` makes of this.
    pub fn image(&self, operator: &Self) -> Option<Self> {
        let mut image = Self::default();
        self.terms().try_for_each(|(monomial, c)| image.add_image(operator, monomial, c))?;
        Some(image)
    }
}
