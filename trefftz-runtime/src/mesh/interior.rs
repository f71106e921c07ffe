//! The inside of a cell: its quadrature rule and the points that it holds.

use super::geometry::{CellKind, Geometry};
use crate::point::Point;
use crate::quadrature::Rule;

impl Geometry {
    /// A rule of `degree` on a cell, in its local coordinates.
    pub fn cell_rule(&self, cell: usize, degree: usize) -> Rule {
        let nodes = &self.cell_nodes[cell];
        if self.cells[cell].kind == CellKind::Box {
            return Rule::tensor(Point::ZERO, self.node(nodes[1]) - self.anchor(cell), 0..self.dim, degree);
        }
        let mut rule = Rule::default();
        // Cones from the anchor fill the cell; those to facets through the anchor are empty.
        for patch in self.patches(cell).filter(|patch| !patch.nodes.contains(&Point::ZERO)) {
            rule.add_cone(Point::ZERO, &patch.rule(degree), self.dim, degree);
        }
        rule
    }

    /// How far `x` is outside a cell, as a fraction of its diameter; not positive inside.
    pub fn excess(&self, cell: usize, x: Point) -> f64 {
        let local = x - self.anchor(cell);
        let beyond = self.patches(cell).map(|patch| {
            let plane = patch.rule(0);
            (local - plane.points[0]).dot(plane.normals[0])
        });
        beyond.fold(f64::NEG_INFINITY, f64::max) / self.cells[cell].diameter
    }
}
