//! A sparse matrix of dense blocks on the cell graph.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

/// A place where a block stands. Entries at the same place add up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub row: u32,
    pub col: u32,
    pub block: u32,
    pub transpose: bool,
}

impl Entry {
    pub fn new(row: u32, col: u32, block: u32) -> Self {
        Self { row, col, block, transpose: false }
    }

    /// The entry opposite this one in a symmetric matrix.
    pub fn transposed(self) -> Self {
        Self { row: self.col, col: self.row, block: self.block, transpose: !self.transpose }
    }
}

/// Consecutive block rows that one thread multiplies.
struct Band {
    rows: Range<usize>,
    /// Sorted by block, so that a shared block multiplies many vectors at once.
    entries: Range<usize>,
}

pub(crate) struct BlockMatrix {
    /// Where each block row and column starts, and the size at the end.
    pub offsets: Vec<usize>,
    pub blocks: Vec<Mat<Complex64>>,
    pub entries: Vec<Entry>,
    bands: Vec<Band>,
}

impl BlockMatrix {
    pub fn new(offsets: Vec<usize>, blocks: Vec<Mat<Complex64>>, mut entries: Vec<Entry>) -> Self {
        let count = offsets.len() - 1;
        let height = count.div_ceil(2 * count.div_ceil(2 * 96));
        entries.sort_by_key(|entry| (entry.row as usize / height, entry.block, entry.transpose));
        let first_from = |row: usize| entries.partition_point(|entry| (entry.row as usize) < row);
        let band = |start: usize| {
            let end = (start + height).min(count);
            Band { rows: start..end, entries: first_from(start)..first_from(end) }
        };
        let bands = (0..count).step_by(height).map(band).collect();
        Self { offsets, blocks, entries, bands }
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
        let mut rest = &mut y[..];
        let mut work = Vec::with_capacity(self.bands.len());
        for band in &self.bands {
            let (part, tail) = rest.split_at_mut(self.offsets[band.rows.end] - self.offsets[band.rows.start]);
            work.push((band, part));
            rest = tail;
        }
        work.into_par_iter().for_each(|(band, y)| self.apply_band(band, x, y));
        y
    }

    fn apply_band(&self, band: &Band, x: &[Complex64], y: &mut [Complex64]) {
        let base = self.offsets[band.rows.start];
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for run in self.entries[band.entries.clone()].chunk_by(|a, b| (a.block, a.transpose) == (b.block, b.transpose))
        {
            let block = self.block(&run[0]);
            inputs.clear();
            run.iter().for_each(|entry| inputs.extend_from_slice(&x[self.range(entry.col)]));
            outputs.resize(block.nrows() * run.len(), Complex64::ZERO);
            matmul(
                MatMut::from_column_major_slice_mut(&mut outputs, block.nrows(), run.len()),
                Accum::Replace,
                block,
                MatRef::from_column_major_slice(&inputs, block.ncols(), run.len()),
                Complex64::ONE,
                Par::Seq,
            );
            for (entry, output) in run.iter().zip(outputs.chunks_exact(block.nrows())) {
                let start = self.offsets[entry.row as usize] - base;
                y[start..].iter_mut().zip(output).for_each(|(y, x)| *y += x);
            }
        }
    }
}
