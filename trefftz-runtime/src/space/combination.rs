//! How a cell's unknowns combine the functions of its sub-steps.
//!
//! With b the functions of sub-step k, and b′ those of its mirror image m − 1 − k, the unknowns stand for
//! (b + b′)/√2 and i(b − b′)/√2. These are time-symmetric over the whole slab, so the matrix stays complex symmetric.
//! All are multiplied by a scale, which gives the blocks of tiny cells the size of the others.

use std::f64::consts::FRAC_1_SQRT_2;

use faer::Mat;
use num_complex::Complex64;

const I: Complex64 = Complex64::I;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Combination {
    pub substeps: usize,
    pub scale: f64,
}

impl Combination {
    pub const IDENTITY: Self = Self { substeps: 1, scale: 1.0 };

    /// From the unknowns to the factors of each sub-step's functions.
    pub fn expand(self, x: &mut [Complex64]) {
        self.apply(x, |sum, difference| [sum + I * difference, sum - I * difference]);
    }

    /// From a load on each sub-step's functions to that on the unknowns: the adjoint of [`Self::expand`].
    pub fn restrict(self, x: &mut [Complex64]) {
        self.apply(x, |early, late| [early + late, -I * (early - late)]);
    }

    /// Takes a block between the sub-steps' functions of two cells to one between their unknowns.
    pub fn transform(rows: Self, columns: Self, block: &mut Mat<Complex64>) {
        if rows != Self::IDENTITY {
            (0..block.ncols()).for_each(|j| rows.restrict(block.col_as_slice_mut(j)));
        }
        if columns != Self::IDENTITY {
            let mut adjoint = block.adjoint().to_owned();
            (0..adjoint.ncols()).for_each(|j| columns.restrict(adjoint.col_as_slice_mut(j)));
            block.copy_from(adjoint.adjoint());
        }
    }

    /// Replaces each entry of a sub-step and that of its mirror image by `mix` of them over √2, and scales all.
    fn apply(self, x: &mut [Complex64], mix: impl Fn(Complex64, Complex64) -> [Complex64; 2]) {
        let count = x.len() / self.substeps;
        for k in 0..self.substeps / 2 {
            let (before, after) = x.split_at_mut((self.substeps - 1 - k) * count);
            for (early, late) in before[k * count..][..count].iter_mut().zip(after) {
                [*early, *late] = mix(*early, *late).map(|sum| FRAC_1_SQRT_2 * sum);
            }
        }
        if self.scale != 1.0 {
            x.iter_mut().for_each(|x| *x *= self.scale);
        }
    }
}
