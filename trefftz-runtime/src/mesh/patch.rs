//! The shape of one facet.

use std::sync::Arc;

use super::chart::{Chart, Layout};
use super::cut::face::CutFacet;
use super::shape::ReferenceShape;
use crate::point::Point;
use crate::quadrature::{Rule, gauss, unit_simplex};

/// How a facet's nodes describe it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PatchKind {
    /// The side of a box, from its lowest to its highest corner. Its normal is along `axis`.
    Box { axis: u8 },
    /// A point with normal +x, a line with its normal to the right, or a surface with its normal
    /// by the right-hand rule.
    Mapped(Layout),
    /// Made by shapes. Its nodes are the corners of its bounds.
    Cut { index: u32 },
}

impl PatchKind {
    /// How many of the nodes are corners.
    pub fn corners(self) -> usize {
        match self {
            Self::Box { .. } | Self::Cut { .. } => 2,
            Self::Mapped(layout) => layout.shape.corners().len(),
        }
    }
}

/// An oriented facet with its nodes.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub kind: PatchKind,
    /// The dimension of the mesh.
    pub dim: usize,
    pub nodes: Vec<Point>,
    /// Whether the normal is the opposite of the kind's.
    pub flipped: bool,
    /// The faces of one that shapes have made.
    pub cut: Option<Arc<CutFacet>>,
}

impl Patch {
    /// A rule that is exact for polynomials of `degree` times a component of the normal, also
    /// where the facet is curved. Its size depends only on the kind and the degree.
    /// On the curves of a shape it is exact to about rounding.
    pub fn rule(&self, degree: usize) -> Rule {
        let sign = if self.flipped { -1.0 } else { 1.0 };
        let layout = match self.kind {
            PatchKind::Mapped(layout) => layout,
            PatchKind::Box { axis } => {
                let along = (0..self.dim).filter(|&l| l != axis as usize);
                let mut rule = Rule::tensor(self.nodes[0], self.nodes[1], along, degree);
                rule.normals = vec![Point::unit(axis as usize) * sign; rule.len()];
                return rule;
            }
            PatchKind::Cut { .. } => {
                let mut rule = self.cut.as_ref().map(|cut| cut.rule(self.nodes[0], degree)).unwrap_or_default();
                rule.normals.iter_mut().for_each(|normal| *normal = *normal * sign);
                return rule;
            }
        };
        // The normal and the height of a cone over the facet add to the degree.
        let flat = layout.order == 1 && layout.shape.is_simplex();
        let degree = if flat { degree } else { usize::from(layout.order) * (degree + self.dim) - 1 };
        let places = if layout.shape == ReferenceShape::Quadrilateral {
            let line = gauss(degree, 0);
            line.iter().flat_map(|&(s, v)| line.iter().map(move |&(t, w)| ([t, s], v * w))).collect()
        } else {
            unit_simplex(self.dim - 1, degree)
        };
        self.mapped_rule(layout, places)
    }

    /// As [`Self::rule`] on the image of a box within the unit square, which a triangle collapses to its first corner.
    /// Only for the facets of cells that are not boxes.
    pub fn rule_within(&self, [low, high]: [[f64; 2]; 2], degree: usize) -> Rule {
        let PatchKind::Mapped(layout) = self.kind else { return self.rule(degree) };
        let degree = usize::from(layout.order) * (degree + self.dim) - 1;
        let square = Rule::tensor(Point::new(&low), Point::new(&high), 0..self.dim - 1, degree);
        let places = square.points.iter().zip(&square.weights).map(|(u, &w)| from_square(layout, [u[0], u[1]], w));
        self.mapped_rule(layout, places.collect())
    }

    /// The rule of one point of that square, with the weight 1 there.
    pub fn point_within(&self, u: [f64; 2]) -> Rule {
        let PatchKind::Mapped(layout) = self.kind else { return self.rule(0) };
        self.mapped_rule(layout, vec![from_square(layout, u, 1.0)])
    }

    /// From places in the reference facet, with their weights.
    fn mapped_rule(&self, layout: Layout, places: Vec<([f64; 2], f64)>) -> Rule {
        let sign = if self.flipped { -1.0 } else { 1.0 };
        let chart = Chart::new(layout, &self.nodes);
        let mut rule = Rule::default();
        for ([s, t], weight) in places {
            let (x, tangents) = chart.with_tangents([s, t, 0.0]);
            let normal = match self.dim {
                1 => Point::unit(0),
                2 => Point::new(&[tangents[0][1], -tangents[0][0]]),
                _ => tangents[0].cross(tangents[1]),
            };
            let area = normal.norm();
            rule.points.push(x);
            rule.weights.push(weight * area);
            rule.normals.push(normal * (sign / area));
        }
        rule
    }

    /// A point in the middle of the facet.
    pub fn centre(&self) -> Point {
        match (self.kind, &self.cut) {
            (PatchKind::Mapped(layout), _) => Chart::new(layout, &self.nodes).at(layout.shape.centre()),
            (_, Some(cut)) => cut.faces[0].at([0.5; 2]).0 - cut.origin + self.nodes[0],
            _ => (self.nodes[0] + self.nodes[1]) * 0.5,
        }
    }
}

/// A place in the unit square and its weight, in the reference facet.
fn from_square(layout: Layout, u: [f64; 2], weight: f64) -> ([f64; 2], f64) {
    match layout.shape {
        ReferenceShape::Triangle => ([u[0] * (1.0 - u[1]), u[0] * u[1]], weight * u[0]),
        _ => (u, weight),
    }
}
