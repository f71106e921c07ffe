//! Block elimination on the cell graph: L D Lᵀ for a complex symmetric matrix, and L D U otherwise.
//!
//! Columns at the same height of the elimination tree do not touch, so each such level is one
//! round of parallel work, in the factorisation and in both substitutions.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use super::dense::{invert, product};
use super::ordering::{Ordering, graph};
use super::{BlockMatrix, Corrector, Effort};
use crate::error::Result;
use crate::lists::Classes;

type Block = Mat<Complex64>;

/// Rounds with fewer multiplications stay on one thread.
const SMALL: usize = 40_000;

pub(super) struct BlockLu {
    /// By turn: where the unknowns are in a vector, and the later turns that the column reaches.
    ranges: Vec<Range<usize>>,
    reach: Vec<Vec<usize>>,
    /// Where each column starts in `blocks`. It holds D⁻¹, then its blocks of L, then those of Uᵀ if they differ.
    starts: Vec<usize>,
    blocks: Vec<Block>,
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

impl BlockLu {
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
        let mut lu =
            Self { ranges, reach, starts, blocks: Vec::new(), symmetric: matrix.symmetric, levels, flops: 0.0 };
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
            let mut parts = sources.members[class].iter().map(|&k| matrix.block(&matrix.entries[k as usize]));
            let mut parts = parts.by_ref().map(|part| if row < col { part.transpose() } else { part });
            let first = parts.next().map_or_else(Mat::new, |part| part.to_owned());
            (self.slot(row, col), parts.fold(first, |sum, part| sum + part))
        };
        let copies: Vec<_> = (0..sources.len()).into_par_iter().map(sum).collect();
        self.blocks = vec![Mat::new(); self.starts[self.reach.len()]];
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
        let scaled: Vec<_> =
            unscaled.par_iter().with_min_len(grain).map(|(_, block, pivot)| product(block.as_ref(), *pivot)).collect();
        unscaled.iter().zip(scaled).for_each(|((slot, ..), block)| self.blocks[*slot] = block);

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
    }

    /// Runs `(block, turn to read, turn to write)` products, and hands each result to `merge`.
    fn sweep(
        &self,
        tasks: &[(MatRef<'_, Complex64>, usize, usize)],
        x: &mut [Complex64],
        merge: impl Fn(&mut Complex64, Complex64, bool),
    ) {
        let Some(height) = tasks.iter().map(|(block, ..)| block.nrows()).max() else { return };
        let mut results = vec![Complex64::ZERO; height * tasks.len()];
        let work = results.par_chunks_mut(height).zip(tasks).with_min_len(SMALL.div_ceil(2 * height * height));
        work.for_each(|(result, &(block, from, _))| {
            let (input, output) = (&x[self.ranges[from].clone()], &mut result[..block.nrows()]);
            let input = MatRef::from_column_major_slice(input, block.ncols(), 1);
            matmul(
                MatMut::from_column_major_slice_mut(output, block.nrows(), 1),
                Accum::Replace,
                block,
                input,
                Complex64::ONE,
                Par::Seq,
            );
        });
        for (result, &(_, from, to)) in results.chunks(height).zip(tasks) {
            x[self.ranges[to].clone()].iter_mut().zip(result).for_each(|(x, &y)| merge(x, y, from == to));
        }
    }
}

impl Corrector for BlockLu {
    fn correct(&self, residual: &[Complex64], _: f64, _: usize, effort: &mut Effort) -> Vec<Complex64> {
        let (mut x, mut tasks) = (residual.to_vec(), Vec::new());
        let mut run = |tasks: &mut Vec<(MatRef<'_, Complex64>, _, _)>| {
            effort.flops += tasks.iter().map(|(block, ..)| 8.0 * (block.nrows() * block.ncols()) as f64).sum::<f64>();
            self.sweep(tasks, &mut x, |x, y, is_pivot| *x = if is_pivot { y } else { *x - y });
            tasks.clear();
        };
        let lower = |j: usize| {
            self.reach[j].iter().zip(&self.blocks[self.starts[j] + 1..]).map(move |(&i, block)| (block.as_ref(), j, i))
        };
        for level in &self.levels {
            tasks.extend(level.iter().flat_map(|&j| lower(j)));
            run(&mut tasks);
        }
        for level in self.levels.iter().rev() {
            for &j in level {
                let upper = &self.blocks[self.starts[j + 1] - self.reach[j].len()..];
                tasks.push((self.blocks[self.starts[j]].as_ref(), j, j));
                tasks.extend(self.reach[j].iter().zip(upper).map(|(&i, block)| (block.transpose(), i, j)));
            }
            run(&mut tasks);
        }
        x
    }
}

fn take(block: &mut Block) -> Block {
    std::mem::replace(block, Mat::new())
}

/// target −= a b. A symmetric target gets only its lower triangle.
fn subtract(target: &mut Block, a: MatRef<'_, Complex64>, b: MatRef<'_, Complex64>, symmetric: bool) {
    if target.nrows() == 0 {
        *target = Mat::zeros(a.nrows(), b.ncols());
    }
    let full = BlockStructure::Rectangular;
    match symmetric && a.nrows() > 32 {
        true => triangular::matmul(
            target,
            BlockStructure::TriangularLower,
            Accum::Add,
            a,
            full,
            b,
            full,
            -Complex64::ONE,
            Par::Seq,
        ),
        false => matmul(target, Accum::Add, a, b, -Complex64::ONE, Par::Seq),
    }
}
