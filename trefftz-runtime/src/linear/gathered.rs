//! Lets rank 0 factorise the matrix of a whole team: the last resort where iterations fail.

use std::sync::Arc;

use faer::MatRef;
use num_complex::Complex64;

use super::corrector::{Corrector, Effort};
use super::matrix::{BlockMatrix, Entry};
use crate::error::Result;
use crate::lists::graph;
use crate::team::{Partition, Team};

struct Gathered {
    partition: Arc<Partition>,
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
    let inner = match gather(matrix) {
        Ok(Some(whole)) => factorise(&whole).map(Some),
        Ok(None) => Ok(None),
        Err(error) => Err(error),
    };
    Ok(Box::new(Gathered { partition: matrix.partition.clone(), inner: team.agree(inner)? }))
}

/// The rows of all ranks as one matrix, on rank 0.
fn gather(matrix: &BlockMatrix) -> Result<Option<BlockMatrix>> {
    let team = &matrix.partition.team;
    let n = matrix.size() / matrix.partition.held.len();
    // An entry travels as three integers, and its block column by column.
    let places =
        team.gather(matrix.entries.iter().map(|entry| [entry.row, entry.col, entry.is_pivot.into()]).collect());
    let blocks = matrix.entries.iter().map(|entry| matrix.block(entry, false, |z| z));
    let numbers = team.gather(blocks.flat_map(|block| (0..n * n).map(move |k| block[(k % n, k / n)])).collect());
    if team.rank() > 0 {
        return Ok(None);
    }

    let mut entries = Vec::new();
    for (block, &[row, col, is_pivot]) in (0..).zip(places.iter().flatten()) {
        entries.push(Entry { is_pivot: is_pivot == 1, ..Entry::new(row, col, block) });
    }
    let mut blocks = Vec::new();
    for part in numbers {
        blocks.extend(part.chunks(n * n).map(|block| MatRef::from_column_major_slice(block, n, n).to_owned()));
    }
    let cells = matrix.offsets.len() - 1;
    // A team of one has no ghosts, so its partition needs no edges.
    let alone = Arc::new(Partition::new(Team::default(), &graph(cells, std::iter::empty()))?);
    let offsets = (0..=cells).map(|cell| cell * n).collect();
    Ok(Some(BlockMatrix::new(&alone, offsets, blocks, entries, matrix.symmetric)))
}

impl Corrector for Gathered {
    fn correct(&self, residual: &[Complex64], goal: f64, limit: usize, effort: &mut Effort) -> Vec<Complex64> {
        let width = residual.len() / self.partition.held.len();
        let whole = self.partition.collect(residual, |_| width);
        let correction = match &self.inner {
            Some(inner) => inner.correct(&whole, goal, limit, effort),
            None => Vec::new(),
        };
        self.partition.spread(&correction, width)
    }
}
