//! Complex matrices whose real and imaginary parts are kept apart, so that a real one costs a quarter.
//!
//! Real matrices act on *pairs*: real matrices with two columns for each complex vector, its real and its imaginary part.

use std::ops::Range;

use faer::{Accum, Mat, MatRef, Par};
use num_complex::Complex64;

use super::one_vector::{add_product, add_transposed_product, parts, parts_mut};
use crate::products::matmul;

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    Plain,
    Transpose,
    Adjoint,
}

/// Room for the work on one cell after another.
#[derive(Default)]
pub(crate) struct Scratch {
    parts: Vec<f64>,
    /// For the caller's own use.
    pub vector: Vec<Complex64>,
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

    pub fn minus(&self, other: &Self) -> Self {
        let im = match (&self.im, &other.im) {
            (Some(ours), Some(theirs)) => Some(ours - theirs),
            (ours, theirs) => ours.clone().or_else(|| theirs.as_ref().map(|im| -im)),
        };
        Self { re: &self.re - &other.re, im }
    }

    /// The conjugate transpose.
    pub fn adjoint(&self) -> Self {
        Self { re: self.re.transpose().to_owned(), im: self.im.as_ref().map(|im| -im.transpose()) }
    }

    /// y += `operation`(A) x, where A is the leading block that fits the two vectors.
    pub fn add_product(
        &self,
        y: &mut [Complex64],
        operation: Operation,
        x: impl ExactSizeIterator<Item = Complex64>,
        scratch: &mut Scratch,
    ) {
        let length = x.len();
        scratch.parts.resize(2 * (length + y.len()), 0.0);
        let (of_x, of_y) = scratch.parts.split_at_mut(2 * length);
        let (x_re, x_im) = of_x.split_at_mut(length);
        for ((re, im), x) in x_re.iter_mut().zip(x_im.iter_mut()).zip(x) {
            *re = x.re;
            *im = x.im;
        }
        let of_imaginary = if operation == Operation::Adjoint { -Complex64::I } else { Complex64::I };
        for (part, factor) in self.parts().zip([Complex64::ONE, of_imaginary]) {
            of_y.fill(0.0);
            let (y_re, y_im) = of_y.split_at_mut(y.len());
            if operation == Operation::Plain {
                add_product([y_re, y_im], part.get(..y.len(), ..length), [x_re, x_im]);
            } else {
                add_transposed_product([y_re, y_im], part.get(..length, ..y.len()), [x_re, x_im]);
            }
            for ((y, &re), &im) in y.iter_mut().zip(&*y_re).zip(&*y_im) {
                *y += factor * Complex64::new(re, im);
            }
        }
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
