//! Looks for features of a field that can only be sampled, along lines that are sampled far more closely than by the
//! solver. All lines are sampled together.

use num_complex::Complex64;

use crate::mesh::Geometry;
use crate::point::Point;
use crate::problem::{DynFeature, DynField, DynNeighbourhood, Sites, TimeGrid};

/// Along each axis of a cell, at least and at most. A small mesh gets more, up to about so many in all.
const IN_SPACE: [usize; 2] = [128, 4096];
const IN_SMALL_MESH: usize = 32_768;
/// In each step: the first number in a long run, and the second in a short one.
const IN_TIME: [usize; 2] = [32, 64];
const LONG_RUN: usize = 200;
/// In each closer look.
const IN_WINDOW: usize = 16;
/// The most steps that are scanned.
const MAX_STEPS: usize = 4000;

/// The values along a line, unless the field fails there.
type Samples = Option<Vec<Complex64>>;

/// Evenly spaced samples of a part of a line.
#[derive(Clone, Copy)]
struct Window {
    line: usize,
    low: f64,
    spacing: f64,
    count: usize,
}

impl Window {
    fn new(line: usize, [low, high]: [f64; 2], count: usize) -> Self {
        Self { line, low, spacing: (high - low) / count as f64, count }
    }

    /// The fraction of the line at which sample `k` lies.
    fn fraction(&self, k: usize) -> f64 {
        self.low + (k as f64 + 0.5) * self.spacing
    }
}

/// The second differences in a window.
struct Bends {
    window: Window,
    /// The fraction of the line at which the largest is, and its size.
    place: f64,
    largest: f64,
    sum: f64,
}

impl Bends {
    /// `None` if they are only rounding.
    fn new(window: Window, values: Samples) -> Option<Self> {
        let values = values?;
        let sizes: Vec<f64> = values.windows(3).map(|v| (v[0] - 2.0 * v[1] + v[2]).norm()).collect();
        let (k, &largest) = sizes.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
        let bends = Self { window, place: window.fraction(k + 1), largest, sum: sizes.iter().sum() };
        (largest > 1e-11 * values[k].norm()).then_some(bends)
    }

    fn closer_window(&self) -> Window {
        let ends = [-2.0, 2.0].map(|k| (self.place + k * self.window.spacing).clamp(0.0, 1.0));
        Window::new(self.window.line, ends, IN_WINDOW)
    }
}

/// For each line, the fraction at which it bends far more than elsewhere, and the part of it over which it does.
/// That is zero at a jump, a kink or a pole.
fn sharpest(lines: usize, count: usize, sample: &dyn Fn(&[Window]) -> Vec<Samples>) -> Vec<Option<[f64; 2]>> {
    let windows: Vec<Window> = (0..lines).map(|line| Window::new(line, [0.0, 1.0], count)).collect();
    let first = windows.iter().zip(sample(&windows)).filter_map(|(&window, values)| Bends::new(window, values));
    let mut open: Vec<Bends> = first.filter(|bends| bends.largest > 5.0 * bends.sum / count as f64).collect();
    let mut found = vec![None; lines];
    while !open.is_empty() {
        let windows: Vec<Window> = open.iter().map(Bends::closer_window).collect();
        for ((bends, &window), values) in std::mem::take(&mut open).into_iter().zip(&windows).zip(sample(&windows)) {
            let spacing = bends.window.spacing;
            found[window.line] = Some([bends.place, 0.0]);
            let Some(closer) = Bends::new(window, values).filter(|_| spacing > 1e-12) else { continue };
            // Where the function is resolved, they fall as the square of the spacing.
            if closer.largest < 1.6 * bends.largest * (window.spacing / spacing).powi(2) {
                let curvature = closer.largest / window.spacing.powi(2);
                found[window.line] = Some([closer.place, 0.6 * bends.sum / spacing / curvature]);
            } else {
                open.push(closer);
            }
        }
    }
    found
}

fn smooth(x: Point, t: f64) -> DynFeature {
    DynFeature { x, t, widths: Point::from_fn(|_| f64::INFINITY), duration: f64::INFINITY }
}

/// For each of some `places` that have the same times: along each axis through its point, at one time.
pub(super) fn in_space(
    field: &DynField,
    places: &[(DynNeighbourhood, Point)],
    mesh: &Geometry,
) -> Vec<Vec<DynFeature>> {
    let dim = mesh.dim;
    let count = (IN_SMALL_MESH / (dim * mesh.cells.len())).clamp(IN_SPACE[0], IN_SPACE[1]);
    let [start, end] = places[0].0.times;
    let t = start + 0.382 * (end - start);
    let length = |(k, axis): (usize, usize)| places[k].0.bounds[1][axis] - places[k].0.bounds[0][axis];
    let all = (0..places.len()).flat_map(|k| (0..dim).map(move |axis| (k, axis)));
    let lines: Vec<(usize, usize)> = all.filter(|&line| length(line) > 0.0).collect();
    let at = |(k, axis): (usize, usize), fraction: f64| {
        let (near, mut x) = places[k];
        x[axis] = near.bounds[0][axis] + fraction * length((k, axis));
        x
    };
    let sample = |windows: &[Window]| {
        let mut sites = Sites::new(dim);
        for window in windows {
            let points: Vec<Point> = (0..window.count).map(|k| at(lines[window.line], window.fraction(k))).collect();
            sites.push([Point::ZERO], &points);
        }
        sites.sample_each(|coordinates| field.variation_at("", coordinates, t))
    };
    let mut features = vec![Vec::new(); places.len()];
    for (&(k, axis), found) in lines.iter().zip(sharpest(lines.len(), count, &sample)) {
        if let Some([place, part]) = found {
            let mut feature = smooth(at((k, axis), place), t);
            feature.widths[axis] = part * length((k, axis));
            features[k].push(feature);
        }
    }
    features
}

/// For each of some `points`, in each step.
pub(super) fn in_time(field: &DynField, grid: &TimeGrid, points: &[Point], dim: usize) -> Vec<Vec<DynFeature>> {
    let count = IN_TIME[usize::from(grid.steps() < LONG_RUN)];
    let mut features = vec![Vec::new(); points.len()];
    for step in (0..grid.steps()).step_by(grid.steps().div_ceil(MAX_STEPS)) {
        let at = |fraction: f64| grid.point(step) + fraction * grid.length(step);
        // Windows that have the same times share their calls.
        let sample_alike = |windows: &[Window]| {
            let sites = Sites::around(dim, windows.iter().map(|window| points[window.line]), &[Point::ZERO]);
            let mut all: Vec<Samples> = vec![Some(Vec::new()); windows.len()];
            for t in (0..windows[0].count).map(|k| at(windows[0].fraction(k))) {
                let values = sites.sample_each(|coordinates| field.variation_at("", coordinates, t));
                for (line, value) in all.iter_mut().zip(values) {
                    match (&mut *line, value) {
                        (Some(line), Some(value)) => line.push(value[0]),
                        _ => *line = None,
                    }
                }
            }
            all
        };
        let are_alike = |a: &Window, b: &Window| a.low == b.low && a.spacing == b.spacing;
        let sample = |windows: &[Window]| windows.chunk_by(are_alike).flat_map(sample_alike).collect();
        for (k, found) in sharpest(points.len(), count, &sample).into_iter().enumerate() {
            if let Some([place, part]) = found {
                features[k].push(DynFeature { duration: part * grid.length(step), ..smooth(points[k], at(place)) });
            }
        }
    }
    features
}
