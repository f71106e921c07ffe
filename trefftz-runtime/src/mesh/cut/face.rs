//! A side of a prism, and a facet that is made of such sides.

use std::sync::Arc;

use super::block::{Block, between, hull};
use super::chebyshev::Series;
use super::prism::{Prism, Sampling};
use crate::point::Point;
use crate::quadrature::Rule;

/// Where uⱼ is 0 or 1.
#[derive(Clone, Debug)]
pub(crate) struct Face {
    prism: Arc<Prism>,
    j: usize,
    pub is_upper: bool,
    /// The corners of its box of u.
    corners: [[f64; 3]; 2],
    /// Whether its normal points into the prism.
    flipped: bool,
    /// From the prism to the face, which may be that at the other end of a periodic mesh.
    shift: Point,
}

impl Face {
    pub(super) fn all_of(prism: &Arc<Prism>) -> impl Iterator<Item = Self> {
        (0..prism.dim()).flat_map(move |j| {
            [false, true].map(|is_upper| {
                let mut corners = [[0.0; 3], [1.0; 3]];
                corners.iter_mut().for_each(|corner| corner[j] = f64::from(is_upper));
                Self { prism: prism.clone(), j, is_upper, corners, flipped: false, shift: Point::ZERO }
            })
        })
    }

    pub(super) fn reversed(self) -> Self {
        Self { flipped: !self.flipped, ..self }
    }

    pub(super) fn moved(self, shift: Point) -> Self {
        Self { shift: self.shift + shift, ..self }
    }

    /// The axis along which it bounds its prism.
    pub(super) fn axis(&self) -> usize {
        self.prism.extents[self.j].axis
    }

    /// Whether its normal points up that axis.
    pub(super) fn faces_up(&self) -> bool {
        self.is_upper != self.flipped
    }

    pub(super) fn surface(&self) -> &Arc<Series> {
        &self.prism.extents[self.j].bounds[usize::from(self.is_upper)]
    }

    /// Its position along its axis, if it is flat across that.
    pub(super) fn position(&self) -> Option<f64> {
        self.surface().as_constant().map(|position| position + self.shift[self.axis()])
    }

    /// The part of a face in 2D between two fractions of its length.
    pub(super) fn part(&self, fractions: [f64; 2]) -> Self {
        let mut part = self.clone();
        [part.corners[0][1 - self.j], part.corners[1][1 - self.j]] = fractions;
        part
    }

    /// The coordinates u that run along it.
    fn running(&self) -> impl Iterator<Item = usize> {
        (0..self.prism.dim()).filter(|&j| j != self.j)
    }

    /// The u at these fractions of its sides.
    fn place(&self, fractions: [f64; 2]) -> [f64; 3] {
        let mut u = self.corners[0];
        for (j, fraction) in self.running().zip(fractions) {
            u[j] = between([self.corners[0][j], self.corners[1][j]], fraction);
        }
        u
    }

    /// The point at these fractions of its sides, and the normal there.
    pub fn at(&self, fractions: [f64; 2]) -> (Point, Point) {
        let (x, area) = self.with_area(self.place(fractions));
        (x, area * area.norm().max(f64::MIN_POSITIVE).recip())
    }

    /// The point at `u`, and the normal times the area for each unit of u.
    fn with_area(&self, u: [f64; 3]) -> (Point, Point) {
        let mut x = Point::ZERO;
        // In the prism's order of axes the Jacobian is triangular.
        let mut tangents = [0, 1, 2].map(Point::unit);
        for (j, extent) in self.prism.extents.iter().enumerate() {
            let [(low, low_slopes), (high, high_slopes)] = [0, 1].map(|end| extent.bounds[end].with_slopes(u));
            x[extent.axis] = between([low, high], u[j]);
            tangents[j][j] = high - low;
            (0..j).for_each(|i| tangents[i][j] = between([low_slopes[i], high_slopes[i]], u[j]));
        }
        let upward = tangents[(self.j + 1) % 3].cross(tangents[(self.j + 2) % 3]);
        let mut area = Point::ZERO;
        for (j, extent) in self.prism.extents.iter().enumerate() {
            area[extent.axis] = if self.faces_up() { upward[j] } else { -upward[j] };
        }
        (x + self.shift, area)
    }

    /// How far a point on its surface is beyond its rim; not positive within.
    pub(super) fn excess(&self, x: Point) -> f64 {
        let along = self.prism.excesses(x).enumerate().filter(|&(j, _)| j != self.j);
        along.map(|(_, excess)| excess).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether it is more than `thinnest` across somewhere, in every direction.
    pub(super) fn is_wider_than(&self, thinnest: f64) -> bool {
        let is_wide_at = |fractions: [f64; 2]| {
            let widths = self.prism.widths(self.place(fractions)).enumerate();
            widths.filter(|&(j, _)| j != self.j).all(|(_, width)| width > thinnest)
        };
        [[0.47, 0.55], [0.11, 0.17], [0.89, 0.83], [0.13, 0.91], [0.87, 0.09]].into_iter().any(is_wide_at)
    }

    pub fn is_curved(&self) -> bool {
        self.running().any(|j| self.prism.degree(j) > 1)
    }

    pub(super) fn bounds(&self) -> Block {
        self.prism.outline(self.corners).map(|x| [x + self.shift; 2]).reduce(hull).unwrap_or_default()
    }

    pub(super) fn measure(&self) -> f64 {
        let mut rule = Rule::default();
        self.add_rule(&mut rule, Point::ZERO, Sampling::COARSE);
        rule.measure()
    }

    /// Adds a rule, from `origin`.
    fn add_rule(&self, rule: &mut Rule, origin: Point, sampling: Sampling) {
        let mut places = vec![(self.corners[0], 1.0)];
        for j in self.running() {
            // The normal and the length of a curve add to the degree.
            let sampling = Sampling { degree: sampling.degree + usize::from(self.prism.degree(j) > 1), ..sampling };
            let line = self.prism.line(j, [self.corners[0][j], self.corners[1][j]], sampling);
            let along = |(mut u, weight): ([f64; 3], f64)| {
                line.iter().map(move |&(s, w)| {
                    u[j] = s;
                    (u, weight * w)
                })
            };
            places = places.into_iter().flat_map(along).collect();
        }
        for (u, weight) in places {
            let (x, area) = self.with_area(u);
            let size = area.norm();
            if size > 0.0 {
                rule.points.push(x - origin);
                rule.weights.push(weight * size);
                rule.normals.push(area * size.recip());
            }
        }
    }
}

/// All that two cells share, or one wall of a cell, in one plane or in none.
#[derive(Debug)]
pub(crate) struct CutFacet {
    /// The largest comes first.
    pub faces: Vec<Face>,
    /// Its first node: the lowest corner of its bounds.
    pub origin: Point,
    /// That of the narrower of its cells.
    pub(super) cell_width: f64,
}

impl CutFacet {
    /// A rule on a copy of it whose first node is `node`.
    pub fn rule(&self, node: Point, degree: usize) -> Rule {
        let mut rule = Rule::default();
        for face in &self.faces {
            face.add_rule(&mut rule, self.origin, Sampling { degree, cell_width: self.cell_width, margin: 0.0 });
        }
        rule.points.iter_mut().for_each(|x| *x += node);
        rule
    }
}
