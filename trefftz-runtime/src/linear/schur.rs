//! The system that the iterations see.
//!
//! Cells that do not touch one another, the *red* ones, are eliminated exactly. On a grid that is
//! every other cell. What remains on the *black* cells is preconditioned by their diagonal blocks.

use std::collections::HashMap;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::dense::invert;
use super::krylov::{self, Operator};
use super::schedule::{Placement, Schedule, Tiles, View};

use super::tiles::{Tiled, common_order, components};
use super::vector::{Scalar, build, dot, update, zeros};
use super::{BlockMatrix, Corrector, Effort};
use crate::lists::Lists;
use crate::team::{Halo, Team};

/// Which cells are red: greedily, each that has no red neighbour and is not its own.
pub(crate) fn red_cells(graph: &Lists) -> Vec<bool> {
    let mut red = vec![false; graph.len()];
    for (cell, neighbours) in graph.iter().enumerate() {
        red[cell] = neighbours.iter().all(|&other| other as usize != cell && !red[other as usize]);
    }
    red
}

/// How a stored block is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    AsIs,
    Transposed,
    Inverse,
    MinusInverse,
}

/// Its vectors list this rank's black cells, its red ones and then its ghosts, each in the common order of the tiles.
pub(super) struct Schur<T> {
    /// For each position, the index in the matrix's vectors.
    sources: Vec<usize>,
    /// The reverse.
    positions: Vec<usize>,
    /// Where the black part and the red part end.
    black: usize,
    owned: usize,
    team: Team,
    /// For the black and for the red ghosts.
    halos: [Halo; 2],
    blocks: Vec<Tiled<T>>,
    /// The red rows without their diagonal; minus that diagonal's inverse; the black rows; their diagonal's inverse.
    /// Rows come in two parts: the columns of this rank, and those of ghosts.
    to_red: [Schedule; 2],
    red_pivots: Schedule,
    to_black: [Schedule; 2],
    black_pivots: Schedule,
    symmetric: bool,
    /// The operations of one product and one preconditioning.
    flops: f64,
}

impl<T: Scalar> Schur<T> {
    pub fn new(matrix: &BlockMatrix, red: &[bool]) -> Self {
        let n = matrix.blocks[0].shape().0;
        let splits = T::NEGLIGIBLE > 0.0 && matrix.blocks.iter().all(|block| block.shape() == (n, n));
        let labels: Vec<_> = matrix
            .blocks
            .par_iter()
            .filter(|_| splits)
            .map(|block| components(Mat::as_ref(&block.full()), T::NEGLIGIBLE))
            .collect();
        let order = common_order(&labels, n);

        let partition = &matrix.partition;
        let part = |cell: u32| if partition.owns(cell) { usize::from(red[cell as usize]) } else { 2 };
        let (mut sources, mut starts) = (Vec::with_capacity(matrix.size()), vec![0; red.len()]);
        let [black, owned, _] = [0, 1, 2].map(|wanted| {
            for &cell in partition.held.iter().filter(|&&cell| part(cell) == wanted) {
                let range = matrix.range(cell);
                starts[cell as usize] = sources.len();
                sources.extend((0..range.len()).map(|k| range.start + if splits { order[k] } else { k }));
            }
            sources.len()
        });

        let mut users = vec![0; matrix.blocks.len()];
        matrix.entries.iter().for_each(|entry| users[entry.block as usize] += 1);
        let (mut uses, mut numbers) = (Vec::new(), HashMap::new());
        let mut place = |row: usize, col: usize, block: u32, how: Use| {
            // A copy multiplies many vectors faster than a transposed view does.
            let transpose = how == Use::Transposed && users[block as usize] <= 2;
            let key = (block as usize, if transpose { Use::AsIs } else { how });
            let block = *numbers.entry(key).or_insert_with(|| {
                uses.push(key);
                uses.len() as u32 - 1
            });
            Placement { row, col, block, view: if transpose { View::Transposed } else { View::Plain } }
        };
        let [[mut red_pivots, mut black_pivots], mut to_red, mut to_black] = [const { [Vec::new(), Vec::new()] }; 3];
        for entry in &matrix.entries {
            let (row, col) = (starts[entry.row as usize], starts[entry.col as usize]);
            let side = usize::from(col >= owned);
            let how = if entry.transpose { Use::Transposed } else { Use::AsIs };
            match (red[entry.row as usize], entry.is_pivot) {
                (true, true) => red_pivots.push(place(row - black, row - black, entry.block, Use::MinusInverse)),
                (true, false) => to_red[side].push(place(row - black, col, entry.block, how)),
                (false, is_pivot) => {
                    to_black[side].push(place(row, col, entry.block, how));
                    black_pivots.extend(is_pivot.then(|| place(row, row, entry.block, Use::Inverse)));
                }
            }
        }
        let tiled = |&(block, how): &(usize, Use)| {
            let full = matrix.blocks[block].full();
            let source = Mat::as_ref(&full);
            Tiled::new(
                if how == Use::Transposed { source.transpose() } else { source },
                labels.get(block).map(|labels| (&labels[..], &order[..])),
                |tile| {
                    if matches!(how, Use::Inverse | Use::MinusInverse) {
                        invert(tile.as_mut(), matrix.symmetric);
                    }
                    if how == Use::MinusInverse {
                        *tile *= -1.0;
                    }
                },
            )
        };
        let blocks: Vec<Tiled<T>> = uses.par_iter().map(tiled).collect();
        let [of_red, of_black] = [owned - black, black].map(|rows| move |placements| Schedule::new(placements, rows));
        let (to_red, red_pivots, to_black, black_pivots) =
            (to_red.map(of_red), of_red(red_pivots), to_black.map(of_black), of_black(black_pivots));
        let placements =
            to_red.iter().chain(&to_black).chain([&red_pivots, &black_pivots]).flat_map(Schedule::placements);
        let flops = placements.map(|placement| blocks[placement.block as usize].flops()).sum();
        let mut positions = vec![0; matrix.size()];
        sources.iter().enumerate().for_each(|(position, &k)| positions[k] = position);
        // Values travel in the matrix's order, as the common order may differ from rank to rank.
        let halo = |colour: bool| {
            Halo::new(partition, |cell| {
                matrix.range(cell).filter(move |_| red[cell as usize] == colour).map(|k| positions[k])
            })
        };
        Self {
            halos: [false, true].map(halo),
            team: partition.team.clone(),
            owned,
            sources,
            positions,
            black,
            blocks,
            to_red,
            red_pivots,
            to_black,
            black_pivots,
            symmetric: matrix.symmetric,
            flops,
        }
    }

    /// `x` on the black cells, followed by the red values that make the red rows of A x equal −`red_rows`.
    fn extend(&self, x: &[T], mut red_rows: Vec<T>) -> Vec<T> {
        let mut whole = build(self.sources.len(), |k| x.get(k).copied().unwrap_or_default());
        self.add(&self.to_red, &self.halos[0], &mut whole, &mut red_rows);
        self.red_pivots.add(&self.blocks, &red_rows, &mut whole[self.black..self.owned]);
        whole
    }

    /// Multiplies by this rank's columns while the ghosts travel, and then by theirs.
    fn add(&self, [near, far]: &[Schedule; 2], halo: &Halo, whole: &mut [T], y: &mut [T]) {
        halo.fill(whole, |whole| near.add(&self.blocks, whole, y));
        far.add(&self.blocks, whole, y);
    }

    fn black_rows(&self, mut whole: Vec<T>) -> Vec<T> {
        let mut y = zeros(self.black);
        self.add(&self.to_black, &self.halos[1], &mut whole, &mut y);
        y
    }
}

impl<T: Scalar> Operator<T> for Schur<T> {
    fn apply(&self, x: &[T]) -> Vec<T> {
        self.black_rows(self.extend(x, zeros(self.owned - self.black)))
    }

    fn dot(&self, a: &[T], b: &[T], conjugate: bool) -> Complex64 {
        self.team.sum(dot(a, b, conjugate))
    }

    fn precondition(&self, r: &[T]) -> Vec<T> {
        let mut z = zeros(self.black);
        self.black_pivots.add(&self.blocks, r, &mut z);
        z
    }
}

impl<T: Scalar> Corrector for Schur<T> {
    /// `residual` has norm 1.
    fn correct(&self, residual: &[Complex64], goal: f64, limit: usize, effort: &mut Effort) -> Vec<Complex64> {
        let gather = |sources: &[usize], sign: f64| build(sources.len(), |k| T::narrow(sign * residual[sources[k]]));
        let (mut load, red_rows) =
            (gather(&self.sources[..self.black], 1.0), gather(&self.sources[self.black..self.owned], -1.0));
        update(&mut load, &self.black_rows(self.extend(&[], red_rows.clone())), |b, y| b + -y);
        let method = if self.symmetric { krylov::cocg } else { krylov::bicgstab };
        let (x, products) = method(self, load, goal.max(T::REACH), limit);
        effort.iterations += products;
        effort.flops += self.flops * (products + 1) as f64;
        let whole = self.extend(&x, red_rows);
        build(residual.len(), |k| whole[self.positions[k]].widen())
    }
}
