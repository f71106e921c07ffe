//! The copies, transposes and inverses of a matrix's blocks that the iterations multiply by. Each is made once.

use std::collections::HashMap;

use faer::Mat;
use num_complex::Complex64;

use super::dense::invert;
use super::matrix::BlockMatrix;
use super::scalar::Scalar;
use super::schedule::{Placement, View};
use super::tiles::{Splitting, Tiled};
use crate::parallel::ParallelMap;

/// What is done to a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Copy,
    Transpose,
    Invert,
    InvertAndNegate,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    block: usize,
    operation: Operation,
}

/// Collects the variants that are asked for, and numbers them in that order.
pub(super) struct Variants<'a> {
    matrix: &'a BlockMatrix,
    /// For each of the matrix's blocks, the number of entries where it stands.
    entry_counts: Vec<usize>,
    wanted: Vec<Variant>,
    numbers: HashMap<Variant, u32>,
}

impl<'a> Variants<'a> {
    pub fn new(matrix: &'a BlockMatrix) -> Self {
        let mut entry_counts = vec![0; matrix.blocks.len()];
        for entry in &matrix.entries {
            entry_counts[entry.block as usize] += 1;
        }
        Self { matrix, entry_counts, wanted: Vec::new(), numbers: HashMap::new() }
    }

    /// Places a variant of the matrix's `block`. The placement refers to the blocks that [`Self::build`] returns.
    pub fn place(&mut self, row: usize, col: usize, block: u32, operation: Operation) -> Placement {
        let mut variant = Variant { block: block as usize, operation };
        let mut view = View::Plain;
        // A transposed copy multiplies many vectors faster than a transposed view does, but for a few it is a waste.
        if operation == Operation::Transpose && self.entry_counts[variant.block] <= 2 {
            variant.operation = Operation::Copy;
            view = View::Transposed;
        }
        let number = *self.numbers.entry(variant).or_insert_with(|| {
            self.wanted.push(variant);
            self.wanted.len() as u32 - 1
        });
        Placement { row, col, block: number, view }
    }

    pub fn build<T: Scalar>(self, splitting: Option<&Splitting>) -> Vec<Tiled<T>> {
        self.wanted.iter().par_map(|variant| variant.build(self.matrix, splitting)).collect()
    }
}

impl Variant {
    fn build<T: Scalar>(self, matrix: &BlockMatrix, splitting: Option<&Splitting>) -> Tiled<T> {
        let full = matrix.blocks[self.block].full();
        let source = if self.operation == Operation::Transpose { full.transpose() } else { Mat::as_ref(&full) };
        let prepare = |tile: &mut Mat<Complex64>| match self.operation {
            Operation::Copy | Operation::Transpose => {}
            Operation::Invert => invert(tile.as_mut(), matrix.symmetric),
            Operation::InvertAndNegate => {
                invert(tile.as_mut(), matrix.symmetric);
                *tile *= -1.0;
            }
        };
        match splitting {
            Some(splitting) => Tiled::split(source, splitting, self.block, prepare),
            None => Tiled::whole(source, prepare),
        }
    }
}
