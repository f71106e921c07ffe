//! Complex functions tabulated at points, stored so that products with them are real.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::ReborrowMut;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::product;
use crate::quadrature::TimeRule;

/// The products of test functions, as rows, with trial functions.
pub(crate) struct Products {
    re: Mat<f64>,
    im: Option<Mat<f64>>,
}

impl Products {
    /// With the roles of test and trial functions exchanged.
    pub fn adjoint(&self) -> Self {
        Self { re: self.re.transpose().to_owned(), im: self.im.as_ref().map(|im| -im.transpose()) }
    }

    /// Σ factor · products.
    pub fn sum(terms: &[(Complex64, &Self)]) -> Mat<Complex64> {
        let (rows, cols) = terms[0].1.re.shape();
        let (mut block, mut column) = (Mat::with_capacity(rows, cols), [vec![0.0; rows], vec![0.0; rows]]);
        for j in 0..cols {
            column.iter_mut().for_each(|sum| sum.fill(0.0));
            for &(factor, Self { re, im }) in terms {
                for (part, factor) in [re].into_iter().chain(im).zip([factor, Complex64::I * factor]) {
                    for (sum, factor) in
                        column.iter_mut().zip([factor.re, factor.im]).filter(|(_, factor)| *factor != 0.0)
                    {
                        sum.iter_mut().zip(part.col_as_slice(j)).for_each(|(sum, x)| *sum += factor * x);
                    }
                }
            }
            block.resize_with(rows, j + 1, |i, _| Complex64::new(column[0][i], column[1][i]));
        }
        block
    }
}

/// aᵀb, where that is known to be symmetric.
fn symmetric_product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let (mut out, full) = (Mat::zeros(a.ncols(), b.ncols()), BlockStructure::Rectangular);
    triangular::matmul(
        &mut out,
        BlockStructure::TriangularLower,
        Accum::Replace,
        a.transpose(),
        full,
        b,
        full,
        1.0,
        Par::Seq,
    );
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
        let (full, upper) = (BlockStructure::Rectangular, BlockStructure::TriangularUpper);
        triangular::matmul(out.view_mut(), full, Accum::Replace, self.view(), full, transform, upper, 1.0, Par::Seq);
        out
    }

    /// Σ_q conj(self[q, i]) · trial[q, j]. On a time-symmetric rule it is real.
    pub fn against(&self, trial: &Self, time_symmetric: bool) -> Products {
        let ((test_re, test_im), (trial_re, trial_im)) = (self.halves(), trial.halves());
        let im = (!time_symmetric).then(|| {
            let mut im = product(test_re.transpose(), trial_im);
            matmul(&mut im, Accum::Add, test_im.transpose(), trial_re, -1.0, Par::Seq);
            im
        });
        Products { re: product(self.view().transpose(), trial.view()), im }
    }

    /// As [`Self::against`], where this table is `unweighted` times real weights. That is half the work.
    pub fn against_itself(&self, unweighted: &Self, time_symmetric: bool) -> Products {
        let im = (!time_symmetric)
            .then(|| product(self.halves().0.transpose(), unweighted.halves().1))
            .map(|half| &half - half.transpose());
        Products { re: symmetric_product(self.view(), unweighted.view()), im }
    }

    /// As [`Self::against_itself`], and then against the conjugates of the functions.
    pub fn against_itself_and_conjugate(&self, unweighted: &Self) -> [Products; 2] {
        let ((test_re, test_im), (re, im)) = (self.halves(), unweighted.halves());
        let (real, imaginary, mixed) =
            (symmetric_product(test_re, re), symmetric_product(test_im, im), product(test_re.transpose(), im));
        let turned = mixed.transpose().to_owned();
        [
            Products { re: &real + &imaginary, im: Some(&mixed - &turned) },
            Products { re: real - imaginary, im: Some(-mixed - turned) },
        ]
    }

    /// The real and the imaginary parts.
    fn halves(&self) -> (MatRef<'_, f64>, MatRef<'_, f64>) {
        self.view().split_at_row(self.points)
    }

    /// The values of linear combinations at every time of the rule, one column for each.
    /// `coefficients` has two columns for each combination: the real and the imaginary parts.
    pub fn sample(&self, coefficients: MatRef<'_, f64>, time: &TimeRule) -> Mat<Complex64> {
        let mut parts = Mat::zeros(2 * self.points, coefficients.ncols());
        matmul(&mut parts, Accum::Replace, self.view(), coefficients, 1.0, Par::Seq);
        let places = self.points / time.offsets.len();
        let mut out = Mat::zeros(places * time.instants.len(), coefficients.ncols() / 2);
        for k in 0..out.ncols() {
            let (a, b) = (parts.col_as_slice(2 * k), parts.col_as_slice(2 * k + 1));
            for (out, instant) in out.col_as_slice_mut(k).chunks_exact_mut(places).zip(&time.instants) {
                for (out, re) in out.iter_mut().zip(instant.source * places..) {
                    let im = re + self.points;
                    *out = Complex64::new(a[re] - instant.sign * b[im], b[re] + instant.sign * a[im]);
                }
            }
        }
        out
    }

    /// Σ_q conj(self[q, i]) · data[q, k] over every time of the rule: the adjoint of [`Self::sample`].
    pub fn test(&self, data: &Mat<Complex64>, time: &TimeRule) -> Mat<Complex64> {
        let places = self.points / time.offsets.len();
        let mut folded = Mat::<f64>::zeros(2 * self.points, 2 * data.ncols());
        for k in 0..data.ncols() {
            for (values, instant) in data.col_as_slice(k).chunks_exact(places).zip(&time.instants) {
                for (value, re) in values.iter().zip(instant.source * places..) {
                    let im = re + self.points;
                    folded[(re, 2 * k)] += value.re;
                    folded[(re, 2 * k + 1)] += value.im;
                    folded[(im, 2 * k)] += instant.sign * value.im;
                    folded[(im, 2 * k + 1)] -= instant.sign * value.re;
                }
            }
        }
        let mut parts = Mat::zeros(self.functions, folded.ncols());
        matmul(&mut parts, Accum::Replace, self.view().transpose(), &folded, 1.0, Par::Seq);
        Mat::from_fn(self.functions, data.ncols(), |i, k| Complex64::new(parts[(i, 2 * k)], parts[(i, 2 * k + 1)]))
    }
}
