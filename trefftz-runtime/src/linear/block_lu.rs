//! Solves by block elimination on the cell graph: L D Lᵀ for a complex symmetric matrix, and L D U otherwise.
//!
//! Columns at the same height of the elimination tree do not touch, so each such level is one
//! round of parallel work, in the factorisation and in both substitutions.

use std::ops::Range;

use faer::{Accum, Mat, MatMut, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use super::corrector::{Corrector, Effort};
use super::elimination::{Factor, SMALL, factorise};
use super::matrix::BlockMatrix;
use super::pattern::Pattern;
use super::scalar::Scalar;
use super::stored::Stored;
use super::stream::MANY_VECTORS;
use crate::error::Result;
use crate::products::matmul;

pub(super) struct BlockLu<S> {
    pattern: Pattern,
    factor: Factor<S>,
}

/// Which part of the factor a block belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Lower,
    Pivot,
    /// Kept transposed.
    Upper,
}

/// A block times the unknowns at `from`. A pivot's result replaces those at `to`; any other is subtracted from them.
struct Product<'a, S> {
    block: &'a S,
    part: Part,
    from: Range<usize>,
    to: Range<usize>,
}

impl<S: Stored> BlockLu<S> {
    pub fn new(matrix: &BlockMatrix) -> Result<Self> {
        let pattern = Pattern::new(matrix)?;
        Ok(Self { factor: factorise(matrix, &pattern), pattern })
    }

    /// The real operations of the factorisation.
    pub fn flops(&self) -> f64 {
        self.factor.flops
    }

    /// The product with the block in `slot`, from one turn to another, unless that block was dropped.
    fn product(&self, slot: usize, part: Part, from: usize, to: usize) -> Option<Product<'_, S>> {
        let block = self.factor.blocks[slot].as_ref()?;
        Some(Product { block, part, from: self.pattern.ranges[from].clone(), to: self.pattern.ranges[to].clone() })
    }

    /// x_i ← x_i − L_ij x_j, for the columns j of a level.
    fn forward(&self, level: &[usize]) -> Vec<Product<'_, S>> {
        let mut products = Vec::new();
        for &j in level {
            for (slot, &i) in self.pattern.lower(j).zip(&self.pattern.reach[j]) {
                products.extend(self.product(slot, Part::Lower, j, i));
            }
        }
        products
    }

    /// x_j ← D_j⁻¹ x_j − Σ_i U_ji x_i, for the rows j of a level.
    fn backward(&self, level: &[usize]) -> Vec<Product<'_, S>> {
        let mut products = Vec::new();
        for &j in level {
            products.extend(self.product(self.pattern.pivot(j), Part::Pivot, j, j));
            for (slot, &i) in self.pattern.upper(j).zip(&self.pattern.reach[j]) {
                products.extend(self.product(slot, Part::Upper, i, j));
            }
        }
        products
    }
}

impl<T: Scalar, S: Stored<Scalar = T>> Product<'_, S> {
    /// With each column of `vectors`. The `results` are zero on entry, and have this `height`.
    fn compute(&self, vectors: &Mat<T>, results: &mut [T], height: usize) {
        let Self { block, part, from, to } = self;
        let transpose = *part == Part::Upper;
        if vectors.ncols() < MANY_VECTORS {
            for (k, result) in results.chunks_mut(height).enumerate() {
                block.multiply(&mut result[..to.len()], &vectors.col_as_slice(k)[from.clone()], transpose);
            }
            return;
        }
        let dense = block.dense(if transpose { from.len() } else { to.len() });
        let dense = if transpose { dense.transpose() } else { Mat::as_ref(&dense) };
        let results = MatMut::from_column_major_slice_mut(results, height, vectors.ncols()).subrows_mut(0, to.len());
        matmul(results, Accum::Replace, dense, vectors.subrows(from.start, from.len()), T::ONE, Par::Seq);
    }
}

/// Computes the products in parallel, and then enters them into each column of `vectors` in their order.
fn sweep<T: Scalar, S: Stored<Scalar = T>>(products: &[Product<'_, S>], vectors: &mut Mat<T>, effort: &mut Effort) {
    let Some(height) = products.iter().map(|product| product.to.len()).max() else { return };
    let stride = height * vectors.ncols();
    let grain = SMALL.div_ceil(2 * height * stride);
    let mut results = vec![T::default(); stride * products.len()];
    let work = results.par_chunks_mut(stride).zip(products).with_min_len(grain);
    work.for_each(|(results, product)| product.compute(vectors, results, height));
    for (results, Product { part, from, to, .. }) in results.chunks(stride).zip(products) {
        for (k, result) in results.chunks(height).enumerate() {
            effort.flops += 8.0 * (from.len() * to.len()) as f64;
            let x = &mut vectors.col_as_slice_mut(k)[to.clone()];
            if *part == Part::Pivot {
                x.copy_from_slice(&result[..to.len()]);
            } else {
                for (x, &y) in x.iter_mut().zip(result) {
                    *x += -y;
                }
            }
        }
    }
}

impl<T: Scalar, S: Stored<Scalar = T>> Corrector for BlockLu<S> {
    fn correct(&self, residual: &[Complex64], _: f64, _: usize, effort: &mut Effort) -> Vec<Complex64> {
        self.correct_each(&[residual], effort).remove(0)
    }

    fn correct_each(&self, residuals: &[&[Complex64]], effort: &mut Effort) -> Vec<Vec<Complex64>> {
        let Some(first) = residuals.first() else { return Vec::new() };
        let mut vectors = Mat::from_fn(first.len(), residuals.len(), |i, k| T::narrow(residuals[k][i]));
        for level in &self.pattern.levels {
            sweep(&self.forward(level), &mut vectors, effort);
        }
        for level in self.pattern.levels.iter().rev() {
            sweep(&self.backward(level), &mut vectors, effort);
        }
        (0..residuals.len()).map(|k| vectors.col_as_slice(k).iter().map(|&x| x.widen()).collect()).collect()
    }
}
