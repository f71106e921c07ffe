//! Multiplies a vector by many placed blocks. A block that stands in many places multiplies all of
//! its parts of the vector in one matrix product.

use std::ops::Range;

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::dense::multiply;
use super::stream::View;
use super::vector::Scalar;

/// A dense part of a block, and the runs of the block's rows and columns that it takes up.
pub(super) type Tile<'a, T> = (MatRef<'a, T>, [&'a [Range<usize>]; 2]);

pub(super) trait Block<T>: Sync {
    fn for_each_tile(&self, visit: impl FnMut(Tile<'_, T>));
}

impl<T: Scalar> Block<T> for Mat<T> {
    fn for_each_tile(&self, mut visit: impl FnMut(Tile<'_, T>)) {
        visit((self.as_ref(), [&(0..self.nrows()), &(0..self.ncols())].map(std::slice::from_ref)));
    }
}

/// A block at the given first row and column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub row: usize,
    pub col: usize,
    pub block: u32,
    pub view: View,
}

#[derive(Default)]
pub(super) struct Schedule {
    /// Consecutive rows that one thread computes: the first of them, and their blocks in order.
    bands: Vec<(usize, Vec<Placement>)>,
}

impl Schedule {
    /// `rows` is the length of the product.
    pub fn new(mut placements: Vec<Placement>, rows: usize) -> Self {
        /// Block rows in a band: enough for efficient products, few enough to stay in cache.
        const HEIGHT: usize = 128;
        /// Products with fewer multiplications stay on one thread.
        const SMALL: usize = 60_000;
        placements.sort_by_key(|placement| placement.row);
        let block_rows: Vec<_> = placements.chunk_by(|a, b| a.row == b.row).collect();
        let work = placements.len() * (rows / block_rows.len().max(1)).pow(2);
        let threads = if work < SMALL { 1 } else { rayon::current_num_threads() };
        let height = block_rows.len().div_ceil(threads * block_rows.len().div_ceil(threads * HEIGHT).max(1)).max(1);
        let band = |rows: &[&[Placement]]| {
            let mut band = rows.concat();
            band.sort_by_key(|placement| (placement.block, placement.view as u8));
            (rows[0][0].row, band)
        };
        Self { bands: block_rows.chunks(height).map(band).collect() }
    }

    /// The number of multiplications in a product.
    pub fn work<T>(&self, blocks: &[impl Block<T>]) -> f64 {
        let mut work = 0.0;
        for placement in self.bands.iter().flat_map(|(_, band)| band) {
            blocks[placement.block as usize].for_each_tile(|(tile, _)| work += (tile.nrows() * tile.ncols()) as f64);
        }
        work
    }

    /// Adds the product with `x` to `y`.
    pub fn add<T: Scalar>(&self, blocks: &[impl Block<T>], x: &[T], mut y: &mut [T]) {
        let mut work = Vec::with_capacity(self.bands.len());
        for (first, band) in self.bands.iter().rev() {
            work.push((*first, band, y.split_off_mut(*first..).unwrap_or_default()));
        }
        work.into_par_iter().for_each(|(first, band, y)| add_band(blocks, band, x, first, y));
    }
}

fn add_band<T: Scalar>(blocks: &[impl Block<T>], band: &[Placement], x: &[T], first: usize, y: &mut [T]) {
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for run in band.chunk_by(|a, b| (a.block, a.view) == (b.block, b.view)) {
        blocks[run[0].block as usize].for_each_tile(|(tile, [rows, cols])| {
            let (rows, cols) = if run[0].view == View::Transposed { (cols, rows) } else { (rows, cols) };
            inputs.clear();
            for placement in run {
                cols.iter().for_each(|cols| inputs.extend_from_slice(&x[placement.col..][cols.clone()]));
            }
            outputs.resize(rows.iter().map(Range::len).sum::<usize>() * run.len(), T::default());
            multiply(&mut outputs, tile, run[0].view, &inputs);
            let mut rest = &outputs[..];
            for placement in run {
                for rows in rows {
                    let part = rest.split_off(..rows.len()).unwrap_or_default();
                    y[placement.row - first..][rows.clone()].iter_mut().zip(part).for_each(|(y, &x)| *y += x);
                }
            }
        });
    }
}
