//! When to give up an accuracy, and why.

use std::fmt;

/// Passes that are cheaper than this, in the seconds of the [work model](super::work), are always tried. The first
/// number holds where the initial state or a kick is seen to be rough. Otherwise a slow rate may be only a wave that is
/// not yet resolved.
const TRIFLING: [f64; 2] = [0.3, 8.0];
/// Unless there is a time limit: the most that a pass may be expected to take when the error falls only slowly.
pub(super) const PATIENCE: f64 = 100.0;
const MAX_PASSES: usize = 40;
/// Above this error the waves are not yet resolved, and no rate can be told.
const UNRESOLVED: f64 = 0.3;

/// What keeps a run from the accuracy that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The error falls too slowly, as it does when the data have a jump or a kink.
    RoughData,
    /// The error no longer falls, or the cells would be too small.
    Rounding,
    /// A finer run would not fit.
    Memory,
    /// A finer run would take longer than [`Accuracy::time_limit`](crate::Accuracy::time_limit).
    TimeLimit,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::RoughData => {
                "the error falls too slowly, as it does with rough data; smooth any jump or kink in them, \
                 make any initial state meet the boundary data, or set a time limit up to which to go on"
            }
            Self::Rounding => "rounding errors prevail; ask for less",
            Self::Memory => "a finer run would not fit in memory; ask for less, or use more memory",
            Self::TimeLimit => "a finer run would pass the time limit; ask for less, or raise the limit",
        })
    }
}

/// The work of a pass, and the estimate that it has or predicts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pass {
    pub work: f64,
    pub error: f64,
    pub steps: usize,
    /// Whether much of its error arises at once, at the start or at a kick.
    pub is_sudden: bool,
}

impl Pass {
    /// Should the error stop falling here.
    pub fn likely_obstacle(&self) -> Obstacle {
        if self.error < 1e-11_f64.max(1e-13 * self.steps as f64) { Obstacle::Rounding } else { Obstacle::RoughData }
    }
}

/// How many of the latest passes have gained little on the best before them.
pub(super) fn stalls(passes: &[Pass]) -> usize {
    let has_stalled = |&k: &usize| passes[..k].iter().any(|earlier| passes[k].error > 0.6 * earlier.error);
    (0..passes.len()).rev().take_while(has_stalled).count()
}

/// The reason, if any, not to follow these `passes` with another. `patience` is the most work that one may take.
pub(super) fn obstacle(passes: &[Pass], accuracy: f64, patience: f64) -> Option<Obstacle> {
    let (latest, earlier) = passes.split_last()?;
    let cause = latest.likely_obstacle();
    let best = |passes: &[Pass]| passes.iter().map(|pass| pass.error).fold(f64::INFINITY, f64::min);
    let has_stalled_for = |count: usize| {
        let (before, since) = passes.split_at(passes.len().saturating_sub(count));
        best(since) > 0.7 * best(before)
    };
    if passes.len() >= MAX_PASSES || (cause == Obstacle::Rounding && has_stalled_for(2)) {
        return Some(cause);
    }
    if latest.work < TRIFLING[usize::from(!latest.is_sudden)] {
        return None;
    }
    if best(passes) > UNRESOLVED {
        return ((latest.is_sudden || latest.work > patience) && has_stalled_for(4)).then_some(cause);
    }
    // The error falls as work to the power −rate. With smooth data the rate soon passes 1.
    let reference = earlier.iter().rfind(|pass| pass.error < UNRESOLVED && pass.work < latest.work / 8.0);
    let Some(reference) = reference else { return has_stalled_for(5).then_some(cause) };
    let rate = (reference.error / latest.error).ln() / (latest.work / reference.work).ln();
    let needed = latest.work * (latest.error / accuracy).powf(rate.max(1e-3).recip());
    (rate < 0.75 && needed > patience.max(10.0 * latest.work)).then_some(cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(error: impl Fn(f64) -> f64) -> Vec<Pass> {
        [0.01, 0.1, 1.0]
            .into_iter()
            .map(|work| Pass { work, error: error(work), steps: 100, is_sudden: true })
            .collect()
    }

    #[test]
    fn a_slow_rate_is_followed_only_if_the_goal_is_near() {
        let slow = passes(|work| 1e-3 * work.powf(-0.5));
        assert_eq!(obstacle(&slow, 1e-8, PATIENCE), Some(Obstacle::RoughData));
        assert_eq!(obstacle(&slow, 2e-4, PATIENCE), None);
        assert_eq!(obstacle(&passes(|work| 1e-5 * work.powi(-2)), 1e-12, PATIENCE), None);
        assert_eq!(obstacle(&passes(|_| 3e-13), 1e-15, PATIENCE), Some(Obstacle::Rounding));
    }
}
