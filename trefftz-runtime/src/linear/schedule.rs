//! Multiplies a vector by many placed blocks. A block that stands in many places multiplies all of
//! its parts of the vector in one matrix product.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::stream::add_product;
use super::vector::Scalar;

/// A dense part of a block, and the runs of the block's rows and columns that it takes up.
pub(super) type Tile<'a, T> = (MatRef<'a, T>, [&'a [Range<usize>]; 2]);

/// A block M as its nonzero parts.
pub(super) trait Tiles<T: Scalar>: Sync {
    fn shape(&self) -> (usize, usize);

    fn for_each_tile(&self, visit: impl FnMut(Tile<'_, T>));

    /// y += M x for the first `(y, x)`, and y += Mᵀ x for the second, reading M once.
    fn add_both(&self, plain: (&mut [T], &[T]), transposed: (&mut [T], &[T])) {
        for (view, (y, x)) in [(View::Plain, plain), (View::Transposed, transposed)] {
            add_run(self, &[Placement { row: 0, col: 0, block: 0, view }], x, 0, y, &mut Default::default());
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
    /// Consecutive rows that one thread computes: the first of them, and their blocks in order.
    bands: Vec<(usize, Vec<Placement>)>,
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
        let bands =
            threads * block_rows.len().div_ceil(threads * if unshared { UNSHARED_HEIGHT } else { HEIGHT }).max(1);
        let band = |rows: &[&[Placement]]| {
            let mut band = rows.concat();
            band.sort_by_key(|placement| (placement.block, placement.view));
            (rows[0][0].row, band)
        };
        Self { bands: block_rows.chunks(block_rows.len().div_ceil(bands).max(1)).map(band).collect() }
    }

    pub fn placements(&self) -> impl Iterator<Item = &Placement> {
        self.bands.iter().flat_map(|(_, band)| band)
    }

    /// Adds the product with `x` to `y`.
    pub fn add<T: Scalar>(&self, blocks: &[impl Tiles<T>], x: &[T], y: &mut [T]) {
        let (mut work, mut rest) = (Vec::with_capacity(self.bands.len()), &mut *y);
        for (first, band) in self.bands.iter().rev() {
            work.push((*first, band, rest.split_off_mut(*first..).unwrap_or_default()));
        }
        let spills: Vec<_> =
            work.into_par_iter().with_max_len(1).map(|(first, band, y)| add_band(blocks, band, x, first, y)).collect();
        spills.into_iter().flatten().for_each(|(row, part)| add(&mut y[row..], &part));
    }
}

fn add<T: Scalar>(y: &mut [T], x: &[T]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y += x);
}

/// `y` starts at row `first`. Returns the results that belong to other bands, with their rows.
fn add_band<T: Scalar>(
    blocks: &[impl Tiles<T>],
    band: &[Placement],
    x: &[T],
    first: usize,
    y: &mut [T],
) -> Vec<(usize, Vec<T>)> {
    let (mut scratch, mut spills) = (Default::default(), Vec::new());
    for run in band.chunk_by(|a, b| (a.block, a.view) == (b.block, b.view)) {
        let block = &blocks[run[0].block as usize];
        if run[0].view != View::Both {
            add_run(block, run, x, first, y, &mut scratch);
            continue;
        }
        for &Placement { row, col, .. } in run {
            let (rows, cols) = block.shape();
            let mut opposite = vec![T::default(); cols];
            block.add_both((&mut y[row - first..][..rows], &x[col..][..cols]), (&mut opposite, &x[row..][..rows]));
            match col.checked_sub(first).filter(|&at| at < y.len()) {
                Some(at) => add(&mut y[at..], &opposite),
                None => spills.push((col, opposite)),
            }
        }
    }
    spills
}

/// The placements of one block in one view.
fn add_run<T: Scalar>(
    block: &(impl Tiles<T> + ?Sized),
    run: &[Placement],
    x: &[T],
    first: usize,
    y: &mut [T],
    scratch: &mut [Vec<T>; 2],
) {
    let ([inputs, outputs], transpose) = (scratch, run[0].view == View::Transposed);
    block.for_each_tile(|(tile, [rows, cols])| {
        let (viewed, rows, cols) = if transpose { (tile.transpose(), cols, rows) } else { (tile, rows, cols) };
        inputs.clear();
        for placement in run {
            cols.iter().for_each(|cols| inputs.extend_from_slice(&x[placement.col..][cols.clone()]));
        }
        outputs.resize(viewed.nrows() * run.len(), T::default());
        if run.len() == 1 {
            outputs.fill(T::default());
            add_product(outputs, tile, transpose, inputs);
        } else {
            let product = MatMut::from_column_major_slice_mut(outputs, viewed.nrows(), run.len());
            matmul(
                product,
                Accum::Replace,
                viewed,
                MatRef::from_column_major_slice(inputs, viewed.ncols(), run.len()),
                T::ONE,
                Par::Seq,
            );
        }
        let mut rest = &outputs[..];
        for placement in run {
            for rows in rows {
                add(&mut y[placement.row - first..][rows.clone()], rest.split_off(..rows.len()).unwrap_or_default());
            }
        }
    });
}
