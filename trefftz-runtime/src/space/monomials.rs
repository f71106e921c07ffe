//! Sets of monomials ξʲ σᵏ, with σ = iτ. In σ the free equation has real coefficients.

use std::collections::HashMap;

use faer::Mat;

use super::frame::Sites;
use crate::point::MAX_DIM;

/// The exponents of the ξ, then that of σ at index `dim`.
pub(crate) type Exponents = [usize; MAX_DIM + 1];

/// The monomials with |j| + `time_weight` · k ≤ `degree`. Those with even k, which are real, come first.
pub(crate) struct Monomials {
    pub dim: usize,
    pub exponents: Vec<Exponents>,
    /// The number with even k.
    pub even: usize,
    /// For each variable and monomial, the monomial with one power less of it.
    pub lower: Vec<Vec<Option<usize>>>,
    /// All monomials, by rising k and then in graded order.
    pub by_time: Vec<usize>,
    positions: HashMap<Exponents, usize>,
}

impl Monomials {
    pub fn new(dim: usize, degree: usize, time_weight: usize) -> Self {
        let with_time = |k: usize| {
            (0..=degree - time_weight * k).flat_map(move |total| compositions(total, dim)).map(move |mut exponents| {
                exponents[dim] = k;
                exponents
            })
        };
        let all: Vec<Exponents> = (0..=degree / time_weight).flat_map(with_time).collect();
        let (mut exponents, odd): (Vec<Exponents>, Vec<_>) = all.iter().partition(|exponents| exponents[dim] % 2 == 0);
        let even = exponents.len();
        exponents.extend(odd);
        let positions: HashMap<_, _> = exponents.iter().copied().zip(0..).collect();
        let lowered = |mut exponents: Exponents, variable: usize| {
            exponents[variable] = exponents[variable].checked_sub(1)?;
            positions.get(&exponents).copied()
        };
        let lower = (0..=dim).map(|variable| exponents.iter().map(|&e| lowered(e, variable)).collect()).collect();
        Self { dim, even, lower, by_time: all.iter().map(|e| positions[e]).collect(), exponents, positions }
    }

    pub fn len(&self) -> usize {
        self.exponents.len()
    }

    pub fn position(&self, exponents: &Exponents) -> Option<usize> {
        self.positions.get(exponents).copied()
    }

    /// One column for each monomial: its value if k is even, and its value over i if k is odd.
    pub fn tabulate(&self, sites: &Sites) -> Mat<f64> {
        let mut table = Mat::zeros(sites.tau.len(), self.len());
        table.col_as_slice_mut(0).fill(1.0);
        let mut column = vec![0.0; sites.tau.len()];
        for &at in &self.by_time {
            let Some((variable, below)) = (0..=self.dim).find_map(|v| Some((v, self.lower[v][at]?))) else { continue };
            let factors = sites.xi.get(variable).unwrap_or(&sites.tau);
            let sign = if variable == self.dim && at < self.even { -1.0 } else { 1.0 };
            column.iter_mut().zip(table.col_as_slice(below)).zip(factors).for_each(|((out, a), b)| *out = sign * a * b);
            table.col_as_slice_mut(at).copy_from_slice(&column);
        }
        table
    }

    /// The coefficients of a derivative, from coefficients with one column for each monomial.
    pub fn differentiate(&self, coefficients: &Mat<f64>, variable: usize) -> Mat<f64> {
        let mut out = Mat::zeros(coefficients.nrows(), self.len());
        for (at, below) in self.lower[variable].iter().enumerate().filter_map(|(at, below)| Some((at, (*below)?))) {
            let power = self.exponents[at][variable] as f64;
            out.col_as_slice_mut(below)
                .iter_mut()
                .zip(coefficients.col_as_slice(at))
                .for_each(|(out, c)| *out = power * c);
        }
        out
    }
}

/// The ways to write `total` as a sum of `parts` numbers, with the first number falling.
pub(super) fn compositions(total: usize, parts: usize) -> Vec<Exponents> {
    let starting_with = |first: usize| {
        let rest = if parts == 1 { vec![[0; MAX_DIM + 1]] } else { compositions(total - first, parts - 1) };
        rest.into_iter().map(move |mut exponents| {
            exponents.rotate_right(1);
            exponents[0] = first;
            exponents
        })
    };
    (if parts == 1 { total } else { 0 }..=total).rev().flat_map(starting_with).collect()
}
