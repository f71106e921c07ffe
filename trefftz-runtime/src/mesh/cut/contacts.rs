//! Where the pieces of divided boxes meet one another, whole boxes, and the outside.

use super::block::{Block, GENERIC};
use super::division::CUT;
use super::enclosure::{Names, one_name};
use super::face::Face;
use super::pieces::{Divided, Pieces};
use crate::mesh::geometry::{Geometry, Side};
use crate::mesh::patch::PatchKind;
use crate::parallel::ParallelMap;
use crate::point::Point;

pub(super) struct Contact {
    /// Its normal points out of `near`.
    pub face: Face,
    pub measure: f64,
    pub near: usize,
    /// Absent on the boundary.
    pub far: Option<usize>,
    /// From the face to where `far` has it. It is zero except on a periodic seam.
    pub shift: Point,
    /// The facet of the grid in which it lies.
    pub facet: Option<u32>,
    /// The name of the shape's wall, if it is one.
    pub wall: Option<Names>,
}

/// All but those between two whole boxes.
pub(super) fn contacts(grid: &Geometry, pieces: &Pieces) -> Vec<Contact> {
    let of_box = |cell: usize| match pieces.divided(cell) {
        Some(divided) => Finder { grid, pieces, cell, divided }.all(),
        None => Vec::new(),
    };
    (0..grid.cells.len()).par_map(of_box).flatten().collect()
}

/// Finds the contacts of one box.
struct Finder<'a> {
    grid: &'a Geometry,
    pieces: &'a Pieces,
    cell: usize,
    divided: &'a Divided,
}

impl Finder<'_> {
    fn all(&self) -> Vec<Contact> {
        let mut all = Vec::new();
        for (face, prisms) in &self.divided.borders {
            let [near, far] = prisms.map(|prism| self.pieces.of(self.cell, prism));
            all.extend(self.contact(face.clone(), [near, far], None));
        }
        let block = self.grid.cell_bounds(self.cell);
        for (prism, face) in self.divided.faces() {
            if face.position() == Some(block[usize::from(face.is_upper)][face.axis()])
                && let Some(side) = self.side_under(&face)
            {
                all.extend(self.through(side, face, self.pieces.of(self.cell, prism)));
            }
        }
        all
    }

    fn corners(&self, side: Side) -> Block {
        [0, 1].map(|k| self.grid.node(self.grid.view(side).0[k]))
    }

    /// The side of the box that holds a face on its outline.
    fn side_under(&self, face: &Face) -> Option<Side> {
        let x = face.at([GENERIC[0], GENERIC[1]]).0;
        let distance = |side: &Side| {
            let [low, high] = self.corners(*side);
            (x - x.max(low).min(high)).norm()
        };
        let is_parallel =
            |side: &Side| self.grid.facets[side.facet()].kind == PatchKind::Box { axis: face.axis() as u8 };
        let parallel = self.grid.cell_sides[self.cell].iter().copied().filter(is_parallel);
        parallel.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The contacts through a side of the box. Of two divided boxes, the facet's inner one finds them.
    fn through(&self, side: Side, face: Face, near: Option<usize>) -> Vec<Contact> {
        if self.grid.facets[side.facet()].outer.is_none() {
            return Vec::from_iter(self.contact(face, [near, None], Some(side)));
        }
        let neighbour = self.grid.cell_of(Side::new(side.facet(), !side.is_outer()));
        let parts = match self.pieces.divided(neighbour) {
            None => vec![(face, 0)],
            Some(_) if side.is_outer() => Vec::new(),
            Some(divided) => divided.across(&face, self.shift(side)),
        };
        let contact = |(part, prism)| self.contact(part, [near, self.pieces.of(neighbour, prism)], Some(side));
        parts.into_iter().filter_map(contact).collect()
    }

    fn shift(&self, side: Side) -> Point {
        if self.grid.facets[side.facet()].outer.is_none() {
            return Point::ZERO;
        }
        self.corners(Side::new(side.facet(), !side.is_outer()))[0] - self.corners(side)[0]
    }

    fn contact(&self, face: Face, sides: [Option<usize>; 2], side: Option<Side>) -> Option<Contact> {
        let shift = side.map_or(Point::ZERO, |side| self.shift(side));
        let facet = side.map(|side| side.facet() as u32);
        let is_boundary_of_grid = side.is_some_and(|side| self.grid.facets[side.facet()].outer.is_none());
        let wall = match sides {
            [None, None] => return None,
            [Some(_), Some(_)] => None,
            _ if is_boundary_of_grid => self.wall_name(&face, &[2.0]),
            _ => self.wall_name(&face, &[2.0, 0.4, 50.0, 1e4]).or_else(|| Some(one_name(CUT))),
        };
        let measure = face.measure();
        Some(match sides {
            [Some(near), far] => Contact { face, measure, near, far, shift, facet, wall },
            [None, far] => {
                let face = face.reversed().moved(shift);
                Contact { face, measure, near: far?, far: None, shift: Point::ZERO, facet, wall }
            }
        })
    }

    /// Looks for the shape's edge within each of these multiples of the thinnest length in turn.
    fn wall_name(&self, face: &Face, multiples: &[f64]) -> Option<Names> {
        let (x, normal) = face.at([GENERIC[0], GENERIC[1]]);
        let Divided { division, lengths, .. } = self.divided;
        multiples.iter().find_map(|multiple| division.wall_name(x, normal, multiple * lengths.thinnest))
    }
}
