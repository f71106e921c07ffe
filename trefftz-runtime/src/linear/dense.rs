//! Dense blocks: products on the calling thread, and inverses.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::scalar::Scalar;
use crate::products::matmul;

pub(super) fn product<T: Scalar>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    matmul(&mut out, Accum::Replace, a, b, T::ONE, Par::Seq);
    out
}

/// Inverts in place, by halves, so that nearly all of the work is matrix products.
///
/// It does not pivot. A positive definite imaginary part passes to every leading block and Schur
/// complement, so none is singular; the solvers check their residual in case that part is not definite.
pub(super) fn invert<T: Scalar>(mut a: MatMut<'_, T>, symmetric: bool) {
    let n = a.nrows();
    if n <= 8 {
        return gauss_jordan(a);
    }
    let half = (n / 2).next_multiple_of(4);
    let (mut first, mut upper, mut lower, mut last) = a.rb_mut().split_at_mut(half, half);
    invert(first.rb_mut(), symmetric);
    let right = product(first.rb(), upper.rb());
    let left = if symmetric { None } else { Some(product(lower.rb(), first.rb())) };
    matmul(last.rb_mut(), Accum::Add, lower.rb(), &right, -T::ONE, Par::Seq);
    invert(last.rb_mut(), symmetric);
    matmul(upper.rb_mut(), Accum::Replace, &right, last.rb(), -T::ONE, Par::Seq);
    match left {
        Some(left) => matmul(lower.rb_mut(), Accum::Replace, last.rb(), left, -T::ONE, Par::Seq),
        None => lower.copy_from(upper.rb().transpose()),
    }
    matmul(first, Accum::Add, &right, lower.rb(), -T::ONE, Par::Seq);
}

fn gauss_jordan<T: Scalar>(mut block: MatMut<'_, T>) {
    let n = block.nrows();
    let mut a = [[Complex64::ZERO; 8]; 8];
    for i in 0..n {
        for j in 0..n {
            a[i][j] = block[(i, j)].widen();
        }
    }
    for k in 0..n {
        let pivot = std::mem::replace(&mut a[k][k], Complex64::ONE).finv();
        let row = a[k].map(|x| x * pivot);
        for other in &mut a[..n] {
            let factor = std::mem::take(&mut other[k]);
            for (x, above) in other.iter_mut().zip(row) {
                *x -= factor * above;
            }
        }
        a[k] = row;
    }
    for i in 0..n {
        for j in 0..n {
            block[(i, j)] = T::narrow(a[i][j]);
        }
    }
}
