//! Cuts reference cells into equal parts, and cells into linear pieces for viewers.

use std::collections::HashMap;

use super::chart::{Chart, Layout};
use super::geometry::{CellKind, Geometry};
use super::grid::axis_orders;
use super::shape::{Reference, ReferenceShape, mean};
use crate::point::Point;

/// A reference cell cut into boxes if it is one, and otherwise into simplices.
pub(super) struct Lattice {
    pub points: Vec<Reference>,
    pub shape: ReferenceShape,
    /// The corners of each piece.
    pub pieces: Vec<usize>,
}

/// The indices below `size` along each of `dim` axes; the first runs fastest.
fn indices(dim: usize, size: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..size.pow(dim as u32)).map(move |k| [k % size, k / size % size, k / size / size])
}

impl Lattice {
    /// Cuts each edge into `parts`.
    pub fn new(shape: ReferenceShape, parts: usize) -> Self {
        let dim = shape.dim();
        let simplices: &[&[usize]] = match shape {
            ReferenceShape::Quadrilateral | ReferenceShape::Hexahedron => return Self::boxes(shape, parts),
            ReferenceShape::Prism => &[&[0, 1, 2, 3], &[1, 2, 3, 4], &[2, 3, 4, 5]],
            ReferenceShape::Pyramid => &[&[0, 1, 2, 4], &[0, 2, 3, 4]],
            _ => &[&[0, 1, 2, 3][..=dim]],
        };
        let mut lattice = Self { points: Vec::new(), shape: ReferenceShape::simplex(dim), pieces: Vec::new() };
        for corners in simplices {
            lattice.add_simplex(&corners.iter().map(|&k| shape.corners()[k]).collect::<Vec<_>>(), parts);
        }
        lattice
    }

    fn boxes(shape: ReferenceShape, parts: usize) -> Self {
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
pub(super) fn halves(shape: ReferenceShape) -> Vec<(ReferenceShape, Vec<Reference>)> {
    let at = |corners: &[usize]| shape.between(corners);
    match shape {
        ReferenceShape::Point => vec![(shape, shape.corners().to_vec())],
        ReferenceShape::Prism => {
            let prism = |base: &[Reference], z: f64| {
                [z, z + 0.5].iter().flat_map(|&z| base.iter().map(move |u| [u[0], u[1], z])).collect()
            };
            halves(ReferenceShape::Triangle)
                .iter()
                .flat_map(|(_, base)| [0.0, 0.5].map(|z| (shape, prism(base, z))))
                .collect()
        }
        ReferenceShape::Pyramid => {
            let (foot, waist) = (mean(shape.corners()[..4].iter().copied()), [0, 1, 2, 3].map(|k| at(&[k, 4])));
            let mut all = [at(&[4]), foot].map(|tip| (shape, [&waist[..], &[tip]].concat())).to_vec();
            for (k, next, before) in (0..4).map(|k| (k, (k + 1) % 4, (k + 3) % 4)) {
                all.push((shape, vec![at(&[k]), at(&[k, next]), foot, at(&[k, before]), waist[k]]));
                all.push((ReferenceShape::Tetrahedron, vec![at(&[k, next]), waist[k], waist[next], foot]));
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
        let shape = [ReferenceShape::Line, ReferenceShape::Quadrilateral, ReferenceShape::Hexahedron][self.dim - 1];
        match self.cells[cell].kind {
            CellKind::Cut { index, .. } => {
                let cut = &self.cut_cells[index as usize];
                for prism in cut.solid_prisms().map(|k| &cut.prisms[k]) {
                    let lattice = Lattice::new(shape, parts_of_prism(prism.bounds(), cut.diameter, parts));
                    let points = lattice.points.iter().map(|&u| prism.at(u) - cut.bounds[0]).collect();
                    all.add_lattice(&lattice, points, |_| prism.is_mirrored());
                }
            }
            CellKind::Box => {
                let corners: Vec<_> =
                    shape.corners().iter().map(|u| Point::new(&[0, 1, 2].map(|l| u[l] * points[1][l]))).collect();
                all.add(Layout::straight(shape), &corners, parts);
            }
            CellKind::Mapped(layout) => all.add(layout, &points, parts),
            CellKind::Polytope => self.cones(cell).for_each(|(layout, cone)| all.add(layout, &cone, parts)),
        }
        all
    }

    /// The number of pieces that [`Self::subdivide`] makes.
    pub fn piece_count(&self, cell: usize, parts: usize) -> f64 {
        let power = |parts: usize| (parts as f64).powi(self.dim as i32);
        let of_layout = |layout: Layout| match layout.shape {
            ReferenceShape::Prism => 3.0 * power(parts),
            ReferenceShape::Pyramid => 2.0 * power(parts),
            _ => power(parts),
        };
        match self.cells[cell].kind {
            CellKind::Cut { index, .. } => {
                let cut = &self.cut_cells[index as usize];
                cut.solid_prisms().map(|k| power(parts_of_prism(cut.prisms[k].bounds(), cut.diameter, parts))).sum()
            }
            CellKind::Box => power(parts),
            CellKind::Mapped(layout) => of_layout(layout),
            CellKind::Polytope => self.cones(cell).map(|(layout, _)| of_layout(layout)).sum(),
        }
    }
}

/// A prism is cut as finely as its cell, which has this `diameter` and so many `parts`.
fn parts_of_prism([low, high]: [Point; 2], diameter: f64, parts: usize) -> usize {
    ((parts as f64 * (high - low).norm() / diameter).ceil() as usize).clamp(1, parts)
}

impl Subdivision {
    fn add(&mut self, layout: Layout, nodes: &[Point], parts: usize) {
        let chart = Chart::new(layout, nodes);
        let lattice = Lattice::new(layout.shape, parts);
        let is_mirrored = |corners: &[Point]| {
            Chart::new(Layout::straight(lattice.shape), corners).determinant(lattice.shape.centre()) < 0.0
        };
        self.add_lattice(&lattice, lattice.points.iter().map(|&u| chart.at(u)).collect(), is_mirrored);
    }

    /// `is_mirrored` tells from the corners of a piece whether they must be reordered.
    fn add_lattice(&mut self, lattice: &Lattice, points: Vec<Point>, is_mirrored: impl Fn(&[Point]) -> bool) {
        let first = self.points.len();
        self.points.extend(points);
        self.corners = lattice.shape.corners().len();
        for piece in lattice.pieces.chunks(self.corners) {
            let mut piece: Vec<u32> = piece.iter().map(|k| (first + k) as u32).collect();
            let corners: Vec<_> = piece.iter().map(|&k| self.points[k as usize]).collect();
            if is_mirrored(&corners) {
                let pairs = if lattice.shape.is_simplex() { 1 } else { self.corners / 2 };
                (0..pairs).for_each(|k| piece.swap(2 * k, 2 * k + 1));
            }
            self.pieces.extend(piece);
        }
    }
}
