//! Work on vectors cell by cell, in parallel.

use num_complex::Complex64;
use rayon::prelude::*;

use super::split_matrix::Scratch;

/// Calls `f(cell, its part of the vector, scratch)` for each of the sorted `cells`. Their parts start at `offsets`.
pub(super) fn for_each_cell(
    cells: &[u32],
    offsets: &[usize],
    vector: &mut [Complex64],
    f: impl Fn(usize, &mut [Complex64], &mut Scratch) + Sync,
) {
    /// Entries that are worth a task of their own.
    const GRAIN: usize = 600;
    let mut parts = Vec::with_capacity(cells.len());
    let grain = GRAIN * cells.len() / vector.len().max(1);
    let mut rest = vector;
    let mut start = 0;
    for cell in cells.iter().map(|&cell| cell as usize) {
        let (part, later) = rest[offsets[cell] - start..].split_at_mut(offsets[cell + 1] - offsets[cell]);
        parts.push((cell, part));
        rest = later;
        start = offsets[cell + 1];
    }
    let parts = parts.into_par_iter().with_min_len(grain.max(1));
    parts.for_each_init(Scratch::default, |scratch, (cell, part)| f(cell, part, scratch));
}
