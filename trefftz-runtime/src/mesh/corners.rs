//! The corners of one cell, whatever its kind.

use super::geometry::{CellKind, Geometry};
use super::shape::ReferenceShape;
use crate::point::Point;

impl Geometry {
    pub(super) fn corner_count(&self, cell: usize) -> usize {
        match self.cells[cell].kind {
            CellKind::Box => 1 << self.dim,
            CellKind::Mapped(layout) => layout.shape.corners().len(),
            CellKind::Polytope => self.cell_nodes[cell].len() - 1,
            CellKind::Cut { .. } => 0,
        }
    }

    /// The node at corner `k`. The corners of a box do not count as nodes.
    pub(super) fn corner_node(&self, cell: usize, k: usize) -> Option<u32> {
        match self.cells[cell].kind {
            CellKind::Box | CellKind::Cut { .. } => None,
            CellKind::Mapped(_) => Some(self.cell_nodes[cell][k]),
            CellKind::Polytope => Some(self.cell_nodes[cell][k + 1]),
        }
    }

    /// Corner `k` of a box is at its high end along the axes whose bits are set in `k`.
    pub(super) fn corner(&self, cell: usize, k: usize) -> Point {
        if let Some(node) = self.corner_node(cell, k) {
            return self.node(node);
        }
        let ends = [0, 1].map(|end| self.node(self.cell_nodes[cell][end]));
        Point::from_fn(|axis| ends[(k >> axis) & 1][axis])
    }

    /// The corners in Gmsh's order with positive orientation, or anticlockwise around a polygon.
    /// Those of a polyhedron have no such order.
    pub(super) fn oriented_corners(&self, cell: usize) -> Option<Vec<usize>> {
        let record = &self.cells[cell];
        let mut order: Vec<usize> = (0..self.corner_count(cell)).collect();
        match record.kind {
            // Going round each rectangle in x and y takes its third and fourth corner in reverse.
            CellKind::Box => {
                for rectangle in order.chunks_exact_mut(4) {
                    rectangle.swap(2, 3);
                }
            }
            CellKind::Mapped(layout) if record.inverted => order = mirror_image(layout.shape).to_vec(),
            CellKind::Mapped(_) => {}
            CellKind::Polytope if self.dim == 2 => {
                // The anchor sees all of the polygon, so the angle grows along its outline.
                let angle = |k: usize| {
                    let ray = self.corner(cell, k) - self.anchor(cell);
                    ray[1].atan2(ray[0])
                };
                order.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
            }
            CellKind::Polytope | CellKind::Cut { .. } => return None,
        }
        Some(order)
    }
}

/// An order of a reference cell's corners that reverses its orientation.
fn mirror_image(shape: ReferenceShape) -> &'static [usize] {
    match shape {
        ReferenceShape::Point => &[0],
        ReferenceShape::Line => &[1, 0],
        ReferenceShape::Triangle => &[0, 2, 1],
        ReferenceShape::Quadrilateral => &[0, 3, 2, 1],
        ReferenceShape::Tetrahedron => &[0, 2, 1, 3],
        ReferenceShape::Hexahedron => &[0, 3, 2, 1, 4, 7, 6, 5],
        ReferenceShape::Prism => &[0, 2, 1, 3, 5, 4],
        ReferenceShape::Pyramid => &[0, 3, 2, 1, 4],
    }
}
