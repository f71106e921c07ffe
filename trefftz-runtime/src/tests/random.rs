//! Orders and sub-steps that differ from cell to cell.

use crate::prelude::*;

/// A whole number from 1 to `most` at each place.
pub(super) fn random_counts<const D: usize>(most: u64, seed: u64) -> Field<D> {
    Field::steady(move |x: [f64; D]| {
        let seed = x.iter().fold(seed, |seed, x| 1009 * seed + (x * 1e3 + 1e4) as u64);
        fastrand::Rng::with_seed(seed).u64(1..=most) as f64
    })
}
