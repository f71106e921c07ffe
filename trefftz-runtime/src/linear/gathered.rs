//! Lets rank 0 factorise the matrix of a whole team: the last resort where iterations fail.

use std::sync::Arc;

use faer::MatRef;
use num_complex::Complex64;

use super::corrector::{Corrector, Effort};
use super::matrix::{BlockMatrix, Entry};
use crate::error::Result;
use crate::team::Partition;

struct Gathered {
    partition: Arc<Partition>,
    /// The unknowns of each cell. Only rank 0 knows those of the cells that it does not hold.
    widths: Vec<usize>,
    /// Only rank 0 has it.
    inner: Option<Box<dyn Corrector>>,
}

/// Applies `factorise` to the whole matrix.
pub(super) fn factorise(
    matrix: &BlockMatrix,
    factorise: impl FnOnce(&BlockMatrix) -> Result<Box<dyn Corrector>>,
) -> Result<Box<dyn Corrector>> {
    let team = &matrix.partition.team;
    if team.is_alone() {
        return factorise(matrix);
    }
    let partition = &matrix.partition;
    let mut widths: Vec<usize> = matrix.offsets.windows(2).map(|ends| ends[1] - ends[0]).collect();
    let all = partition.collect(&partition.held.iter().map(|&cell| widths[cell as usize]).collect::<Vec<_>>(), |_| 1);
    if team.rank() == 0 {
        widths = all;
    }
    let inner = match gather(matrix, &widths) {
        Ok(Some(whole)) => factorise(&whole).map(Some),
        Ok(None) => Ok(None),
        Err(error) => Err(error),
    };
    Ok(Box::new(Gathered { partition: partition.clone(), widths, inner: team.agree(inner)? }))
}

/// The rows of all ranks as one matrix, on rank 0.
fn gather(matrix: &BlockMatrix, widths: &[usize]) -> Result<Option<BlockMatrix>> {
    let team = &matrix.partition.team;
    // An entry travels as three integers, and its block column by column.
    let places =
        team.gather(matrix.entries.iter().map(|entry| [entry.row, entry.col, entry.is_pivot.into()]).collect());
    let mut numbers = Vec::new();
    for block in matrix.entries.iter().map(|entry| matrix.block(entry, false, |z| z)) {
        block.col_iter().for_each(|column| numbers.extend(column.iter().copied()));
    }
    let numbers = team.gather(numbers);
    if team.rank() > 0 {
        return Ok(None);
    }

    let mut entries = Vec::new();
    let mut blocks = Vec::new();
    for (places, numbers) in places.into_iter().zip(numbers) {
        let mut rest = &numbers[..];
        for [row, col, is_pivot] in places {
            let [rows, cols] = [row, col].map(|cell| widths[cell as usize]);
            let values = rest.split_off(..rows * cols).unwrap_or_default();
            entries.push(Entry { is_pivot: is_pivot == 1, ..Entry::new(row, col, blocks.len() as u32) });
            blocks.push(MatRef::from_column_major_slice(values, rows, cols).to_owned());
        }
    }
    let alone = Arc::new(Partition::alone(widths.len()));
    let offsets = alone.offsets(|cell| widths[cell as usize]);
    Ok(Some(BlockMatrix::new(&alone, offsets, blocks, entries, matrix.symmetric)))
}

impl Corrector for Gathered {
    fn correct(&self, residual: &[Complex64], goal: f64, limit: usize, effort: &mut Effort) -> Vec<Complex64> {
        let width = |cell: u32| self.widths[cell as usize];
        let whole = self.partition.collect(residual, width);
        let correction = match &self.inner {
            Some(inner) => inner.correct(&whole, goal, limit, effort),
            None => Vec::new(),
        };
        self.partition.spread(&correction, width)
    }
}
