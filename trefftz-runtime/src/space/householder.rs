//! The triangular factor of a tall real matrix.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::split_matrix::product;
use crate::products::matmul;

/// R of the QR factorisation of a matrix with at least as many rows as columns.
///
/// faer's own QR skips columns that it finds dependent, which shifts the rows of R. Here every
/// column keeps its row, however small its diagonal entry.
pub(crate) fn triangular_factor(mut a: Mat<f64>) -> Mat<f64> {
    const PANEL: usize = 32;
    let n = a.ncols();
    let mut r = Mat::zeros(n, n);
    for start in (0..n).step_by(PANEL) {
        let width = PANEL.min(n - start);
        let (mut panel, mut rest) = a.get_mut(start.., start..).split_at_col_mut(width);
        let mut t = Mat::zeros(width, width);
        factor(panel.rb_mut(), r.submatrix_mut(start, start, width, width), t.as_mut());
        reflect(panel.rb(), t.as_ref(), rest.rb_mut());
        r.get_mut(start..start + width, start + width..).copy_from(rest.subrows(0, width));
    }
    r
}

/// Replaces `a` by reflectors V and fills `r` and `t`, so that a = (I − V T Vᵀ) [R; 0].
/// The recursion is that of Elmroth and Gustavson.
fn factor(mut a: MatMut<'_, f64>, mut r: MatMut<'_, f64>, mut t: MatMut<'_, f64>) {
    let n = a.ncols();
    if n == 1 {
        let (head, length) = (a[(0, 0)], a.rb().col(0).norm_l2());
        if length >= f64::MIN_POSITIVE {
            let diagonal = -length.copysign(head);
            let scale = (head - diagonal).recip();
            faer::zip!(a.rb_mut()).for_each(|faer::unzip!(x)| *x *= scale);
            (a[(0, 0)], r[(0, 0)], t[(0, 0)]) = (1.0, diagonal, (diagonal - head) / diagonal);
        }
        return;
    }
    let half = n / 2;
    let (mut left, mut right) = a.split_at_col_mut(half);
    let (r_left, mut r_corner, _, r_right) = r.split_at_mut(half, half);
    let (mut t_left, t_corner, _, mut t_right) = t.split_at_mut(half, half);
    factor(left.rb_mut(), r_left, t_left.rb_mut());
    reflect(left.rb(), t_left.rb(), right.rb_mut());
    let (mut top, mut bottom) = right.split_at_row_mut(half);
    r_corner.copy_from(top.rb());
    top.fill(0.0);
    factor(bottom.rb_mut(), r_right, t_right.rb_mut());
    let overlap = product(left.rb().get(half.., ..).transpose(), bottom.rb());
    matmul(t_corner, Accum::Replace, product(t_left.rb(), overlap.as_ref()), t_right.rb(), -1.0, Par::Seq);
}

/// a ← (I − V T Vᵀ)ᵀ a.
fn reflect(v: MatRef<'_, f64>, t: MatRef<'_, f64>, a: MatMut<'_, f64>) {
    let weights = product(t.transpose(), product(v.transpose(), a.rb()).as_ref());
    matmul(a, Accum::Add, v, weights, -1.0, Par::Seq);
}
