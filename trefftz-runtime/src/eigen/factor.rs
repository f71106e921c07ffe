//! The block L D Lᴴ factorisation of a Hermitian matrix less a shift. By Sylvester's law, D counts the levels below the shift.
//!
//! It pivots within each block of D, but not between cells. A shift among the levels may therefore meet a block that is
//! nearly singular. [`Factor::error`] shows that, and another shift then serves.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::lblt;
use faer::perm::PermRef;
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par};

use super::dense::{Noise, Number, add_overlaps, add_product, by_columns};
use super::matrix::{Coupling, Hermitian};
use crate::error::Result;
use crate::linear::Ordering;
use crate::lists::Lists;
use crate::parallel::ParallelMap;
use crate::products::matmul;

/// The order in which the cells are eliminated, and what that fills in.
pub(super) struct Pattern {
    /// The cell of each turn.
    cells: Vec<usize>,
    turns: Vec<usize>,
    /// For each turn, the later ones that it is coupled to, in increasing order.
    reach: Vec<Vec<usize>>,
}

impl Pattern {
    pub fn new(graph: &Lists) -> Result<Self> {
        let ordering = Ordering::new(graph)?;
        let mut cells = vec![0; graph.len()];
        ordering.turns.iter().enumerate().for_each(|(cell, &turn)| cells[turn] = cell);
        Ok(Self { cells, reach: ordering.columns(graph), turns: ordering.turns })
    }

    /// The entries of a factor whose cells have these `sizes`, and the multiplications that make it.
    pub fn cost(&self, sizes: &[usize]) -> [f64; 2] {
        let mut cost = [0.0; 2];
        for (&cell, reach) in self.cells.iter().zip(&self.reach) {
            let size = sizes[cell] as f64;
            let width = size + reach.iter().map(|&turn| sizes[self.cells[turn]] as f64).sum::<f64>();
            cost[0] += size * width;
            cost[1] += 0.5 * size * width * width;
        }
        cost
    }
}

/// A block of D, factorised by the method of Bunch and Kaufman.
struct Pivot<T> {
    lower: Mat<T>,
    subdiagonal: Diag<T>,
    permutation: [Vec<usize>; 2],
}

impl<T: Number> Pivot<T> {
    fn new(mut lower: Mat<T>) -> Self {
        let n = lower.nrows();
        let mut subdiagonal = Diag::zeros(n);
        let [mut forward, mut inverse] = [vec![0; n], vec![0; n]];
        let scratch = lblt::factor::cholesky_in_place_scratch::<usize, T>(n, Par::Seq, Default::default());
        lblt::factor::cholesky_in_place(
            lower.as_mut(),
            subdiagonal.as_mut(),
            &mut forward,
            &mut inverse,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
        Self { lower, subdiagonal, permutation: [forward, inverse] }
    }

    fn solve(&self, x: MatMut<'_, T>) {
        let n = self.lower.nrows();
        let scratch = lblt::solve::solve_in_place_scratch::<usize, T>(n, x.ncols(), Par::Seq);
        lblt::solve::solve_in_place_with_conj(
            self.lower.as_ref(),
            self.lower.diagonal(),
            self.subdiagonal.as_ref(),
            Conj::No,
            PermRef::new_checked(&self.permutation[0], &self.permutation[1], n),
            x,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
    }

    /// The number of negative eigenvalues.
    fn negative(&self) -> usize {
        let diagonal = |k: usize| self.lower[(k, k)].widen().re;
        let mut count = 0;
        let mut k = 0;
        while k < self.lower.nrows() {
            let coupling = self.subdiagonal[k].widen().norm();
            if coupling == 0.0 {
                count += usize::from(diagonal(k) < 0.0);
                k += 1;
                continue;
            }
            let mean = 0.5 * (diagonal(k) + diagonal(k + 1));
            let radius = coupling.hypot(diagonal(k) - mean);
            count += usize::from(mean - radius < 0.0) + usize::from(mean + radius < 0.0);
            k += 2;
        }
        count
    }
}

/// The blocks of one turn, from the diagonal to the right.
struct Row<T> {
    diagonal: Mat<T>,
    /// The blocks of the turns that it reaches, side by side.
    right: Mat<T>,
    /// Where each of those starts, and their width at the end.
    starts: Vec<usize>,
}

pub(super) struct Factor<'a, T> {
    pub shift: f64,
    /// The number of levels below it.
    pub below: usize,
    pattern: &'a Pattern,
    matrix: &'a Hermitian<T>,
    /// For each turn: its block of D, and its row of Lᴴ to the right of the diagonal.
    rows: Vec<(Pivot<T>, Mat<T>)>,
}

impl<'a, T: Number> Factor<'a, T> {
    pub fn new(matrix: &'a Hermitian<T>, pattern: &'a Pattern, shift: f64) -> Self {
        let mut active = copy(matrix, pattern, shift);
        let mut rows = Vec::new();
        for reach in &pattern.reach {
            let Row { diagonal, right, starts } = active[rows.len()].take().expect("each turn is eliminated once");
            let pivot = Pivot::new(diagonal);
            let mut scaled = right.clone();
            if right.nrows() > 0 {
                by_columns(scaled.as_mut(), |_, group| pivot.solve(group));
                let update = |(k, mut target): (usize, Row<T>)| {
                    let left = right.get(.., starts[k]..starts[k + 1]);
                    let block = |m: usize| scaled.get(.., starts[m]..starts[m + 1]);
                    add_overlaps(target.diagonal.as_mut(), -1.0, left, block(k));
                    for (m, later) in reach.iter().enumerate().skip(k + 1) {
                        let place = pattern.reach[reach[k]].partition_point(|turn| turn < later);
                        let columns = target.starts[place]..target.starts[place + 1];
                        add_overlaps(target.right.get_mut(.., columns), -1.0, left, block(m));
                    }
                    target
                };
                let targets: Vec<Row<T>> = reach.iter().filter_map(|&turn| active[turn].take()).collect();
                let updated: Vec<Row<T>> = targets.into_iter().enumerate().par_map(update).collect();
                reach.iter().zip(updated).for_each(|(&turn, row)| active[turn] = Some(row));
            }
            rows.push((pivot, scaled));
        }
        Self { shift, below: rows.iter().map(|(pivot, _)| pivot.negative()).sum(), pattern, matrix, rows }
    }

    pub fn solved(&self, mut x: Mat<T>) -> Mat<T> {
        by_columns(x.as_mut(), |_, group| self.solve(group));
        x
    }

    fn solve(&self, mut x: MatMut<'_, T>) {
        let range = |turn: usize| self.matrix.range(self.pattern.cells[turn]);
        let turns = || self.rows.iter().enumerate().filter(|&(turn, _)| !range(turn).is_empty());
        let widest = self.rows.iter().map(|(_, right)| right.ncols()).max().unwrap_or(0);
        let mut scratch = Mat::<T>::zeros(widest, x.ncols());
        for (turn, (_, right)) in turns() {
            let own = x.as_ref().get(range(turn), ..);
            let part = scratch.subrows_mut(0, right.ncols());
            matmul(part, Accum::Replace, right.adjoint(), own, T::from(1.0), Par::Seq);
            let mut start = 0;
            for rows in self.pattern.reach[turn].iter().map(|&later| range(later)) {
                let mut target = x.as_mut().get_mut(rows.clone(), ..);
                target -= scratch.subrows(start, rows.len());
                start += rows.len();
            }
        }
        for (turn, (pivot, right)) in turns().rev() {
            let mut start = 0;
            for rows in self.pattern.reach[turn].iter().map(|&later| range(later)) {
                scratch.subrows_mut(start, rows.len()).copy_from(x.as_ref().get(rows.clone(), ..));
                start += rows.len();
            }
            let mut own = x.as_mut().get_mut(range(turn), ..);
            pivot.solve(own.as_mut());
            add_product(own, -1.0, right.as_ref(), scratch.subrows(0, start));
        }
    }

    /// The relative error of a solve. It is large near a level too.
    pub fn error(&self) -> f64 {
        let x = self.solved(Noise::new().matrix(self.matrix.size(), 2));
        let again = self.solved(self.residuals(x.as_ref(), &[self.shift; 2]));
        let error = (again - &x).norm_l2() / x.norm_l2();
        if error.is_finite() { error } else { f64::INFINITY }
    }

    /// (H − energy) x for each column.
    pub fn residuals(&self, x: MatRef<'_, T>, energies: &[f64]) -> Mat<T> {
        let mut residuals = self.matrix.times(x);
        for (j, energy) in energies.iter().enumerate() {
            let pairs = residuals.col_as_slice_mut(j).iter_mut().zip(x.col(j).iter());
            pairs.for_each(|(sum, x)| *sum = T::narrow(sum.widen() - energy * x.widen()));
        }
        residuals
    }
}

/// The matrix less the shift, by turn.
fn copy<T: Number>(matrix: &Hermitian<T>, pattern: &Pattern, shift: f64) -> Vec<Option<Row<T>>> {
    let row = |(&cell, reach): (&usize, &Vec<usize>)| {
        let mut diagonal = matrix.diagonal[cell].clone();
        diagonal.diagonal_mut().column_vector_mut().iter_mut().for_each(|x| *x = T::narrow(x.widen() - shift));
        let starts = super::matrix::offsets_of(reach.iter().map(|&turn| matrix.range(pattern.cells[turn]).len()));
        Row { right: Mat::zeros(diagonal.nrows(), starts[reach.len()]), diagonal, starts }
    };
    let mut rows: Vec<Row<T>> = pattern.cells.iter().zip(&pattern.reach).par_map(row).collect();
    for Coupling { row, column, block } in &matrix.couplings {
        let turns = [*row, *column].map(|cell| pattern.turns[cell]);
        let first = turns[0].min(turns[1]);
        let place = pattern.reach[first].partition_point(|&turn| turn < turns[0].max(turns[1]));
        let Row { right, starts, .. } = &mut rows[first];
        let mut target = right.get_mut(.., starts[place]..starts[place + 1]);
        if first == turns[0] {
            target += block;
        } else {
            target += block.adjoint().to_owned();
        }
    }
    rows.into_iter().map(Some).collect()
}
