//! Where the interpolant of a table jumps, kinks or stands out.

use super::grid::Grid;
use super::options::Interpolation;

/// A node that is nearer to the chord than this fraction of its value lies on it.
const ROUNDING: f64 = 1e-12;

/// The increasing coordinates along axis `l` at which the interpolant jumps or kinks.
pub fn kinks(grid: &Grid, l: usize) -> Vec<f64> {
    let Some(axis) = grid.axes().get(l).filter(|axis| axis.nodes().len() > 1) else { return Vec::new() };
    let pairs = axis.nodes().windows(2);
    let mut kinks: Vec<f64> = match grid.interpolation() {
        Interpolation::Linear => axis.nodes().to_vec(),
        Interpolation::Nearest => pairs.map(|pair| 0.5 * pair[0] + 0.5 * pair[1]).collect(),
        // A coordinate that is given twice is a jump.
        Interpolation::Cubic | Interpolation::Monotone => {
            pairs.filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect()
        }
    };
    let [low, high] = axis.span();
    kinks.retain(|&x| low < x && x < high);
    if grid.has_outside() {
        kinks.insert(0, low);
        kinks.push(high);
    }
    kinks.dedup();
    kinks
}

/// The node in `within` that is farthest from the chord through the values half a `spacing` to either side, and the
/// axis of that chord. Along an axis that has no node in its range, the middle of the range stands in.
///
/// The cost grows with the number of nodes in the box.
pub fn sharpest(grid: &Grid, within: [[f64; 2]; 3], spacing: [f64; 3]) -> Option<([f64; 3], usize)> {
    let nodes = [0, 1, 2].map(|l| nodes_within(grid, l, within[l]));
    let judged: Vec<usize> = (0..3).filter(|&l| !nodes[l].is_empty() && spacing[l] > 0.0).collect();
    if judged.is_empty() {
        return None;
    }
    let middles = within.map(|[low, high]| [0.5 * low + 0.5 * high]);
    let [xs, ys, zs] = [0, 1, 2].map(|l| if nodes[l].is_empty() { &middles[l][..] } else { nodes[l] });
    let mut sharpest = None;
    let mut greatest = 0.0;
    for &x in xs {
        for &y in ys {
            for &z in zs {
                for &l in &judged {
                    let height = height_above_chord(grid, [x, y, z], l, spacing[l]);
                    if height > greatest {
                        greatest = height;
                        sharpest = Some(([x, y, z], l));
                    }
                }
            }
        }
    }
    sharpest
}

fn nodes_within(grid: &Grid, l: usize, [low, high]: [f64; 2]) -> &[f64] {
    let Some(axis) = grid.axes().get(l) else { return &[] };
    let nodes = axis.nodes();
    let first = nodes.partition_point(|&x| x < low.max(axis.span()[0]));
    let end = nodes.partition_point(|&x| x <= high.min(axis.span()[1]));
    &nodes[first..end.max(first)]
}

/// The distance of the value at `node` from the chord along axis `l`. Near an end, the three points move inwards.
fn height_above_chord(grid: &Grid, node: [f64; 3], l: usize, spacing: f64) -> f64 {
    let [low, high] = grid.axes()[l].span();
    let step = (0.5 * spacing).min(0.25 * (high - low));
    let offsets = match node[l] {
        x if x - step < low => [0.0, step, 2.0 * step],
        x if x + step > high => [-2.0 * step, -step, 0.0],
        _ => [-step, 0.0, step],
    };
    let [before, middle, after] = offsets.map(|offset| {
        let mut point = node;
        point[l] += offset;
        grid.value(&point)
    });
    let height = (middle - (before + after) * 0.5).norm();
    if height > ROUNDING * middle.norm() { height } else { 0.0 }
}
