//! The nodes along one axis, and where a coordinate lies among them.

use super::options::{Interpolation, Options};
use super::stencil::{REACH, Stencil};

pub const NAMES: [&str; 3] = ["x", "y", "z"];

/// Refuses coordinates that neither ascend nor descend. One may occur twice, for a jump. `place` names an index.
pub fn check_order(x: &[f64], place: impl Fn(usize) -> String) -> Result<(), String> {
    let mut ascending = None;
    for i in 1..x.len() {
        if x[i] == x[i - 1] {
            if i > 1 && x[i] == x[i - 2] {
                return Err(format!(
                    "{}: the coordinate {:?} occurs a third time; give it once, or twice for a jump, with enough digits",
                    place(i),
                    x[i]
                ));
            }
        } else if *ascending.get_or_insert(x[i] > x[i - 1]) != (x[i] > x[i - 1]) {
            return Err(format!(
                "{}: the coordinate {:?} after {:?} is out of order; sort the points, and check which values are x",
                place(i),
                x[i],
                x[i - 1]
            ));
        }
    }
    Ok(())
}

#[derive(Debug)]
pub struct Axis {
    /// Ascending. A periodic axis has `REACH` more at each end.
    nodes: Vec<f64>,
    /// What each node adds to the position of a stored value.
    offsets: Vec<usize>,
    /// What the nodes span.
    span: [f64; 2],
    /// Where the table applies: the span, and everything past an end that reaches the mesh's.
    extent: [f64; 2],
}

impl Axis {
    /// Axis number `l`, from its sorted `nodes` and the `stride` between their values.
    pub fn new(l: usize, mut nodes: Vec<f64>, stride: usize, options: &Options) -> Result<Self, String> {
        let (name, n) = (NAMES[l], nodes.len());
        let mut offsets: Vec<_> = (0..n).map(|i| i * stride).collect();
        if n == 1 {
            return Ok(Self { span: [nodes[0]; 2], nodes, offsets, extent: [f64::NEG_INFINITY, f64::INFINITY] });
        }
        if nodes[0] > nodes[n - 1] {
            nodes.reverse();
            offsets.reverse();
        }
        let steps = [nodes[1] - nodes[0], nodes[n - 1] - nodes[n - 2]];
        let mut span = [nodes[0], nodes[n - 1]];
        if !options.endpoint {
            span[1] += (span[1] - span[0]) / (n - 1) as f64;
            let wrapped = || (-(REACH as isize)..=(n + REACH) as isize).map(|i| (i.div_euclid(n as isize), i));
            let index = |i: isize| i.rem_euclid(n as isize) as usize;
            nodes = wrapped().map(|(turn, i)| nodes[index(i)] + turn as f64 * (span[1] - span[0])).collect();
            offsets = wrapped().map(|(_, i)| offsets[index(i)]).collect();
        }
        let length = span[1] - span[0];
        if !(length.is_normal() && (nodes[nodes.len() - 1] - nodes[0]).is_finite()) {
            return Err(format!(
                "{name} runs from {:?} to {:?}; give coordinates that span a finite interval",
                span[0], span[1]
            ));
        }

        // Rounded digits are forgiven, but a missing node or half a cell is not.
        let slack = steps.map(|step| (0.25 * step).clamp(1e-12 * length, 1e-3 * length));
        if options.is_called() {
            let slack = if options.outside.is_some() { [1e-12 * length; 2] } else { slack };
            return Ok(Self { nodes, offsets, span, extent: [span[0] - slack[0], span[1] + slack[1]] });
        }
        let mesh = options.mesh_bounds[l];
        let gaps = [span[0] - mesh[0], mesh[1] - span[1]];
        let covered = [0, 1].map(|end| gaps[end] <= slack[end]);
        if covered != [true; 2] && options.outside.is_none() {
            let periodic = options.endpoint && covered[0] && gaps[1] < 1.25 * steps[1];
            return Err(format!(
                "the table spans {span:?} in {name}, but the mesh spans {mesh:?}; {}, \
                 or set `outside` to the value beyond the table",
                if periodic { "set `endpoint = false` if it is periodic" } else { "extend it, check its unit" }
            ));
        }
        let extent =
            [if covered[0] { f64::NEG_INFINITY } else { span[0] }, if covered[1] { f64::INFINITY } else { span[1] }];
        Ok(Self { nodes, offsets, span, extent })
    }

    /// Ascending. Those of a periodic axis go beyond its span.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    pub fn span(&self) -> [f64; 2] {
        self.span
    }

    /// Whether the table applies at `x`.
    pub fn holds(&self, x: f64) -> bool {
        (self.extent[0]..=self.extent[1]).contains(&x)
    }

    /// The nodes that decide the value at `x`, unless that is beyond the table.
    pub fn stencil(&self, x: f64, interpolation: Interpolation) -> Option<Stencil<'_>> {
        if !self.holds(x) {
            return None;
        }
        let (nodes, x) = (&self.nodes, x.clamp(self.span[0], self.span[1]));
        let mut i = self.locate(x);
        if interpolation == Interpolation::Nearest && nodes.get(i + 1).is_some_and(|next| next - x <= x - nodes[i]) {
            i += 1;
        }
        let is_at_node = x == nodes[i] || i + 1 == nodes.len();
        Some(self.around(i, x, if is_at_node { Interpolation::Nearest } else { interpolation }))
    }

    /// The nodes that decide the slope at `x`. At a node, it is that of the next interval, or else of the last.
    pub fn slope_stencil(&self, x: f64, interpolation: Interpolation) -> Stencil<'_> {
        let x = x.clamp(self.span[0], self.span[1]);
        match (0..=self.locate(x)).rfind(|&i| self.nodes.get(i + 1).is_some_and(|&next| next > self.nodes[i])) {
            Some(i) => self.around(i, x, interpolation),
            None => self.around(0, x, Interpolation::Nearest),
        }
    }

    /// The stencil of the interval that starts at node `i`, or for `Nearest` of that node alone.
    fn around(&self, i: usize, x: f64, interpolation: Interpolation) -> Stencil<'_> {
        let nodes = &self.nodes;
        let size = match interpolation {
            Interpolation::Nearest => 1,
            Interpolation::Linear => 2,
            Interpolation::Cubic => 4,
            Interpolation::Monotone => 2 * REACH,
        };
        // Grow to the right and the left in turn, up to an end or a jump.
        let (mut first, mut last) = (i, i);
        while last - first + 1 < size {
            let right = nodes.get(last + 1).is_some_and(|&next| next > nodes[last]);
            let left = first > 0 && nodes[first - 1] < nodes[first];
            match (left, right) {
                (_, true) if !left || last - i <= i - first => last += 1,
                (true, _) => first -= 1,
                _ => break,
            }
        }
        let limited = interpolation == Interpolation::Monotone;
        Stencil::new(&nodes[first..=last], &self.offsets[first..=last], i - first, x, limited)
    }

    /// The offsets of the ends of the interval around `x`.
    pub fn ends(&self, x: f64) -> &[usize] {
        let i = self.locate(x.clamp(self.span[0], self.span[1]));
        &self.offsets[i..self.offsets.len().min(i + 2)]
    }

    /// The last node that is not above `x`.
    fn locate(&self, x: f64) -> usize {
        let (nodes, last) = (&self.nodes, self.nodes.len() - 1);
        let if_even = ((x - nodes[0]) / (nodes[last] - nodes[0]) * last as f64) as usize;
        if if_even < last && (nodes[if_even]..nodes[if_even + 1]).contains(&x) {
            return if_even;
        }
        nodes.partition_point(|&node| node <= x).saturating_sub(1)
    }
}
