//! Finds the corners, and in 3D the edges, at which the domain's angle is more than 200°.
//!
//! A wall that is continued straight past such a rim runs into the domain.

use super::chart::Chart;
use super::geometry::{Geometry, Side};
use super::patch::PatchKind;
use super::shape::ReferenceShape;
use super::tree::BoxTree;
use crate::parallel::ParallelMap;
use crate::point::Point;

/// A smaller turn than this is taken for a facet of a smooth curve.
const TURN: f64 = 20.0 * std::f64::consts::PI / 180.0;
/// The distance at which the domain is probed, over the size of a wall's piece.
const PROBE: f64 = 1e-3;

/// An end of a smooth piece of a wall in 2D, or an edge of one in 3D.
struct Rim {
    ends: [Point; 2],
    middle: Point,
    /// There: the unit vector that continues the wall, and the outward normal.
    onward: Point,
    normal: Point,
    /// Of the piece, across the rim.
    width: f64,
}

/// The point and the outward normal at a place in the unit square. In 2D only the first coordinate counts.
type Surface<'a> = dyn Fn([f64; 2]) -> (Point, Point) + 'a;

impl Geometry {
    /// The two ends of each straight edge; in 2D they are equal. A curved edge comes as chords, one for each facet.
    pub fn reentrant_corners(&self) -> Vec<[Point; 2]> {
        if !(2..=3).contains(&self.dim) {
            return Vec::new();
        }
        let walls: Vec<usize> = (0..self.facets.len()).filter(|&facet| self.facets[facet].outer.is_none()).collect();
        let rims: Vec<Rim> = walls.into_iter().par_map(|facet| self.rims(facet)).flatten().collect();
        if rims.is_empty() {
            return Vec::new();
        }
        let tree = BoxTree::new(self.dim, rims.iter().map(|rim| ([rim.middle; 2], 1e-6 * rim.width)));
        let shifts = self.image_shifts();
        let is_continued = |rim: &Rim| {
            let mut found = false;
            for middle in shifts.iter().map(|&shift| rim.middle + shift) {
                tree.search([middle; 2], |k| {
                    let other = &rims[k];
                    let touches = (other.middle - middle).norm() <= 1e-6 * rim.width.max(other.width);
                    found |= touches && other.onward.dot(rim.onward) < -TURN.cos();
                    found
                });
            }
            found
        };
        let is_reentrant = |rim: &&Rim| self.is_open_beyond(rim, &shifts) && !is_continued(rim);
        rims.iter().par_map(|rim| is_reentrant(&rim).then_some(rim.ends)).flatten().collect()
    }

    /// Whether the domain or one of its periodic copies holds the wall's continuation, and that turned outwards.
    fn is_open_beyond(&self, rim: &Rim, shifts: &[Point]) -> bool {
        [0.0, TURN].into_iter().all(|angle: f64| {
            let direction = rim.onward * angle.cos() + rim.normal * angle.sin();
            let x = rim.middle + direction * (PROBE * rim.width);
            shifts.iter().any(|&shift| self.locate(x + shift).is_some())
        })
    }

    fn rims(&self, facet: usize) -> Vec<Rim> {
        let side = Side::new(facet, false);
        let anchor = self.anchor(self.cell_of(side));
        let patch = self.patch(side);
        let sign = if patch.flipped { -1.0 } else { 1.0 };
        match (patch.kind, &patch.cut) {
            (PatchKind::Cut { .. }, Some(cut)) => {
                let shift = anchor + patch.nodes[0] - cut.origin;
                let of_face = |face: &super::cut::face::Face| {
                    self.rims_of(&|u| {
                        let (x, normal) = face.at(u);
                        (x + shift, normal * sign)
                    })
                };
                cut.faces.iter().flat_map(of_face).collect()
            }
            (PatchKind::Box { axis }, _) => self.rims_of(&|u| {
                let mut x = patch.nodes[0];
                for (l, share) in (0..self.dim).filter(|&l| l != usize::from(axis)).zip(u) {
                    x[l] += share * (patch.nodes[1][l] - patch.nodes[0][l]);
                }
                (anchor + x, Point::unit(axis.into()) * sign)
            }),
            (PatchKind::Mapped(layout), _) => {
                let chart = Chart::new(layout, &patch.nodes);
                self.rims_of(&|[s, t]| {
                    // A triangle is the square with one side collapsed.
                    let u = if layout.shape == ReferenceShape::Triangle { [s * (1.0 - t), s * t] } else { [s, t] };
                    let (x, [first, second, _]) = chart.with_tangents([u[0], u[1], 0.0]);
                    let normal = if self.dim == 2 { Point::new(&[first[1], -first[0]]) } else { first.cross(second) };
                    (anchor + x, normal * (sign / normal.norm()))
                })
            }
            (PatchKind::Cut { .. }, None) => Vec::new(),
        }
    }

    fn rims_of(&self, surface: &Surface<'_>) -> Vec<Rim> {
        let mut rims = Vec::new();
        for (across, end) in (0..self.dim - 1).flat_map(|across| [(across, 0.0), (across, 1.0)]) {
            let at = |depth: f64, along: f64| {
                let mut u = [along; 2];
                u[across] = end + depth * (1.0 - 2.0 * end);
                surface(u)
            };
            let ends = [0.0, 1.0].map(|along| at(0.0, along).0);
            let middle = at(0.0, 0.5).0;
            let (within, normal) = at(PROBE, 0.5);
            let chord = ends[1] - ends[0];
            let width = (at(1.0, 0.5).0 - middle).norm();
            let mut onward = middle - within;
            if self.dim == 3 {
                if chord.norm() <= 1e-9 * width {
                    continue;
                }
                onward = onward - chord * (onward.dot(chord) / chord.dot(chord));
            }
            if onward.norm() > 0.0 {
                rims.push(Rim { ends, middle, onward: onward * onward.norm().recip(), normal, width });
            }
        }
        rims
    }
}
