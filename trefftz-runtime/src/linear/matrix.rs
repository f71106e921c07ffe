//! A sparse matrix of dense blocks on the cell graph.

use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::block::Block;
use super::schedule::{Placement, Schedule, View};
use super::vector::zeros;
use crate::team::{Halo, Partition};

/// A place where a block stands. Entries at the same place add up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub row: u32,
    pub col: u32,
    pub block: u32,
    pub transpose: bool,
    /// Whether this is its row's own diagonal block. A cell that is its own neighbour has more on the diagonal.
    pub is_pivot: bool,
}

impl Entry {
    pub fn new(row: u32, col: u32, block: u32) -> Self {
        Self { row, col, block, transpose: false, is_pivot: false }
    }

    pub fn pivot(row: u32, block: u32) -> Self {
        Self { is_pivot: true, ..Self::new(row, row, block) }
    }

    /// The entry opposite this one in a symmetric matrix.
    pub fn transposed(self) -> Self {
        Self { row: self.col, col: self.row, transpose: !self.transpose, ..self }
    }
}

/// The rows of one rank's cells. Vectors also have room for its ghosts, which are zero in loads and products.
pub(crate) struct BlockMatrix {
    pub partition: Arc<Partition>,
    pub(super) halo: Halo,
    /// Where each block row and column starts, and the size at the end.
    pub offsets: Vec<usize>,
    pub blocks: Vec<Block>,
    pub entries: Vec<Entry>,
    /// Whether the matrix equals its transpose.
    pub symmetric: bool,
    /// The largest diagonal entry on this rank.
    pub magnitude: f64,
    /// The real operations of a product.
    pub flops: f64,
    schedule: Schedule,
}

impl BlockMatrix {
    pub fn new(
        partition: &Arc<Partition>,
        offsets: Vec<usize>,
        blocks: Vec<Mat<Complex64>>,
        entries: Vec<Entry>,
        symmetric: bool,
    ) -> Self {
        let magnitude = blocks.iter().map(|block| block.diagonal().column_vector().norm_max()).fold(0.0, f64::max);
        let flops = entries
            .iter()
            .map(|entry| &blocks[entry.block as usize])
            .map(|block| 8.0 * (block.nrows() * block.ncols()) as f64)
            .sum();
        // A block that stands alone on the diagonal, or once on each side of it, is read once for both of its halves.
        let mut uses = vec![[0usize; 3]; blocks.len()];
        // A block between ranks stands on this side alone, and never has its opposite here.
        for entry in &entries {
            let kind = if entry.is_pivot { 0 } else { 1 + usize::from(entry.transpose) };
            uses[entry.block as usize][kind] += if partition.owns(entry.col) { 1 } else { 2 };
        }
        let place = |entry: &Entry| {
            let view = match (symmetric && matches!(uses[entry.block as usize], [1, 0, 0] | [0, 1, 1]), entry.transpose)
            {
                (true, true) => return None,
                (true, false) => View::Both,
                (false, true) => View::Transposed,
                (false, false) => View::Plain,
            };
            Some(Placement {
                row: offsets[entry.row as usize],
                col: offsets[entry.col as usize],
                block: entry.block,
                view,
            })
        };
        let schedule = Schedule::new(entries.iter().filter_map(place).collect(), offsets[offsets.len() - 1]);
        let store = |(full, uses): (Mat<Complex64>, [usize; 3])| {
            if symmetric && uses == [1, 0, 0] { Block::triangle(&full) } else { Block::Full(full) }
        };
        let halo = Halo::new(partition, |cell| offsets[cell as usize]..offsets[cell as usize + 1]);
        Self {
            partition: partition.clone(),
            halo,
            blocks: blocks.into_par_iter().zip(uses).map(store).collect(),
            offsets,
            entries,
            symmetric,
            magnitude,
            flops,
            schedule,
        }
    }

    pub fn size(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    pub fn range(&self, index: u32) -> Range<usize> {
        self.offsets[index as usize]..self.offsets[index as usize + 1]
    }

    /// The block at an entry, or its transpose, with `convert` applied to its numbers.
    pub fn block<T>(&self, entry: &Entry, transpose: bool, convert: impl Fn(Complex64) -> T) -> Mat<T> {
        let full = self.blocks[entry.block as usize].full();
        let view = if entry.transpose != transpose { full.transpose() } else { Mat::as_ref(&full) };
        faer::zip!(view).map(|faer::unzip!(&z)| convert(z))
    }

    /// Calls `visit(row, column, value)` once for every scalar of the pattern.
    pub fn for_each_scalar(&self, mut visit: impl FnMut(usize, usize, Complex64)) {
        let mut entries = self.entries.clone();
        entries.sort_by_key(|entry| (entry.col, entry.row));
        for place in entries.chunk_by(|a, b| (a.col, a.row) == (b.col, b.row)) {
            let entry = &place[0];
            let block = place[1..]
                .iter()
                .fold(self.block(entry, false, |z| z), |sum, more| sum + self.block(more, false, |z| z));
            for (j, col) in self.range(entry.col).enumerate() {
                self.range(entry.row).enumerate().for_each(|(i, row)| visit(row, col, block[(i, j)]));
            }
        }
    }

    /// Solves with a block-diagonal matrix.
    pub fn solve_diagonal(&self, load: &[Complex64]) -> Vec<Complex64> {
        let invert = |block: &Block| {
            let mut inverse = block.full().into_owned();
            super::dense::invert(inverse.as_mut(), false);
            inverse
        };
        let inverses = self.blocks.par_iter().map(invert).collect();
        Self::new(&self.partition, self.offsets.clone(), inverses, self.entries.clone(), false).apply(load)
    }

    /// The product with a vector whose ghosts are filled.
    pub fn apply(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = zeros(self.size());
        self.schedule.add(&self.blocks, x, &mut y);
        y
    }
}
