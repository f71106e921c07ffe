//! The Matrix Market exchange format.

use std::io::Write;
use std::path::Path;

use num_complex::Complex64;

use super::atomic::write_atomically;
use crate::error::Result;
use crate::solver::SlabSystem;

impl SlabSystem {
    /// Writes the matrix as `coordinate complex general`, with each nonzero entry once.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn write_matrix(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut count = 0u64;
        self.matrix.for_each_scalar(|_, _, value| count += u64::from(value != Complex64::ZERO));
        write_atomically(path, |out| {
            let mut outcome =
                writeln!(out, "%%MatrixMarket matrix coordinate complex general\n{0} {0} {count}", self.size());
            self.matrix.for_each_scalar(|i, j, value| {
                if outcome.is_ok() && value != Complex64::ZERO {
                    outcome = writeln!(out, "{} {} {:e} {:e}", i + 1, j + 1, value.re, value.im);
                }
            });
            outcome
        })
    }

    /// Writes the load as `array complex general`.
    ///
    /// # Errors
    /// The file cannot be written.
    pub fn write_load(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |out| {
            writeln!(out, "%%MatrixMarket matrix array complex general\n{} 1", self.size())?;
            self.load.iter().try_for_each(|value| writeln!(out, "{:e} {:e}", value.re, value.im))
        })
    }
}
