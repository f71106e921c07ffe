//! Polygons in the (x, y) plane, filled by the even–odd rule.

use std::collections::HashSet;
use std::sync::Arc;

/// The most corners of a polygon.
pub const MAX_CORNERS: usize = 10_000;

/// Finite corners in order. The last is joined to the first.
pub type Corners = Arc<[[f64; 2]]>;

fn edges(corners: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

/// 1 inside, 0 outside, and NaN if a coordinate is.
pub fn indicator(corners: &[[f64; 2]], [x, y]: [f64; 2]) -> f64 {
    if x.is_nan() || y.is_nan() {
        return f64::NAN;
    }
    let crosses = |&(a, b): &([f64; 2], [f64; 2])| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    f64::from(edges(corners).filter(crosses).count() % 2 == 1)
}

/// Whether an edge passes through the inside of the box from `low` to `high`.
pub fn cuts(corners: &[[f64; 2]], low: [f64; 2], high: [f64; 2]) -> bool {
    edges(corners).any(|(a, b)| {
        let overlaps = (0..2).all(|l| a[l].min(b[l]) < high[l] && a[l].max(b[l]) > low[l]);
        let sides = [low, [low[0], high[1]], [high[0], low[1]], high].map(|point| cross(a, b, point));
        overlaps && !sides.iter().all(|&side| side >= 0.0) && !sides.iter().all(|&side| side <= 0.0)
    })
}

/// (b − a) × (c − a).
fn cross(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Whether all corners lie on a line, or every edge is retraced.
pub fn is_degenerate(corners: &[[f64; 2]]) -> bool {
    let Some(&first) = corners.first() else { return true };
    let distance = |point: [f64; 2]| (point[0] - first[0]).hypot(point[1] - first[1]);
    let farthest = corners.iter().copied().max_by(|a, b| distance(*a).total_cmp(&distance(*b))).unwrap_or(first);
    let rounding = 1e-14 * distance(farthest) * (distance(farthest) + first[0].hypot(first[1]));
    let mut unpaired = HashSet::new();
    for (a, b) in edges(corners).filter(|(a, b)| a != b) {
        let [a, b] = [a, b].map(|corner| corner.map(f64::to_bits));
        let edge = [a.min(b), a.max(b)];
        if !unpaired.remove(&edge) {
            unpaired.insert(edge);
        }
    }
    unpaired.is_empty() || corners.iter().all(|&corner| cross(first, farthest, corner).abs() <= rounding)
}
