//! Complex functions tabulated at points, stored so that products with them are real.

use faer::reborrow::ReborrowMut;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::one_vector::{add_product, parts};
use super::split_matrix::{SplitMatrix, product};
use crate::products::{add_to_lower, matmul, times_upper};
use crate::quadrature::TimeRule;

/// aᵀb, where that is known to be symmetric.
fn symmetric_product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.ncols(), b.ncols());
    add_to_lower(out.as_mut(), a.transpose(), b, 1.0);
    for j in 1..out.ncols() {
        let (left, mut right) = out.split_at_col_mut(j);
        right.rb_mut().get_mut(..j, 0).copy_from(left.row(j).transpose());
    }
    out
}

/// One column for each function: its real parts at all points, then its imaginary parts.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub points: usize,
    pub functions: usize,
    pub data: Vec<f64>,
}

impl Table {
    pub fn zeros(points: usize, functions: usize) -> Self {
        Self { points, functions, data: vec![0.0; 2 * points * functions] }
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.data, 2 * self.points, self.functions)
    }

    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.data, 2 * self.points, self.functions)
    }

    /// Σₖ factorsₖ · tableₖ, where each factor has one number for each point.
    pub fn combine(terms: &[(&[f64], &[f64])], points: usize, functions: usize) -> Self {
        let mut sum = Self::zeros(points, functions);
        for &(factors, data) in terms.iter().filter(|(factors, _)| factors.iter().any(|&f| f != 0.0)) {
            for (out, part) in sum.data.chunks_exact_mut(points).zip(data.chunks_exact(points)) {
                out.iter_mut().zip(part).zip(factors).for_each(|((out, x), f)| *out += f * x);
            }
        }
        sum
    }

    /// Each point's row times its weight.
    pub fn weighted(&self, weights: &[f64]) -> Self {
        let mut data = Vec::with_capacity(self.data.len());
        self.data.chunks_exact(self.points).for_each(|part| data.extend(part.iter().zip(weights).map(|(x, w)| x * w)));
        Self { data, ..*self }
    }

    /// Adds each point's row of `other` times its factor.
    pub fn add_multiple(&mut self, factors: &[Complex64], other: &Self) {
        let m = self.points;
        for (ours, theirs) in self.data.chunks_exact_mut(2 * m).zip(other.data.chunks_exact(2 * m)) {
            let ((re, im), (other_re, other_im)) = (ours.split_at_mut(m), theirs.split_at(m));
            for ((re, im), (factor, (a, b))) in
                re.iter_mut().zip(im).zip(factors.iter().zip(other_re.iter().zip(other_im)))
            {
                *re += factor.re * a - factor.im * b;
                *im += factor.re * b + factor.im * a;
            }
        }
    }

    /// The functions after an upper triangular change of basis.
    pub fn transformed(&self, transform: MatRef<'_, f64>) -> Self {
        let mut out = Self::zeros(self.points, self.functions);
        times_upper(out.view_mut(), self.view(), transform);
        out
    }

    /// Σ_q conj(self[q, i]) · trial[q, j]. On a time-symmetric rule it is real.
    pub fn against(&self, trial: &Self, time_symmetric: bool) -> SplitMatrix {
        let ((test_re, test_im), (trial_re, trial_im)) = (self.halves(), trial.halves());
        let im = (!time_symmetric).then(|| {
            let mut im = product(test_re.transpose(), trial_im);
            matmul(&mut im, Accum::Add, test_im.transpose(), trial_re, -1.0, Par::Seq);
            im
        });
        SplitMatrix { re: product(self.view().transpose(), trial.view()), im }
    }

    /// As [`Self::against`], where this table is `unweighted` times real weights. That is half the work.
    pub fn against_itself(&self, unweighted: &Self, time_symmetric: bool) -> SplitMatrix {
        let im = (!time_symmetric)
            .then(|| product(self.halves().0.transpose(), unweighted.halves().1))
            .map(|half| &half - half.transpose());
        SplitMatrix { re: symmetric_product(self.view(), unweighted.view()), im }
    }

    /// As [`Self::against_itself`], and then against the conjugates of the functions.
    pub fn against_itself_and_conjugate(&self, unweighted: &Self) -> [SplitMatrix; 2] {
        let ((test_re, test_im), (re, im)) = (self.halves(), unweighted.halves());
        let (real, imaginary, mixed) =
            (symmetric_product(test_re, re), symmetric_product(test_im, im), product(test_re.transpose(), im));
        let turned = mixed.transpose().to_owned();
        [
            SplitMatrix { re: &real + &imaginary, im: Some(&mixed - &turned) },
            SplitMatrix { re: real - imaginary, im: Some(-mixed - turned) },
        ]
    }

    /// The real and the imaginary parts.
    fn halves(&self) -> (MatRef<'_, f64>, MatRef<'_, f64>) {
        self.view().split_at_row(self.points)
    }

    /// The real combinations of the functions that the columns of `factors` give.
    pub fn combinations(&self, factors: MatRef<'_, f64>) -> Self {
        Self::combinations_of(&self.data, self.points, factors)
    }

    /// The same from the `data` of a table.
    pub fn combinations_of(data: &[f64], points: usize, factors: MatRef<'_, f64>) -> Self {
        let table = MatRef::from_column_major_slice(data, 2 * points, factors.nrows());
        let mut out = Self::zeros(points, factors.ncols());
        if factors.ncols() == 2 {
            add_product(out.data.split_at_mut(2 * points).into(), table, parts(factors, 0));
            return out;
        }
        matmul(out.view_mut(), Accum::Replace, table, factors, 1.0, Par::Seq);
        out
    }
}

/// The values of a + ib at every time of the rule, for each two functions a and b of the table.
pub(super) fn unfold(table: &Table, time: &TimeRule) -> Mat<Complex64> {
    let places = table.points / time.offsets.len();
    let mut out = Mat::zeros(places * time.instants.len(), table.functions / 2);
    for (k, pair) in table.data.chunks_exact(4 * table.points).enumerate() {
        for (out, instant) in out.col_as_slice_mut(k).chunks_exact_mut(places).zip(&time.instants) {
            let [a_re, a_im, b_re, b_im] =
                [0, 1, 2, 3].map(|part| &pair[part * table.points + instant.source * places..][..places]);
            for (q, out) in out.iter_mut().enumerate() {
                *out = Complex64::new(a_re[q] - instant.sign * b_im[q], b_re[q] + instant.sign * a_im[q]);
            }
        }
    }
    out
}

/// The adjoint of [`unfold`].
pub(super) fn fold(values: &Mat<Complex64>, time: &TimeRule) -> Table {
    let places = values.nrows() / time.instants.len();
    let mut table = Table::zeros(places * time.offsets.len(), 2 * values.ncols());
    let points = table.points;
    for (k, pair) in table.data.chunks_exact_mut(4 * points).enumerate() {
        let (a, b) = pair.split_at_mut(2 * points);
        let ((a_re, a_im), (b_re, b_im)) = (a.split_at_mut(points), b.split_at_mut(points));
        for (values, instant) in values.col_as_slice(k).chunks_exact(places).zip(&time.instants) {
            let [a_re, a_im, b_re, b_im] =
                [&mut *a_re, a_im, b_re, b_im].map(|part| &mut part[instant.source * places..][..places]);
            for (q, value) in values.iter().enumerate() {
                a_re[q] += value.re;
                b_re[q] += value.im;
                a_im[q] += instant.sign * value.im;
                b_im[q] -= instant.sign * value.re;
            }
        }
    }
    table
}
