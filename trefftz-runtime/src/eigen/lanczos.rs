//! Block Lanczos on (H − σ)⁻¹, with full orthogonalisation and thick restarts.

use faer::{Mat, MatRef};

use super::dense::{
    Noise, Number, add_combinations, combinations, diagonalize, normalize_columns, overlaps, pick_columns,
    scale_columns,
};
use super::factor::Factor;
use super::matrix::Hermitian;
use super::task::Stop;
use crate::error::Result;

const MAX_RESTARTS: usize = 4;
/// The tolerance of the levels beyond the wanted ones.
const LOOSE: f64 = 1e-3;

/// Approximate eigenpairs.
pub(super) struct Pairs<T> {
    pub energies: Vec<f64>,
    /// Orthonormal columns.
    pub vectors: Mat<T>,
}

impl<T: Number> Pairs<T> {
    /// The `count` nearest to an energy, the nearest first.
    pub fn nearest(&self, energy: f64, count: usize) -> Self {
        let picks = by_distance(&self.energies, energy, count);
        Self {
            energies: picks.iter().map(|&k| self.energies[k]).collect(),
            vectors: pick_columns(self.vectors.as_ref(), &picks),
        }
    }

    /// After a step of inverse iteration, the best in their span. That step starts from the true residuals, so it also
    /// mends the error of the `factor` of the `matrix`.
    pub fn improved(&self, matrix: &Hermitian<T>, factor: &Factor<'_, T>) -> Result<Self> {
        let mut vectors = &self.vectors - factor.solved(factor.residuals(self.vectors.as_ref(), &self.energies));
        normalize_columns(&mut vectors);
        let (squares, mut whitening) = diagonalize(overlaps(vectors.as_ref(), vectors.as_ref()).as_ref())?;
        scale_columns(&mut whitening, |j| squares[j].max(1e-14).sqrt().recip());
        let projected = overlaps(vectors.as_ref(), matrix.times(vectors.as_ref()).as_ref());
        let projected = overlaps(whitening.as_ref(), combinations(projected.as_ref(), whitening.as_ref()).as_ref());
        let (energies, turn) = diagonalize(projected.as_ref())?;
        let turn = combinations(whitening.as_ref(), turn.as_ref());
        Ok(Self { energies, vectors: combinations(vectors.as_ref(), turn.as_ref()) })
    }

    /// How far each energy may be from one of the matrix that has this `factor`.
    ///
    /// With the residual r, that is Σ |rⱼ|²/(Eⱼ − E) over the levels beyond these. The factor gives the same sum with its
    /// shift for E, and the terms differ most for the nearest of those levels.
    pub fn leftovers(&self, factor: &Factor<'_, T>) -> Vec<f64> {
        const SAFETY: f64 = 2.0;
        let residuals = factor.residuals(self.vectors.as_ref(), &self.energies);
        let corrections = factor.solved(residuals.clone());
        let distance = |energy: &f64| (energy - factor.shift).abs();
        let farthest = self.energies.iter().map(distance).fold(0.0, f64::max);
        let of_level = |(k, energy): (usize, &f64)| {
            let pairs = residuals.col(k).iter().zip(corrections.col(k).iter());
            let sum: f64 = pairs.map(|(r, correction)| (r.widen().conj() * correction.widen()).re).sum();
            SAFETY * sum.abs() * farthest / (farthest - distance(energy)).max(0.05 * farthest)
        };
        self.energies.iter().enumerate().map(of_level).collect()
    }
}

fn by_distance(energies: &[f64], target: f64, count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..energies.len()).collect();
    order.sort_by(|&a, &b| (energies[a] - target).abs().total_cmp(&(energies[b] - target).abs()));
    order.truncate(count);
    order
}

/// What an iteration is after.
#[derive(Clone, Copy)]
pub(super) struct Lanczos {
    /// It finds so many levels nearest to this energy.
    pub count: usize,
    pub target: f64,
    /// The columns of a block. It is sure to find degenerate sets up to this size.
    pub block: usize,
    /// Of the residuals, relative to the eigenvalues of the inverse.
    pub tolerance: f64,
    /// So many are held to it, with any that lie close behind them. The others only mark the gap after those.
    pub wanted: usize,
}

impl Lanczos {
    /// The most vectors of its basis.
    pub fn capacity(self) -> usize {
        3 * self.count + 12 * self.block + 20
    }

    /// The pairs, the nearest first, and whether they have converged. The matrix has `size` rows.
    /// `None` if `stop` says so.
    pub fn run<T: Number>(
        self,
        factor: &Factor<'_, T>,
        size: usize,
        stop: Stop<'_>,
    ) -> Result<Option<(Pairs<T>, bool)>> {
        let energies_of = |inverses: &[f64]| Vec::from_iter(inverses.iter().map(|x| factor.shift + x.recip()));
        if size <= self.capacity() + self.block {
            let (inverses, vectors) = diagonalize(factor.solved(Mat::identity(size, size)).as_ref())?;
            let all = Pairs { energies: energies_of(&inverses), vectors };
            return Ok(Some((all.nearest(self.target, self.count), true)));
        }
        let mut noise = Noise::new();
        let mut basis = Mat::<T>::zeros(size, self.capacity());
        let mut projected = Mat::<T>::zeros(self.capacity(), self.capacity());
        let mut next = orthonormalized(factor.solved(noise.matrix(size, self.block)), basis.subcols(0, 0), &mut noise);
        let mut used = 0;
        let mut due = 2 * self.count + 2 * self.block;
        let mut restarts = 0;
        loop {
            if stop() {
                return Ok(None);
            }
            basis.subcols_mut(used, self.block).copy_from(&next);
            used += self.block;
            let known = basis.subcols(0, used);
            let mut images = factor.solved(next);
            let parts = overlaps(known, images.as_ref());
            add_combinations(images.as_mut(), -1.0, known, parts.as_ref());
            projected.get_mut(used - self.block..used, ..used).copy_from(parts.adjoint());
            next = orthonormalized(images.clone(), known, &mut noise);
            let is_full = used + self.block > self.capacity();
            if used < due && !is_full {
                continue;
            }
            due = used + self.block.max(self.count / 4);
            let (inverses, turn) = diagonalize(projected.get(..used, ..used))?;
            let energies = energies_of(&inverses);
            let picks = by_distance(&energies, self.target, self.count + self.count / 4 + self.block);
            let turn = pick_columns(turn.as_ref(), &picks);
            // Only the images of the last block leave the basis.
            let leaving = overlaps(next.as_ref(), images.as_ref());
            let residuals = combinations(leaving.as_ref(), turn.subrows(used - self.block, self.block));
            let distance = |k: usize| (energies[picks[k]] - self.target).abs();
            let edge = distance(self.wanted - 1) + 0.02 * (distance(self.count - 1) - distance(0));
            let tolerance = |k: usize| if distance(k) <= edge { self.tolerance } else { self.tolerance.max(LOOSE) };
            let has_converged =
                (0..self.count).all(|k| residuals.col(k).norm_l2() <= tolerance(k) * inverses[picks[k]].abs());
            if has_converged || (is_full && restarts == MAX_RESTARTS) {
                let energies = picks[..self.count].iter().map(|&k| energies[k]).collect();
                let vectors = combinations(known, turn.subcols(0, self.count));
                return Ok(Some((Pairs { energies, vectors }, has_converged)));
            }
            if is_full {
                let kept = combinations(known, turn.as_ref());
                used = picks.len();
                basis.subcols_mut(0, used).copy_from(&kept);
                projected.fill(T::from(0.0));
                picks.iter().enumerate().for_each(|(k, &pick)| projected[(k, k)] = T::from(inverses[pick]));
                due = used + 2 * self.block.max(self.count / 4);
                restarts += 1;
            }
        }
    }
}

/// A `block` that is nearly orthogonal to the `known` vectors, made orthonormal and wholly so.
fn orthonormalized<T: Number>(mut block: Mat<T>, known: MatRef<'_, T>, noise: &mut Noise) -> Mat<T> {
    // One round is enough unless it cancels much of a column.
    for round in 0..4 {
        normalize_columns(&mut block);
        let parts = overlaps(known, block.as_ref());
        add_combinations(block.as_mut(), -1.0, known, parts.as_ref());
        let mut least = 1.0f64;
        for j in 0..block.ncols() {
            let (earlier, later) = block.as_mut().split_at_col_mut(j);
            let mut column = later.subcols_mut(0, 1);
            let parts = overlaps(earlier.as_ref(), column.as_ref());
            add_combinations(column.as_mut(), -1.0, earlier.as_ref(), parts.as_ref());
            let norm = column.norm_l2();
            least = least.min(norm);
            if norm < 1e-100 && round == 0 {
                column.copy_from(noise.matrix::<T>(known.nrows(), 1));
            }
            let factor = column.norm_l2().max(1e-100).recip();
            column.col_mut(0).iter_mut().for_each(|x| *x = T::narrow(x.widen() * factor));
        }
        if least > 0.01 {
            break;
        }
    }
    block
}
