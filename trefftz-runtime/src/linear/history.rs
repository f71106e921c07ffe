//! Predicts a slab's solution from those before it.
//!
//! A resolved wave has few frequencies, so each load is nearly a combination of the last few, and
//! the same combination of their solutions starts the iterations. Its factors are fitted on
//! *sketches*: short random sums of a load's entries, which keep distances roughly.

use std::collections::VecDeque;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::matrix::BlockMatrix;
use super::stream::{Operands, Pass, Stream};
use super::vector::{dot, norm, update, zeros};

pub(crate) const SKETCH: usize = 256;

#[derive(Clone, Default)]
pub(crate) struct History {
    /// The latest first.
    pub entries: VecDeque<Record>,
}

#[derive(Clone)]
pub(crate) struct Record {
    /// Of the load.
    pub sketch: Vec<Complex64>,
    pub solution: Arc<Vec<Complex64>>,
    /// The matrix times the solution, kept while all slabs have one matrix.
    pub image: Option<Vec<Complex64>>,
}

/// A guess at a solution.
pub(super) struct Prediction {
    pub x: Vec<Complex64>,
    /// The matrix times the guess.
    pub image: Vec<Complex64>,
}

/// How many slabs are remembered. Large problems keep fewer, as they also go into checkpoints.
pub(crate) fn depth(unknowns: usize) -> usize {
    if unknowns <= 300_000 { 16 } else { 8 }
}

pub(super) fn sketch(load: &[Complex64], matrix: &BlockMatrix) -> Vec<Complex64> {
    /// Cells that one thread takes at a time.
    const CELLS: usize = 128;
    let part = |cells: &[u32]| {
        let mut sketch = [Complex64::ZERO; SKETCH];
        for &cell in cells {
            let seed = u64::from(cell + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            for (k, value) in (1u64..).zip(&load[matrix.range(cell)]) {
                let mixed = seed.wrapping_add(k.wrapping_mul(0xD1B5_4A32_D192_ED03));
                let hash = (mixed ^ (mixed >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
                let sign = f64::from_bits(1f64.to_bits() | (hash & 1 << 63));
                sketch[(hash >> 48) as usize % SKETCH] += value * sign;
            }
        }
        sketch
    };
    let parts: Vec<_> = matrix.partition.owned.par_chunks(CELLS).map(part).collect();
    let mut sketch: Vec<_> = (0..SKETCH).map(|k| parts.iter().map(|part| part[k]).sum()).collect();
    matrix.partition.team.sum_all(&mut sketch);
    sketch
}

impl History {
    pub(super) fn push(&mut self, record: Record, depth: usize) {
        self.entries.push_front(record);
        self.entries.truncate(depth);
    }

    /// A guess for the load that has this sketch. If the matrix is `fixed`, its product with the guess
    /// is combined from earlier ones.
    pub(super) fn predict(&mut self, sketch: &[Complex64], matrix: &BlockMatrix, fixed: bool) -> Prediction {
        let factors = self.fit(sketch);
        let solutions: Vec<_> = self.entries.iter().map(|record| &record.solution[..]).collect();
        let x = combine(&factors, &solutions, matrix.size());
        if !fixed {
            return Prediction { image: matrix.apply(&x), x };
        }
        let mut images = Vec::new();
        for Record { solution, image, .. } in &mut self.entries {
            images.push(&image.get_or_insert_with(|| matrix.apply(solution))[..]);
        }
        Prediction { x, image: combine(&factors, &images, matrix.size()) }
    }

    /// Least squares by Gram–Schmidt. It stops at the first sketch that adds nothing new.
    fn fit(&self, target: &[Complex64]) -> Vec<Complex64> {
        // The sketches are Q R: `basis` has the columns of Q, and `columns` those of R.
        let mut basis: Vec<Vec<Complex64>> = Vec::new();
        let mut columns = Vec::new();
        for Record { sketch, .. } in &self.entries {
            let mut rest = sketch.clone();
            let mut column = orthogonalise(&mut rest, &basis);
            let length = norm(&rest);
            if length <= 1e-13 * norm(sketch) || !length.is_normal() {
                break;
            }
            column.push(length.into());
            columns.push(column);
            basis.push(rest.iter().map(|x| x / length).collect());
        }
        // R factors = Qᴴ target.
        let mut factors = orthogonalise(&mut target.to_vec(), &basis);
        for (k, column) in columns.iter().enumerate().rev() {
            factors[k] /= column[k].re;
            for i in 0..k {
                factors[i] = factors[i] - column[i] * factors[k];
            }
        }
        factors
    }
}

/// Takes from `x` its components along an orthonormal basis, and returns them.
fn orthogonalise(x: &mut [Complex64], basis: &[Vec<Complex64>]) -> Vec<Complex64> {
    let mut components = Vec::new();
    for q in basis {
        let component = dot(q, x, true);
        update(x, q, |x, q| x - component * q);
        components.push(component);
    }
    components
}

/// Σ factorsⱼ vectorsⱼ, over as many vectors as there are factors.
fn combine(factors: &[Complex64], vectors: &[&[Complex64]], size: usize) -> Vec<Complex64> {
    const CHUNK: usize = 1024;
    let mut sum = zeros(size);
    sum.par_chunks_mut(CHUNK).enumerate().for_each(|(k, sum)| {
        let length = sum.len();
        let column = |j: usize| &vectors[j][k * CHUNK..][..length];
        let plain = Some(Operands { y: sum, x: factors });
        Complex64::run(Pass { column_count: factors.len(), column: &column, plain, transposed: None });
    });
    sum
}
