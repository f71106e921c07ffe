//! The Taylor polynomials of the paper's analysis.

use num_complex::Complex64;

use super::monomials::{Exponents, Monomials};
use super::polynomials::Polynomials;
use crate::error::{Error, Result};
use crate::point::MAX_DIM;
use crate::quadrature::unit_ball;

/// A polynomial in x and t, built from the derivatives of a function φ.
///
/// The constructors take `derivative(j, k, x, t)`, which returns ∂ₓʲ ∂ₜᵏ φ(x, t).
///
/// ```
/// use trefftz_runtime::{Complex64, Taylor};
///
/// // φ = exp(x + it/2) solves the equation, but its ordinary Taylor polynomial does not.
/// let derivative = |_: [usize; 1], k: usize, [x]: [f64; 1], t: f64| {
///     Complex64::new(0.0, 0.5).powi(k as i32) * Complex64::new(x, t / 2.0).exp()
/// };
/// assert_eq!(Taylor::ordinary(1, [0.0], 0.0, derivative)?.residual([0.3], 0.1), Complex64::from(-0.5));
/// assert_eq!(Taylor::extended(1, [0.0], 0.0, derivative)?.residual([0.3], 0.1), Complex64::ZERO);
/// # Ok::<(), trefftz_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Taylor<const D: usize> {
    centre: [f64; MAX_DIM + 1],
    /// The derivatives at the centre.
    terms: Vec<(Exponents, Complex64)>,
}

impl<const D: usize> Taylor<D> {
    /// The Taylor polynomial of degree p about (x, t): the terms with |j| + k ≤ p.
    ///
    /// # Errors
    /// p above 30, more than 5000 terms, or a derivative that is not finite.
    pub fn ordinary(
        p: usize,
        x: [f64; D],
        t: f64,
        derivative: impl Fn([usize; D], usize, [f64; D], f64) -> Complex64,
    ) -> Result<Self> {
        Self::at(&monomials(Polynomials::Full, D, p)?, joined(x, t), &derivative)
    }

    /// The extended Taylor polynomial of degree 2p about (x, t): the terms with |j| + 2k ≤ 2p.
    /// If φ solves the equation, so does this.
    ///
    /// # Errors
    /// As for [`Self::ordinary`].
    pub fn extended(
        p: usize,
        x: [f64; D],
        t: f64,
        derivative: impl Fn([usize; D], usize, [f64; D], f64) -> Complex64,
    ) -> Result<Self> {
        Self::at(&monomials(Polynomials::Trefftz, D, p)?, joined(x, t), &derivative)
    }

    /// The mean of the extended Taylor polynomials about the points of the space–time ball of
    /// `radius` around (x, t), by a rule of degree 2p + 12.
    ///
    /// # Errors
    /// As for [`Self::ordinary`], a radius that is not positive, or more than 10¹⁰ operations.
    pub fn averaged(
        p: usize,
        x: [f64; D],
        t: f64,
        radius: f64,
        derivative: impl Fn([usize; D], usize, [f64; D], f64) -> Complex64,
    ) -> Result<Self> {
        let (monomials, centre) = (monomials(Polynomials::Trefftz, D, p)?, joined(x, t));
        if !(radius > 0.0 && radius.is_finite()) {
            return Err(Error::BadSetting(format!("the ball has radius {radius}; give a positive one")));
        }
        if (monomials.len() as f64 + 100.0).powi(2) * ((p + 7 + D) as f64).powi(D as i32 + 1) > 1e10 {
            return Err(Error::TooLarge(format!("an average of order {p} in {D} dimensions; lower p")));
        }
        let mut terms: Vec<_> = monomials.exponents.iter().map(|&exponents| (exponents, Complex64::ZERO)).collect();
        for (offset, share) in unit_ball(D + 1, 2 * p + 12) {
            let point = std::array::from_fn(|l| centre[l] + radius * offset.get(l).unwrap_or(&0.0));
            let local = Self::at(&monomials, point, &derivative)?;
            terms.iter_mut().for_each(|(order, sum)| *sum += share * local.differentiated(order, centre));
        }
        Ok(Self { centre, terms })
    }

    fn at(
        monomials: &Monomials,
        centre: [f64; MAX_DIM + 1],
        derivative: &impl Fn([usize; D], usize, [f64; D], f64) -> Complex64,
    ) -> Result<Self> {
        let (x, t) = (std::array::from_fn(|l| centre[l]), centre[D]);
        let term = |&exponents: &Exponents| match derivative(std::array::from_fn(|l| exponents[l]), exponents[D], x, t)
        {
            value if value.is_finite() => Ok((exponents, value)),
            _ => Err(Error::NotFinite { what: "a derivative", x: x.to_vec(), t }),
        };
        Ok(Self { centre, terms: monomials.exponents.iter().map(term).collect::<Result<_>>()? })
    }

    /// The polynomial at (x, t).
    pub fn value(&self, x: [f64; D], t: f64) -> Complex64 {
        self.derivative([0; D], 0, x, t)
    }

    /// ∂ₓʲ ∂ₜᵏ of the polynomial at (x, t).
    pub fn derivative(&self, j: [usize; D], k: usize, x: [f64; D], t: f64) -> Complex64 {
        self.differentiated(&joined(j, k), joined(x, t))
    }

    /// i ∂/∂t + ½ Δ of the polynomial at (x, t).
    pub fn residual(&self, x: [f64; D], t: f64) -> Complex64 {
        let twice = |axis| self.derivative(std::array::from_fn(|l| if l == axis { 2 } else { 0 }), 0, x, t);
        Complex64::I * self.derivative([0; D], 1, x, t) + 0.5 * (0..D).map(twice).sum::<Complex64>()
    }

    fn differentiated(&self, order: &Exponents, point: [f64; MAX_DIM + 1]) -> Complex64 {
        let factor = |exponents: &Exponents, l: usize| {
            let power = exponents[l].checked_sub(order[l])?;
            Some((1..=power).map(|n| (point[l] - self.centre[l]) / n as f64).product::<f64>())
        };
        let term = |(exponents, value): &(Exponents, Complex64)| {
            Some(value * (0..=D).map(|l| factor(exponents, l)).product::<Option<f64>>()?)
        };
        self.terms.iter().filter_map(term).sum()
    }
}

fn joined<T: Copy + Default, const D: usize>(space: [T; D], time: T) -> [T; MAX_DIM + 1] {
    std::array::from_fn(|l| space.get(l).copied().unwrap_or(if l == D { time } else { T::default() }))
}

fn monomials(kind: Polynomials, dim: usize, p: usize) -> Result<Monomials> {
    crate::mesh::check_dimension(dim)?;
    kind.monomials(dim, p)
}
