//! Smooth functions whose zeros are surfaces, and bounds on them over a block.

use std::sync::Arc;

use super::block::{Block, halves, place, width, with_range};
use super::chebyshev::{indices, interpolate};
use crate::point::Point;

/// The least and the greatest value.
pub(super) type Interval = [f64; 2];

pub(super) const ANY: Interval = [f64::NEG_INFINITY, f64::INFINITY];

/// The least size of a number in it.
pub(super) fn least([low, high]: Interval) -> f64 {
    low.max(-high).max(0.0)
}

/// The greatest size of a number in it.
pub(super) fn greatest([low, high]: Interval) -> f64 {
    high.max(-low)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub value: Interval,
    pub slopes: [Interval; 3],
}

impl Bounds {
    pub const UNKNOWN: Self = Self { value: ANY, slopes: [ANY; 3] };

    fn hull(self, other: Self) -> Self {
        let hull = |a: Interval, b: Interval| [a[0].min(b[0]), a[1].max(b[1])];
        Self { value: hull(self.value, other.value), slopes: [0, 1, 2].map(|l| hull(self.slopes[l], other.slopes[l])) }
    }

    /// The gradient is at least so large.
    pub fn least_slope(&self) -> f64 {
        self.slopes.into_iter().map(least).fold(0.0, f64::max)
    }

    /// How much the gradient may change along the `axes`.
    pub fn spread(&self, axes: &[usize]) -> f64 {
        axes.iter().map(|&l| self.slopes[l][1] - self.slopes[l][0]).sum()
    }
}

pub(crate) trait Level: Send + Sync {
    /// NaN where it has none.
    fn value(&self, x: Point) -> f64;

    /// `None` if it can only be sampled.
    fn bounds(&self, block: Block) -> Option<Bounds>;
}

/// A level set, perhaps on a plane or a line along the axes.
#[derive(Clone)]
pub(super) struct Trace {
    level: Arc<dyn Level>,
    fixed: [Option<f64>; 3],
    /// The error of its values from rounding, if that is known.
    pub noise: f64,
}

impl Trace {
    pub fn new(level: Arc<dyn Level>, noise: f64) -> Self {
        Self { level, fixed: [None; 3], noise }
    }

    /// With one coordinate fixed.
    pub fn on(&self, axis: usize, position: f64) -> Self {
        let mut trace = self.clone();
        trace.fixed[axis] = Some(position);
        trace
    }

    /// On the plane at one `end` of a range, or just inside it if the level set has a pole there.
    pub fn on_end(&self, axis: usize, range: [f64; 2], end: usize, through: Point) -> Self {
        let trace = self.on(axis, range[end]);
        if trace.value(through).is_infinite() { self.on(axis, just_inside(range, end)) } else { trace }
    }

    fn flattened(&self, block: Block) -> Block {
        (0..3).fold(block, |block, l| self.fixed[l].map_or(block, |at| with_range(block, l, [at; 2])))
    }

    pub fn value(&self, mut x: Point) -> f64 {
        (0..3).for_each(|l| x[l] = self.fixed[l].unwrap_or(x[l]));
        let value = self.level.value(x);
        if !value.is_nan() {
            return value;
        }
        // Rounding may have put the point just beyond the edge of a square root's domain.
        let step = 4.0 * f64::EPSILON * x.norm();
        let nearby = (0..3).flat_map(|l| [step, -step].map(|step| x + Point::unit(l) * step));
        nearby.map(|x| self.level.value(x)).find(|value| !value.is_nan()).unwrap_or(value)
    }

    /// The bounds that the level set gives itself.
    pub fn proven_bounds(&self, block: Block) -> Option<Bounds> {
        // A plane may be just where a power is singular, which is no fault of the function on that plane.
        let is_pinned = self.fixed.iter().any(Option::is_some);
        self.level.bounds(self.flattened(block)).filter(|bounds| !(is_pinned && bounds.value == ANY))
    }

    pub fn bounds(&self, block: Block) -> Bounds {
        self.proven_bounds(block).unwrap_or_else(|| self.sampled_bounds(self.flattened(block)))
    }

    /// Those of an interpolating polynomial, whose last terms count many times to stand for the rest.
    fn sampled_bounds(&self, block: Block) -> Bounds {
        const SAMPLES: usize = 7;
        let sizes = [0, 1, 2].map(|l| if width(block, l) > 0.0 { SAMPLES } else { 1 });
        let coefficients = interpolate(sizes, |u| self.value(place(block, u)));
        let total: f64 = coefficients.iter().map(|c| c.abs()).sum();
        if !total.is_finite() {
            return Bounds::UNKNOWN;
        }
        let rounding = self.noise.max(4.0 * f64::EPSILON * total);
        let widen = |[low, high]: Interval, radius: f64| [low - radius, high + radius];
        let mut bounds = Bounds { value: [coefficients[0]; 2], slopes: [[0.0; 2]; 3] };
        for (at, &c) in coefficients.iter().enumerate().skip(1).filter(|(_, c)| c.abs() > rounding) {
            let degrees = indices(at, sizes);
            let size = c.abs() * if degrees.iter().any(|&n| n >= SAMPLES - 2) { 4.0 } else { 1.0 };
            bounds.value = widen(bounds.value, size);
            for l in (0..3).filter(|&l| degrees[l] > 0) {
                let per_length = 2.0 / width(block, l);
                bounds.slopes[l] = if degrees.iter().sum::<usize>() == 1 {
                    bounds.slopes[l].map(|slope| slope + c * per_length)
                } else {
                    widen(bounds.slopes[l], size * degrees[l].pow(2) as f64 * per_length)
                };
            }
        }
        bounds
    }

    /// Whether bounds leave room for a zero that is more than rounding.
    pub fn may_change_sign(&self, bounds: &Bounds) -> bool {
        least(bounds.value) == 0.0 && greatest(bounds.value) > 8.0 * self.noise
    }

    /// Bounds over those parts of a block in which it may vanish, if there are any.
    pub fn near_zeros(&self, block: Block, axes: &[usize]) -> Option<Bounds> {
        self.narrowed(block, axes, 2)
    }

    fn narrowed(&self, block: Block, axes: &[usize], halvings: usize) -> Option<Bounds> {
        let bounds = self.bounds(block);
        if !self.may_change_sign(&bounds) {
            return None;
        }
        if halvings == 0 || bounds.spread(axes) <= 0.1 * bounds.least_slope() {
            return Some(bounds);
        }
        halves(block, axes).into_iter().filter_map(|half| self.narrowed(half, axes, halvings - 1)).reduce(Bounds::hull)
    }

    /// Whether its zeros have a feature far narrower than the block, which samples could miss.
    /// Without one, the gradient changes half as much in each half of the block.
    pub fn has_narrow_feature(&self, mut block: Block, axes: &[usize]) -> bool {
        let Some(whole) = self.proven_bounds(block) else { return false };
        let mut expected = whole.spread(axes);
        for _ in 0..12 {
            let spread_in = |half: Block| {
                let bounds = self.proven_bounds(half).filter(|bounds| self.may_change_sign(bounds))?;
                Some((bounds.spread(axes), half))
            };
            let widest = halves(block, axes).into_iter().filter_map(spread_in).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some((spread, half)) = widest.filter(|&(spread, _)| spread > 1e-9 * whole.least_slope()) else {
                return false;
            };
            expected *= 0.5;
            if spread > 16.0 * expected {
                return true;
            }
            block = half;
        }
        false
    }

    /// Whether it comes down to zero in a block and keeps its sign, as along the line where a cylinder rests on a plane.
    pub fn only_touches_zero(&self, block: Block, axes: &[usize]) -> bool {
        let samples = |window: Block, count: usize| lattice(window, axes, count).map(|x| (self.value(x), x));
        let sign = samples(block, 5).map(|(value, _)| value.signum()).sum::<f64>().signum();
        // What is zero beside the rise over a millionth of the block.
        let tolerance = |value: f64, x: Point| {
            let steps = axes.iter().flat_map(|&l| [1e-6, -1e-6].map(|part| Point::unit(l) * (part * width(block, l))));
            let rises = steps.map(|step| sign * self.value(x + step) - value).filter(|rise| rise.is_finite());
            (16.0 * self.noise).max(1e-6 * rises.fold(0.0, f64::max))
        };
        let mut window = block;
        let mut is_zero = false;
        for zoom in 0..24 {
            let count = if zoom == 0 { 13 } else { 7 };
            let oriented: Vec<_> = samples(window, count).map(|(value, x)| (sign * value, x)).collect();
            let lowest = oriented.iter().copied().min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((value, x)) = lowest.filter(|_| oriented.iter().all(|(value, _)| value.is_finite())) else {
                return false;
            };
            let tolerance = tolerance(value, x);
            if value < -tolerance {
                return false;
            }
            is_zero |= value <= tolerance;
            let step = (window[1] - window[0]) * (1.0 / (count - 1) as f64);
            window = [(x - step).max(block[0]), (x + step).min(block[1])];
        }
        is_zero
    }

    /// Whether it is no more than its noise all over a block, which bounds may be too loose to show.
    pub fn vanishes_throughout(&self, block: Block, axes: &[usize]) -> bool {
        self.noise > 0.0 && lattice(block, axes, 17).all(|x| self.value(x).abs() <= 8.0 * self.noise)
    }

    /// The error of its values from rounding, by their sixth differences along short lines in a small block.
    pub fn measured_noise(&self, block: Block) -> f64 {
        const BINOMIALS: [f64; 7] = [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0];
        let difference = |start: [f64; 3]| {
            let value = |k: usize| self.value(place(block, [0, 1, 2].map(|l| start[l] + 0.004 * (k * (l + 1)) as f64)));
            (0..7).map(|k| BINOMIALS[k] * (value(k) - value(3))).sum::<f64>().abs()
        };
        let mut sizes =
            [[0.11, 0.23, 0.71], [0.83, 0.37, 0.19], [0.29, 0.79, 0.43], [0.61, 0.07, 0.57]].map(difference);
        sizes.sort_by(f64::total_cmp);
        if sizes[2].is_finite() { sizes[2] / 8.0 } else { 0.0 }
    }
}

/// An end of a range, moved inwards by a little more than rounding.
fn just_inside(range: [f64; 2], end: usize) -> f64 {
    let step = 8.0 * f64::EPSILON * (range[0].abs() + range[1].abs());
    if end == 0 { range[0] + step } else { range[1] - step }
}

/// A function at the two ends of a range. At a pole that is its limit from within.
pub(super) fn at_ends(f: impl Fn(f64) -> f64, range: [f64; 2]) -> [f64; 2] {
    [0, 1]
        .map(|end| Some(f(range[end])).filter(|value| value.is_finite()).unwrap_or_else(|| f(just_inside(range, end))))
}

/// `count` even points along each of the `axes`.
pub(super) fn lattice(block: Block, axes: &[usize], count: usize) -> impl Iterator<Item = Point> {
    let sizes = [0, 1, 2].map(|l| if axes.contains(&l) { count } else { 1 });
    (0..sizes.iter().product()).map(move |at| place(block, indices(at, sizes).map(|k| k as f64 / (count - 1) as f64)))
}
