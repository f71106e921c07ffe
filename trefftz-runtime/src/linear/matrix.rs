//! A sparse matrix of dense blocks on the cell graph.

use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::block::Block;
use super::dense::invert;
use super::schedule::{Placement, Schedule, View};
use super::stream::Operands;
use super::tiled_matrix::TiledMatrix;
use super::vector::zeros;
use crate::parallel::ParallelMap;
use crate::team::{Halo, Partition};

/// A place where a block stands. Entries at the same place add up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub row: u32,
    pub col: u32,
    pub block: u32,
    pub transpose: bool,
    /// Whether this is its row's own diagonal block. A cell that is its own neighbour has more on the diagonal.
    pub is_pivot: bool,
}

impl Entry {
    pub fn new(row: u32, col: u32, block: u32) -> Self {
        Self { row, col, block, transpose: false, is_pivot: false }
    }

    pub fn pivot(row: u32, block: u32) -> Self {
        Self { is_pivot: true, ..Self::new(row, row, block) }
    }

    /// The entry opposite this one in a symmetric matrix.
    pub fn transposed(self) -> Self {
        Self { row: self.col, col: self.row, transpose: !self.transpose, ..self }
    }
}

/// How often a block stands in a matrix.
#[derive(Clone, Copy, Default)]
struct Occurrences {
    pivot: usize,
    plain: usize,
    transposed: usize,
}

impl Occurrences {
    fn count(partition: &Partition, entries: &[Entry], blocks: usize) -> Vec<Self> {
        let mut all = vec![Self::default(); blocks];
        for entry in entries {
            // A block between ranks never has its opposite here. Counting it twice keeps it out of a pair.
            let count = if partition.owns(entry.col) { 1 } else { 2 };
            let occurrences = &mut all[entry.block as usize];
            if entry.is_pivot {
                occurrences.pivot += count;
            } else if entry.transpose {
                occurrences.transposed += count;
            } else {
                occurrences.plain += count;
            }
        }
        all
    }

    /// Whether it stands once, on the diagonal.
    fn is_single_pivot(self) -> bool {
        matches!(self, Self { pivot: 1, plain: 0, transposed: 0 })
    }

    /// Whether it stands once on each side of the diagonal.
    fn is_single_pair(self) -> bool {
        matches!(self, Self { pivot: 0, plain: 1, transposed: 1 })
    }
}

/// Where a product reads each block. In a symmetric matrix, one that is not shared is read once for both of its halves.
fn placements(entries: &[Entry], offsets: &[usize], occurrences: &[Occurrences], symmetric: bool) -> Vec<Placement> {
    let mut placements = Vec::new();
    for entry in entries {
        let occurrences = occurrences[entry.block as usize];
        let read_once = symmetric && (occurrences.is_single_pivot() || occurrences.is_single_pair());
        if read_once && entry.transpose {
            continue;
        }
        let view = if read_once {
            View::Both
        } else if entry.transpose {
            View::Transposed
        } else {
            View::Plain
        };
        let row = offsets[entry.row as usize];
        let col = offsets[entry.col as usize];
        placements.push(Placement { row, col, block: entry.block, view });
    }
    placements
}

/// The rows of one rank's cells. Vectors also have room for its ghosts, which are zero in loads and products.
pub(crate) struct BlockMatrix {
    pub partition: Arc<Partition>,
    pub(super) halo: Halo,
    /// Where each block row and column starts, and the size at the end.
    pub offsets: Vec<usize>,
    pub blocks: Vec<Block>,
    pub entries: Vec<Entry>,
    /// Whether the matrix equals its transpose.
    pub symmetric: bool,
    /// The largest diagonal entry on this rank.
    pub magnitude: f64,
    /// The real operations of a product.
    pub flops: f64,
    schedule: Schedule,
    /// If there is one, it makes the products.
    tiled: Option<TiledMatrix>,
}

impl BlockMatrix {
    pub fn new(
        partition: &Arc<Partition>,
        offsets: Vec<usize>,
        blocks: Vec<Mat<Complex64>>,
        entries: Vec<Entry>,
        symmetric: bool,
    ) -> Self {
        let magnitude = blocks.iter().map(|block| block.diagonal().column_vector().norm_max()).fold(0.0, f64::max);
        let flops = entries
            .iter()
            .map(|entry| &blocks[entry.block as usize])
            .map(|block| 8.0 * (block.nrows() * block.ncols()) as f64)
            .sum();
        let occurrences = Occurrences::count(partition, &entries, blocks.len());
        let schedule =
            Schedule::new(placements(&entries, &offsets, &occurrences, symmetric), offsets[offsets.len() - 1]);
        let store = |(full, occurrences): (Mat<Complex64>, Occurrences)| {
            if symmetric && occurrences.is_single_pivot() { Block::triangle(&full) } else { Block::Full(full) }
        };
        let halo = Halo::new(partition, |cell| offsets[cell as usize]..offsets[cell as usize + 1]);
        Self {
            partition: partition.clone(),
            halo,
            blocks: blocks.into_iter().zip(occurrences).par_map(store).collect(),
            offsets,
            entries,
            symmetric,
            magnitude,
            flops,
            schedule,
            tiled: None,
        }
    }

    /// Lets the products leave out the rounding errors that stand for the zeros of symmetric cells, as far as they are
    /// far below the `tolerance` of the solves.
    pub fn with_tiles(self, tolerance: f64) -> Self {
        /// Rounding errors are above the first, and no other entries are below the second.
        const RANGE: [f64; 2] = [1e-14, 1e-10];
        let negligible = (1e-4 * tolerance).min(RANGE[1]);
        if negligible < RANGE[0] { self } else { Self { tiled: TiledMatrix::new(&self, negligible), ..self } }
    }

    pub fn size(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    pub fn range(&self, index: u32) -> Range<usize> {
        self.offsets[index as usize]..self.offsets[index as usize + 1]
    }

    /// The block at an entry, or its transpose, with `convert` applied to its numbers.
    pub fn block<T>(&self, entry: &Entry, transpose: bool, convert: impl Fn(Complex64) -> T) -> Mat<T> {
        let full = self.blocks[entry.block as usize].full();
        let view = if entry.transpose != transpose { full.transpose() } else { Mat::as_ref(&full) };
        faer::zip!(view).map(|faer::unzip!(&z)| convert(z))
    }

    /// Calls `visit(row, column, value)` once for every scalar of the pattern.
    pub fn for_each_scalar(&self, mut visit: impl FnMut(usize, usize, Complex64)) {
        let mut entries = self.entries.clone();
        entries.sort_by_key(|entry| (entry.col, entry.row));
        for place in entries.chunk_by(|a, b| (a.col, a.row) == (b.col, b.row)) {
            let entry = &place[0];
            let block = place[1..]
                .iter()
                .fold(self.block(entry, false, |z| z), |sum, more| sum + self.block(more, false, |z| z));
            for (j, col) in self.range(entry.col).enumerate() {
                for (i, row) in self.range(entry.row).enumerate() {
                    visit(row, col, block[(i, j)]);
                }
            }
        }
    }

    /// Solves with a block-diagonal matrix.
    pub fn solve_diagonal(&self, load: &[Complex64]) -> Vec<Complex64> {
        let inverse_of = |block: &Block| {
            let mut inverse = block.full().into_owned();
            invert(inverse.as_mut(), false);
            inverse
        };
        let inverses = self.blocks.iter().par_map(inverse_of).collect();
        Self::new(&self.partition, self.offsets.clone(), inverses, self.entries.clone(), false).apply(load)
    }

    /// The product with a vector whose ghosts are filled.
    pub fn apply(&self, x: &[Complex64]) -> Vec<Complex64> {
        self.apply_each(&[x]).remove(0)
    }

    /// The same for several vectors. Each block comes from memory once.
    pub fn apply_each(&self, vectors: &[&[Complex64]]) -> Vec<Vec<Complex64>> {
        if let Some(tiled) = &self.tiled {
            return vectors.iter().map(|x| tiled.apply(x)).collect();
        }
        let mut products: Vec<_> = vectors.iter().map(|_| zeros(self.size())).collect();
        self.schedule
            .add_each(&self.blocks, products.iter_mut().zip(vectors).map(|(y, x)| Operands { y, x }).collect());
        products
    }
}
