//! Splits blocks into the parts that do not couple.
//!
//! On a cell with a mirror symmetry, even functions do not meet odd ones across the facets that
//! share it. Half of such a block is zero for each symmetry. That is found from the numbers alone.

use std::ops::Range;

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::block::Block;
use super::scalar::Scalar;
use super::schedule::{Tile, Tiles};
use crate::parallel::ParallelMap;

/// How the blocks of one matrix fall apart.
pub(super) struct Splitting {
    /// The [`components`] of each block.
    labels: Vec<Vec<u32>>,
    /// The *common order* of a cell's unknowns, in which every component of every block is a few runs.
    pub order: Vec<usize>,
}

impl Splitting {
    /// There is none unless entries may be dropped, and all blocks are squares of one size.
    pub fn new(blocks: &[Block], negligible: f64) -> Option<Self> {
        let (n, _) = blocks[0].shape();
        if negligible == 0.0 || blocks.iter().any(|block| block.shape() != (n, n)) {
            return None;
        }
        let labels: Vec<_> =
            blocks.iter().par_map(|block| components(Mat::as_ref(&block.full()), negligible)).collect();
        Some(Self { order: common_order(&labels, n), labels })
    }
}

/// For each index of a square block, the least index that it is coupled to, however indirectly.
fn components(block: MatRef<'_, Complex64>, negligible: f64) -> Vec<u32> {
    let n = block.ncols();
    let floor = negligible * block.norm_max();
    let mut labels: Vec<u32> = (0..n as u32).collect();
    for j in 0..n {
        for i in 0..n {
            if labels[i] != labels[j] && block[(i, j)].l1_norm() > floor {
                let kept = labels[i].min(labels[j]);
                let merged = labels[i].max(labels[j]);
                for label in &mut labels {
                    if *label == merged {
                        *label = kept;
                    }
                }
            }
        }
        if labels.iter().all(|&label| label == 0) {
            break;
        }
    }
    labels
}

fn common_order(labels: &[Vec<u32>], n: usize) -> Vec<usize> {
    let split: Vec<_> = labels.iter().filter(|labels| labels.iter().any(|&label| label > 0)).collect();
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&a, &b| split.iter().map(|labels| labels[a]).cmp(split.iter().map(|labels| labels[b])));
    order
}

/// A block as its components, in the common order.
pub(super) struct Tiled<T> {
    components: Vec<Component<T>>,
}

/// What a [`Tile`] refers to.
struct Component<T> {
    values: Mat<T>,
    rows: Vec<Range<usize>>,
    cols: Vec<Range<usize>>,
}

impl<T: Scalar> Tiled<T> {
    /// A block as one tile, which `prepare` may change.
    pub fn whole(block: MatRef<'_, Complex64>, prepare: impl Fn(&mut Mat<Complex64>)) -> Self {
        let mut values = block.to_owned();
        prepare(&mut values);
        let all = |count: usize| std::iter::once(0..count).collect();
        Self {
            components: vec![Component { values: narrow(&values), rows: all(block.nrows()), cols: all(block.ncols()) }],
        }
    }

    /// Block `index` of a splitting, or its transpose, as one tile for each component. `prepare` may change each.
    pub fn split(
        block: MatRef<'_, Complex64>,
        splitting: &Splitting,
        index: usize,
        prepare: impl Fn(&mut Mat<Complex64>),
    ) -> Self {
        let order = &splitting.order;
        let label = |position: usize| splitting.labels[index][order[position]];
        let mut positions: Vec<usize> = (0..order.len()).collect();
        positions.sort_by_key(|&position| label(position));
        let component = |members: &[usize]| {
            let runs: Vec<_> = members.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect();
            let indices: Vec<usize> = members.iter().map(|&position| order[position]).collect();
            let mut values = Mat::from_fn(indices.len(), indices.len(), |i, j| block[(indices[i], indices[j])]);
            prepare(&mut values);
            Component { values: narrow(&values), rows: runs.clone(), cols: runs }
        };
        Self { components: positions.chunk_by(|&a, &b| label(a) == label(b)).map(component).collect() }
    }

    /// The real operations of a product with it.
    pub fn flops(&self) -> f64 {
        self.components.iter().map(|Component { values, .. }| 8.0 * (values.nrows() * values.ncols()) as f64).sum()
    }
}

fn narrow<T: Scalar>(values: &Mat<Complex64>) -> Mat<T> {
    Mat::from_fn(values.nrows(), values.ncols(), |i, j| T::narrow(values[(i, j)]))
}

impl<T: Scalar> Tiles<T> for Tiled<T> {
    fn shape(&self) -> (usize, usize) {
        let rows = self.components.iter().map(|component| component.values.nrows()).sum();
        let cols = self.components.iter().map(|component| component.values.ncols()).sum();
        (rows, cols)
    }

    fn for_each_tile(&self, mut visit: impl FnMut(Tile<'_, T>)) {
        for Component { values, rows, cols } in &self.components {
            visit(Tile { values: values.as_ref(), rows, cols });
        }
    }
}
