//! The 2-norm condition number, by Lanczos's method on AᴴA and on its inverse.

use faer::{Col, Mat, Side};
use num_complex::Complex64;

use super::failure::failure;
use super::matrix::BlockMatrix;
use super::sparse_lu::SparseLu;
use crate::error::Result;

/// Up to this size the Krylov space is taken whole, which gives the singular values themselves.
const SMALL: usize = 500;
/// The steps taken beyond it.
const STEPS: usize = 120;

/// The ratio of the largest to the smallest singular value of a matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Condition {
    /// The ratio.
    pub value: f64,
    /// Whether it is exact up to rounding, as it is for up to 500 unknowns. Otherwise it is an
    /// estimate from below, usually within 1%.
    pub exact: bool,
}

pub(crate) fn condition(matrix: &BlockMatrix) -> Result<Condition> {
    let n = matrix.size();
    let lu = SparseLu::new(matrix)?;
    let steps = if n <= SMALL { n } else { STEPS };
    let largest = largest_eigenvalue(n, steps, |x| {
        let y = matrix.apply(x);
        let mut z = vec![Complex64::ZERO; n];
        matrix.for_each_scalar(|i, j, value| z[j] += value.conj() * y[i]);
        z
    });
    let inverse = largest_eigenvalue(n, steps, |x| lu.apply(&lu.apply(x, false), true));
    match largest.zip(inverse).map(|(a, b)| a.sqrt() * b.sqrt()) {
        Some(value) if value.is_finite() => Ok(Condition { value, exact: n <= SMALL }),
        _ => Err(failure("the matrix is singular to working precision")),
    }
}

/// Of a positive Hermitian operator. Each new vector is made orthogonal to all earlier ones, twice.
fn largest_eigenvalue(n: usize, steps: usize, apply: impl Fn(&[Complex64]) -> Vec<Complex64>) -> Option<f64> {
    let mut basis = Mat::<Complex64>::zeros(n, steps);
    let mut tridiagonal = Mat::<f64>::zeros(steps, steps);
    // Quadratic phases have a share of every eigenvector.
    let mut next = Col::from_fn(n, |i| Complex64::cis((i as f64).powi(2)));
    let mut scale = 0.0;
    for k in 0..steps {
        let length = next.norm_l2();
        if k > 0 {
            if length <= 1e-14 * scale {
                break;
            }
            tridiagonal[(k, k - 1)] = length;
        }
        basis.col_mut(k).copy_from(&next / length);
        let image = apply(basis.col_as_slice(k));
        next = Col::from_fn(n, |i| image[i]);
        for _ in 0..2 {
            let overlap = basis.subcols(0, k + 1).adjoint() * &next;
            next -= basis.subcols(0, k + 1) * &overlap;
            tridiagonal[(k, k)] += overlap[k].re;
        }
        scale = tridiagonal[(k, k)].max(scale);
    }
    let scaled = tridiagonal / scale;
    if !scaled.is_all_finite() {
        return None;
    }
    let eigen = scaled.self_adjoint_eigen(Side::Lower).ok()?;
    Some(scale * eigen.S()[steps - 1])
}
