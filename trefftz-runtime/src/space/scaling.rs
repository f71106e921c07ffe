//! The change of basis that keeps an element's functions well conditioned.

use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::{Mat, MatRef, Par};

use crate::products::clear_upper_halves;

/// How each element's functions are scaled. In exact arithmetic all choices give the same solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// Orthonormal over the element, by a real triangular change of basis. The condition
    /// number stays moderate at every degree.
    #[default]
    Orthonormal,
    /// The paper's first choice: seeds (x − x_K)ⁿ / hⁿ. The condition number grows as h^−(2p+1).
    Unit,
    /// The paper's second choice: seeds (x − x_K)ⁿ / h^⌈n/2⌉. The condition number grows as 1/h.
    Balanced,
}

/// A function whose values would carry a larger relative rounding error is left out.
const NOISIEST: f64 = 1e-3;

/// An upper triangular change of basis.
#[derive(Clone, Debug)]
pub(crate) struct BasisTransform {
    /// Column j holds new function j in terms of the old ones. It is zero if that is left out.
    pub matrix: Mat<f64>,
    /// The relative rounding error in each new function's values; infinite if it is left out.
    pub noise: Vec<f64>,
}

impl BasisTransform {
    pub fn diagonal(factors: &[f64]) -> Self {
        let n = factors.len();
        Self { matrix: Mat::from_fn(n, n, |i, j| if i == j { factors[j] } else { 0.0 }), noise: vec![f64::EPSILON; n] }
    }

    /// Makes orthonormal the columns of the matrix whose row blocks are `pieces`.
    /// It is a QR factorisation: a Gram matrix would square the condition number.
    pub fn orthonormal(n: usize, pieces: impl Iterator<Item = Mat<f64>>) -> Self {
        let mut r = Mat::<f64>::zeros(0, n);
        let mut pieces = pieces.peekable();
        while pieces.peek().is_some() {
            // A stack that fits in cache, yet is much taller than the triangle that is carried along.
            let (mut height, mut stack) = (r.nrows(), vec![r]);
            while let Some(piece) = pieces.next_if(|_| height < (6 * n).max(1024)) {
                height += piece.nrows();
                stack.push(piece);
            }
            let (mut tall, mut row) = (Mat::zeros(height.max(n), n), 0);
            for piece in stack {
                tall.subrows_mut(row, piece.nrows()).copy_from(&piece);
                row += piece.nrows();
            }
            r = super::householder::triangular_factor(tall);
        }
        let norms: Vec<f64> =
            r.col_iter().map(|column| column.norm_l2()).map(|norm| if norm == 0.0 { 1.0 } else { norm }).collect();
        let signs: Vec<f64> = (0..n).map(|i| r[(i, i)].signum()).collect();
        let r = Mat::from_fn(n, n, |i, j| signs[i] * r[(i, j)] / norms[j]);
        let mut matrix = Mat::zeros(n, n);
        invert_upper_triangular(matrix.as_mut(), r.as_ref(), Par::Seq);
        clear_upper_halves();
        if !matrix.col_iter().all(|column| f64::EPSILON * column.norm_l2() <= NOISIEST) {
            matrix = independent_part(r.as_ref());
        }
        let noise = matrix.col_iter().map(|column| column.norm_l2());
        let noise = noise.map(|size| if size > 0.0 { f64::EPSILON * size } else { f64::INFINITY }).collect();
        let unscaled = |i: usize, j: usize| if matrix[(i, j)] == 0.0 { 0.0 } else { matrix[(i, j)] / norms[i] };
        Self { matrix: Mat::from_fn(n, n, unscaled), noise }
    }

    pub fn is_left_out(&self, function: usize) -> bool {
        self.noise[function].is_infinite()
    }
}

/// Gram–Schmidt, twice over, on the unit columns of `r`. It skips each column that rounding
/// cannot tell from a combination of the earlier ones.
fn independent_part(r: MatRef<'_, f64>) -> Mat<f64> {
    let n = r.ncols();
    let (mut q, mut transform) = (Mat::<f64>::zeros(n, n), Mat::<f64>::zeros(n, n));
    for j in 0..n {
        let mut rest = r.col(j).to_owned();
        let mut recipe = faer::Col::from_fn(n, |i| if i == j { 1.0 } else { 0.0 });
        for _ in 0..2 {
            let overlap = q.subcols(0, j).transpose() * &rest;
            rest -= q.subcols(0, j) * &overlap;
            recipe -= transform.subcols(0, j) * &overlap;
        }
        let length = rest.norm_l2();
        if f64::EPSILON * recipe.norm_l2() <= NOISIEST * length {
            q.col_mut(j).copy_from(rest / length);
            transform.col_mut(j).copy_from(recipe / length);
        }
    }
    transform
}
