//! Cuts a cell into small linear pieces, for viewers that interpolate linearly.

use super::geometry::{CellKind, Geometry};
use crate::point::Point;

/// Pieces of one kind that fill a cell of up to three dimensions.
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
        let nodes: Vec<Point> = self.cell_nodes[cell].iter().map(|&node| self.node(node) - self.anchor(cell)).collect();
        let mut all = Subdivision::default();
        match self.cells[cell].kind {
            CellKind::Box => all.add_box(self.dim, parts, nodes[1]),
            CellKind::Simplex => all.add_simplex(self.dim, parts, |weights| {
                nodes.iter().zip(weights).fold(Point::ZERO, |sum, (&node, &weight)| sum + node * weight)
            }),
        }
        all
    }
}

/// The indices below `size` along each of `dim` axes; the first runs fastest.
fn lattice(dim: usize, size: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..size.pow(dim as u32)).map(move |k| [k % size, k / size % size, k / size / size])
}

impl Subdivision {
    fn add_box(&mut self, dim: usize, parts: usize, size: Point) {
        let (row, sheet) = (parts + 1, (parts + 1).pow(2));
        let point = |index: [usize; 3]| Point::new(&[0, 1, 2].map(|l| size[l] * index[l] as f64 / parts as f64));
        self.points.extend(lattice(dim, row).map(point));
        self.corners = 1 << dim;
        let corners = [0, 1, row + 1, row, sheet, sheet + 1, sheet + row + 1, sheet + row];
        for [i, j, k] in lattice(dim, parts) {
            self.pieces.extend(corners[..self.corners].iter().map(|c| (i + j * row + k * sheet + c) as u32));
        }
    }

    /// Freudenthal's subdivision of the simplex that `map` takes barycentric coordinates to.
    /// The simplex is the part of a lattice where the indices do not rise from one axis to the next.
    fn add_simplex(&mut self, dim: usize, parts: usize, map: impl Fn(&[f64]) -> Point) {
        let inside = |[i, j, k]: [usize; 3]| i >= j && j >= k;
        let mut numbers = std::collections::HashMap::new();
        for [i, j, k] in lattice(dim, parts + 1).filter(|&index| inside(index)) {
            numbers.insert([i, j, k], self.points.len() as u32);
            self.points.push(map(&[parts - i, i - j, j - k, k].map(|n| n as f64 / parts as f64)[..=dim]));
        }
        self.corners = dim + 1;
        for start in lattice(dim, parts) {
            for order in super::grid::axis_orders(dim) {
                let steps = order.iter().scan(start, |index, &axis| {
                    index[axis] += 1;
                    Some(*index)
                });
                let path = [start].into_iter().chain(steps).map(|index| numbers.get(&index).copied());
                let Some(mut piece) = path.collect::<Option<Vec<u32>>>() else { continue };
                let edge = |l: usize| {
                    piece
                        .get(l + 1)
                        .map_or(Point::unit(l), |&k| self.points[k as usize] - self.points[piece[0] as usize])
                };
                if edge(0).cross(edge(1)).dot(edge(2)) < 0.0 {
                    piece.swap(0, 1);
                }
                self.pieces.extend(piece);
            }
        }
    }
}
