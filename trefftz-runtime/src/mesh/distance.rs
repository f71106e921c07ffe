//! The distance from a point to a set of facets.

use super::chart::Chart;
use super::cut::face::Face;
use super::geometry::{Geometry, Side};
use super::interior::around;
use super::patch::PatchKind;
use super::shape::ReferenceShape;
use super::subdivide::Lattice;
use super::tree::BoxTree;
use crate::point::Point;

/// Facets as flat pieces.
pub(crate) struct Surface {
    pieces: Vec<Piece>,
    tree: BoxTree,
}

enum Piece {
    Box([Point; 2]),
    /// A point, a segment or a triangle.
    Simplex(Vec<Point>),
}

impl Surface {
    pub fn new(mesh: &Geometry, facets: &[u32]) -> Self {
        let mut pieces = Vec::new();
        for &facet in facets {
            let nodes: Vec<Point> =
                mesh.view(Side::new(facet as usize, false)).0.iter().map(|&node| mesh.node(node)).collect();
            match mesh.facets[facet as usize].kind {
                PatchKind::Box { .. } => pieces.push(Piece::Box([nodes[0], nodes[1]])),
                PatchKind::Cut { index } => {
                    mesh.cut_facets[index as usize].faces.iter().for_each(|face| add_face(&mut pieces, face, mesh.dim));
                }
                PatchKind::Mapped(_) if mesh.dim == 1 => pieces.push(Piece::Simplex(nodes)),
                PatchKind::Mapped(layout) => {
                    let chart = Chart::new(layout, &nodes);
                    let lattice = Lattice::new(layout.shape, parts(layout.order > 1, mesh.dim));
                    add_lattice(&mut pieces, &lattice, |u| chart.at(u));
                }
            }
        }
        let bounds = |piece: &Piece| match piece {
            Piece::Box(corners) => (*corners, 0.0),
            Piece::Simplex(corners) => (around(corners.iter().copied()), 0.0),
        };
        Self { tree: BoxTree::new(mesh.dim, pieces.iter().map(bounds)), pieces }
    }

    /// At most `reach`.
    pub fn distance(&self, x: Point, reach: f64) -> f64 {
        self.tree.nearest(x, reach, &|piece| match &self.pieces[piece] {
            Piece::Box([low, high]) => (x - x.max(*low).min(*high)).norm(),
            Piece::Simplex(corners) => to_simplex(x, corners),
        })
    }
}

/// The flat pieces along each side of a facet.
fn parts(is_curved: bool, dim: usize) -> usize {
    if is_curved { 48 / dim.pow(2) } else { 1 }
}

fn add_face(pieces: &mut Vec<Piece>, face: &Face, dim: usize) {
    let shape = if dim == 2 { ReferenceShape::Line } else { ReferenceShape::Quadrilateral };
    add_lattice(pieces, &Lattice::new(shape, parts(face.is_curved(), dim)), |u| face.at([u[0], u[1]]).0);
}

fn add_lattice(pieces: &mut Vec<Piece>, lattice: &Lattice, map: impl Fn([f64; 3]) -> Point) {
    for corners in lattice.pieces.chunks(lattice.shape.corners().len()) {
        let simplex = |corners: &[usize]| {
            let mut points: Vec<Point> = corners.iter().map(|&k| map(lattice.points[k])).collect();
            // The side of a face may have shrunk to a point.
            points.dedup();
            Piece::Simplex(points)
        };
        match *corners {
            [a, b, c, d] => pieces.extend([simplex(&[a, b, c]), simplex(&[a, c, d])]),
            _ => pieces.push(simplex(corners)),
        }
    }
}

fn to_simplex(x: Point, corners: &[Point]) -> f64 {
    match *corners {
        [a, b] => (x - a - (b - a) * ((x - a).dot(b - a) / (b - a).dot(b - a)).clamp(0.0, 1.0)).norm(),
        [a, b, c] => {
            let (normal, edges) = ((b - a).cross(c - a), [[a, b], [b, c], [c, a]]);
            match edges.iter().all(|&[from, to]| (to - from).cross(x - from).dot(normal) > 0.0) {
                true => (x - a).dot(normal).abs() / normal.norm(),
                false => edges.iter().map(|edge| to_simplex(x, edge)).fold(f64::INFINITY, f64::min),
            }
        }
        _ => (x - corners[0]).norm(),
    }
}
