//! Chooses the shifts that find the wanted levels, and counts those by inertia.

use super::dense::Number;
use super::factor::{Factor, Pattern};
use super::lanczos::{Lanczos, Pairs};
use super::matrix::Hermitian;
use super::task::Stop;
use crate::error::{Error, Result};

/// The most shifts that are tried for one purpose.
const MAX_SHIFTS: usize = 12;
/// The relative error of a solve up to which a shift among the levels serves for finding them, and for counting them.
const SOUND: [f64; 2] = [1e-6, 1e-3];

/// The levels of one matrix. Energies are in the solver's units, from V̄.
#[derive(Clone, Copy)]
pub(super) struct Spectrum<'a, T> {
    pub matrix: &'a Hermitian<T>,
    pub pattern: &'a Pattern,
    /// The wanted levels are those nearest to it, or else the lowest.
    pub near: Option<f64>,
    /// About the least spacing of levels that the size of the domain allows.
    pub unit: f64,
}

/// The levels that were asked for, the nearest or the lowest first.
pub(super) struct Found<T> {
    pub pairs: Pairs<T>,
    /// The error that the iteration has left in each energy.
    pub leftovers: Vec<f64>,
    pub shift: f64,
}

impl<'a, T: Number> Spectrum<'a, T> {
    /// At `shift` if no level lies below it, and otherwise lower by `step` and ever more.
    pub fn factor_below(self, mut shift: f64, mut step: f64) -> Result<Factor<'a, T>> {
        while shift.is_finite() {
            let factor = Factor::new(self.matrix, self.pattern, shift);
            if factor.below == 0 {
                return Ok(factor);
            }
            shift -= step;
            step *= 4.0;
        }
        Err(Error::SolveFailed("the levels have no lower bound; soften the potential".into()))
    }

    /// Within `radius` of `shift`, with solves that are good to a relative `error`.
    fn factor_around(self, shift: f64, radius: f64, error: f64) -> Result<Factor<'a, T>> {
        for attempt in 0..MAX_SHIFTS {
            let offset = radius * (2.399_963 * attempt as f64).sin();
            let factor = Factor::new(self.matrix, self.pattern, shift + offset);
            // On very thin cells no shift may be as good as that.
            if factor.error() <= if 2 * attempt < MAX_SHIFTS { error } else { 0.03 } {
                return Ok(factor);
            }
        }
        Err(Error::SolveFailed("rounding spoils the factorisation at every shift; use wider cells".into()))
    }

    /// The factorisation for the wanted levels, which span about `spread`, at or near a `shift`.
    pub fn factor(self, shift: f64, spread: f64) -> Result<Factor<'a, T>> {
        match self.near {
            Some(_) => self.factor_around(shift, 0.05 * spread, SOUND[0]),
            None => self.factor_below(shift, spread),
        }
    }

    /// `shift` and `spread` are guesses, as for [`Self::factor`]. `None` if `stop` says so.
    pub fn find(
        self,
        mut lanczos: Lanczos,
        mut shift: f64,
        mut spread: f64,
        stop: Stop<'_>,
    ) -> Result<Option<Found<T>>> {
        for _ in 0..MAX_SHIFTS {
            let factor = self.factor(shift, spread)?;
            lanczos.target = self.near.unwrap_or(factor.shift);
            let Some((pairs, has_converged)) = lanczos.run(&factor, self.matrix.size(), stop)? else { return Ok(None) };
            let distances = || pairs.energies.iter().map(|energy| (energy - factor.shift).abs());
            let [nearest, farthest] = [distances().fold(f64::INFINITY, f64::min), distances().fold(0.0, f64::max)];
            // A level at the shift itself would drown the others in rounding.
            if has_converged && nearest > 1e-5 * farthest {
                let pairs = pairs.improved(self.matrix, &factor)?.nearest(lanczos.target, lanczos.count);
                return Ok(Some(Found { leftovers: pairs.leftovers(&factor), pairs, shift: factor.shift }));
            }
            spread = (farthest - nearest).max(0.02 * nearest);
            shift = match self.near {
                Some(_) if nearest <= 1e-5 * farthest => factor.shift + 0.0137 * spread,
                // The levels lie on one side, far from the energy that was asked for.
                Some(_) if nearest > 3.0 * spread => {
                    pairs.energies[0] + spread.copysign(factor.shift - pairs.energies[0])
                }
                Some(_) => factor.shift,
                None => pairs.energies[0] - 0.3 * spread,
            };
            if !has_converged && nearest < 3.0 * spread {
                lanczos.block *= 2;
            }
        }
        Err(Error::SolveFailed(
            "the levels do not converge, as too many lie close together; ask for more of them, or for less accuracy"
                .into(),
        ))
    }

    /// How far a level is from those that are wanted most.
    pub fn distance(self, energy: f64) -> f64 {
        self.near.map_or(energy, |target| (energy - target).abs())
    }

    /// Checks that the matrix has no other levels among the first `chosen` of the `energies`.
    pub fn count(self, energies: &[f64], chosen: usize) -> Result<Count> {
        let distances: Vec<f64> = energies.iter().map(|&energy| self.distance(energy)).collect();
        if energies.len() == self.matrix.size() {
            let lowest = energies[..chosen].iter().copied().fold(f64::INFINITY, f64::min);
            return Ok(Count { first: energies.iter().filter(|&&energy| energy < lowest).count(), missing: 0 });
        }
        let gap = |after: usize| distances[after] - distances[after - 1];
        let widest = (chosen..energies.len()).map(gap).fold(0.0, f64::max);
        let cut = (chosen..energies.len()).find(|&after| gap(after) >= 0.1 * widest).unwrap_or(chosen);
        let radius = distances[cut] - 0.5 * gap(cut);
        let below = |shift: f64| Ok::<_, Error>(self.factor_around(shift, 0.3 * gap(cut), SOUND[1])?.below);
        let [low, high] = match self.near {
            Some(target) => [below(target - radius)?, below(target + radius)?],
            None => [0, below(radius)?],
        };
        if high < low + cut {
            return Err(Error::SolveFailed(format!(
                "{cut} levels were found where the matrix has {}; ask for less accuracy, or use wider cells",
                high.saturating_sub(low)
            )));
        }
        let lowest = energies[..chosen].iter().copied().fold(f64::INFINITY, f64::min);
        let first = low + energies[..cut].iter().filter(|&&energy| energy < lowest).count();
        Ok(Count { first, missing: high - low - cut })
    }
}

pub(super) struct Count {
    /// The number of levels below the chosen ones.
    pub first: usize,
    /// How many were not found.
    pub missing: usize,
}
