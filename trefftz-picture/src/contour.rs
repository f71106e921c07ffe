//! Lines of equal value, by marching squares.

use crate::segment::Segment;

/// The pieces of the lines on which `values` equal one of the `levels`, in units of the distance between samples.
///
/// `values` has rows of `columns` samples. A square with a corner that is not finite has no lines.
pub(crate) fn contours(values: &[f64], columns: usize, levels: &[f64]) -> Vec<Segment> {
    let mut pieces = Vec::new();
    let bands: Vec<usize> = values.iter().map(|value| levels.partition_point(|level| level < value)).collect();
    for row in 1..values.len() / columns {
        for column in 1..columns {
            let corners = [[column - 1, row - 1], [column, row - 1], [column, row], [column - 1, row]];
            let [a, b, c, d] = corners.map(|[i, j]| j * columns + i);
            let lowest = bands[a].min(bands[b]).min(bands[c]).min(bands[d]);
            let highest = bands[a].max(bands[b]).max(bands[c]).max(bands[d]);
            let heights = [values[a], values[b], values[c], values[d]];
            if lowest == highest || heights.iter().any(|height| !height.is_finite()) {
                continue;
            }
            for &level in &levels[lowest..highest] {
                let crossings = crossings(corners, heights, level);
                pieces.extend(crossings.as_chunks().0.iter().map(|&[from, to]| Segment { from, to }));
            }
        }
    }
    pieces
}

/// Where the sides of a square pass `level`, in order around it.
fn crossings(corners: [[usize; 2]; 4], heights: [f64; 4], level: f64) -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for (from, to) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
        if (heights[from] > level) != (heights[to] > level) {
            let share = ((level - heights[from]) / (heights[to] - heights[from])).clamp(0.0, 1.0);
            let along = |l: usize| corners[from][l] as f64 + share * (corners[to][l] as f64 - corners[from][l] as f64);
            points.push([along(0), along(1)]);
        }
    }
    points
}
