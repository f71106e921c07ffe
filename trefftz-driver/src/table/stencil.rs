//! Interpolation along one axis.
//!
//! With t running from 0 to 1 over the interval, the cubic is the chord plus the bulge t (t − 1) q(t), where
//! q is the straight line that fits two further nodes. The monotone scheme scales the bulge down until the
//! slope keeps the sign of the chord's. It allows for the curvature that all nearby nodes agree on, which is
//! all of it at a smooth extremum and none at a step or beside a flat stretch.

/// The most nodes used on each side of a point, away from the ends.
pub const REACH: usize = 3;

/// A node beyond the interval.
#[derive(Clone, Copy, Default)]
struct Outer {
    offset: usize,
    t: f64,
    /// What its height above the chord adds to q(0) and q(1).
    weights: [f64; 2],
}

/// The interpolant over an interval: `start` + `rise` t + `share` t (t − 1) q(t).
#[derive(Default)]
struct Piece {
    start: f64,
    rise: f64,
    /// q(0) and q(1).
    q: [f64; 2],
    share: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Stencil<'a> {
    nodes: &'a [f64],
    offsets: &'a [usize],
    /// The node at t = 0.
    left: usize,
    t: f64,
    outer: [Outer; 2],
    outer_count: usize,
    limited: bool,
}

impl<'a> Stencil<'a> {
    /// For `x` between the node `left` and the next of the strictly ascending `nodes`, or at a lone node.
    pub fn new(nodes: &'a [f64], offsets: &'a [usize], left: usize, x: f64, limited: bool) -> Self {
        let mut stencil = Self { nodes, offsets, left, limited, ..Self::default() };
        if nodes.len() == 1 {
            return stencil;
        }
        let scale = |x: f64| (x - nodes[left]) / (nodes[left + 1] - nodes[left]);
        stencil.t = scale(x);
        let first = left.saturating_sub(1).min(nodes.len().saturating_sub(4));
        for k in (first..nodes.len().min(first + 4)).filter(|&k| k != left && k != left + 1) {
            let t = scale(nodes[k]);
            stencil.outer[stencil.outer_count] = Outer { offset: offsets[k], t, weights: [1.0 / (t * (t - 1.0)); 2] };
            stencil.outer_count += 1;
        }
        if stencil.outer_count == 2 {
            let [a, b] = stencil.outer.map(|outer| outer.t);
            for (outer, other) in stencil.outer.iter_mut().zip([b, a]) {
                let weight = outer.weights[0] / (outer.t - other);
                outer.weights = [-other * weight, (1.0 - other) * weight];
            }
        }
        stencil
    }

    /// Interpolates the values that `sample` finds at the nodes' offsets.
    pub fn apply(&self, sample: impl Fn(usize) -> f64) -> f64 {
        let Piece { start, rise, q, share } = self.piece(sample);
        let t = self.t;
        let chord = start + t * rise;
        if share == 0.0 { chord } else { chord + share * t * (t - 1.0) * (q[0] + t * (q[1] - q[0])) }
    }

    /// The derivative of [`Self::apply`] with respect to the coordinate.
    pub fn slope(&self, sample: impl Fn(usize) -> f64) -> f64 {
        let Some(next) = self.nodes.get(self.left + 1) else { return 0.0 };
        let Piece { rise, q, share, .. } = self.piece(sample);
        let t = self.t;
        let bulge = (2.0 * t - 1.0) * (q[0] + t * (q[1] - q[0])) + t * (t - 1.0) * (q[1] - q[0]);
        let slope = if share == 0.0 { rise } else { rise + share * bulge };
        slope / (next - self.nodes[self.left])
    }

    fn piece(&self, sample: impl Fn(usize) -> f64) -> Piece {
        let start = sample(self.offsets[self.left]);
        let Some(&next) = self.offsets.get(self.left + 1) else { return Piece { start, ..Piece::default() } };
        let rise = sample(next) - start;
        let mut q = [0.0; 2];
        for outer in &self.outer[..self.outer_count] {
            let height = sample(outer.offset) - start - rise * outer.t;
            q = [q[0] + outer.weights[0] * height, q[1] + outer.weights[1] * height];
        }
        let share = if self.limited { share(rise, q, || self.curvature(&sample)) } else { 1.0 };
        Piece { start, rise, q, share }
    }

    /// The least size of the second divided differences in t, if there are at least three and they share a sign.
    fn curvature(&self, sample: impl Fn(usize) -> f64) -> f64 {
        let (x, n) = (self.nodes, self.nodes.len());
        if n < 5 {
            return 0.0;
        }
        let mut y = [0.0; 2 * REACH];
        y.iter_mut().zip(self.offsets).for_each(|(y, &offset)| *y = sample(offset));
        let h = x[self.left + 1] - x[self.left];
        let slope = |k: usize| (y[k + 1] - y[k]) * (h / (x[k + 1] - x[k]));
        // At an end, the farthest node is too far away to tell.
        let near = self.left.saturating_sub(2).min(n - 5)..(self.left + 2).clamp(3, n - 2);
        let differences = near.map(|k| (slope(k + 1) - slope(k)) * (h / (x[k + 2] - x[k])));
        let (low, high) = differences.fold((f64::MAX, f64::MIN), |(low, high), d| (low.min(d), high.max(d)));
        low.max(-high).max(0.0)
    }
}

/// The share of the bulge that keeps the slope between 0 and 4 `rise`, as that of every monotone cubic is,
/// give or take three times what a parabola of the given `curvature` needs.
fn share(rise: f64, q: [f64; 2], curvature: impl Fn() -> f64) -> f64 {
    // The bulge's slope is a parabola, with its extremes at the ends or at its vertex.
    let cubic = q[1] - q[0];
    let vertex = (cubic - q[0]) / (3.0 * cubic);
    let inner = if (0.0..1.0).contains(&vertex) { (q[0] - cubic) * vertex - q[0] } else { 0.0 };
    let slopes = [-q[0], q[1], inner].map(|slope| slope * rise.signum());
    let (against, along) = slopes.iter().fold((0.0, 0.0), |(low, high), &s| (f64::max(low, -s), f64::max(high, s)));
    let rise = rise.abs();
    if against <= rise && along <= 3.0 * rise {
        return 1.0;
    }
    let slack = 3.0 * curvature();
    ((rise + slack) / against.abs()).min((3.0 * rise + slack) / along.abs()).min(1.0)
}
