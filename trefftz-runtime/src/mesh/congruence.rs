//! Finds the cells that are translates of one another, so that their work is done once.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::geometry::Geometry;
use crate::lists::Classes;
use crate::parallel::ParallelMap;
use crate::point::Point;

impl Geometry {
    /// Groups cells whose facets agree, node for node, to the rounding of the coordinates.
    pub fn shapes(&self) -> Classes {
        let [low, high] = self.bounds();
        let reach = low.norm().max(high.norm());
        let keys: Vec<_> = (0..self.cells.len()).par_map(|cell| self.shape_key(cell, reach)).collect();
        Classes::new((0..).zip(keys))
    }

    /// A 128-bit hash of a cell's shape. `reach` is the size of the largest coordinates.
    fn shape_key(&self, cell: usize, reach: f64) -> [u64; 2] {
        let power_below = |x: f64| x.log2().floor().exp2();
        let quantum =
            (power_below(reach) * (-45f64).exp2()).min(power_below(1.1 * self.cells[cell].diameter) * (-26f64).exp2());
        let rounded = |points: &[Point]| {
            points.iter().flat_map(|x| &x.0[..self.dim]).map(|x| (x / quantum).round() as i64).collect::<Vec<_>>()
        };
        let nodes = rounded(&self.relative(&self.cell_nodes[cell]));
        let mut hashers = [DefaultHasher::new(), DefaultHasher::new()];
        for (salt, hasher) in hashers.iter_mut().enumerate() {
            (salt, quantum.to_bits(), self.cells[cell].kind, self.cells[cell].apex, &nodes).hash(hasher);
        }
        for patch in self.patches(cell) {
            let key = (patch.kind, patch.flipped, rounded(&patch.nodes));
            hashers.iter_mut().for_each(|hasher| key.hash(hasher));
        }
        hashers.map(|hasher| hasher.finish())
    }
}
