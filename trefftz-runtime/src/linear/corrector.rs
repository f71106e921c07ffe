//! What every method makes of a matrix: a map from a residual to a correction.

use num_complex::Complex64;

/// An exact or approximate inverse of one matrix.
pub(super) trait Corrector: Send + Sync {
    /// An iterative one stops when it has reduced the residual to `goal`, or after `limit` products.
    fn correct(&self, residual: &[Complex64], goal: f64, limit: usize, effort: &mut Effort) -> Vec<Complex64>;

    /// For a factorisation.
    fn correct_each(&self, residuals: &[&[Complex64]], effort: &mut Effort) -> Vec<Vec<Complex64>> {
        residuals.iter().map(|residual| self.correct(residual, 0.0, 0, effort)).collect()
    }
}

/// The work that corrections have taken.
#[derive(Default)]
pub(super) struct Effort {
    pub iterations: usize,
    pub flops: f64,
}
