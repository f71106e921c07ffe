//! Lets rank 0 factorise the matrix of a whole team: the last resort where iterations fail.

use std::sync::Arc;

use faer::MatRef;
use num_complex::Complex64;

use super::{BlockMatrix, Corrector, Effort, Entry};
use crate::error::Result;
use crate::lists::Lists;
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
    let (partition, team) = (&matrix.partition, &matrix.partition.team);
    if team.is_alone() {
        return factorise(matrix);
    }
    let (cells, n) = (matrix.offsets.len() - 1, matrix.size() / partition.held.len());
    let places =
        team.gather(matrix.entries.iter().map(|entry| [entry.row, entry.col, entry.is_pivot.into()]).collect());
    let blocks = matrix.entries.iter().map(|entry| matrix.block(entry, false, |z| z));
    let numbers = team.gather(blocks.flat_map(|block| (0..n * n).map(move |k| block[(k % n, k / n)])).collect());
    let whole = || {
        let entry = |(block, &[row, col, is_pivot]): (u32, &[u32; 3])| Entry {
            is_pivot: is_pivot == 1,
            ..Entry::new(row, col, block)
        };
        let unpack = |part: Vec<Complex64>| {
            part.chunks(n * n).map(|block| MatRef::from_column_major_slice(block, n, n).to_owned()).collect::<Vec<_>>()
        };
        let mut isolated = Lists::default();
        (0..cells).for_each(|_| isolated.push([]));
        let (alone, offsets) =
            (Arc::new(Partition::new(Team::default(), &isolated)?), (0..=cells).map(|cell| cell * n).collect());
        let entries = (0..).zip(places.iter().flatten()).map(entry).collect();
        factorise(&BlockMatrix::new(
            &alone,
            offsets,
            numbers.into_iter().flat_map(unpack).collect(),
            entries,
            matrix.symmetric,
        ))
    };
    let inner = team.agree((team.rank() == 0).then(whole).transpose())?;
    Ok(Box::new(Gathered { partition: partition.clone(), inner }))
}

impl Corrector for Gathered {
    fn correct(&self, residual: &[Complex64], goal: f64, limit: usize, effort: &mut Effort) -> Vec<Complex64> {
        let whole = self.partition.collect(residual);
        let correction = self.inner.as_ref().map_or_else(Vec::new, |inner| inner.correct(&whole, goal, limit, effort));
        self.partition.spread(&correction, residual.len() / self.partition.held.len())
    }
}
