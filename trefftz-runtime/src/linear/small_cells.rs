//! The preconditioner on the cells that are much smaller than the others: an exact factorisation of their part of the matrix.
//!
//! There the equation is nearly Laplace's, for which the diagonal blocks alone take hundreds of iterations.

use std::collections::HashMap;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::block_lu::BlockLu;
use super::colouring::Numbering;
use super::corrector::{Corrector, Effort};
use super::matrix::{BlockMatrix, Entry};
use super::scalar::Scalar;
use crate::error::Result;
use crate::team::Partition;

/// Those that one rank owns.
pub(super) struct SmallCells {
    factor: BlockLu<Mat<Complex64>>,
    /// Of their unknowns in the iterations' vectors.
    positions: Vec<usize>,
}

impl SmallCells {
    /// `None` if this rank has none.
    pub fn new(matrix: &BlockMatrix, is_small: &[bool], numbering: &Numbering) -> Result<Option<Self>> {
        let cells: Vec<u32> = matrix.partition.owned.iter().copied().filter(|&cell| is_small[cell as usize]).collect();
        if cells.is_empty() {
            return Ok(None);
        }
        let mut blocks = Vec::new();
        let mut numbers = HashMap::new();
        let mut entries = Vec::new();
        for entry in &matrix.entries {
            let (Ok(row), Ok(col)) = (cells.binary_search(&entry.row), cells.binary_search(&entry.col)) else {
                continue;
            };
            let block = *numbers.entry(entry.block).or_insert_with(|| {
                blocks.push(matrix.blocks[entry.block as usize].full().into_owned());
                blocks.len() as u32 - 1
            });
            entries.push(Entry { row: row as u32, col: col as u32, block, ..*entry });
        }
        let alone = Arc::new(Partition::alone(cells.len()));
        let offsets = alone.offsets(|k| matrix.range(cells[k as usize]).len());
        let factor = BlockLu::new(&BlockMatrix::new(&alone, offsets, blocks, entries, matrix.symmetric))?;
        let positions = cells.iter().flat_map(|&cell| matrix.range(cell)).map(|k| numbering.positions[k]).collect();
        Ok(Some(Self { factor, positions }))
    }

    /// Sets `z` on these cells to the inverse of their part of the matrix times `r`.
    pub fn solve<T: Scalar>(&self, r: &[T], z: &mut [T]) {
        let load: Vec<Complex64> = self.positions.iter().map(|&k| r[k].widen()).collect();
        for (&k, x) in self.positions.iter().zip(self.factor.correct(&load, 0.0, 0, &mut Effort::default())) {
            z[k] = T::narrow(x);
        }
    }
}
