//! Cuts reference cells into equal parts, and cells into linear pieces for viewers.

use std::collections::HashMap;

use super::chart::{Chart, Layout};
use super::geometry::{CellKind, Geometry};
use super::grid::axis_orders;
use super::shape::{Reference, Shape, mean};
use crate::point::Point;

/// A reference cell cut into boxes if it is one, and otherwise into simplices.
pub(super) struct Lattice {
    pub points: Vec<Reference>,
    pub shape: Shape,
    /// The corners of each piece.
    pub pieces: Vec<usize>,
}

/// The indices below `size` along each of `dim` axes; the first runs fastest.
fn indices(dim: usize, size: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..size.pow(dim as u32)).map(move |k| [k % size, k / size % size, k / size / size])
}

impl Lattice {
    /// Cuts each edge into `parts`.
    pub fn new(shape: Shape, parts: usize) -> Self {
        let dim = shape.dim();
        let simplices: &[&[usize]] = match shape {
            Shape::Quadrilateral | Shape::Hexahedron => return Self::boxes(shape, parts),
            Shape::Prism => &[&[0, 1, 2, 3], &[1, 2, 3, 4], &[2, 3, 4, 5]],
            Shape::Pyramid => &[&[0, 1, 2, 4], &[0, 2, 3, 4]],
            _ => &[&[0, 1, 2, 3][..=dim]],
        };
        let mut lattice = Self { points: Vec::new(), shape: Shape::simplex(dim), pieces: Vec::new() };
        for corners in simplices {
            lattice.add_simplex(&corners.iter().map(|&k| shape.corners()[k]).collect::<Vec<_>>(), parts);
        }
        lattice
    }

    fn boxes(shape: Shape, parts: usize) -> Self {
        let (dim, row) = (shape.dim(), parts + 1);
        let number = |index: [usize; 3], corner: &Reference| {
            (0..dim).rev().fold(0, |sum, l| sum * row + index[l] + corner[l] as usize)
        };
        Self {
            points: indices(dim, row).map(|index| index.map(|k| k as f64 / parts as f64)).collect(),
            shape,
            pieces: indices(dim, parts)
                .flat_map(|index| shape.corners().iter().map(move |corner| number(index, corner)))
                .collect(),
        }
    }

    /// Freudenthal's subdivision: the simplex is the part of a lattice where the indices do not
    /// rise from one axis to the next. Cutting its pieces again gives no worse shapes.
    fn add_simplex(&mut self, corners: &[Reference], parts: usize) {
        let (dim, mut numbers) = (corners.len() - 1, HashMap::new());
        for [i, j, k] in indices(dim, parts + 1).filter(|&[i, j, k]| i >= j && j >= k) {
            numbers.insert([i, j, k], self.points.len());
            let along =
                |l: usize| corners.iter().zip([parts - i, i - j, j - k, k]).map(|(u, n)| u[l] * n as f64).sum::<f64>();
            self.points.push([0, 1, 2].map(|l| along(l) / parts as f64));
        }
        for start in indices(dim, parts) {
            for order in axis_orders(dim) {
                let steps = order.iter().scan(start, |index, &axis| {
                    index[axis] += 1;
                    Some(*index)
                });
                let path = [start].into_iter().chain(steps).map(|index| numbers.get(&index).copied());
                self.pieces.extend(path.collect::<Option<Vec<_>>>().unwrap_or_default());
            }
        }
    }
}

/// The cells into which halving its edges cuts a reference cell, by their corners.
pub(super) fn halves(shape: Shape) -> Vec<(Shape, Vec<Reference>)> {
    let at = |corners: &[usize]| shape.between(corners);
    match shape {
        Shape::Point => vec![(shape, shape.corners().to_vec())],
        Shape::Prism => {
            let prism = |base: &[Reference], z: f64| {
                [z, z + 0.5].iter().flat_map(|&z| base.iter().map(move |u| [u[0], u[1], z])).collect()
            };
            halves(Shape::Triangle).iter().flat_map(|(_, base)| [0.0, 0.5].map(|z| (shape, prism(base, z)))).collect()
        }
        Shape::Pyramid => {
            let (foot, waist) = (mean(shape.corners()[..4].iter().copied()), [0, 1, 2, 3].map(|k| at(&[k, 4])));
            let mut all = [at(&[4]), foot].map(|tip| (shape, [&waist[..], &[tip]].concat())).to_vec();
            for (k, next, before) in (0..4).map(|k| (k, (k + 1) % 4, (k + 3) % 4)) {
                all.push((shape, vec![at(&[k]), at(&[k, next]), foot, at(&[k, before]), waist[k]]));
                all.push((Shape::Tetrahedron, vec![at(&[k, next]), waist[k], waist[next], foot]));
            }
            all
        }
        _ => {
            let Lattice { points, pieces, .. } = Lattice::new(shape, 2);
            pieces
                .chunks(shape.corners().len())
                .map(|piece| (shape, piece.iter().map(|&k| points[k]).collect()))
                .collect()
        }
    }
}

/// Linear pieces that fill a cell of up to three dimensions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Subdivision {
    /// From the cell's anchor.
    pub points: Vec<Point>,
    /// The number of corners of a piece: 2^d for boxes and d + 1 for simplices.
    pub corners: usize,
    /// The corners of each piece, positively oriented. A box lists its bottom and then its top anticlockwise.
    pub pieces: Vec<u32>,
}

impl Geometry {
    /// Cuts each edge of a cell into `parts`.
    pub fn subdivide(&self, cell: usize, parts: usize) -> Subdivision {
        let points = self.relative(&self.cell_nodes[cell]);
        let mut all = Subdivision::default();
        match self.cells[cell].kind {
            CellKind::Box => {
                let shape = [Shape::Line, Shape::Quadrilateral, Shape::Hexahedron][self.dim - 1];
                let corners: Vec<_> =
                    shape.corners().iter().map(|u| Point::new(&[0, 1, 2].map(|l| u[l] * points[1][l]))).collect();
                all.add(Layout::straight(shape), &corners, parts);
            }
            CellKind::Mapped(layout) => all.add(layout, &points, parts),
            CellKind::Polytope => self.cones(cell).for_each(|(layout, cone)| all.add(layout, &cone, parts)),
        }
        all
    }
}

impl Subdivision {
    fn add(&mut self, layout: Layout, nodes: &[Point], parts: usize) {
        let (chart, lattice, first) = (Chart::new(layout, nodes), Lattice::new(layout.shape, parts), self.points.len());
        self.points.extend(lattice.points.iter().map(|&u| chart.at(u)));
        self.corners = lattice.shape.corners().len();
        for piece in lattice.pieces.chunks(self.corners) {
            let mut piece: Vec<u32> = piece.iter().map(|k| (first + k) as u32).collect();
            let corners: Vec<_> = piece.iter().map(|&k| self.points[k as usize]).collect();
            if Chart::new(Layout::straight(lattice.shape), &corners).determinant(lattice.shape.centre()) < 0.0 {
                let pairs = if lattice.shape.is_simplex() { 1 } else { self.corners / 2 };
                (0..pairs).for_each(|k| piece.swap(2 * k, 2 * k + 1));
            }
            self.pieces.extend(piece);
        }
    }
}
