//! A cell that is made of prisms.

use std::sync::Arc;

use super::block::{Block, Lengths, hull};
use super::chebyshev::{Series, indices};
use super::prism::{Extent, Prism, Sampling};
use crate::point::Point;
use crate::quadrature::Rule;
use crate::stream::{Reader, Stream};

const UNIT_CUBE: [[f64; 3]; 2] = [[0.0; 3], [1.0; 3]];

/// Its points are given from its anchor, the lowest corner of its bounds.
#[derive(Debug)]
pub(crate) struct CutCell {
    /// In the mesh's coordinates.
    pub bounds: Block,
    pub prisms: Vec<Arc<Prism>>,
    /// Around each prism, in the mesh's coordinates.
    around: Vec<Block>,
    pub measure: f64,
    pub diameter: f64,
    pub centroid: Point,
    /// A point in each sliver of another material that it has taken in, and the sliver's measure.
    pub slivers: Vec<(Point, f64)>,
    lengths: Lengths,
}

impl CutCell {
    /// `slivers` are those of the prisms that are of another material.
    pub(super) fn new(prisms: Vec<Arc<Prism>>, slivers: &[Arc<Prism>]) -> Self {
        let around: Vec<Block> = prisms.iter().map(|prism| prism.bounds()).collect();
        let bounds = around.iter().copied().reduce(hull).unwrap_or_default();
        let mut rule = Rule::default();
        prisms.iter().for_each(|prism| prism.add_rule(&mut rule, bounds[0], UNIT_CUBE, Sampling::COARSE));
        let measure = rule.measure();
        let with_margin = |[low, high]: Block| [low - (high - low) * 0.1, high + (high - low) * 0.1];
        Self {
            bounds,
            around: around.into_iter().map(with_margin).collect(),
            measure,
            diameter: diameter(prisms.iter().flat_map(|prism| prism.outline(UNIT_CUBE)).collect()),
            centroid: rule.points.iter().zip(&rule.weights).fold(Point::ZERO, |sum, (&x, w)| sum + x * (w / measure)),
            slivers: slivers.iter().map(|prism| (prism.at(prism.middle()) - bounds[0], prism.measure())).collect(),
            lengths: Lengths::new(bounds),
            prisms,
        }
    }

    /// The number of its prisms, and for each coordinate of each, the axis and the series of both bounds.
    pub fn write(&self, stream: &mut Stream) {
        stream.count(self.prisms.len());
        for extent in self.prisms.iter().flat_map(|prism| &prism.extents) {
            stream.count(extent.axis);
            extent.bounds.iter().for_each(|bound| bound.write(stream));
        }
    }

    pub fn read(reader: &mut Reader<'_>, dim: usize) -> Option<Self> {
        let mut prisms = Vec::new();
        for _ in 0..reader.count(1..)? {
            let mut prism = Prism::default();
            for _ in 0..dim {
                let axis = reader.count(..dim)?;
                prism
                    .extents
                    .push(Extent { axis, bounds: [Series::read(reader)?, Series::read(reader)?].map(Arc::new) });
            }
            prisms.push(Arc::new(prism));
        }
        Some(Self::new(prisms, &[]))
    }

    fn dim(&self) -> usize {
        self.prisms[0].dim()
    }

    /// About its least width.
    pub fn width(&self) -> f64 {
        self.measure / self.diameter.powi(self.dim() as i32 - 1)
    }

    pub fn is_curved(&self) -> bool {
        self.prisms.iter().any(|prism| (0..2).any(|j| prism.degree(j) > 1))
    }

    pub fn rule(&self, degree: usize) -> Rule {
        let sampling = Sampling { degree, cell_width: self.width(), margin: 0.25 * self.lengths.thinnest };
        let mut rule = Rule::default();
        self.prisms.iter().for_each(|prism| prism.add_rule(&mut rule, self.bounds[0], UNIT_CUBE, sampling));
        rule
    }

    /// The most points in [`Self::rule`].
    pub fn rule_size(&self, degree: usize) -> f64 {
        let sampling = Sampling { degree, cell_width: self.width(), margin: 0.0 };
        let of_prism =
            |prism: &Arc<Prism>| (0..self.dim()).map(|j| prism.points_along(j, sampling) as f64).product::<f64>();
        self.prisms.iter().map(of_prism).sum()
    }

    /// A rule on the image of a box of u in one of its prisms.
    pub fn rule_within(&self, prism: usize, corners: [[f64; 3]; 2], degree: usize) -> Rule {
        let mut rule = Rule::default();
        let sampling = Sampling { degree, cell_width: 0.0, margin: 0.0 };
        self.prisms[prism].add_rule(&mut rule, self.bounds[0], corners, sampling);
        rule
    }

    /// The prisms that are more than rounding across, or else all.
    pub fn solid_prisms(&self) -> impl Iterator<Item = usize> {
        let is_solid = |prism: &Prism| prism.widths(prism.middle()).all(|width| width > 1e3 * self.lengths.thinnest);
        let has_none = !self.prisms.iter().any(|prism| is_solid(prism));
        (0..self.prisms.len()).filter(move |&k| has_none || is_solid(&self.prisms[k]))
    }

    /// How far a point is outside, as a fraction of the cell's size; not positive inside.
    pub fn excess(&self, local: Point) -> f64 {
        let x = self.bounds[0] + local;
        let slack = 1e-8 * self.diameter;
        let is_near = |[low, high]: &Block| (0..self.dim()).all(|l| low[l] - slack <= x[l] && x[l] <= high[l] + slack);
        let near = self.prisms.iter().zip(&self.around).filter(|(_, around)| is_near(around));
        let excesses = near.map(|(prism, _)| prism.excesses(x).fold(f64::NEG_INFINITY, f64::max));
        excesses.fold(f64::INFINITY, f64::min) / self.diameter
    }

    /// A point some way into the cell from `x` on its outline, such that the line between them stays inside.
    pub fn behind(&self, x: Point, outward: Point) -> Point {
        let mut depth = 0.5 * self.width();
        while depth > 1e-6 * self.width()
            && (1..=4).any(|k| self.excess(x - outward * (depth * f64::from(k) / 4.0)) > 0.0)
        {
            depth *= 0.5;
        }
        x - outward * depth
    }

    /// Straight lines through the cell that stay clear of its outline.
    pub fn chords(&self) -> Vec<[Point; 2]> {
        let last = self.dim() - 1;
        let mut chords = Vec::new();
        for prism in &self.prisms {
            let middle = prism.middle();
            if prism.widths(middle).any(|width| width < 1e-3 * self.width()) {
                continue;
            }
            for j in 0..=last {
                // A line along the last coordinate is straight. Others may leave a curved prism.
                let chord = |margin: f64| {
                    [margin, 1.0 - margin].map(|s| prism.at([0, 1, 2].map(|l| if l == j { s } else { middle[l] })))
                };
                let is_inside = |[a, b]: &[Point; 2]| {
                    (0..=16).all(|k| {
                        prism.excesses(*a + (*b - *a) * (f64::from(k) / 16.0)).all(|e| e < -1e-7 * self.width())
                    })
                };
                let found = [1e-3, 0.05, 0.25].into_iter().map(chord).find(is_inside);
                chords.extend(found.map(|ends| ends.map(|x| x - self.bounds[0])));
            }
        }
        chords
    }
}

/// From those of the points that lie furthest out along some directions.
fn diameter(points: Vec<Point>) -> f64 {
    let directions = (0..125).map(|at| Point::new(&indices(at, [5; 3]).map(|k| k as f64 - 2.0)));
    let furthest =
        |direction: Point| points.iter().copied().max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)));
    let mut extremes: Vec<Point> = directions.filter_map(furthest).collect();
    extremes.dedup();
    let distances = extremes.iter().flat_map(|&a| extremes.iter().map(move |&b| (a - b).dot(a - b)));
    distances.fold(0.0, f64::max).sqrt()
}
