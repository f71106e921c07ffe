//! Splits blocks into the parts that do not couple.
//!
//! On a cell with a mirror symmetry, even functions do not meet odd ones across the facets that
//! share it. Half of such a block is zero for each symmetry. That is found from the numbers alone.

use std::ops::Range;

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::schedule::{Tile, Tiles};
use super::vector::Scalar;

/// For each index of a square block, the least index that it is coupled to, however indirectly.
pub(super) fn components(block: MatRef<'_, Complex64>, negligible: f64) -> Vec<u32> {
    let (n, floor) = (block.ncols(), negligible * block.norm_max());
    let mut labels: Vec<u32> = (0..n as u32).collect();
    for j in 0..n {
        for i in 0..n {
            if labels[i] != labels[j] && block[(i, j)].l1_norm() > floor {
                let (kept, merged) = (labels[i].min(labels[j]), labels[i].max(labels[j]));
                labels.iter_mut().filter(|label| **label == merged).for_each(|label| *label = kept);
            }
        }
        if labels.iter().all(|&label| label == 0) {
            break;
        }
    }
    labels
}

/// An order of a cell's unknowns in which every component of every block is a few runs.
pub(super) fn common_order(labels: &[Vec<u32>], n: usize) -> Vec<usize> {
    let split: Vec<_> = labels.iter().filter(|labels| labels.iter().any(|&label| label > 0)).collect();
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&a, &b| split.iter().map(|labels| labels[a]).cmp(split.iter().map(|labels| labels[b])));
    order
}

/// The rows, or the columns, that a tile covers.
type Runs = Vec<Range<usize>>;

/// A block as its components, in the common order.
pub(super) struct Tiled<T> {
    tiles: Vec<(Mat<T>, [Runs; 2])>,
}

impl<T: Scalar> Tiled<T> {
    /// `split` holds the block's components and the common order. `prepare` may change each tile.
    pub fn new(
        block: MatRef<'_, Complex64>,
        split: Option<(&[u32], &[usize])>,
        prepare: impl Fn(&mut Mat<Complex64>),
    ) -> Self {
        let narrowed = |mut tile: Mat<Complex64>| {
            prepare(&mut tile);
            Mat::from_fn(tile.nrows(), tile.ncols(), |i, j| T::narrow(tile[(i, j)]))
        };
        let Some((labels, order)) = split else {
            return Self {
                tiles: vec![(
                    narrowed(block.to_owned()),
                    [block.nrows(), block.ncols()].map(|n| std::iter::once(0..n).collect()),
                )],
            };
        };
        let mut positions: Vec<usize> = (0..order.len()).collect();
        positions.sort_by_key(|&k| labels[order[k]]);
        let tile = |members: &[usize]| {
            let runs: Vec<_> = members.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect();
            let indices: Vec<usize> = members.iter().map(|&k| order[k]).collect();
            (
                narrowed(Mat::from_fn(indices.len(), indices.len(), |i, j| block[(indices[i], indices[j])])),
                [runs.clone(), runs],
            )
        };
        Self { tiles: positions.chunk_by(|&a, &b| labels[order[a]] == labels[order[b]]).map(tile).collect() }
    }

    /// The real operations of a product with it.
    pub fn flops(&self) -> f64 {
        self.tiles.iter().map(|(tile, _)| 8.0 * (tile.nrows() * tile.ncols()) as f64).sum()
    }
}

impl<T: Scalar> Tiles<T> for Tiled<T> {
    fn shape(&self) -> (usize, usize) {
        self.tiles.iter().fold((0, 0), |(rows, cols), (tile, _)| (rows + tile.nrows(), cols + tile.ncols()))
    }
    fn for_each_tile(&self, mut visit: impl FnMut(Tile<'_, T>)) {
        self.tiles.iter().for_each(|(tile, [rows, cols])| visit((tile.as_ref(), [rows, cols])));
    }
}
