//! Polynomial spaces whose coefficients are found at run time, by the paper's recurrence.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par};

use super::frame::Sites;
use super::functions::Functions;
use super::monomials::Monomials;
use crate::error::{Error, Result};

/// The most monomials in a space.
const MAX_MONOMIALS: usize = 5000;

/// A space of polynomials of order p, for [`Solver::polynomial`](crate::Solver::polynomial).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polynomials {
    /// The solutions of degree 2p. The kernels of [`trefftz_basis!`](crate::trefftz_basis) span
    /// the same space and are faster, but need p at compile time.
    Trefftz,
    /// Degree p in x and t together, with a residual that vanishes to order p − 2 at the element's centre.
    QuasiTrefftz,
    /// All polynomials of degree p in x and t together.
    Full,
}

impl Polynomials {
    /// The number of functions on an element in `d` space dimensions, or `None` if it overflows.
    pub fn dimension(self, d: usize, p: usize) -> Option<usize> {
        match self {
            Self::Trefftz => up_to_degree(p.checked_mul(2)?, d),
            Self::QuasiTrefftz if p == 0 => Some(1),
            Self::QuasiTrefftz => up_to_degree(p, d)?.checked_add(up_to_degree(p - 1, d)?),
            Self::Full => up_to_degree(p, d.checked_add(1)?),
        }
    }

    /// The monomials that the space's functions are made of.
    pub(super) fn monomials(self, dim: usize, p: usize) -> Result<Monomials> {
        let weight = if self == Self::Trefftz { 2 } else { 1 };
        let size = || (0..=p).try_fold(0usize, |size, k| size.checked_add(up_to_degree(weight * k, dim)?));
        if p > 30 || size().is_none_or(|size| size > MAX_MONOMIALS) {
            return Err(Error::BadSetting(format!(
                "p = {p} is too high in {dim} dimensions; use at most 30, with at most {MAX_MONOMIALS} monomials"
            )));
        }
        Ok(Monomials::new(dim, weight * p, weight))
    }
}

/// C(degree + variables, variables).
fn up_to_degree(degree: usize, variables: usize) -> Option<usize> {
    let (few, many) = (degree.min(variables), degree.max(variables));
    (1..=few).try_fold(1usize, |count, k| Some(count.checked_mul(many.checked_add(k)?)? / k))
}

/// The monomials of a space, and those whose coefficients are free. The equation fixes the others.
pub(crate) struct Recurrence {
    monomials: Arc<Monomials>,
    /// One for each function, by rising degree.
    free: Vec<usize>,
}

impl Recurrence {
    pub fn new(kind: Polynomials, dim: usize, p: usize) -> Result<Self> {
        let monomials = kind.monomials(dim, p)?;
        let total = |at: usize| monomials.exponents[at].iter().sum::<usize>();
        let is_free = |&at: &usize| match kind {
            _ if monomials.exponents[at][dim] == 0 => true,
            Polynomials::Trefftz => false,
            Polynomials::QuasiTrefftz => total(at) == p,
            Polynomials::Full => true,
        };
        let mut free: Vec<usize> = monomials.by_time.iter().copied().filter(is_free).collect();
        free.sort_by_key(|&at| total(at));
        Ok(Self { monomials: Arc::new(monomials), free })
    }

    /// The functions: each has 1 as one free coefficient, 0 as the others, and ∂b/∂σ = ½ Δb at the rest.
    pub fn solve(&self) -> Expansion {
        let (monomials, dim) = (&self.monomials, self.monomials.dim);
        let mut coefficients = Mat::zeros(self.free.len(), monomials.len());
        let mut is_free = vec![false; monomials.len()];
        for (function, &at) in self.free.iter().enumerate() {
            (coefficients[(function, at)], is_free[at]) = (1.0, true);
        }
        for &at in monomials.by_time.iter().filter(|&&at| !is_free[at]) {
            let k = monomials.exponents[at][dim];
            for l in 0..dim {
                let mut source = monomials.exponents[at];
                (source[l], source[dim]) = (source[l] + 2, k - 1);
                let Some(from) = monomials.position(&source) else { continue };
                let factor = (source[l] * (source[l] - 1)) as f64 / (2 * k) as f64;
                for function in 0..self.free.len() {
                    coefficients[(function, at)] += factor * coefficients[(function, from)];
                }
            }
        }
        Expansion { monomials: monomials.clone(), coefficients }
    }
}

/// Functions given by their coefficients.
pub(crate) struct Expansion {
    monomials: Arc<Monomials>,
    /// A row for each function and a column for each monomial.
    coefficients: Mat<f64>,
}

impl Expansion {
    fn evaluate(&self, table: &Mat<f64>, coefficients: &Mat<f64>, out: &mut [f64]) {
        let (m, even) = (table.nrows(), self.monomials.even);
        let (re, im) = MatMut::from_column_major_slice_mut(out, 2 * m, self.count()).split_at_row_mut(m);
        matmul(re, Accum::Replace, table.get(.., ..even), coefficients.get(.., ..even).transpose(), 1.0, Par::Seq);
        matmul(im, Accum::Replace, table.get(.., even..), coefficients.get(.., even..).transpose(), 1.0, Par::Seq);
    }
}

impl Functions for Expansion {
    fn count(&self) -> usize {
        self.coefficients.nrows()
    }

    fn values(&self, sites: &Sites, values: &mut [f64]) {
        self.evaluate(&self.monomials.tabulate(sites), &self.coefficients, values);
    }

    fn gradients(&self, sites: &Sites, values: &mut [f64], gradients: &mut [f64]) {
        let table = self.monomials.tabulate(sites);
        self.evaluate(&table, &self.coefficients, values);
        for (l, out) in gradients.chunks_exact_mut(values.len()).enumerate() {
            self.evaluate(&table, &self.monomials.differentiate(&self.coefficients, l), out);
        }
    }

    fn residuals(&self, sites: &Sites, values: &mut [f64], residuals: &mut [f64]) {
        let (table, dim) = (self.monomials.tabulate(sites), self.monomials.dim);
        self.evaluate(&table, &self.coefficients, values);
        let mut applied = -self.monomials.differentiate(&self.coefficients, dim);
        for l in 0..dim {
            applied += 0.5 * self.monomials.differentiate(&self.monomials.differentiate(&self.coefficients, l), l);
        }
        self.evaluate(&table, &applied, residuals);
    }
}
