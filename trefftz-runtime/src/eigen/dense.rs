//! Dense matrices of real or complex numbers. The work is split in fixed ways, so that results do not depend on the threads.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::traits::ComplexField;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::products::matmul;

/// The rows that are a unit of parallel work.
const ROWS: usize = 1024;

/// `f64` without a vector potential or a Bloch phase, and otherwise `Complex64`.
pub(super) trait Number: ComplexField<Real = f64> + Copy + From<f64> + Send + Sync + 'static {
    /// A real number drops the imaginary part.
    fn narrow(z: Complex64) -> Self;
    fn widen(self) -> Complex64;
}

impl Number for f64 {
    fn narrow(z: Complex64) -> Self {
        z.re
    }

    fn widen(self) -> Complex64 {
        self.into()
    }
}

impl Number for Complex64 {
    fn narrow(z: Complex64) -> Self {
        z
    }

    fn widen(self) -> Complex64 {
        self
    }
}

pub(super) fn from_fn<T: Number>(rows: usize, columns: usize, f: impl Fn(usize, usize) -> Complex64) -> Mat<T> {
    Mat::from_fn(rows, columns, |i, j| T::narrow(f(i, j)))
}

/// sum += factor · a b, on the calling thread.
pub(super) fn add_product<T: Number>(sum: MatMut<'_, T>, factor: f64, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    matmul(sum, Accum::Add, a, b, T::from(factor), Par::Seq);
}

/// sum += factor · aᴴb, on the calling thread.
pub(super) fn add_overlaps<T: Number>(sum: MatMut<'_, T>, factor: f64, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    matmul(sum, Accum::Add, a.adjoint(), b, T::from(factor), Par::Seq);
}

/// sum += factor · a b, for a tall a.
pub(super) fn add_combinations<T: Number>(sum: MatMut<'_, T>, factor: f64, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    if a.nrows() <= ROWS {
        return add_product(sum, factor, a, b);
    }
    let half = a.nrows() / 2;
    let (upper, lower) = sum.split_at_row_mut(half);
    rayon::join(
        || add_combinations(upper, factor, a.get(..half, ..), b),
        || add_combinations(lower, factor, a.get(half.., ..), b),
    );
}

/// a b, for a tall a.
pub(super) fn combinations<T: Number>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    add_combinations(product.as_mut(), 1.0, a, b);
    product
}

/// aᴴb, for tall matrices.
pub(super) fn overlaps<T: Number>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
    if a.nrows() <= ROWS {
        let mut product = Mat::zeros(a.ncols(), b.ncols());
        add_overlaps(product.as_mut(), 1.0, a, b);
        return product;
    }
    let half = a.nrows() / 2;
    let (upper, lower) = rayon::join(
        || overlaps(a.get(..half, ..), b.get(..half, ..)),
        || overlaps(a.get(half.., ..), b.get(half.., ..)),
    );
    upper + lower
}

/// Calls `f` with groups of columns, and the index of the first of each.
pub(super) fn by_columns<T: Number>(matrix: MatMut<'_, T>, f: impl Fn(usize, MatMut<'_, T>) + Sync) {
    let width = matrix.ncols().div_ceil(2 * matrix.ncols().div_ceil(128).max(1)).max(4);
    let mut groups = Vec::new();
    let mut rest = matrix;
    while rest.ncols() > 0 {
        let taken = width.min(rest.ncols());
        let (group, later) = rest.split_at_col_mut(taken);
        groups.push(group);
        rest = later;
    }
    groups.into_par_iter().enumerate().for_each(|(k, group)| f(k * width, group));
}

pub(super) fn scale_columns<T: Number>(matrix: &mut Mat<T>, factor: impl Fn(usize) -> f64) {
    for j in 0..matrix.ncols() {
        let factor = factor(j);
        matrix.col_as_slice_mut(j).iter_mut().for_each(|x| *x = T::narrow(x.widen() * factor));
    }
}

/// A column of zeros stays as it is.
pub(super) fn normalize_columns<T: Number>(matrix: &mut Mat<T>) {
    let norms: Vec<f64> = matrix.col_iter().map(|column| column.norm_l2()).collect();
    scale_columns(matrix, |j| if norms[j] > 0.0 { norms[j].recip() } else { 0.0 });
}

pub(super) fn pick_columns<T: Number>(matrix: MatRef<'_, T>, picks: &[usize]) -> Mat<T> {
    Mat::from_fn(matrix.nrows(), picks.len(), |i, j| matrix[(i, picks[j])])
}

/// The eigenvalues of a Hermitian matrix in rising order, and its eigenvectors. Only the lower triangle is read.
pub(super) fn diagonalize<T: Number>(matrix: MatRef<'_, T>) -> Result<(Vec<f64>, Mat<T>)> {
    let n = matrix.nrows();
    let mut values = Diag::<T>::zeros(n);
    let mut vectors = Mat::zeros(n, n);
    let mut memory =
        MemBuffer::new(self_adjoint_evd_scratch::<T>(n, ComputeEigenvectors::Yes, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut memory);
    if !matrix.is_all_finite()
        || self_adjoint_evd(matrix, values.as_mut(), Some(vectors.as_mut()), Par::Seq, stack, Default::default())
            .is_err()
    {
        return Err(Error::SolveFailed("the Hamiltonian overflows; check the units of the potential".into()));
    }
    Ok((values.column_vector().iter().map(|value| value.widen().re).collect(), vectors))
}

/// Numbers between −1 and 1 that are the same in every run.
pub(super) struct Noise(u64);

impl Noise {
    pub fn new() -> Self {
        Self(0)
    }

    /// By Steele, Lea and Flood's SplitMix64.
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    pub fn matrix<T: Number>(&mut self, rows: usize, columns: usize) -> Mat<T> {
        Mat::from_fn(rows, columns, |_, _| T::narrow(Complex64::new(self.next(), self.next())))
    }
}
