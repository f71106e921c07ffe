//! The shape of one facet.

use crate::point::Point;
use crate::quadrature::{Rule, unit_simplex};

/// How a facet's nodes describe it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PatchKind {
    /// The side of a box, from its lowest to its highest corner. Its normal is along `axis`.
    Box { axis: u8 },
    /// A point with normal +x, a segment with its normal to the right, or a triangle with
    /// its normal by the right-hand rule.
    Simplex,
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
}

impl Patch {
    /// A rule that is exact for polynomials of `degree`.
    pub fn rule(&self, degree: usize) -> Rule {
        let sign = if self.flipped { -1.0 } else { 1.0 };
        if let PatchKind::Box { axis } = self.kind {
            let along = (0..self.dim).filter(|&l| l != axis as usize);
            let mut rule = Rule::tensor(self.nodes[0], self.nodes[1], along, degree);
            rule.normals = vec![Point::unit(axis as usize) * sign; rule.len()];
            return rule;
        }
        let mut rule = Rule::default();
        for (u, weight) in unit_simplex(self.dim - 1, degree) {
            let (x, tangents) = self.map(u);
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

    /// The point with reference coordinates `u`, and the derivatives with respect to them.
    fn map(&self, u: [f64; 2]) -> (Point, [Point; 2]) {
        let origin = self.nodes[0];
        let edge = |k: usize| self.nodes.get(k).map_or(Point::ZERO, |&x| x - origin);
        (origin + edge(1) * u[0] + edge(2) * u[1], [edge(1), edge(2)])
    }
}
