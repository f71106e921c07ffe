//! Multiplies a vector by many placed blocks. A block that stands in many places multiplies all of
//! its parts of the vector in one matrix product.

use std::ops::Range;

use faer::{Accum, ColRef, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::dense::product;
use super::scalar::Scalar;
use super::stream::{MANY_VECTORS, Operands, add_product};
use crate::products::matmul;

/// A dense part of a block, and the runs of the block's rows and columns that it takes up.
#[derive(Clone, Copy)]
pub(super) struct Tile<'a, T> {
    pub values: MatRef<'a, T>,
    pub rows: &'a [Range<usize>],
    pub cols: &'a [Range<usize>],
}

impl<T> Tile<'_, T> {
    fn transposed(self) -> Self {
        Self { values: self.values.transpose(), rows: self.cols, cols: self.rows }
    }
}

/// A block M as its nonzero parts.
pub(super) trait Tiles<T: Scalar>: Sync {
    fn shape(&self) -> (usize, usize);

    fn for_each_tile(&self, visit: impl FnMut(Tile<'_, T>));

    /// Whether its tiles hold both halves of [`View::Both`].
    fn is_own_opposite(&self) -> bool {
        false
    }

    /// y += M x for `plain`, and y += Mᵀ x for `transposed`, reading M once.
    fn add_both(&self, plain: Operands<'_, T>, transposed: Operands<'_, T>) {
        for (view, Operands { y, x }) in [(View::Plain, plain), (View::Transposed, transposed)] {
            add_run(self, &[Placement { row: 0, col: 0, block: 0, view }], x, 0, y, &mut Scratch::default());
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum View {
    Plain,
    Transposed,
    /// The block, and its transpose at the opposite place.
    Both,
}

/// A block at the given first row and column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub row: usize,
    pub col: usize,
    pub block: u32,
    pub view: View,
}

pub(super) struct Schedule {
    bands: Vec<Band>,
}

/// Consecutive rows that one thread computes.
struct Band {
    first_row: usize,
    /// By block and then by view.
    placements: Vec<Placement>,
}

/// A part of a product that belongs to the rows of another band.
struct Spill<T> {
    vector: usize,
    row: usize,
    values: Vec<T>,
}

/// The vectors that one tile multiplies, side by side, and the results.
#[derive(Default)]
struct Scratch<T> {
    inputs: Vec<T>,
    outputs: Vec<T>,
}

impl Schedule {
    /// `rows` is the length of the product.
    pub fn new(mut placements: Vec<Placement>, rows: usize) -> Self {
        /// Block rows in a band: enough for efficient products, few enough to stay in cache.
        const HEIGHT: usize = 128;
        /// Where no block is shared, short bands cost nothing, and balance the threads.
        const UNSHARED_HEIGHT: usize = 8;
        /// Products with fewer multiplications stay on one thread.
        const SMALL: usize = 60_000;
        placements.sort_by_key(|placement| placement.row);
        let block_rows: Vec<_> = placements.chunk_by(|a, b| a.row == b.row).collect();
        let work = placements.len() * (rows / block_rows.len().max(1)).pow(2);
        let threads = if work < SMALL { 1 } else { rayon::current_num_threads() };
        let unshared = work >= 100 * SMALL && placements.iter().all(|placement| placement.view == View::Both);
        let height = if unshared { UNSHARED_HEIGHT } else { HEIGHT };
        let bands = threads * block_rows.len().div_ceil(threads * height).max(1);
        let band = |rows: &[&[Placement]]| {
            let mut placements = rows.concat();
            placements.sort_by_key(|placement| (placement.block, placement.view));
            Band { first_row: rows[0][0].row, placements }
        };
        Self { bands: block_rows.chunks(block_rows.len().div_ceil(bands).max(1)).map(band).collect() }
    }

    pub fn placements(&self) -> impl Iterator<Item = &Placement> {
        self.bands.iter().flat_map(|band| &band.placements)
    }

    /// Adds the product with `x` to `y`.
    pub fn add<T: Scalar>(&self, blocks: &[impl Tiles<T>], x: &[T], y: &mut [T]) {
        self.add_each(blocks, vec![Operands { y, x }]);
    }

    /// The same for several vectors. Each block comes from memory once.
    pub fn add_each<T: Scalar>(&self, blocks: &[impl Tiles<T>], mut vectors: Vec<Operands<'_, T>>) {
        let mut work: Vec<_> = self.bands.iter().map(|band| (band, Vec::new())).collect();
        for Operands { y, x } in &mut vectors {
            let mut rest = &mut **y;
            for (band, parts) in work.iter_mut().rev() {
                parts.push(Operands { y: rest.split_off_mut(band.first_row..).unwrap_or_default(), x });
            }
        }
        let spills: Vec<_> =
            work.into_par_iter().with_max_len(1).map(|(band, parts)| band.add(blocks, parts)).collect();
        for spill in spills.into_iter().flatten() {
            add(&mut vectors[spill.vector].y[spill.row..], &spill.values);
        }
    }
}

impl Band {
    /// Each `y` holds the band's own rows.
    fn add<T: Scalar>(&self, blocks: &[impl Tiles<T>], mut vectors: Vec<Operands<'_, T>>) -> Vec<Spill<T>> {
        let first = self.first_row;
        let mut scratch = Scratch::default();
        let mut spills = Vec::new();
        for run in self.placements.chunk_by(|a, b| (a.block, a.view) == (b.block, b.view)) {
            let block = &blocks[run[0].block as usize];
            if run[0].view != View::Both {
                for Operands { y, x } in &mut vectors {
                    add_run(block, run, x, first, y, &mut scratch);
                }
                continue;
            }
            for &placement in run {
                let col = placement.col;
                let opposite = add_pair(block, placement, first, &mut vectors);
                for (vector, (Operands { y, .. }, values)) in vectors.iter_mut().zip(opposite).enumerate() {
                    if (first..first + y.len()).contains(&col) {
                        add(&mut y[col - first..], &values);
                    } else {
                        spills.push(Spill { vector, row: col, values });
                    }
                }
            }
        }
        spills
    }
}

/// For [`View::Both`]: adds the block's products to each `y`, which starts at row `first`, and returns those of its transpose.
fn add_pair<T: Scalar>(
    block: &impl Tiles<T>,
    Placement { row, col, .. }: Placement,
    first: usize,
    vectors: &mut [Operands<'_, T>],
) -> Vec<Vec<T>> {
    let (rows, cols) = block.shape();
    let mut opposite = vec![vec![T::default(); cols]; vectors.len()];
    if vectors.len() < MANY_VECTORS {
        for (Operands { y, x }, opposite) in vectors.iter_mut().zip(&mut opposite) {
            let plain = Operands { y: &mut y[row - first..][..rows], x: &x[col..][..cols] };
            block.add_both(plain, Operands { y: opposite, x: &x[row..][..rows] });
        }
        return opposite;
    }
    block.for_each_tile(|tile| {
        for (k, product) in products_with(tile, col, vectors).col_iter().enumerate() {
            add_to_rows(&mut vectors[k].y[row - first..], tile.rows, product);
        }
        if !block.is_own_opposite() {
            for (opposite, product) in
                opposite.iter_mut().zip(products_with(tile.transposed(), row, vectors).col_iter())
            {
                add_to_rows(opposite, tile.cols, product);
            }
        }
    });
    opposite
}

/// A tile times each `x`, from the column `start` of its block.
fn products_with<T: Scalar>(tile: Tile<'_, T>, start: usize, vectors: &[Operands<'_, T>]) -> Mat<T> {
    let mut inputs = Vec::with_capacity(tile.values.ncols() * vectors.len());
    for Operands { x, .. } in vectors {
        tile.cols.iter().for_each(|cols| inputs.extend_from_slice(&x[start..][cols.clone()]));
    }
    product(tile.values, MatRef::from_column_major_slice(&inputs, tile.values.ncols(), vectors.len()))
}

fn add_to_rows<T: Scalar>(y: &mut [T], rows: &[Range<usize>], values: ColRef<'_, T>) {
    for (row, &value) in rows.iter().cloned().flatten().zip(values.iter()) {
        y[row] += value;
    }
}

#[inline(always)]
fn add<T: Scalar>(y: &mut [T], x: &[T]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y += x;
    }
}

/// Multiplies by the placements of one block in one view. `y` starts at row `first`.
fn add_run<T: Scalar>(
    block: &(impl Tiles<T> + ?Sized),
    run: &[Placement],
    x: &[T],
    first: usize,
    y: &mut [T],
    scratch: &mut Scratch<T>,
) {
    let transpose = run[0].view == View::Transposed;
    block.for_each_tile(|stored| {
        let Tile { values, rows, cols } = if transpose { stored.transposed() } else { stored };
        let inputs = room(&mut scratch.inputs, values.ncols() * run.len());
        let outputs = room(&mut scratch.outputs, values.nrows() * run.len());
        pulp::Arch::new().dispatch(Gather { run, cols, x, inputs });
        if run.len() == 1 {
            outputs.fill(T::default());
            add_product(outputs, stored.values, transpose, inputs);
        } else {
            let vectors = MatRef::from_column_major_slice(inputs, values.ncols(), run.len());
            let products = MatMut::from_column_major_slice_mut(outputs, values.nrows(), run.len());
            matmul(products, Accum::Replace, values, vectors, T::ONE, Par::Seq);
        }
        pulp::Arch::new().dispatch(Scatter { run, rows, first, outputs, y });
    });
}

/// The start of a buffer that only grows.
fn room<T: Scalar>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}

/// Copies what a tile multiplies at each of its placements.
struct Gather<'a, T> {
    run: &'a [Placement],
    cols: &'a [Range<usize>],
    x: &'a [T],
    inputs: &'a mut [T],
}

impl<T: Scalar> pulp::WithSimd for Gather<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) {
        for placement in self.run {
            for cols in self.cols {
                let part = self.inputs.split_off_mut(..cols.len()).unwrap_or_default();
                T::copy_short(simd, part, &self.x[placement.col..][cols.clone()]);
            }
        }
    }
}

/// Adds a tile's products to their rows, of which `y` starts with the `first`.
struct Scatter<'a, T> {
    run: &'a [Placement],
    rows: &'a [Range<usize>],
    first: usize,
    outputs: &'a [T],
    y: &'a mut [T],
}

impl<T: Scalar> pulp::WithSimd for Scatter<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) {
        for placement in self.run {
            for rows in self.rows {
                let part = self.outputs.split_off(..rows.len()).unwrap_or_default();
                T::add_short(simd, &mut self.y[placement.row - self.first..][rows.clone()], part);
            }
        }
    }
}
