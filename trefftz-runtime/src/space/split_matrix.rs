//! Complex matrices whose real and imaginary parts are kept apart, so that a real one costs a quarter.
//!
//! They act on *pairs*: real matrices with two columns for each complex vector, its real and its imaginary part.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use num_complex::Complex64;

use super::one_vector::{add_product, add_transposed_product, parts, parts_mut};

/// A product on the calling thread; faer's operator would start others.
pub(super) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    matmul(&mut out, Accum::Replace, a, b, 1.0, Par::Seq);
    out
}

/// The product of a matrix that is stored by columns with `pairs`, or with `transpose` that of its transpose.
pub(super) fn times_pairs(matrix: MatRef<'_, f64>, transpose: bool, pairs: MatRef<'_, f64>) -> Mat<f64> {
    if pairs.ncols() != 2 {
        return product(if transpose { matrix.transpose() } else { matrix }, pairs);
    }
    let mut out = Mat::zeros(if transpose { matrix.ncols() } else { matrix.nrows() }, 2);
    let add = if transpose { add_transposed_product } else { add_product };
    add(parts_mut(&mut out, 0), matrix, parts(pairs, 0));
    out
}

/// Vectors of one length as pairs.
pub(crate) fn to_pairs<'a>(length: usize, vectors: impl ExactSizeIterator<Item = &'a [Complex64]>) -> Mat<f64> {
    let mut pairs = Mat::zeros(length, 2 * vectors.len());
    for (k, vector) in vectors.enumerate() {
        pairs.col_as_slice_mut(2 * k).iter_mut().zip(vector).for_each(|(part, z)| *part = z.re);
        pairs.col_as_slice_mut(2 * k + 1).iter_mut().zip(vector).for_each(|(part, z)| *part = z.im);
    }
    pairs
}

/// Adds vector `k` of `pairs` to `sum`.
pub(crate) fn add_pairs(sum: &mut [Complex64], pairs: &Mat<f64>, k: usize) {
    for ((sum, &re), &im) in sum.iter_mut().zip(pairs.col_as_slice(2 * k)).zip(pairs.col_as_slice(2 * k + 1)) {
        *sum += Complex64::new(re, im);
    }
}

#[derive(Clone)]
pub(crate) struct SplitMatrix {
    pub re: Mat<f64>,
    /// Absent if it is zero.
    pub im: Option<Mat<f64>>,
}

impl SplitMatrix {
    pub fn real(re: Mat<f64>) -> Self {
        Self { re, im: None }
    }

    pub fn from_complex(matrix: MatRef<'_, Complex64>) -> Self {
        let part = |f: fn(Complex64) -> f64| Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| f(matrix[(i, j)]));
        Self { re: part(|z| z.re), im: Some(part(|z| z.im)) }
    }

    /// The real part, and the imaginary part if there is one.
    pub fn parts(&self) -> impl Iterator<Item = &Mat<f64>> {
        [&self.re].into_iter().chain(&self.im)
    }

    pub fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let of = |part: &Mat<f64>| part.get(rows.clone(), columns.clone()).to_owned();
        Self { re: of(&self.re), im: self.im.as_ref().map(of) }
    }

    /// The conjugate transpose.
    pub fn adjoint(&self) -> Self {
        Self { re: self.re.transpose().to_owned(), im: self.im.as_ref().map(|im| -im.transpose()) }
    }

    /// The product with `pairs`.
    pub fn times(&self, pairs: MatRef<'_, f64>) -> Mat<f64> {
        let of = |part: &Mat<f64>| times_pairs(part.as_ref(), false, pairs);
        add_times_i(of(&self.re), self.im.as_ref().map(of), 1.0)
    }

    /// The product of the leading square block that fits `pairs`.
    pub fn leading_block_times(&self, pairs: MatRef<'_, f64>) -> Mat<f64> {
        let of = |part: &Mat<f64>| times_pairs(part.get(..pairs.nrows(), ..pairs.nrows()), false, pairs);
        add_times_i(of(&self.re), self.im.as_ref().map(of), 1.0)
    }

    /// The product of the transpose with `pairs`, or with `conjugate` that of the adjoint.
    pub fn transpose_times(&self, pairs: MatRef<'_, f64>, conjugate: bool) -> Mat<f64> {
        let of = |part: &Mat<f64>| times_pairs(part.as_ref(), true, pairs);
        add_times_i(of(&self.re), self.im.as_ref().map(of), if conjugate { -1.0 } else { 1.0 })
    }

    /// Σ factor · matrix.
    pub fn sum(terms: &[(Complex64, &Self)]) -> Mat<Complex64> {
        let (rows, cols) = terms[0].1.re.shape();
        let mut block = Mat::with_capacity(rows, cols);
        let mut column = [vec![0.0; rows], vec![0.0; rows]];
        for j in 0..cols {
            column.iter_mut().for_each(|sum| sum.fill(0.0));
            for &(factor, matrix) in terms {
                for (part, factor) in matrix.parts().zip([factor, Complex64::I * factor]) {
                    for (sum, factor) in column.iter_mut().zip([factor.re, factor.im]) {
                        if factor != 0.0 {
                            sum.iter_mut().zip(part.col_as_slice(j)).for_each(|(sum, x)| *sum += factor * x);
                        }
                    }
                }
            }
            block.resize_with(rows, j + 1, |i, _| Complex64::new(column[0][i], column[1][i]));
        }
        block
    }
}

/// The pairs of `sum` + `sign` · i · `more`.
fn add_times_i(mut sum: Mat<f64>, more: Option<Mat<f64>>, sign: f64) -> Mat<f64> {
    let Some(more) = more else { return sum };
    for j in 0..sum.ncols() {
        let factor = if j % 2 == 0 { -sign } else { sign };
        sum.col_as_slice_mut(j).iter_mut().zip(more.col_as_slice(j ^ 1)).for_each(|(sum, x)| *sum += factor * x);
    }
    sum
}
