//! Closed curves in x and y: polygons, and the boundaries of meshes.

use std::sync::Arc;

use super::block::{Block, Lengths, range, widened, width};
use super::enclosure::{Enclosure, Names};
use super::level::{Bounds, Level};
use super::roots::bracketed;
use crate::mesh::tree::BoxTree;
use crate::point::Point;

/// A curve of degree up to 3, by its points at 0, ⅓, ⅔ and 1.
pub(super) struct Curve {
    pub points: [Point; 4],
    pub is_straight: bool,
    pub names: Option<Names>,
}

impl Curve {
    pub fn straight(from: Point, to: Point) -> Self {
        Self { points: [from, from, to, to], is_straight: true, names: None }
    }

    /// The point at `s`, and the tangent.
    fn at(&self, s: f64) -> (Point, Point) {
        let [a, b, c, d] = self.points;
        let (x, tangent) = if self.is_straight {
            (a + (d - a) * s, d - a)
        } else {
            // Newton's forward differences, in steps of a third.
            let k = 3.0 * s;
            let first = b - a;
            let second = (c - b) - first;
            let third = (d - c) - (c - b) - second;
            let x = a + first * k + second * (k * (k - 1.0) / 2.0) + third * (k * (k - 1.0) * (k - 2.0) / 6.0);
            (x, (first + second * (k - 0.5) + third * ((3.0 * k * k - 6.0 * k + 2.0) / 6.0)) * 3.0)
        };
        (if s == 1.0 { d } else { x }, tangent)
    }

    /// Points among which are those that lie farthest along each axis.
    pub fn extremes(&self) -> impl Iterator<Item = Point> {
        self.breaks().into_iter().map(|s| self.at(s).0)
    }

    /// The parameters between which it is monotone in x and y, and turns little.
    fn breaks(&self) -> Vec<f64> {
        const STEPS: usize = 32;
        let mut breaks = vec![0.0];
        for step in (0..STEPS).filter(|_| !self.is_straight) {
            let ends = [step, step + 1].map(|k| k as f64 / STEPS as f64);
            let [before, now] = [breaks[breaks.len() - 1], ends[0]].map(|s| self.at(s).1);
            if before.dot(now) < 0.85 * before.norm() * now.norm() {
                breaks.push(ends[0]);
            }
            for axis in 0..2 {
                let slope = |s: f64| self.at(s).1[axis];
                if (slope(ends[0]) < 0.0) != (slope(ends[1]) < 0.0) {
                    breaks.push(bracketed(slope, ends, ends.map(slope), 1e-15));
                }
            }
        }
        breaks.retain(|s| (1e-7..1.0 - 1e-7).contains(s));
        breaks.extend([0.0, 1.0]);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|a, b| *a - *b < 1e-7);
        breaks
    }
}

/// A monotone part of a curve. As a level set it is the height above the curve, which goes on along its end tangents.
struct Segment {
    curve: Arc<Curve>,
    span: [f64; 2],
    ends: [Point; 2],
    /// The axis along which it runs further.
    along: usize,
}

impl Segment {
    fn block(&self) -> Block {
        [self.ends[0].min(self.ends[1]), self.ends[0].max(self.ends[1])]
    }

    /// The other coordinate where that along `axis` is `position`, and its slope.
    fn across(&self, axis: usize, position: f64) -> [f64; 2] {
        let offsets = self.ends.map(|end| end[axis] - position);
        let s = if !self.curve.is_straight && (offsets[0] < 0.0) != (offsets[1] < 0.0) {
            bracketed(|s| self.curve.at(s).0[axis] - position, self.span, offsets, 1e-15)
        } else {
            self.span[usize::from(offsets[1].abs() < offsets[0].abs())]
        };
        let (x, tangent) = self.curve.at(s);
        let slope = tangent[1 - axis] / tangent[axis];
        [x[1 - axis] + if slope.is_finite() { slope * (position - x[axis]) } else { 0.0 }, slope]
    }

    fn meets(&self, block: Block) -> bool {
        let own = self.block();
        let common = [block[0].max(own[0]), block[1].min(own[1])];
        if (0..2).any(|l| width(common, l) < 0.0) {
            return false;
        }
        let [a, b] = range(common, self.along).map(|position| self.across(self.along, position)[0]);
        a.max(b) >= block[0][1 - self.along] && a.min(b) <= block[1][1 - self.along]
    }
}

impl Level for Segment {
    fn value(&self, x: Point) -> f64 {
        x[1 - self.along] - self.across(self.along, x[self.along])[0]
    }

    fn bounds(&self, block: Block) -> Option<Bounds> {
        let [low, high] = range(block, self.along);
        let samples = [0.0, 0.25, 0.5, 0.75, 1.0].map(|u| self.across(self.along, low + u * (high - low)));
        let extreme = |part: usize, pick: fn(f64, f64) -> f64| samples.iter().map(|s| s[part]).fold(f64::NAN, pick);
        let [below, above] = range(block, 1 - self.along);
        let mut slopes = [[0.0; 2]; 3];
        slopes[self.along] = [-extreme(1, f64::max), -extreme(1, f64::min)];
        slopes[1 - self.along] = [1.0; 2];
        Some(Bounds { value: [below - extreme(0, f64::max), above - extreme(0, f64::min)], slopes })
    }
}

/// Some closed curves.
pub(super) struct Outline {
    segments: Vec<Arc<Segment>>,
    tree: BoxTree,
}

impl Outline {
    pub(super) fn new(curves: Vec<Curve>) -> Self {
        let mut segments = Vec::new();
        for curve in curves.into_iter().map(Arc::new) {
            for span in curve.breaks().windows(2) {
                let ends = [span[0], span[1]].map(|s| curve.at(s).0);
                let chord = ends[1] - ends[0];
                let along = usize::from(chord[1].abs() > chord[0].abs());
                if chord[along] != 0.0 {
                    segments.push(Arc::new(Segment { curve: curve.clone(), span: [span[0], span[1]], ends, along }));
                }
            }
        }
        Self { tree: BoxTree::new(2, segments.iter().map(|segment| (segment.block(), 0.0))), segments }
    }

    fn segments_in(&self, block: Block) -> Vec<&Arc<Segment>> {
        let mut found = Vec::new();
        self.tree.search(block, |k| {
            found.push(k);
            false
        });
        found.sort_unstable();
        found.into_iter().map(|k| &self.segments[k]).filter(|segment| segment.meets(block)).collect()
    }
}

impl Enclosure for Outline {
    fn holds(&self, x: Point) -> bool {
        let mut is_inside = false;
        self.tree.search([x, Point::new(&[f64::MAX, x[1]])], |k| {
            let segment = &self.segments[k];
            let [low, high] = segment.block();
            if low[1] <= x[1] && x[1] < high[1] && x[0] < high[0] {
                is_inside ^= x[0] < low[0] || x[0] < segment.across(1, x[1])[0];
            }
            false
        });
        is_inside
    }

    fn meets(&self, block: Block) -> bool {
        let mut meets = false;
        self.tree.search(block, |k| {
            meets = self.segments[k].meets(block);
            meets
        });
        meets
    }

    fn levels(&self, block: Block) -> Vec<Arc<dyn Level>> {
        self.segments_in(block).into_iter().map(|segment| segment.clone() as Arc<dyn Level>).collect()
    }

    /// So that a segment no longer ends inside it,
    /// or that the name no longer changes along one of its sides.
    fn corner(&self, block: Block, lengths: Lengths) -> Option<(usize, f64)> {
        let around = widened(block, 2, lengths.thinnest);
        let segments = self.segments_in(around);
        let has_one_name = segments.windows(2).all(|pair| pair[0].curve.names == pair[1].curve.names);
        let is_within = |x: Point, block: Block, l: usize| block[0][l] < x[l] && x[l] < block[1][l];
        let inner = widened(block, 2, -2.0 * lengths.thinnest);
        let mut cuts = Vec::new();
        for (segment, end) in segments.iter().flat_map(|segment| segment.ends.map(|end| (segment, end))) {
            let axes = [segment.along, 1 - segment.along];
            if axes.iter().all(|&l| is_within(end, if has_one_name { inner } else { around }, l)) {
                cuts.extend(axes.into_iter().find(|&l| is_within(end, inner, l)).map(|l| (l, end[l])));
            }
        }
        // The one nearest to the middle keeps the recursion shallow.
        let off_centre = |&(l, at): &(usize, f64)| ((at - block[0][l]) / width(block, l) - 0.5).abs();
        cuts.into_iter().min_by(|a, b| off_centre(a).total_cmp(&off_centre(b)))
    }

    fn names_between(&self, [a, b]: [Point; 2]) -> Option<&Names> {
        self.segments_in([a.min(b), a.max(b)]).into_iter().find_map(|segment| segment.curve.names.as_ref())
    }
}
