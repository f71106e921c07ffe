//! The zeros of a function along a line.

use super::block::{Block, GENERIC, Lengths, place, range, with_range};
use super::level::{Trace, at_ends, least};

/// The most intervals that are examined on one line.
const MAX_INTERVALS: usize = 100_000;

/// The zero between two `ends`, at which `f` has `values` of opposite signs, by Chandrupatla's method.
pub(super) fn bracketed(f: impl Fn(f64) -> f64, ends: [f64; 2], values: [f64; 2], tolerance: f64) -> f64 {
    let [mut a, mut b] = ends;
    let [mut fa, mut fb] = values;
    let mut fraction = fa / (fa - fb);
    for _ in 0..200 {
        let limit = tolerance / (b - a).abs();
        if limit.is_nan() || limit >= 0.5 {
            break;
        }
        let x = a + (b - a) * if fraction.is_finite() { fraction.clamp(limit, 1.0 - limit) } else { 0.5 };
        let fx = f(x);
        if fx == 0.0 || fx.is_nan() {
            return x + fx;
        }
        // c is the end that leaves the bracket.
        let (mut c, mut fc) = (a, fa);
        if (fx < 0.0) != (fa < 0.0) {
            (c, fc) = (b, fb);
            (b, fb) = (a, fa);
        }
        (a, fa) = (x, fx);
        let xi = (a - b) / (c - b);
        let phi = (fa - fb) / (fc - fb);
        let is_nearly_linear = phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi;
        fraction = if is_nearly_linear {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
    }
    if fa.abs() < fb.abs() { a } else { b }
}

/// The increasing positions strictly within a block at which a function of one `axis` vanishes.
/// Zeros that only rounding separates count once. `None` if there are too many to tell.
pub(super) fn zeros(trace: &Trace, block: Block, axis: usize, lengths: Lengths) -> Option<Vec<f64>> {
    let through = place(block, GENERIC);
    let f = |s: f64| trace.value(with_range([through; 2], axis, [s; 2])[0]);
    let [start, end] = range(block, axis);
    let mut found = vec![start];
    let mut pending = vec![[start, end]];
    let mut examined = 0;
    while let Some([low, high]) = pending.pop() {
        examined += 1;
        if examined > MAX_INTERVALS {
            return None;
        }
        let bounds = trace.bounds(with_range([through; 2], axis, [low, high]));
        let middle = 0.5 * (low + high);
        if least(bounds.value) > 8.0 * trace.noise + lengths.rounding * least(bounds.slopes[axis]).min(f64::MAX) {
            continue;
        }
        if least(bounds.slopes[axis]) > 0.0 {
            let values = at_ends(f, [low, high]);
            if values[0] * values[1].signum() <= 0.0 || values[1] == 0.0 {
                found.push(bracketed(f, [low, high], values, 0.125 * lengths.rounding));
            }
        } else if !trace.may_change_sign(&bounds) || high - low < lengths.thinnest {
            found.push(middle);
        } else {
            pending.extend([[middle, high], [low, middle]]);
        }
    }
    found.push(end);
    found.retain(|s| s.is_finite());
    let is_one = |&a: &f64, &b: &f64| {
        b - a < lengths.thinnest || [0.21, 0.53, 0.83].iter().all(|u| f(a + u * (b - a)).abs() <= 16.0 * trace.noise)
    };
    let inner = found.chunk_by(is_one).filter(|run| run[0] > start && run[run.len() - 1] < end);
    // A round number that is an exact zero is better than one that is close, where a formula ends there.
    let tidied = |s: f64| {
        let round = [0.0, format!("{s:.12e}").parse().unwrap_or(s)];
        round.into_iter().find(|&round| (round - s).abs() <= lengths.rounding && f(round) == 0.0).unwrap_or(s)
    };
    Some(inner.map(|run| tidied(0.5 * (run[0] + run[run.len() - 1]))).collect())
}
