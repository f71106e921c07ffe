//! The pseudo-plane waves of the paper's comparison.

use num_complex::Complex64;

use super::custom::{Extent, Jet, Space};
use crate::error::{Error, Result};

/// The functions exp(i (k x − k² t / 2)) in one dimension.
///
/// On small elements they are nearly dependent. The solver then returns
/// [`Error::IllConditioned`] in place of a number that cannot be trusted.
#[derive(Clone, Debug, PartialEq)]
pub struct PlaneWaves {
    wavenumbers: Vec<f64>,
}

impl PlaneWaves {
    /// The paper's 2p + 1 wavenumbers: −2p, −2p + 2, …, 2p.
    pub fn paper(p: u8) -> Self {
        let p = i32::from(p);
        Self { wavenumbers: (-p..=p).map(|l| f64::from(2 * l)).collect() }
    }

    /// The given wavenumbers.
    ///
    /// # Errors
    /// None at all, one that is not finite, or one that is repeated.
    pub fn new(wavenumbers: impl Into<Vec<f64>>) -> Result<Self> {
        let mut wavenumbers = wavenumbers.into();
        wavenumbers.sort_by(f64::total_cmp);
        if wavenumbers.is_empty()
            || !wavenumbers.iter().all(|k| k.is_finite())
            || !wavenumbers.is_sorted_by(|a, b| a < b)
        {
            return Err(Error::BadSetting("the wavenumbers do not make a basis; give distinct finite numbers".into()));
        }
        Ok(Self { wavenumbers })
    }
}

impl Space<1> for PlaneWaves {
    fn count(&self) -> usize {
        self.wavenumbers.len()
    }

    /// Combinations of n waves resemble polynomials of degree n − 1, and the phase adds to that.
    fn degree(&self, extent: Extent) -> usize {
        let k = self.wavenumbers.iter().fold(0.0, |most, k| k.abs().max(most));
        let phase = (k * extent.diameter).max(0.5 * k * k * extent.step);
        (self.count() as f64 + 4.0 + 0.75 * phase) as usize
    }

    fn evaluate(&self, _: Extent, [x]: [f64; 1], t: f64, jets: &mut [Jet<1>]) {
        for (jet, &k) in jets.iter_mut().zip(&self.wavenumbers) {
            jet.value = Complex64::cis(k * x - 0.5 * k * k * t);
            jet.gradient = [Complex64::I * k * jet.value];
        }
    }
}
