//! Tells whether a time grid begins with the steps that a checkpoint has behind it.

use crate::problem::TimeGrid;

/// Pairs of a number of steps and the time after them: evenly spread over the first `done`, and both ends of the last.
pub(super) fn sample(time: &TimeGrid, done: usize) -> Vec<f64> {
    const MAX_SAMPLES: usize = 4096;
    let last = done.saturating_sub(1);
    let steps = (0..last).step_by(done.div_ceil(MAX_SAMPLES).max(1)).chain([last, done]);
    steps.flat_map(|k| [k as f64, time.point(k)]).collect()
}

/// How `time` departs from the `samples` by more than rounding, if it does.
pub(super) fn departure(time: &TimeGrid, samples: &[f64]) -> Option<String> {
    let differs = |&&[k, t]: &&[f64; 2]| k > time.steps() as f64 || (time.point(k as usize) - t).abs() > time.slack();
    let &[k, t] = samples.as_chunks().0.iter().rfind(differs)?;
    Some(format!("it was at t = {t} after {k} steps"))
}

/// The number of steps and a checksum of the times.
pub(super) fn describe(time: &TimeGrid) -> String {
    describe_first(time, time.steps())
}

fn describe_first(time: &TimeGrid, steps: usize) -> String {
    let mut hasher = crc32fast::Hasher::new();
    for k in (0..=steps).step_by(steps.div_ceil(1 << 20)) {
        hasher.update(&time.point(k).to_le_bytes());
    }
    format!("{steps} {:08x}", hasher.finalize())
}

/// Whether `time` begins with the whole grid that has this description, for checkpoints without samples.
pub(super) fn begins_with(time: &TimeGrid, description: &str) -> bool {
    /// How many neighbouring doubles the end of an even grid is sought among, on each side.
    const ROUNDING: usize = 4;
    let steps = description.split(' ').next().and_then(|steps| steps.parse().ok()).unwrap_or(0);
    if !(1..=time.steps()).contains(&steps) {
        return false;
    }
    let lowest = (0..ROUNDING).fold(time.point(steps), |end, _| end.next_down());
    let ends = std::iter::successors(Some(lowest), |end| Some(end.next_up())).take(2 * ROUNDING + 1);
    let mut even_grids = ends.filter_map(|end| TimeGrid::even(time.start(), end, steps).ok());
    describe_first(time, steps) == description || even_grids.any(|even| describe(&even) == description)
}
