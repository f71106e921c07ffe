//! The terms on one facet, and what they make of the traces of functions.

use faer::Mat;
use num_complex::Complex64;

use super::terms::{Pair, Term};
use crate::mesh::Side;

/// `[test trace][trial trace]`, where trace 0 is the value and 1 the outward normal derivative.
pub(super) type Coupling = [Pair; 2];

pub(crate) struct FacetTerms {
    /// The sides on which there are functions: both, one or none.
    pub sides: Vec<Side>,
    /// Each term at each point of the facet's rule, and at each time if it changes; or just once if it is the same at all.
    pub terms: Vec<Vec<Term>>,
}

/// A term at a row of samples, in which the points run fastest.
pub(super) fn at_row(term: &[Term], row: usize) -> &Term {
    if let [everywhere] = term { everywhere } else { &term[row % term.len()] }
}

impl FacetTerms {
    /// After so many rows of samples the terms repeat.
    pub(super) fn rows(&self) -> usize {
        self.terms.iter().map(Vec::len).fold(1, usize::max)
    }

    pub(super) fn is_uniform(&self) -> bool {
        self.rows() == 1
    }

    /// At a point, between test functions on one of the sides and trial functions on one.
    pub(super) fn coupling(&self, point: usize, test: usize, trial: usize) -> Coupling {
        let terms = || self.terms.iter().map(|term| at_row(term, point));
        [0, 1].map(|a| [0, 1].map(|b| terms().map(|term| term.test[test][a] * term.residual[trial][b]).sum()))
    }

    /// Each term's residual without g, from the samples of the value and the normal derivative on each side.
    pub fn residuals(&self, traces: &[Vec<Mat<Complex64>>]) -> Vec<Mat<Complex64>> {
        let of_term = |term: &Vec<Term>| {
            let mut sum = Mat::zeros(traces[0][0].nrows(), traces[0][0].ncols());
            for (side, traces) in traces.iter().enumerate() {
                for (k, trace) in traces.iter().enumerate() {
                    add_multiple(&mut sum, trace, term, |term| term.residual[side][k]);
                }
            }
            sum
        };
        self.terms.iter().map(of_term).collect()
    }

    /// What multiplies trace `k` of the conjugated test function on a side, given the terms' `residuals`.
    pub fn against(&self, residuals: &[Mat<Complex64>], side: usize, k: usize) -> Mat<Complex64> {
        let mut sum = Mat::zeros(residuals[0].nrows(), residuals[0].ncols());
        for (term, residual) in self.terms.iter().zip(residuals) {
            add_multiple(&mut sum, residual, term, |term| term.test[side][k]);
        }
        sum
    }
}

fn add_multiple(
    sum: &mut Mat<Complex64>,
    samples: &Mat<Complex64>,
    term: &[Term],
    factor: impl Fn(&Term) -> Complex64,
) {
    for column in 0..sum.ncols() {
        let pairs = sum.col_as_slice_mut(column).iter_mut().zip(samples.col_as_slice(column));
        match term {
            [everywhere] if factor(everywhere) == Complex64::ZERO => return,
            [everywhere] => {
                let factor = factor(everywhere);
                pairs.for_each(|(sum, x)| *sum += factor * x);
            }
            _ => pairs.zip(term.iter().cycle()).for_each(|((sum, x), term)| *sum += factor(term) * x),
        }
    }
}
