//! Finds the cell around a point in logarithmic time.

use super::geometry::Geometry;
use super::tree::BoxTree;
use crate::point::Point;

/// A point this far outside the mesh, relative to the nearest cell, still counts as on it.
const SLACK: f64 = 1e-9;
/// How far a curved cell can reach past the samples of its outline, relative to its diameter.
const BULGE: f64 = 0.03;

impl Geometry {
    /// Whether `x` is clearly inside a cell that is not cut. Asking a likely cell first saves the search.
    pub fn holds_within(&self, cell: usize, x: Point) -> bool {
        self.cut_cell(cell).is_none() && self.excess(cell, x) < -1e3 * SLACK
    }

    /// A cell that holds `x`. On a facet it is either of the two.
    pub fn locate(&self, x: Point) -> Option<usize> {
        let bounds = |cell: usize| {
            let record = &self.cells[cell];
            (self.cell_bounds(cell), record.diameter * if record.is_curved() { BULGE } else { SLACK })
        };
        let tree = self.locator.get_or_init(|| BoxTree::new(self.dim, (0..self.cells.len()).map(bounds)));
        let (mut best, mut least) = (None, SLACK);
        tree.search([x; 2], |cell| {
            let excess = self.excess(cell, x);
            if excess <= least {
                (best, least) = (Some(cell), excess);
            }
            excess <= 0.0
        });
        best
    }
}
