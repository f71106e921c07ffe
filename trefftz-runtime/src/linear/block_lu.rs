//! Solves by block elimination on the cell graph: L D Lᵀ for a complex symmetric matrix, and L D U otherwise.
//!
//! Columns at the same height of the elimination tree do not touch, so each such level is one
//! round of parallel work, in the factorisation and in both substitutions.

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use super::corrector::{Corrector, Effort};
use super::elimination::{Factor, SMALL, factorise};
use super::matrix::BlockMatrix;
use super::pattern::Pattern;
use super::scalar::Scalar;
use super::stored::Stored;
use crate::error::Result;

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

/// Computes the products in parallel, and then enters them into `x` in their order.
fn sweep<T: Scalar, S: Stored<Scalar = T>>(products: &[Product<'_, S>], x: &mut [T], effort: &mut Effort) {
    let Some(height) = products.iter().map(|product| product.to.len()).max() else { return };
    let grain = SMALL.div_ceil(2 * height * height);
    let mut results = vec![T::default(); height * products.len()];
    results.par_chunks_mut(height).zip(products).with_min_len(grain).for_each(|(result, product)| {
        let Product { block, part, from, to } = product;
        block.multiply(&mut result[..to.len()], &x[from.clone()], *part == Part::Upper);
    });
    for (result, Product { part, from, to, .. }) in results.chunks(height).zip(products) {
        effort.flops += 8.0 * (from.len() * to.len()) as f64;
        if *part == Part::Pivot {
            x[to.clone()].copy_from_slice(&result[..to.len()]);
        } else {
            for (x, &y) in x[to.clone()].iter_mut().zip(result) {
                *x += -y;
            }
        }
    }
}

impl<T: Scalar, S: Stored<Scalar = T>> Corrector for BlockLu<S> {
    fn correct(&self, residual: &[Complex64], _: f64, _: usize, effort: &mut Effort) -> Vec<Complex64> {
        let mut x: Vec<T> = residual.iter().map(|&r| T::narrow(r)).collect();
        for level in &self.pattern.levels {
            sweep(&self.forward(level), &mut x, effort);
        }
        for level in self.pattern.levels.iter().rev() {
            sweep(&self.backward(level), &mut x, effort);
        }
        x.into_iter().map(T::widen).collect()
    }
}
