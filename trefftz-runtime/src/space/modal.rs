//! The polynomials P of an element, those with |jₓ| + 2jₜ ≤ 2p, in an orthonormal basis.
//!
//! Its functions are φⱼ(x) Tₖ(t), by rising k. The φ are the cell's [`Modes`], and Tₖ is iᵏ times the
//! Legendre polynomial whose mean square over the slab is 1. The factor iᵏ makes S = i∂ₜ + ½Δ − V a real
//! matrix for a real, steady V. P⁻ is the part with |jₓ| + 2jₜ ≤ 2p − 2.

use std::ops::Range;
use std::sync::Arc;

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::derivatives::Derivatives;
use super::modes::Modes;
use super::split_matrix::Scratch;
use super::tabulation::{Separable, Tabulation};
use crate::point::Point;
use crate::quadrature::TimeRule;

pub(crate) struct Modal {
    pub modes: Arc<Modes>,
    /// The slab's length.
    pub step: f64,
    /// Where the functions of each k start, and their total at the end.
    starts: Arc<[usize]>,
    /// Each Tₖ at the slab's first and last time.
    ends: [Vec<Complex64>; 2],
    /// For each k, the terms of i∂ₜTₖ = Σₘ factor · Tₘ, as `(m, factor)`.
    derivatives: Vec<Vec<(usize, f64)>>,
}

impl Modal {
    /// `modes` go up to degree 2p.
    pub fn new(modes: Arc<Modes>, p: usize, step: f64) -> Self {
        let mut starts = vec![0];
        for k in 0..=p {
            starts.push(starts[k] + modes.count_up_to(2 * (p - k)));
        }
        let term = |k: usize, m: usize| {
            let sign = if (k + 1 - m).is_multiple_of(4) { 1.0 } else { -1.0 };
            (m, sign * 2.0 / step * (((2 * k + 1) * (2 * m + 1)) as f64).sqrt())
        };
        let derivatives = (0..=p).map(|k| (0..k).rev().step_by(2).map(|m| term(k, m)).collect()).collect();
        Self { modes, step, starts: starts.into(), ends: [-1.0, 1.0].map(|s| time_factors(p, s)), derivatives }
    }

    pub fn count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// p.
    pub fn order(&self) -> usize {
        self.starts.len() - 2
    }

    /// The functions that have Tₖ.
    pub fn block(&self, k: usize) -> Range<usize> {
        self.starts[k]..self.starts[k + 1]
    }

    /// How many of those are in P⁻. They come first.
    pub fn lower_count(&self, k: usize) -> usize {
        if k < self.order() { self.block(k + 1).len() } else { 0 }
    }

    /// The functions of P⁻, and the others.
    pub fn lower_and_top(&self) -> (Vec<usize>, Vec<usize>) {
        let (mut lower, mut top) = (Vec::new(), Vec::new());
        for k in 0..=self.order() {
            let block = self.block(k);
            let split = block.start + self.lower_count(k);
            lower.extend(block.start..split);
            top.extend(split..block.end);
        }
        (lower, top)
    }

    /// Each Tₖ, at a time from the middle of the slab.
    pub fn time_factors(&self, offset: f64) -> Vec<Complex64> {
        time_factors(self.order(), 2.0 * offset / self.step)
    }

    /// The terms of i∂ₜTₖ = Σₘ factor · Tₘ, as `(m, factor)`.
    pub fn time_derivative(&self, k: usize) -> &[(usize, f64)] {
        &self.derivatives[k]
    }

    /// Adds `factor` ∫ ψ s̄ over the cell to a load, with s at the slab's first time, and ψ at its first or its `last`.
    pub fn add_end_term(
        &self,
        psi: &[Complex64],
        last: bool,
        factor: Complex64,
        load: &mut [Complex64],
        scratch: &mut Scratch,
    ) {
        let at_end = &mut scratch.vector;
        at_end.clear();
        at_end.resize(self.modes.count(), Complex64::ZERO);
        for (k, of_trial) in self.ends[usize::from(last)].iter().enumerate() {
            at_end.iter_mut().zip(&psi[self.block(k)]).for_each(|(sum, c)| *sum += of_trial * c);
        }
        for (k, of_test) in self.ends[0].iter().enumerate() {
            let factor = factor * of_test.conj();
            load[self.block(k)].iter_mut().zip(&*at_end).for_each(|(sum, c)| *sum += factor * c);
        }
    }

    pub fn tabulate(&self, points: &[Point], time: &TimeRule, derivatives: Derivatives<'_>) -> Vec<Tabulation> {
        let values = self.modes.values(points);
        let slopes = match derivatives {
            Derivatives::None => Vec::new(),
            Derivatives::Along(directions) => vec![self.modes.derivatives(points, &values, |q| directions[q])],
            Derivatives::Gradient => {
                (0..self.modes.dim()).map(|l| self.modes.derivatives(points, &values, |_| Point::unit(l))).collect()
            }
        };
        [values].into_iter().chain(slopes).map(|space| self.separable(Some(space), time)).collect()
    }

    /// From coefficients to those of the cell's modes at the times of a rule.
    pub fn at(&self, time: &TimeRule) -> Tabulation {
        self.separable(None, time)
    }

    fn separable(&self, space: Option<Mat<f64>>, time: &TimeRule) -> Tabulation {
        let factors: Vec<_> = time.offsets.iter().map(|&offset| self.time_factors(offset)).collect();
        let part = |row: usize, k: usize| match row.checked_sub(factors.len()) {
            None => factors[row][k].re,
            Some(row) => factors[row][k].im,
        };
        let time = Mat::from_fn(2 * factors.len(), self.order() + 1, part);
        Tabulation::Separable(Separable { space, time, starts: self.starts.clone() })
    }

    /// `[(m, k)]` is the coefficient of this element's Tₘ in the Tₖ of the slab `before`, continued into this one.
    pub fn continuation(&self, before: &Self) -> Mat<Complex64> {
        let size = self.order() + 1;
        let mut matrix = Mat::zeros(size, size);
        for instant in TimeRule::gauss(self.step, 2 * self.order(), false).instants {
            let ours = self.time_factors(instant.offset);
            let theirs = before.time_factors(instant.offset + 0.5 * (self.step + before.step));
            matrix += Mat::from_fn(size, size, |m, k| instant.weight / self.step * ours[m].conj() * theirs[k]);
        }
        matrix
    }

    /// Adds the function with coefficients `before` in the slab before, continued into this one, to `sum`.
    ///
    /// Continuing magnifies the high degrees, so the series is cut off at its smallest term.
    pub fn extrapolate(&self, continuation: MatRef<'_, Complex64>, before: &[Complex64], sum: &mut [Complex64]) {
        let size = |k: usize| {
            continuation[(0, k)].norm_sqr() * before[self.block(k)].iter().map(|c| c.norm_sqr()).sum::<f64>()
        };
        let sizes: Vec<f64> = (0..=self.order()).map(size).collect();
        let last = (0..=self.order()).min_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).unwrap_or(0);
        for k in 0..=last {
            for m in 0..=k {
                let factor = continuation[(m, k)];
                sum[self.block(m)].iter_mut().zip(&before[self.block(k)]).for_each(|(sum, c)| *sum += factor * c);
            }
        }
    }
}

/// T₀ to Tₚ at the time s, which runs from −1 to 1 over the slab.
fn time_factors(p: usize, s: f64) -> Vec<Complex64> {
    let mut legendre = vec![1.0, s];
    for k in 1..p {
        legendre.push(((2 * k + 1) as f64 * s * legendre[k] - k as f64 * legendre[k - 1]) / (k + 1) as f64);
    }
    (0..=p).map(|k| Complex64::I.powu(k as u32) * ((2 * k + 1) as f64).sqrt() * legendre[k]).collect()
}
