//! Adds cells to a mesh: measures them, finds their orientation, and refuses degenerate ones.

use super::chart::{Chart, Layout};
use super::geometry::{Cell, CellKind, Geometry, check_index};
use super::patch::{Patch, PatchKind};
use super::shape::ReferenceShape;
use crate::error::Result;
use crate::point::Point;
use crate::quadrature::Rule;

/// A cell thinner than this, relative to its diameter, is degenerate.
pub(super) const THINNEST: f64 = 1e-13;

impl Geometry {
    pub fn push_node(&mut self, x: Point) -> u32 {
        self.coordinates.extend(&x.0[..self.dim]);
        self.node_count() as u32 - 1
    }

    pub fn check_nodes(&self, nodes: impl IntoIterator<Item = usize>) -> Result<Vec<u32>> {
        nodes.into_iter().map(|node| check_index("vertex", node, self.node_count()).map(|()| node as u32)).collect()
    }

    /// The positions of nodes, from the first of them.
    pub fn relative(&self, nodes: &[u32]) -> Vec<Point> {
        nodes.iter().map(|&node| self.node(node) - self.node(nodes[0])).collect()
    }

    /// Drops the nodes that do not bend an element.
    pub fn straighten(&self, layout: Layout, mut nodes: Vec<u32>) -> (Layout, Vec<u32>) {
        let bent = layout.order > 1 && self.dim > 1 && !Chart::new(layout, &self.relative(&nodes)).is_straight();
        let layout = if bent { layout } else { Layout::straight(layout.shape) };
        nodes.truncate(layout.frame() + if layout.order == 2 { layout.shape.quadrilaterals().len() } else { 0 });
        (layout, nodes)
    }

    /// Adds the box between two nodes.
    pub fn push_box(&mut self, nodes: [u32; 2]) -> Result<()> {
        let size = self.node(nodes[1]) - self.node(nodes[0]);
        let measure = size.0[..self.dim].iter().product();
        self.push_cell(
            Cell { kind: CellKind::Box, diameter: size.norm(), measure, inverted: false, apex: None },
            &nodes,
            true,
        )
    }

    /// Adds a mapped cell, in either orientation.
    pub fn push_mapped(&mut self, layout: Layout, nodes: Vec<u32>) -> Result<()> {
        let (layout, nodes) = self.straighten(layout, nodes);
        let (points, shape) = (self.relative(&nodes), layout.shape);
        let (chart, centre) = (Chart::new(layout, &points), shape.centre());
        let (diameter, determinant) = (diameter(&points), chart.determinant(centre));
        let mut cell =
            Cell { kind: CellKind::Mapped(layout), diameter, measure: 0.0, inverted: determinant < 0.0, apex: Some(0) };
        let mut sound = true;
        if layout.order == 1 && shape.is_simplex() {
            cell.measure = determinant.abs() / [1.0, 2.0, 6.0][self.dim - 1];
        } else {
            // Meshers leave curved cells slightly folded at a corner, which does no harm here: stay clear of those.
            let inside = shape.corners().iter().map(|corner| [0, 1, 2].map(|l| 0.7 * corner[l] + 0.3 * centre[l]));
            sound = inside.map(|u| chart.determinant(u)).all(|other| other * determinant.signum() > 0.0);
            let rules: Vec<Rule> = self.hull_of(layout, &points, cell.inverted).map(|patch| patch.rule(1)).collect();
            cell.measure = rules
                .iter()
                .flat_map(|rule| heights(rule, Point::ZERO).zip(&rule.weights))
                .map(|(h, w)| h * w)
                .sum::<f64>()
                / self.dim as f64;
            let slack = THINNEST * diameter;
            let sees_all =
                |&k: &usize| rules.iter().all(|rule| heights(rule, points[k]).all(|height| height >= -slack));
            let cost = |&k: &usize| {
                rules
                    .iter()
                    .filter(|rule| heights(rule, points[k]).any(|height| height > slack))
                    .map(Rule::len)
                    .sum::<usize>()
            };
            cell.apex = (0..shape.corners().len()).filter(sees_all).min_by_key(cost).map(|k| k as u8);
        }
        sound &= cell.measure > THINNEST * diameter.powi(self.dim as i32);
        self.push_cell(cell, &nodes, sound)
    }

    pub fn push_cell(&mut self, cell: Cell, nodes: &[u32], sound: bool) -> Result<()> {
        self.cell_nodes.push(nodes.iter().copied());
        if !(sound && cell.measure.is_normal() && cell.diameter.is_normal()) {
            return Err(self.degenerate(self.cells.len()));
        }
        self.cells.push(cell);
        Ok(())
    }

    /// The whole faces of a mapped cell, with outward normals.
    pub fn hull_of(&self, layout: Layout, points: &[Point], inverted: bool) -> impl Iterator<Item = Patch> {
        layout.shape.faces().iter().map(move |corners| {
            let (mut face, nodes) = layout.part(points, corners);
            if face.order > 1 && Chart::new(face, &nodes).is_straight() {
                face.order = 1;
            }
            Patch {
                kind: PatchKind::Mapped(face),
                dim: self.dim,
                nodes,
                flipped: inverted != points_inward(layout.shape, corners),
                cut: None,
            }
        })
    }
}

/// Whether the normal of a face of the reference cell points into it.
pub(super) fn points_inward(shape: ReferenceShape, corners: &[usize]) -> bool {
    shape == ReferenceShape::Line && corners[0] == 0
}

/// The height of the tangent plane at each point of a facet above `apex`.
fn heights(rule: &Rule, apex: Point) -> impl Iterator<Item = f64> {
    rule.points.iter().zip(&rule.normals).map(move |(&x, &normal)| (x - apex).dot(normal))
}

pub(super) fn diameter(points: &[Point]) -> f64 {
    let squares = points.iter().enumerate().flat_map(|(k, &a)| points[..k].iter().map(move |&b| (a - b).dot(a - b)));
    squares.fold(0.0, f64::max).sqrt()
}
