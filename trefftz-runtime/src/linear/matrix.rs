//! A sparse matrix of dense blocks on the cell graph.

use std::ops::Range;

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::schedule::{Placement, Schedule};
use super::stream::View;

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

pub(crate) struct BlockMatrix {
    /// Where each block row and column starts, and the size at the end.
    pub offsets: Vec<usize>,
    pub blocks: Vec<Mat<Complex64>>,
    pub entries: Vec<Entry>,
    /// Whether the matrix equals its transpose.
    pub symmetric: bool,
    /// The largest diagonal entry.
    pub magnitude: f64,
    /// The real operations of a product.
    pub flops: f64,
    schedule: Schedule,
}

impl BlockMatrix {
    pub fn new(offsets: Vec<usize>, blocks: Vec<Mat<Complex64>>, entries: Vec<Entry>, symmetric: bool) -> Self {
        let place = |entry: &Entry| {
            let plain = if symmetric && entry.is_pivot { View::Symmetric } else { View::Plain };
            let (row, col) = (offsets[entry.row as usize], offsets[entry.col as usize]);
            Placement { row, col, block: entry.block, view: if entry.transpose { View::Transposed } else { plain } }
        };
        let schedule = Schedule::new(entries.iter().map(place).collect(), offsets[offsets.len() - 1]);
        let magnitude = blocks.iter().map(|block| block.diagonal().column_vector().norm_max()).fold(0.0, f64::max);
        Self { flops: 8.0 * schedule.work(&blocks), offsets, blocks, entries, symmetric, magnitude, schedule }
    }

    pub fn size(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    pub fn range(&self, index: u32) -> Range<usize> {
        self.offsets[index as usize]..self.offsets[index as usize + 1]
    }

    pub fn block(&self, entry: &Entry) -> MatRef<'_, Complex64> {
        let block = self.blocks[entry.block as usize].as_ref();
        if entry.transpose { block.transpose() } else { block }
    }

    /// Calls `visit(row, column, value)` once for every scalar of the pattern.
    pub fn for_each_scalar(&self, mut visit: impl FnMut(usize, usize, Complex64)) {
        let mut entries = self.entries.clone();
        entries.sort_by_key(|entry| (entry.col, entry.row));
        for place in entries.chunk_by(|a, b| (a.col, a.row) == (b.col, b.row)) {
            let entry = &place[0];
            let block = place[1..].iter().fold(self.block(entry).to_owned(), |sum, more| sum + self.block(more));
            for (j, col) in self.range(entry.col).enumerate() {
                self.range(entry.row).enumerate().for_each(|(i, row)| visit(row, col, block[(i, j)]));
            }
        }
    }

    /// The product with a vector.
    pub fn apply(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = vec![Complex64::ZERO; self.size()];
        self.schedule.add(&self.blocks, x, &mut y);
        y
    }
}
