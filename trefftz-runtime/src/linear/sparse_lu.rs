//! faer's sparse LU with pivoting: the general path, and the reference for the others.

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};
use num_complex::Complex64;

use super::corrector::{Corrector, Effort};
use super::failure::failure;
use super::matrix::BlockMatrix;
use crate::error::{Error, Result};

pub(crate) struct SparseLu {
    lu: Lu<usize, Complex64>,
    /// Rows and columns are scaled by these to a unit diagonal, so that pivoting compares like with like.
    scales: Vec<f64>,
}

impl SparseLu {
    pub fn new(matrix: &BlockMatrix) -> Result<Self> {
        let n = matrix.size();
        let mut diagonal = vec![Complex64::ZERO; n];
        for entry in matrix.entries.iter().filter(|entry| entry.row == entry.col) {
            let block = matrix.block(entry, false, |z| z);
            for (i, row) in matrix.range(entry.row).enumerate() {
                diagonal[row] += block[(i, i)];
            }
        }
        let scales: Vec<f64> = diagonal.iter().map(|d| d.norm().sqrt().recip()).collect();
        let mut triplets = Vec::new();
        matrix.for_each_scalar(|i, j, value| triplets.push(Triplet::new(i, j, value * scales[i] * scales[j])));
        if triplets.iter().any(|triplet| !triplet.val.is_finite()) {
            return Err(failure("the matrix has entries that overflow"));
        }
        let failed =
            |cause: String| Error::SolveFailed(format!("the sparse LU reports {cause}; use fewer cells or a lower p"));
        let scalars = SparseColMat::try_new_from_triplets(n, n, &triplets).map_err(|e| failed(e.to_string()))?;
        drop(triplets);
        Ok(Self { lu: scalars.sp_lu().map_err(|e| failed(e.to_string()))?, scales })
    }

    /// The inverse, or its adjoint, times a vector.
    pub fn apply(&self, load: &[Complex64], adjoint: bool) -> Vec<Complex64> {
        let mut x: Vec<_> = load.iter().zip(&self.scales).map(|(b, s)| b * s).collect();
        let column = MatMut::from_column_major_slice_mut(&mut x, load.len(), 1);
        if adjoint {
            self.lu.solve_adjoint_in_place(column)
        } else {
            self.lu.solve_in_place(column)
        }
        for (x, scale) in x.iter_mut().zip(&self.scales) {
            *x *= scale;
        }
        x
    }
}

impl Corrector for SparseLu {
    fn correct(&self, residual: &[Complex64], _: f64, _: usize, _: &mut Effort) -> Vec<Complex64> {
        self.apply(residual, false)
    }
}
