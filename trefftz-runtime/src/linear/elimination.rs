//! The numerical factorisation. Eliminating column j makes L_ij = A_ij A_jj⁻¹ and U_jk = A_jj⁻¹ A_jk,
//! and subtracts A_ij A_jj⁻¹ A_jk from each later A_ik.

use faer::{Accum, Mat, MatRef, Par};
use rayon::prelude::*;

use super::dense::{invert, product};
use super::matrix::{BlockMatrix, Entry};
use super::pattern::Pattern;
use super::scalar::Scalar;
use super::stored::Stored;
use crate::lists::Classes;
use crate::products::{add_to_lower, matmul};

/// Rounds with fewer multiplications stay on one thread.
pub(super) const SMALL: usize = 40_000;

pub(super) struct Factor<S> {
    /// By slot, the blocks that matter.
    pub blocks: Vec<Option<S>>,
    /// The real operations that it took.
    pub flops: f64,
}

pub(super) fn factorise<S: Stored>(matrix: &BlockMatrix, pattern: &Pattern) -> Factor<S> {
    let factor = Factor { blocks: (0..pattern.slot_count()).map(|_| None).collect(), flops: 0.0 };
    let mut elimination = Elimination { pattern, active: copy(matrix, pattern), factor };
    for level in &pattern.levels {
        // A few columns at a time keep their blocks in cache, and bound the scratch memory.
        let block_entries = level.iter().map(|&j| pattern.ranges[j].len().pow(2)).fold(1, usize::max);
        let width = (2_000_000 / block_entries / 8).clamp(2 * rayon::current_num_threads(), 256);
        for columns in level.chunks(width) {
            elimination.eliminate(columns);
        }
    }
    elimination.factor
}

/// The matrix's blocks in their slots. Those that fill in stay empty until their first update.
fn copy<T: Scalar>(matrix: &BlockMatrix, pattern: &Pattern) -> Vec<Mat<T>> {
    let row = |entry: &Entry| pattern.turns[entry.row as usize];
    let col = |entry: &Entry| pattern.turns[entry.col as usize];
    let slot = |entry: &Entry| pattern.slot(row(entry), col(entry));
    let kept = (0..).zip(&matrix.entries).filter(|(_, entry)| !pattern.symmetric || row(entry) >= col(entry));
    let by_slot = Classes::new(kept.map(|(k, entry)| (k, slot(entry))));
    let sum = |class: usize| {
        let entries = by_slot.members[class].iter().map(|&k| &matrix.entries[k as usize]);
        let parts = entries.map(|entry| matrix.block(entry, row(entry) < col(entry), T::narrow));
        parts.reduce(|sum, part| sum + part).unwrap_or_else(Mat::new)
    };
    let sums: Vec<_> = (0..by_slot.len()).into_par_iter().map(sum).collect();
    let mut blocks = vec![Mat::new(); pattern.slot_count()];
    for (class, sum) in sums.into_iter().enumerate() {
        blocks[slot(&matrix.entries[by_slot.first(class)])] = sum;
    }
    blocks
}

struct Elimination<'a, S: Stored> {
    pattern: &'a Pattern,
    /// By slot, the blocks that are still being worked on. An empty one is zero.
    active: Vec<Mat<S::Scalar>>,
    factor: Factor<S>,
}

/// A block A_ij or A_jkᵀ of a column j that is being eliminated.
struct Unscaled<'a, T> {
    slot: usize,
    block: Mat<T>,
    /// What turns it into a block of L or Uᵀ: A_jj⁻¹ or its transpose.
    inverse: MatRef<'a, T>,
}

/// `active[target] -= active[left] · unscaled[right]ᵀ`.
struct Update {
    target: usize,
    left: usize,
    right: usize,
    /// Whether the target is a symmetric diagonal block, of which the lower triangle is enough.
    is_symmetric: bool,
}

impl<T: Scalar, S: Stored<Scalar = T>> Elimination<'_, S> {
    /// Eliminates columns that do not touch one another.
    fn eliminate(&mut self, columns: &[usize]) {
        let cube = columns.iter().map(|&j| self.pattern.ranges[j].len().pow(3)).fold(1, usize::max);
        // The fewest block products that are worth a thread.
        let grain = SMALL.div_ceil(cube);
        let inverses = self.invert_pivots(columns, grain);
        let unscaled = self.take_unscaled(columns, &inverses);
        self.scale(&unscaled, grain);
        let updates = self.list_updates(columns);
        self.apply(&updates, &unscaled, grain);

        let times = |rows: usize, block: &Mat<T>| (rows * block.nrows() * block.ncols()) as f64;
        let of_update = |update: &Update| {
            let share = if update.is_symmetric { 0.5 } else { 1.0 };
            share * times(self.active[update.left].nrows(), &unscaled[update.right].block)
        };
        let multiplications = inverses.iter().map(|inverse| times(inverse.nrows(), inverse)).sum::<f64>()
            + unscaled.iter().map(|source| times(source.inverse.nrows(), &source.block)).sum::<f64>()
            + updates.iter().map(of_update).sum::<f64>();
        self.factor.flops += 8.0 * multiplications;
        drop(unscaled);
        self.store(columns, inverses, grain);
    }

    fn invert_pivots(&mut self, columns: &[usize], grain: usize) -> Vec<Mat<T>> {
        let pattern = self.pattern;
        let mut pivots: Vec<_> = columns.iter().map(|&j| take(&mut self.active[pattern.pivot(j)])).collect();
        pivots.par_iter_mut().with_min_len(grain).for_each(|pivot| {
            if pattern.symmetric {
                fill_upper_triangle(pivot);
            }
            invert(pivot.as_mut(), pattern.symmetric);
        });
        pivots
    }

    /// Takes out all blocks of the columns but their pivots, in the order of their slots.
    fn take_unscaled<'a>(&mut self, columns: &[usize], inverses: &'a [Mat<T>]) -> Vec<Unscaled<'a, T>> {
        let mut unscaled = Vec::new();
        for (&j, inverse) in columns.iter().zip(inverses) {
            let lower = self.pattern.lower(j);
            for slot in self.pattern.column(j).skip(1) {
                let inverse = if lower.contains(&slot) { inverse.as_ref() } else { inverse.transpose() };
                unscaled.push(Unscaled { slot, block: take(&mut self.active[slot]), inverse });
            }
        }
        unscaled
    }

    /// Puts the blocks of L and Uᵀ in their slots. Those that do not matter stay empty.
    fn scale(&mut self, unscaled: &[Unscaled<'_, T>], grain: usize) {
        let scale = |Unscaled { block, inverse, .. }: &Unscaled<'_, T>| {
            if is_empty(block) {
                return Mat::new();
            }
            let scaled = product(block.as_ref(), *inverse);
            if S::matters(&scaled) { scaled } else { Mat::new() }
        };
        let scaled: Vec<_> = unscaled.par_iter().with_min_len(grain).map(scale).collect();
        for (source, block) in unscaled.iter().zip(scaled) {
            self.active[source.slot] = block;
        }
    }

    /// The updates by the columns, sorted by target.
    fn list_updates(&self, columns: &[usize]) -> Vec<Update> {
        let pattern = self.pattern;
        let mut updates = Vec::new();
        // Where the blocks of column j start among the unscaled ones.
        let mut first = 0;
        for &j in columns {
            let reach = &pattern.reach[j];
            for (lower, &row) in pattern.lower(j).zip(reach) {
                for (upper, &col) in pattern.upper(j).zip(reach) {
                    if pattern.symmetric && col > row {
                        break;
                    }
                    // A target above the diagonal is kept transposed, so its two factors change places.
                    let (left, right) = if row >= col { (lower, upper) } else { (upper, lower) };
                    // A block that is dropped takes no part, so those that only it would have filled stay empty.
                    if is_empty(&self.active[left]) || is_empty(&self.active[right]) {
                        continue;
                    }
                    updates.push(Update {
                        target: pattern.slot(row, col),
                        left,
                        right: first + (right - pattern.lower(j).start),
                        is_symmetric: pattern.symmetric && row == col,
                    });
                }
            }
            first += pattern.column(j).len() - 1;
        }
        updates.sort_by_key(|update| update.target);
        updates
    }

    /// One thread makes all the updates of a target, in their order.
    fn apply(&mut self, updates: &[Update], unscaled: &[Unscaled<'_, T>], grain: usize) {
        let runs: Vec<_> = updates.chunk_by(|a, b| a.target == b.target).collect();
        let mut targets: Vec<_> = runs.iter().map(|run| take(&mut self.active[run[0].target])).collect();
        targets.par_iter_mut().zip(&runs).with_min_len(grain).with_max_len(grain).for_each(|(target, &run)| {
            for update in run {
                let left = self.active[update.left].as_ref();
                let right = unscaled[update.right].block.transpose();
                subtract(target, left, right, update.is_symmetric);
            }
        });
        for (run, target) in runs.iter().zip(targets) {
            self.active[run[0].target] = target;
        }
    }

    /// Moves the finished columns into the factor.
    fn store(&mut self, columns: &[usize], inverses: Vec<Mat<T>>, grain: usize) {
        let mut slots = Vec::new();
        let mut finished = Vec::new();
        for (&j, inverse) in columns.iter().zip(inverses) {
            self.active[self.pattern.pivot(j)] = inverse;
            for slot in self.pattern.column(j) {
                if !is_empty(&self.active[slot]) {
                    slots.push(slot);
                    finished.push(take(&mut self.active[slot]));
                }
            }
        }
        let stored: Vec<_> = finished.into_par_iter().with_min_len(grain).map(S::new).collect();
        for (slot, block) in slots.into_iter().zip(stored) {
            self.factor.blocks[slot] = Some(block);
        }
    }
}

fn is_empty<T>(block: &Mat<T>) -> bool {
    block.nrows() == 0
}

fn take<T>(block: &mut Mat<T>) -> Mat<T> {
    std::mem::replace(block, Mat::new())
}

/// Makes a block symmetric from its lower triangle.
fn fill_upper_triangle<T: Scalar>(block: &mut Mat<T>) {
    for j in 0..block.ncols() {
        for i in 0..j {
            block[(i, j)] = block[(j, i)];
        }
    }
}

/// target −= a b. A large symmetric target gets only its lower triangle.
fn subtract<T: Scalar>(target: &mut Mat<T>, a: MatRef<'_, T>, b: MatRef<'_, T>, symmetric: bool) {
    if is_empty(target) {
        *target = Mat::zeros(a.nrows(), b.ncols());
    }
    if symmetric && a.nrows() > 32 {
        add_to_lower(target.as_mut(), a, b, -T::ONE);
    } else {
        matmul(target, Accum::Add, a, b, -T::ONE, Par::Seq);
    }
}
