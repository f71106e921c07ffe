//! Looks for features of a field that can only be sampled, along lines that are sampled far more closely than by the solver.

use num_complex::Complex64;

use crate::point::Point;
use crate::problem::{DynFeature, DynField, DynNeighbourhood, TimeGrid};

/// Along each axis of a cell, and in each step.
const IN_SPACE: usize = 128;
const IN_TIME: usize = 64;
/// The most steps that are scanned.
const MAX_STEPS: usize = 4000;

/// The second differences of evenly spaced samples of a part of a line.
struct Bends {
    spacing: f64,
    /// The fraction of the line at which the largest is, and its size.
    place: f64,
    largest: f64,
    sum: f64,
}

impl Bends {
    /// `None` if they are only rounding.
    fn new([low, high]: [f64; 2], count: usize, sample: impl Fn(&[f64]) -> Option<Vec<Complex64>>) -> Option<Self> {
        let spacing = (high - low) / count as f64;
        let fractions: Vec<f64> = (0..count).map(|k| low + (k as f64 + 0.5) * spacing).collect();
        let values = sample(&fractions)?;
        let sizes: Vec<f64> = values.windows(3).map(|v| (v[0] - 2.0 * v[1] + v[2]).norm()).collect();
        let (k, &largest) = sizes.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
        let bends = Self { spacing, place: fractions[k + 1], largest, sum: sizes.iter().sum() };
        (largest > 1e-11 * values[k].norm()).then_some(bends)
    }
}

/// The fraction of a line at which it bends far more than elsewhere, and the part of it over which it does.
/// That is zero at a jump, a kink or a pole.
fn sharpest(count: usize, sample: impl Fn(&[f64]) -> Option<Vec<Complex64>>) -> Option<[f64; 2]> {
    let mut bends =
        Bends::new([0.0, 1.0], count, &sample).filter(|bends| bends.largest > 5.0 * bends.sum / count as f64)?;
    while bends.spacing > 1e-12 {
        let window = [-2.0, 2.0].map(|k| (bends.place + k * bends.spacing).clamp(0.0, 1.0));
        let Some(closer) = Bends::new(window, 16, &sample) else { break };
        // Where the function is resolved, they fall as the square of the spacing.
        if closer.largest < 1.6 * bends.largest * (closer.spacing / bends.spacing).powi(2) {
            let curvature = closer.largest / closer.spacing.powi(2);
            return Some([closer.place, 0.6 * bends.sum / bends.spacing / curvature]);
        }
        bends = closer;
    }
    Some([bends.place, 0.0])
}

fn smooth(x: Point, t: f64) -> DynFeature {
    DynFeature { x, t, widths: Point::from_fn(|_| f64::INFINITY), duration: f64::INFINITY }
}

/// Along each axis through `x`, at one time.
pub(super) fn in_space(field: &DynField, near: &DynNeighbourhood, x: Point, dim: usize) -> Vec<DynFeature> {
    let [low, high] = near.bounds;
    let t = near.times[0] + 0.382 * (near.times[1] - near.times[0]);
    let along = |axis: usize| {
        let length = high[axis] - low[axis];
        let at = |&s: &f64| x + Point::unit(axis) * (low[axis] + s * length - x[axis]);
        let sample = |all: &[f64]| field.variation("", Point::ZERO, &all.iter().map(at).collect::<Vec<_>>(), t).ok();
        let [place, part] = sharpest(IN_SPACE, sample)?;
        let mut feature = smooth(at(&place), t);
        feature.widths[axis] = part * length;
        Some(feature)
    };
    (0..dim).filter(|&axis| low[axis] < high[axis]).filter_map(along).collect()
}

/// At `x`, in each step.
pub(super) fn in_time(field: &DynField, grid: &TimeGrid, x: Point) -> Vec<DynFeature> {
    let in_step = |step: usize| {
        let at = |s: f64| grid.point(step) + s * grid.length(step);
        let value = |&s: &f64| Some(field.variation("", x, &[Point::ZERO], at(s)).ok()?[0]);
        let [place, part] = sharpest(IN_TIME, |all| all.iter().map(value).collect())?;
        Some(DynFeature { duration: part * grid.length(step), ..smooth(x, at(place)) })
    };
    (0..grid.steps()).step_by(grid.steps().div_ceil(MAX_STEPS)).filter_map(in_step).collect()
}
