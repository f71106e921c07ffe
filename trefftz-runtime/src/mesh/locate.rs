//! Finds the cell around a point in logarithmic time.

use super::geometry::Geometry;
use crate::point::Point;

/// A point this far outside the mesh, relative to the nearest cell, still counts as on it.
const SLACK: f64 = 1e-9;
const LEAF: usize = 4;

/// A balanced tree of bounding boxes. Node k has the children 2k + 1 and 2k + 2, which split its cells in half.
#[derive(Clone, Debug)]
pub(crate) struct Locator {
    dim: usize,
    cells: Vec<u32>,
    /// For each node, the low corner and then the high one.
    boxes: Vec<f64>,
}

impl Locator {
    fn new(mesh: &Geometry) -> Self {
        let (dim, count) = (mesh.dim, mesh.cells.len());
        let mut leaves = Vec::with_capacity(2 * dim * count);
        for cell in 0..count {
            let [low, high] = mesh.cell_bounds(cell);
            let slack = SLACK * mesh.cells[cell].diameter;
            leaves.extend(low.0[..dim].iter().map(|x| x - slack));
            leaves.extend(high.0[..dim].iter().map(|x| x + slack));
        }
        let nodes = 2 * count.div_ceil(LEAF).next_power_of_two();
        let mut cells: Vec<u32> = (0..count as u32).collect();
        let mut tree = Self { dim, cells: Vec::new(), boxes: vec![0.0; 2 * dim * nodes] };
        tree.split(0, &mut cells, &leaves);
        Self { cells, ..tree }
    }

    fn split(&mut self, node: usize, cells: &mut [u32], leaves: &[f64]) {
        let dim = self.dim;
        let leaf = |cell: u32| &leaves[2 * dim * cell as usize..][..2 * dim];
        let around = &mut self.boxes[2 * dim * node..][..2 * dim];
        around.copy_from_slice(leaf(cells[0]));
        for &cell in cells.iter() {
            for l in 0..dim {
                around[l] = around[l].min(leaf(cell)[l]);
                around[dim + l] = around[dim + l].max(leaf(cell)[dim + l]);
            }
        }
        if cells.len() <= LEAF {
            return;
        }
        let width = |l: usize| around[dim + l] - around[l];
        let axis = (0..dim).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
        let middle = |cell: u32| leaf(cell)[axis] + leaf(cell)[dim + axis];
        let half = cells.len() / 2;
        cells.select_nth_unstable_by(half, |&a, &b| middle(a).total_cmp(&middle(b)));
        let (left, right) = cells.split_at_mut(half);
        self.split(2 * node + 1, left, leaves);
        self.split(2 * node + 2, right, leaves);
    }

    /// Offers `visit` the cells of the leaves around `x`, until it returns true.
    fn search(&self, node: usize, cells: &[u32], x: Point, visit: &mut impl FnMut(usize) -> bool) -> bool {
        let around = &self.boxes[2 * self.dim * node..];
        if !(0..self.dim).all(|l| around[l] <= x[l] && x[l] <= around[self.dim + l]) {
            return false;
        }
        if cells.len() <= LEAF {
            return cells.iter().any(|&cell| visit(cell as usize));
        }
        let (left, right) = cells.split_at(cells.len() / 2);
        self.search(2 * node + 1, left, x, visit) || self.search(2 * node + 2, right, x, visit)
    }
}

impl Geometry {
    /// A cell that holds `x`. On a facet it is either of the two.
    pub fn locate(&self, x: Point) -> Option<usize> {
        let tree = self.locator.get_or_init(|| Locator::new(self));
        let (mut best, mut least) = (None, SLACK);
        tree.search(0, &tree.cells, x, &mut |cell| {
            let excess = self.excess(cell, x);
            if excess <= least {
                (best, least) = (Some(cell), excess);
            }
            excess <= 0.0
        });
        best
    }
}
