//! Products in double precision with a matrix whose few blocks [fall apart](super::tiles).

use num_complex::Complex64;
use rayon::prelude::*;

use super::matrix::BlockMatrix;
use super::schedule::Schedule;
use super::tiles::{Splitting, Tiled};
use super::variants::{Operation, Variants};
use super::vector::zeros;

/// The least number of places of a mean block. With fewer, a second copy of the blocks costs more than it saves.
const SHARED: usize = 8;

pub(super) struct TiledMatrix {
    /// The common order of a cell's unknowns, and its reverse.
    order: Vec<usize>,
    positions: Vec<usize>,
    blocks: Vec<Tiled<Complex64>>,
    schedule: Schedule,
}

impl TiledMatrix {
    /// Without the entries that are `negligible` beside their block's largest. `None` if that saves too little.
    pub fn new(matrix: &BlockMatrix, negligible: f64) -> Option<Self> {
        if matrix.blocks.is_empty() || matrix.entries.len() < SHARED * matrix.blocks.len() {
            return None;
        }
        let splitting = Splitting::new(&matrix.blocks, negligible)?;
        let size = splitting.order.len();
        if matrix.offsets.iter().any(|offset| offset % size != 0) {
            return None;
        }
        let mut variants = Variants::new(matrix);
        let mut placements = Vec::new();
        for entry in &matrix.entries {
            let operation = if entry.transpose { Operation::Transpose } else { Operation::Copy };
            let [row, col] = [entry.row, entry.col].map(|cell| matrix.offsets[cell as usize]);
            placements.push(variants.place(row, col, entry.block, operation));
        }
        let blocks = variants.build(Some(&splitting));
        let flops: f64 = placements.iter().map(|placement| blocks[placement.block as usize].flops()).sum();
        if flops > 0.7 * matrix.flops {
            return None;
        }
        let mut positions = vec![0; size];
        for (position, &index) in splitting.order.iter().enumerate() {
            positions[index] = position;
        }
        Some(Self { order: splitting.order, positions, blocks, schedule: Schedule::new(placements, matrix.size()) })
    }

    pub fn apply(&self, x: &[Complex64]) -> Vec<Complex64> {
        let mut y = zeros(x.len());
        self.schedule.add(&self.blocks, &rearranged(x, &self.order), &mut y);
        rearranged(&y, &self.positions)
    }
}

/// In each cell, entry k is taken from `sources[k]`.
fn rearranged(x: &[Complex64], sources: &[usize]) -> Vec<Complex64> {
    let mut out = zeros(x.len());
    let cells = out.par_chunks_mut(sources.len()).zip(x.par_chunks(sources.len()));
    cells.with_min_len(64).for_each(|(out, x)| out.iter_mut().zip(sources).for_each(|(out, &k)| *out = x[k]));
    out
}
