//! Complex functions tabulated at points, stored so that products with them are real.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use crate::quadrature::TimeRule;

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
        Self::combine(&[(weights, &self.data)], self.points, self.functions)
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
    pub fn transformed(&self, change: MatRef<'_, f64>) -> Self {
        let mut out = Self::zeros(self.points, self.functions);
        let (full, upper) = (BlockStructure::Rectangular, BlockStructure::TriangularUpper);
        triangular::matmul(out.view_mut(), full, Accum::Replace, self.view(), full, change, upper, 1.0, Par::Seq);
        out
    }

    /// Adds `factor` · Σ_q conj(self[q, i]) · trial[q, j] to `out[i, j]`.
    /// On a mirrored rule the sum is real, and its imaginary part is not computed.
    pub fn add_product(&self, trial: &Self, factor: Complex64, mirrored: bool, out: &mut Mat<Complex64>) {
        let mut part = Mat::zeros(self.functions, trial.functions);
        let mut add = |part: &Mat<f64>, factor: Complex64| {
            for j in 0..part.ncols() {
                out.col_as_slice_mut(j).iter_mut().zip(part.col_as_slice(j)).for_each(|(out, x)| *out += factor * x);
            }
        };
        matmul(&mut part, Accum::Replace, self.view().transpose(), trial.view(), 1.0, Par::Seq);
        add(&part, factor);
        if !mirrored {
            let (test_re, test_im) = self.view().split_at_row(self.points);
            let (trial_re, trial_im) = trial.view().split_at_row(self.points);
            matmul(&mut part, Accum::Replace, test_re.transpose(), trial_im, 1.0, Par::Seq);
            matmul(&mut part, Accum::Add, test_im.transpose(), trial_re, -1.0, Par::Seq);
            add(&part, factor * Complex64::I);
        }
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
