//! A surface as the graph of a height along one axis, over the others.

use std::sync::Arc;

use super::block::{Block, GENERIC, Lengths, place, range, width, with_range};
use super::level::{Bounds, Interval, Level, Trace, at_ends, greatest, least};
use super::roots::bracketed;
use crate::point::Point;

/// The most by which the slope of a graph may change over its block.
const MAX_BEND: f64 = 3.0;

/// The zeros of a level set in a block.
#[derive(Clone)]
pub(super) struct Surface {
    pub trace: Trace,
    /// Near the zeros.
    bounds: Bounds,
    /// The axes along which the level set changes.
    pub depends_on: Vec<usize>,
}

impl Surface {
    /// `None` if there are no zeros.
    pub fn new(mut trace: Trace, block: Block, axes: &[usize], lengths: Lengths) -> Option<Self> {
        // Towards a point where the gradient vanishes, the rounding of the formula's terms comes to matter.
        if (block[1] - block[0]).norm() < 1e-3 * lengths.size {
            trace.noise = trace.noise.max(trace.measured_noise(block));
        }
        let bounds = trace.near_zeros(block, axes).filter(|_| !trace.vanishes_throughout(block, axes))?;
        let slope = axes.iter().map(|&l| least(bounds.slopes[l])).filter(|s| s.is_finite()).fold(0.0, f64::max);
        trace.noise = trace.noise.max(lengths.rounding * slope);
        let matters = |&l: &usize| greatest(bounds.slopes[l]) * width(block, l) > 0.25 * lengths.thinnest * slope;
        Some(Self { trace, bounds, depends_on: axes.iter().copied().filter(matters).collect() })
    }

    /// `None` unless each line along `axis` meets it at most once, and it bends little.
    pub fn graph(&self, block: Block, axis: usize) -> Option<Graph> {
        let rise = self.bounds.slopes[axis];
        if least(rise) == 0.0 {
            return None;
        }
        let slopes = self.depends_on.iter().filter(|&&l| l != axis).map(|&l| quotient(self.bounds.slopes[l], rise));
        let bend = slopes.clone().map(|[low, high]| high - low).fold(0.0, f64::max);
        let steepness = slopes.map(greatest).sum::<f64>();
        (bend <= MAX_BEND && steepness.is_finite()).then(|| Graph {
            trace: self.trace.clone(),
            axis,
            range: range(block, axis),
            rise,
            steepness,
            bend,
        })
    }
}

/// `divisor` does not hold zero.
fn quotient(dividend: Interval, divisor: Interval) -> Interval {
    if greatest(dividend).is_infinite() {
        return super::level::ANY;
    }
    let corners = [0, 1, 2, 3].map(|k| dividend[k / 2] / divisor[k % 2]);
    [corners.into_iter().fold(f64::INFINITY, f64::min), corners.into_iter().fold(f64::NEG_INFINITY, f64::max)]
}

#[derive(Clone)]
pub(super) struct Graph {
    pub trace: Trace,
    axis: usize,
    /// Of the heights.
    range: [f64; 2],
    /// The level set's slope along the axis.
    rise: Interval,
    /// The graph's greatest slope, and how much that changes.
    pub steepness: f64,
    pub bend: f64,
}

impl Graph {
    /// The height over `x`, or the end of the range beyond which it lies.
    pub fn height(&self, x: Point, lengths: Lengths) -> f64 {
        let rising = |s: f64| {
            let mut x = x;
            x[self.axis] = s;
            self.trace.value(x) * self.rise[0].signum()
        };
        match at_ends(rising, self.range) {
            [low, _] if low >= 0.0 => self.range[0],
            [_, high] if high <= 0.0 => self.range[1],
            values => bracketed(rising, self.range, values, 0.125 * lengths.rounding),
        }
    }

    /// The error of a height from rounding.
    pub fn noise(&self, lengths: Lengths) -> f64 {
        (lengths.rounding * (1.0 + self.steepness)).max(self.trace.noise / least(self.rise))
    }

    /// The graph with a range that holds its heights over all of the block, if it goes on so far.
    pub fn continued(&self, block: Block, axes: &[usize]) -> Option<Self> {
        let across: Vec<usize> = axes.iter().copied().filter(|&l| l != self.axis).collect();
        let reach = (0.1 + self.steepness) * across.iter().map(|&l| width(block, l)).fold(0.0, f64::max);
        [0.0, 0.3, 1.0, 2.0].into_iter().find_map(|factor| {
            let range = [self.range[0] - factor * reach, self.range[1] + factor * reach];
            let is_clear = |&end: &f64| self.trace.on(self.axis, end).near_zeros(block, &across).is_none();
            if !range.iter().all(is_clear) {
                return None;
            }
            let rise = self.trace.near_zeros(with_range(block, self.axis, range), axes)?.slopes[self.axis];
            (least(rise) > 0.0).then(|| Self { range, rise, ..self.clone() })
        })
    }

    /// The level set of `other` on this graph, which vanishes where the two cross.
    /// `None` if they are one surface over `base`.
    pub fn crossing(&self, other: &Self, base: Block, lengths: Lengths) -> Option<Trace> {
        let crossing = Crossing { graph: self.clone(), other: other.trace.clone(), lengths };
        let slope = least(other.rise);
        let noise = 2.0 * slope * (self.noise(lengths) + other.noise(lengths));
        let places = [GENERIC, [0.07, 0.19, 0.89], [0.93, 0.11, 0.23], [0.17, 0.91, 0.05], [0.79, 0.83, 0.97]];
        let is_close = |&u: &[f64; 3]| crossing.value(place(base, u)).abs() <= (slope * lengths.thinnest).max(noise);
        (!places.iter().all(is_close)).then(|| Trace::new(Arc::new(crossing), noise))
    }
}

struct Crossing {
    graph: Graph,
    other: Trace,
    lengths: Lengths,
}

impl Level for Crossing {
    fn value(&self, mut x: Point) -> f64 {
        x[self.graph.axis] = self.graph.height(x, self.lengths);
        self.other.value(x)
    }

    fn bounds(&self, _: Block) -> Option<Bounds> {
        None
    }
}
