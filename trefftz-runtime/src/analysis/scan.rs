//! Looks for features of a field that can only be sampled, along lines that are sampled far more closely than by the solver.

use num_complex::Complex64;

use crate::point::Point;
use crate::problem::{DynFeature, DynField, DynNeighbourhood, TimeGrid};

/// Along each axis of a cell, and in each step.
const IN_SPACE: usize = 128;
const IN_TIME: usize = 64;
/// The most steps that are scanned.
const MAX_STEPS: usize = 4000;

/// The fraction of a line at which evenly spaced samples bend far more than elsewhere.
fn sharpest(values: &[Complex64]) -> Option<f64> {
    let bends: Vec<f64> = values.windows(3).map(|v| (v[0] - 2.0 * v[1] + v[2]).l1_norm()).collect();
    let (k, most) = bends.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let mean = bends.iter().sum::<f64>() / bends.len() as f64;
    (*most > 5.0 * mean && *most > 1e-11 * values[k].l1_norm()).then(|| (k as f64 + 1.5) / values.len() as f64)
}

fn smooth(x: Point, t: f64) -> DynFeature {
    DynFeature { x, t, widths: Point::from_fn(|_| f64::INFINITY), duration: f64::INFINITY }
}

/// Along each axis through `x`, at one time.
pub(super) fn in_space(field: &DynField, near: &DynNeighbourhood, x: Point, dim: usize) -> Vec<DynFeature> {
    let [low, high] = near.bounds;
    let t = near.times[0] + 0.382 * (near.times[1] - near.times[0]);
    let along = |axis: usize| {
        let at = |s: f64| x + Point::unit(axis) * (low[axis] + s * (high - low)[axis] - x[axis]);
        let points: Vec<Point> = (0..IN_SPACE).map(|k| at((k as f64 + 0.5) / IN_SPACE as f64)).collect();
        let mut feature = smooth(at(sharpest(&field.variation("", Point::ZERO, &points, t).ok()?)?), t);
        feature.widths[axis] = 0.0;
        Some(feature)
    };
    (0..dim).filter(|&axis| low[axis] < high[axis]).filter_map(along).collect()
}

/// At `x`, in each step.
pub(super) fn in_time(field: &DynField, grid: &TimeGrid, x: Point) -> Vec<DynFeature> {
    let in_step = |step: usize| {
        let at = |s: f64| grid.point(step) + s * grid.length(step);
        let value = |k: usize| field.variation("", x, &[Point::ZERO], at((k as f64 + 0.5) / IN_TIME as f64)).ok();
        let values = (0..IN_TIME).map(|k| Some(value(k)?[0])).collect::<Option<Vec<_>>>()?;
        Some(DynFeature { duration: 0.0, ..smooth(x, at(sharpest(&values)?)) })
    };
    (0..grid.steps()).step_by(grid.steps().div_ceil(MAX_STEPS)).filter_map(in_step).collect()
}
