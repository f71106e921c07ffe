//! A closed surface of flat faces: the boundary of a 3D mesh. All faces in one plane make one level set.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::block::{Block, widened};
use super::enclosure::{Enclosure, Names};
use super::level::{Bounds, Level};
use crate::error::{Error, Result};
use crate::mesh::interior::around;
use crate::mesh::tree::BoxTree;
use crate::point::Point;

const MAX_PLANES: usize = 2000;
/// How far a face may be from its plane, over the size of the coordinates.
const FLAT: f64 = 1e-11;

/// A flat, convex polygon.
pub(super) struct Polygon {
    pub corners: Vec<Point>,
    pub names: Option<Names>,
}

impl Polygon {
    /// Its normal times twice its area.
    fn area_vector(&self) -> Point {
        let from_first = |pair: &[Point]| (pair[0] - self.corners[0]).cross(pair[1] - self.corners[0]);
        self.corners.windows(2).map(from_first).fold(Point::ZERO, |sum, part| sum + part)
    }

    fn edges(&self) -> impl Iterator<Item = [Point; 2]> {
        edges(&self.corners)
    }

    /// Whether the line along x through a point passes through it. Of two faces with a common edge, only one counts.
    fn is_pierced_by(&self, x: Point) -> bool {
        let is_crossed = |&[a, b]: &[Point; 2]| {
            let [low, high] = if a[2] < b[2] { [a, b] } else { [b, a] };
            low[2] <= x[2]
                && x[2] < high[2]
                && x[1] < low[1] + (x[2] - low[2]) / (high[2] - low[2]) * (high[1] - low[1])
        };
        self.edges().filter(is_crossed).count() % 2 == 1
    }

    /// By clipping it to each side of the block in turn.
    fn meets(&self, block: Block) -> bool {
        let mut corners = self.corners.clone();
        for (axis, end) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let depth = |x: Point| if end == 0 { x[axis] - block[0][axis] } else { block[1][axis] - x[axis] };
            let mut kept = Vec::new();
            for [a, b] in edges(&corners) {
                if depth(a) >= 0.0 {
                    kept.push(a);
                }
                if (depth(a) >= 0.0) != (depth(b) >= 0.0) {
                    kept.push(a + (b - a) * (depth(a) / (depth(a) - depth(b))));
                }
            }
            corners = kept;
        }
        !corners.is_empty()
    }
}

fn edges(corners: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]])
}

struct Plane {
    through: Point,
    normal: Point,
}

impl Plane {
    fn new(through: Point, normal: Point) -> Self {
        // Rounding must not tilt a face that lies across an axis.
        let normal = Point::from_fn(|l| if normal[l].abs() < 1e-13 * normal.norm() { 0.0 } else { normal[l] });
        Self { through, normal: Point::from_fn(|l| normal[l] / normal.norm()) }
    }
}

impl Level for Plane {
    fn value(&self, x: Point) -> f64 {
        (x - self.through).dot(self.normal)
    }

    fn bounds(&self, block: Block) -> Option<Bounds> {
        let extreme = |sign: f64| self.value(Point::from_fn(|l| block[usize::from(sign * self.normal[l] > 0.0)][l]));
        Some(Bounds { value: [extreme(-1.0), extreme(1.0)], slopes: [0, 1, 2].map(|l| [self.normal[l]; 2]) })
    }
}

/// The planes so far, each once.
struct Planes {
    all: Vec<Arc<Plane>>,
    slack: f64,
}

impl Planes {
    /// The number of the one that holds some `corners`, and has about this `normal`.
    fn find(&mut self, corners: &[Point], normal: Point) -> Result<usize> {
        let own = Plane::new(corners[0], normal);
        let holds = |plane: &Plane| corners.iter().all(|&x| plane.value(x).abs() <= self.slack);
        if let Some(known) =
            self.all.iter().position(|plane| holds(plane) && plane.normal.dot(own.normal).abs() > 0.999999)
        {
            return Ok(known);
        }
        if !holds(&own) {
            return Err(curved());
        }
        if self.all.len() == MAX_PLANES {
            return Err(Error::TooLarge(format!(
                "its walls lie in more than {MAX_PLANES} planes, so they cannot serve as a shape; \
                 use its own cells, or a formula for a curved wall"
            )));
        }
        self.all.push(Arc::new(own));
        Ok(self.all.len() - 1)
    }
}

pub(super) fn curved() -> Error {
    Error::BadMesh("it has curved walls, which serve as a shape only in 2D; use its own cells, or a formula".into())
}

struct Piece {
    /// A face; or else an edge at which the names change within a plane, which has a plane across that one.
    polygon: Polygon,
    plane: usize,
}

pub(super) struct Polyhedron {
    pieces: Vec<Piece>,
    planes: Vec<Arc<Plane>>,
    tree: BoxTree,
}

impl Polyhedron {
    pub fn new(mut faces: Vec<Polygon>) -> Result<Self> {
        let [low, high] = around(faces.iter().flat_map(|face| face.corners.iter().copied()));
        let mut planes = Planes { all: Vec::new(), slack: FLAT * low.norm().max(high.norm()) };
        // The largest faces tell their planes best.
        faces.sort_by(|a, b| b.area_vector().norm().total_cmp(&a.area_vector().norm()));
        let mut pieces = Vec::new();
        for polygon in faces {
            pieces.push(Piece { plane: planes.find(&polygon.corners, polygon.area_vector())?, polygon });
        }
        for (plane, [a, b]) in edges_of_names(&pieces) {
            let across = (b - a).cross(planes.all[plane].normal);
            let polygon = Polygon { corners: vec![a, b], names: None };
            pieces.push(Piece { plane: planes.find(&polygon.corners, across)?, polygon });
        }
        Ok(Self { tree: tree_of(&pieces), pieces, planes: planes.all })
    }

    fn pieces_in(&self, block: Block) -> impl Iterator<Item = &Piece> {
        near(&self.tree, block).into_iter().map(|k| &self.pieces[k]).filter(move |piece| piece.polygon.meets(block))
    }
}

fn tree_of(pieces: &[Piece]) -> BoxTree {
    BoxTree::new(3, pieces.iter().map(|piece| (around(piece.polygon.corners.iter().copied()), 0.0)))
}

fn near(tree: &BoxTree, block: Block) -> Vec<usize> {
    let mut found = Vec::new();
    tree.search(block, |k| {
        found.push(k);
        false
    });
    found.sort_unstable();
    found
}

/// The edges whose middle touches a face of the same plane with other names, each with that plane.
fn edges_of_names(faces: &[Piece]) -> Vec<(usize, [Point; 2])> {
    let tree = tree_of(faces);
    let mut found = Vec::new();
    for face in faces {
        for [a, b] in face.polygon.edges() {
            let middle = widened([(a + b) * 0.5; 2], 3, 1e-7 * (b - a).norm());
            let differs = |other: &Piece| other.plane == face.plane && other.polygon.names != face.polygon.names;
            if near(&tree, middle).into_iter().any(|k| differs(&faces[k]) && faces[k].polygon.meets(middle)) {
                found.push((face.plane, [a, b]));
            }
        }
    }
    found
}

impl Enclosure for Polyhedron {
    fn holds(&self, x: Point) -> bool {
        let mut is_inside = false;
        self.tree.search([x, Point::new(&[f64::MAX, x[1], x[2]])], |k| {
            let Piece { polygon, plane } = &self.pieces[k];
            let plane = &self.planes[*plane];
            is_inside ^= plane.value(x) * plane.normal[0] < 0.0 && polygon.is_pierced_by(x);
            false
        });
        is_inside
    }

    fn meets(&self, block: Block) -> bool {
        let mut meets = false;
        self.tree.search(block, |k| {
            meets = self.pieces[k].polygon.meets(block);
            meets
        });
        meets
    }

    fn levels(&self, block: Block) -> Vec<Arc<dyn Level>> {
        let planes: BTreeSet<usize> = self.pieces_in(block).map(|piece| piece.plane).collect();
        planes.into_iter().map(|plane| self.planes[plane].clone() as Arc<dyn Level>).collect()
    }

    fn slanted_planes(&self, block: Block) -> usize {
        let is_slanted = |&plane: &usize| (0..3).filter(|&l| self.planes[plane].normal[l] != 0.0).count() > 1;
        BTreeSet::from_iter(self.pieces_in(block).map(|piece| piece.plane).filter(is_slanted)).len()
    }

    fn names_between(&self, [a, b]: [Point; 2]) -> Option<&Names> {
        let block = widened([a.min(b), a.max(b)], 3, (b - a).norm());
        self.pieces_in(block).find_map(|piece| piece.polygon.names.as_ref())
    }
}
