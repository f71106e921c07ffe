//! Block elimination on the cell graph: L D Lᵀ for a complex symmetric matrix, and L D U otherwise.
//!
//! Columns at the same height of the elimination tree do not touch, so each such level is one
//! round of parallel work, in the factorisation and in both substitutions.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use super::dense::{invert, product};
use super::ordering::Ordering;
use super::stored::Stored;

use super::vector::Scalar;
use super::{BlockMatrix, Corrector, Effort};
use crate::error::Result;
use crate::lists::{Classes, graph};

/// Rounds with fewer multiplications stay on one thread.
const SMALL: usize = 40_000;

pub(super) struct BlockLu<S: Stored> {
    /// By turn: where the unknowns are in a vector, and the later turns that the column reaches.
    ranges: Vec<Range<usize>>,
    reach: Vec<Vec<usize>>,
    /// Where each column starts in `blocks`. It holds D⁻¹, then its blocks of L, then those of Uᵀ if they differ.
    starts: Vec<usize>,
    /// Those that are still being worked on, and those that are finished and matter.
    blocks: Vec<Mat<S::Scalar>>,
    stored: Vec<Option<S>>,
    symmetric: bool,
    levels: Vec<Vec<usize>>,
    pub flops: f64,
}

/// `blocks[target] -= blocks[left] · unscaled[right]ᵀ`.
struct Update {
    target: usize,
    left: usize,
    right: usize,
    on_diagonal: bool,
}

impl<T: Scalar, S: Stored<Scalar = T>> BlockLu<S> {
    pub fn new(matrix: &BlockMatrix) -> Result<Self> {
        let graph = graph(matrix.offsets.len() - 1, matrix.entries.iter().map(|entry| (entry.row, entry.col)));
        let ordering = Ordering::new(&graph)?;
        let (reach, sides) = (ordering.columns(&graph), if matrix.symmetric { 1 } else { 2 });
        let (mut ranges, mut heights, mut starts) = (vec![0..0; reach.len()], vec![0; reach.len()], vec![0]);
        (0..).zip(&ordering.turns).for_each(|(cell, &turn)| ranges[turn] = matrix.range(cell));
        for (turn, column) in reach.iter().enumerate() {
            starts.push(starts[turn] + 1 + sides * column.len());
            if let Some(&parent) = column.first() {
                heights[parent] = heights[parent].max(heights[turn] + 1);
            }
        }
        let mut by_height: Vec<usize> = (0..reach.len()).collect();
        by_height.sort_by_key(|&turn| heights[turn]);
        let levels = by_height.chunk_by(|&a, &b| heights[a] == heights[b]).map(<[usize]>::to_vec).collect();
        let mut lu = Self {
            ranges,
            reach,
            starts,
            blocks: Vec::new(),
            stored: Vec::new(),
            symmetric: matrix.symmetric,
            levels,
            flops: 0.0,
        };
        lu.copy(matrix, &ordering.turns);
        for level in lu.levels.clone() {
            // A few columns at a time keep their blocks in cache, and bound the scratch memory.
            let width =
                (2_000_000 / lu.ranges[level[0]].len().pow(2).max(1) / 8).clamp(2 * rayon::current_num_threads(), 256);
            level.chunks(width).for_each(|columns| lu.eliminate(columns));
        }
        Ok(lu)
    }

    /// Where the block at these turns is kept; transposed if it is above the diagonal.
    fn slot(&self, row: usize, col: usize) -> usize {
        let (early, late) = (row.min(col), row.max(col));
        let above = if row < col && !self.symmetric { self.reach[early].len() } else { 0 };
        self.starts[early] + self.reach[early].binary_search(&late).map_or(0, |k| 1 + k + above)
    }

    /// Blocks that fill in stay empty until their first update.
    fn copy(&mut self, matrix: &BlockMatrix, turns: &[usize]) {
        let place = |k: usize| (turns[matrix.entries[k].row as usize], turns[matrix.entries[k].col as usize]);
        let kept = (0..matrix.entries.len()).filter(|&k| !self.symmetric || place(k).0 >= place(k).1);
        let sources = Classes::new(kept.map(|k| (k as u32, place(k))));
        let sum = |class: usize| {
            let (row, col) = place(sources.first(class));
            let parts =
                sources.members[class].iter().map(|&k| matrix.block(&matrix.entries[k as usize], row < col, T::narrow));
            (self.slot(row, col), parts.reduce(|sum, part| sum + part).unwrap_or_else(Mat::new))
        };
        let copies: Vec<_> = (0..sources.len()).into_par_iter().map(sum).collect();
        self.blocks = vec![Mat::new(); self.starts[self.reach.len()]];
        self.stored.resize_with(self.blocks.len(), || None);
        copies.into_iter().for_each(|(slot, block)| self.blocks[slot] = block);
    }

    fn eliminate(&mut self, columns: &[usize]) {
        let symmetric = self.symmetric;
        let cube = self.ranges[columns[0]].len().pow(3);
        let grain = SMALL.div_ceil(cube.max(1));
        let mut pivots: Vec<_> = columns.iter().map(|&j| take(&mut self.blocks[self.starts[j]])).collect();
        pivots.par_iter_mut().with_min_len(grain).for_each(|pivot| {
            for j in (0..pivot.ncols()).filter(|_| symmetric) {
                (0..j).for_each(|i| pivot[(i, j)] = pivot[(j, i)]);
            }
            invert(pivot.as_mut(), symmetric);
        });

        let (mut unscaled, mut updates) = (Vec::new(), Vec::new());
        for (&j, pivot) in columns.iter().zip(&pivots) {
            let (first, count) = (unscaled.len(), self.reach[j].len());
            for slot in self.starts[j] + 1..self.starts[j + 1] {
                let of_upper = slot > self.starts[j] + count;
                unscaled.push((
                    slot,
                    take(&mut self.blocks[slot]),
                    if of_upper { pivot.transpose() } else { pivot.as_ref() },
                ));
            }
            for (a, &row) in self.reach[j].iter().enumerate() {
                for (b, &col) in self.reach[j].iter().enumerate().take(if symmetric { a + 1 } else { count }) {
                    let (left, right) = match row >= col {
                        true => (a, if symmetric { b } else { count + b }),
                        false => (count + b, a),
                    };
                    let on_diagonal = symmetric && a == b;
                    updates.push(Update {
                        target: self.slot(row, col),
                        left: self.starts[j] + 1 + left,
                        right: first + right,
                        on_diagonal,
                    });
                }
            }
        }
        let scaled: Vec<_> = unscaled
            .par_iter()
            .with_min_len(grain)
            .map(|(_, block, pivot)| {
                let scaled = (block.nrows() > 0).then(|| product(block.as_ref(), *pivot));

                scaled.filter(S::matters).unwrap_or_else(Mat::new)
            })
            .collect();
        unscaled.iter().zip(scaled).for_each(|((slot, ..), block)| self.blocks[*slot] = block);

        // A block that is dropped stays empty, and so do those that only it would have filled.
        updates
            .retain(|update| self.blocks[update.left].nrows() > 0 && self.blocks[unscaled[update.right].0].nrows() > 0);
        updates.sort_by_key(|update| update.target);
        let mut targets: Vec<_> = updates
            .chunk_by(|a, b| a.target == b.target)
            .map(|run| (take(&mut self.blocks[run[0].target]), run))
            .collect();
        targets.par_iter_mut().with_min_len(grain).with_max_len(grain).for_each(|(target, run)| {
            run.iter().for_each(|update| {
                subtract(
                    target,
                    self.blocks[update.left].as_ref(),
                    unscaled[update.right].1.transpose(),
                    update.on_diagonal,
                )
            });
        });
        targets.into_iter().for_each(|(block, run)| self.blocks[run[0].target] = block);

        let halves = updates.iter().filter(|update| update.on_diagonal).count() as f64;
        self.flops += 8.0 * cube as f64 * ((columns.len() + unscaled.len() + updates.len()) as f64 - 0.5 * halves);
        drop(unscaled);
        columns.iter().zip(pivots).for_each(|(&j, pivot)| self.blocks[self.starts[j]] = pivot);
        let slots = columns.iter().flat_map(|&j| self.starts[j]..self.starts[j + 1]);
        let finished: Vec<_> =
            slots.map(|slot| (slot, take(&mut self.blocks[slot]))).filter(|(_, block)| block.nrows() > 0).collect();
        let stored: Vec<_> =
            finished.into_par_iter().with_min_len(grain).map(|(slot, block)| (slot, S::new(block))).collect();
        stored.into_iter().for_each(|(slot, block)| self.stored[slot] = Some(block));
    }

    /// Multiplies by the blocks `(slot, turn to read, turn to write)`. A pivot's result replaces what
    /// is at its turn, and the others' are subtracted, with the block transposed on the way `back`.
    fn sweep(&self, tasks: impl Iterator<Item = (usize, usize, usize)>, back: bool, x: &mut [T], effort: &mut Effort) {
        let range = |turn: usize| self.ranges[turn].clone();
        let tasks: Vec<_> =
            tasks.filter_map(|(slot, from, to)| Some((self.stored[slot].as_ref()?, range(from), range(to)))).collect();
        let Some(height) = tasks.iter().map(|(.., to)| to.len()).max() else { return };
        let mut results = vec![T::default(); height * tasks.len()];
        let work = results.par_chunks_mut(height).zip(&tasks).with_min_len(SMALL.div_ceil(2 * height * height));
        work.for_each(|(result, (block, from, to))| {
            block.multiply(&mut result[..to.len()], &x[from.clone()], back && from != to)
        });
        for (result, (_, from, to)) in results.chunks(height).zip(tasks) {
            effort.flops += 8.0 * (from.len() * to.len()) as f64;
            let is_pivot = from == to;
            x[to].iter_mut().zip(result).for_each(|(x, &y)| *x = if is_pivot { y } else { *x + -y });
        }
    }
}

impl<T: Scalar, S: Stored<Scalar = T>> Corrector for BlockLu<S> {
    fn correct(&self, residual: &[Complex64], _: f64, _: usize, effort: &mut Effort) -> Vec<Complex64> {
        let mut x: Vec<T> = residual.iter().map(|&r| T::narrow(r)).collect();
        let lower = |&j: &usize| (self.starts[j] + 1..).zip(&self.reach[j]).map(move |(slot, &i)| (slot, j, i));
        let upper = |&j: &usize| {
            let blocks = (self.starts[j + 1] - self.reach[j].len()..).zip(&self.reach[j]);
            [(self.starts[j], j, j)].into_iter().chain(blocks.map(move |(slot, &i)| (slot, i, j)))
        };
        self.levels.iter().for_each(|level| self.sweep(level.iter().flat_map(lower), false, &mut x, effort));
        self.levels.iter().rev().for_each(|level| self.sweep(level.iter().flat_map(upper), true, &mut x, effort));
        x.into_iter().map(T::widen).collect()
    }
}

fn take<T>(block: &mut Mat<T>) -> Mat<T> {
    std::mem::replace(block, Mat::new())
}

/// target −= a b. A symmetric target gets only its lower triangle.
fn subtract<T: Scalar>(target: &mut Mat<T>, a: MatRef<'_, T>, b: MatRef<'_, T>, symmetric: bool) {
    if target.nrows() == 0 {
        *target = Mat::zeros(a.nrows(), b.ncols());
    }
    let full = BlockStructure::Rectangular;
    match symmetric && a.nrows() > 32 {
        true => {
            triangular::matmul(target, BlockStructure::TriangularLower, Accum::Add, a, full, b, full, -T::ONE, Par::Seq)
        }
        false => matmul(target, Accum::Add, a, b, -T::ONE, Par::Seq),
    }
}
