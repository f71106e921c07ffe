//! The product of a real matrix with a single complex vector.
//!
//! Every cell with a potential has matrices of its own, which are read from memory for one vector at a
//! time. These loops read each column once and in order, three times as fast as faer's product of matrices does.

use faer::{Mat, MatRef};
use pulp::{Arch, Simd, WithSimd};

/// Columns that are read together.
const WIDTH: usize = 4;

/// The real and the imaginary part of a vector.
pub(super) type Parts<T> = [T; 2];

/// y += A x, for a matrix that is stored by columns.
pub(super) fn add_product(y: Parts<&mut [f64]>, matrix: MatRef<'_, f64>, x: Parts<&[f64]>) {
    Arch::new().dispatch(Plain { y, matrix, x });
}

/// y += Aᵀ x, likewise.
pub(super) fn add_transposed_product(y: Parts<&mut [f64]>, matrix: MatRef<'_, f64>, x: Parts<&[f64]>) {
    Arch::new().dispatch(Transposed { y, matrix, x });
}

/// Vector `k` of some pairs.
pub(super) fn parts(pairs: MatRef<'_, f64>, k: usize) -> Parts<&[f64]> {
    [column(pairs, 2 * k), column(pairs, 2 * k + 1)]
}

pub(super) fn parts_mut(pairs: &mut Mat<f64>, k: usize) -> Parts<&mut [f64]> {
    let (re, im) = pairs.as_mut().two_cols_mut(2 * k, 2 * k + 1);
    [re, im].map(|part| part.try_as_col_major_mut().expect("a matrix is stored by columns").as_slice_mut())
}

#[inline(always)]
fn column(matrix: MatRef<'_, f64>, j: usize) -> &[f64] {
    matrix.col(j).try_as_col_major().expect("the matrix is stored by columns").as_slice()
}

struct Plain<'a> {
    y: Parts<&'a mut [f64]>,
    matrix: MatRef<'a, f64>,
    x: Parts<&'a [f64]>,
}

impl WithSimd for Plain<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let count = self.matrix.ncols();
        let grouped = count - count % WIDTH;
        for first in (0..grouped).step_by(WIDTH) {
            self.add_columns::<S, WIDTH>(simd, first);
        }
        for first in grouped..count {
            self.add_columns::<S, 1>(simd, first);
        }
    }
}

impl Plain<'_> {
    #[inline(always)]
    fn add_columns<S: Simd, const N: usize>(&mut self, simd: S, first: usize) {
        let [re, im] = &mut self.y;
        let (re, last_re) = S::as_mut_simd_f64s(re);
        let (im, last_im) = S::as_mut_simd_f64s(im);
        let mut bodies: [&[S::f64s]; N] = [&[]; N];
        let mut factors = [[simd.splat_f64s(0.0); 2]; N];
        for j in 0..N {
            let (body, tail) = S::as_simd_f64s(column(self.matrix, first + j));
            let [x_re, x_im] = [self.x[0][first + j], self.x[1][first + j]];
            bodies[j] = &body[..re.len()];
            factors[j] = [simd.splat_f64s(x_re), simd.splat_f64s(x_im)];
            for ((re, im), a) in last_re.iter_mut().zip(last_im.iter_mut()).zip(tail) {
                *re += a * x_re;
                *im += a * x_im;
            }
        }
        for (i, (re, im)) in re.iter_mut().zip(im).enumerate() {
            let mut sums = [*re, *im];
            for j in 0..N {
                prefetch(&bodies[j][i]);
                sums[0] = simd.mul_add_f64s(bodies[j][i], factors[j][0], sums[0]);
                sums[1] = simd.mul_add_f64s(bodies[j][i], factors[j][1], sums[1]);
            }
            [*re, *im] = sums;
        }
    }
}

struct Transposed<'a> {
    y: Parts<&'a mut [f64]>,
    matrix: MatRef<'a, f64>,
    x: Parts<&'a [f64]>,
}

impl WithSimd for Transposed<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let count = self.matrix.ncols();
        let grouped = count - count % WIDTH;
        for first in (0..grouped).step_by(WIDTH) {
            self.add_columns::<S, WIDTH>(simd, first);
        }
        for first in grouped..count {
            self.add_columns::<S, 1>(simd, first);
        }
    }
}

impl Transposed<'_> {
    #[inline(always)]
    fn add_columns<S: Simd, const N: usize>(&mut self, simd: S, first: usize) {
        let (re, last_re) = S::as_simd_f64s(self.x[0]);
        let (im, last_im) = S::as_simd_f64s(self.x[1]);
        let mut bodies: [&[S::f64s]; N] = [&[]; N];
        for (j, slot) in bodies.iter_mut().enumerate() {
            let (body, tail) = S::as_simd_f64s(column(self.matrix, first + j));
            *slot = &body[..re.len()];
            for ((re, im), a) in last_re.iter().zip(last_im).zip(tail) {
                self.y[0][first + j] += a * re;
                self.y[1][first + j] += a * im;
            }
        }
        let mut sums = [[simd.splat_f64s(0.0); 2]; N];
        for (i, (&re, &im)) in re.iter().zip(im).enumerate() {
            for j in 0..N {
                prefetch(&bodies[j][i]);
                sums[j][0] = simd.mul_add_f64s(bodies[j][i], re, sums[j][0]);
                sums[j][1] = simd.mul_add_f64s(bodies[j][i], im, sums[j][1]);
            }
        }
        for (j, [re, im]) in sums.into_iter().enumerate() {
            self.y[0][first + j] += simd.reduce_sum_f64s(re);
            self.y[1][first + j] += simd.reduce_sum_f64s(im);
        }
    }
}

/// Asks for the bytes a few columns further on. The address need not be valid.
#[inline(always)]
fn prefetch<T>(item: &T) {
    crate::prefetch::ahead_of(item, 8192);
}
