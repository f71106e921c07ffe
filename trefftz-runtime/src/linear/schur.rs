//! The system that the iterations see.
//!
//! Cells that do not touch one another, the *red* ones, are eliminated exactly. On a grid that is
//! every other cell. What remains on the *black* cells, the Schur complement
//! A_bb − A_br A_rr⁻¹ A_rb, is preconditioned by their diagonal blocks, or by [`SmallCells`].
//!
//! The iterations multiply only vectors that the preconditioner has made, so they know the products with those diagonal blocks.

use std::ops::Range;

use num_complex::Complex64;

use super::colouring::{Colouring, Numbering};
use super::corrector::{Corrector, Effort};
use super::krylov::{self, Approximation, Operator};
use super::matrix::BlockMatrix;
use super::scalar::Scalar;
use super::schedule::{Placement, Schedule};
use super::small_cells::SmallCells;
use super::tiles::{Splitting, Tiled};
use super::variants::{Operation, Variants};
use super::vector::{build, dot, zeros};
use crate::error::Result;
use crate::team::{Halo, Team};

pub(super) struct Schur<T> {
    /// Within each cell, it follows the common order of the tiles.
    numbering: Numbering,
    team: Team,
    blocks: Vec<Tiled<T>>,
    /// A_rb, with −A_rr⁻¹ as its pivots.
    red: Rows,
    /// A_bb and A_br, without the diagonal blocks whose inverses are their pivots.
    black: Rows,
    small_cells: Option<SmallCells>,
    /// The positions of the small cells.
    small_ranges: Vec<Range<usize>>,
    symmetric: bool,
    /// The operations of one product and one preconditioning.
    flops: f64,
}

/// The rows of one colour, counted from the first of them.
struct Rows {
    own_columns: Schedule,
    ghost_columns: Schedule,
    pivots: Schedule,
    /// Fills the ghosts of the other colour.
    halo: Halo,
}

/// The blocks of [`Rows`], before they are scheduled.
#[derive(Default)]
struct RowPlacements {
    own_columns: Vec<Placement>,
    ghost_columns: Vec<Placement>,
    pivots: Vec<Placement>,
}

/// The matrix's entries, sorted by the colour of their row.
#[derive(Default)]
struct Placements {
    red: RowPlacements,
    black: RowPlacements,
}

impl Placements {
    fn new(
        matrix: &BlockMatrix,
        Colouring { red, small }: &Colouring,
        numbering: &Numbering,
        variants: &mut Variants<'_>,
    ) -> Self {
        let mut all = Self::default();
        for entry in &matrix.entries {
            let is_red = red[entry.row as usize];
            let rows = if is_red { &mut all.red } else { &mut all.black };
            let first_row = if is_red { numbering.black_end } else { 0 };
            let row = numbering.starts[entry.row as usize] - first_row;
            let col = numbering.starts[entry.col as usize];
            if is_red && entry.is_pivot {
                rows.pivots.push(variants.place(row, row, entry.block, Operation::InvertAndNegate));
                continue;
            }
            if entry.is_pivot && !small[entry.row as usize] {
                rows.pivots.push(variants.place(row, row, entry.block, Operation::Invert));
                continue;
            }
            let columns = if col < numbering.red_end { &mut rows.own_columns } else { &mut rows.ghost_columns };
            let operation = if entry.transpose { Operation::Transpose } else { Operation::Copy };
            columns.push(variants.place(row, col, entry.block, operation));
        }
        all
    }
}

impl Rows {
    fn new(placements: RowPlacements, count: usize, halo: Halo) -> Self {
        Self {
            own_columns: Schedule::new(placements.own_columns, count),
            ghost_columns: Schedule::new(placements.ghost_columns, count),
            pivots: Schedule::new(placements.pivots, count),
            halo,
        }
    }

    /// The real operations of one product with the rows and one with their pivots.
    fn flops<T: Scalar>(&self, blocks: &[Tiled<T>]) -> f64 {
        let schedules = [&self.own_columns, &self.ghost_columns, &self.pivots];
        schedules
            .into_iter()
            .flat_map(Schedule::placements)
            .map(|placement| blocks[placement.block as usize].flops())
            .sum()
    }

    /// Adds the rows times `whole` to `y`: this rank's columns while the ghosts travel, and then theirs.
    fn add<T: Scalar>(&self, blocks: &[Tiled<T>], whole: &mut [T], y: &mut [T]) {
        self.halo.fill(whole, |whole| self.own_columns.add(blocks, whole, y));
        self.ghost_columns.add(blocks, whole, y);
    }
}

impl<T: Scalar> Schur<T> {
    pub fn new(matrix: &BlockMatrix, colouring: &Colouring) -> Result<Self> {
        let red = &colouring.red;
        let splitting = Splitting::new(&matrix.blocks, T::NEGLIGIBLE);
        let numbering = Numbering::new(matrix, red, splitting.as_ref().map(|splitting| &splitting.order[..]));
        let mut variants = Variants::new(matrix);
        let placements = Placements::new(matrix, colouring, &numbering, &mut variants);
        let blocks = variants.build(splitting.as_ref());

        let black_ghosts = numbering.halo(matrix, |cell| !red[cell as usize]);
        let red_ghosts = numbering.halo(matrix, |cell| red[cell as usize]);
        let red = Rows::new(placements.red, numbering.red_end - numbering.black_end, black_ghosts);
        let black = Rows::new(placements.black, numbering.black_end, red_ghosts);
        let flops = red.flops(&blocks) + black.flops(&blocks);
        let team = matrix.partition.team.clone();
        let small_cells = team.agree(SmallCells::new(matrix, &colouring.small, &numbering))?;
        let small = matrix.partition.owned.iter().filter(|&&cell| colouring.small[cell as usize]);
        let start = |cell: u32| numbering.starts[cell as usize];
        let small_ranges = small.map(|&cell| start(cell)..start(cell) + matrix.range(cell).len()).collect();
        Ok(Self { numbering, team, blocks, red, black, small_cells, small_ranges, symmetric: matrix.symmetric, flops })
    }

    /// `x` on the black cells, followed by the red values that make the red rows of A x equal −`red_rows`.
    fn extend(&self, x: &[T], mut red_rows: Vec<T>) -> Vec<T> {
        let Numbering { black_end, red_end, .. } = self.numbering;
        let mut whole = build(self.numbering.sources.len(), |k| x.get(k).copied().unwrap_or_default());
        self.red.add(&self.blocks, &mut whole, &mut red_rows);
        self.red.pivots.add(&self.blocks, &red_rows, &mut whole[black_end..red_end]);
        whole
    }

    /// `y` plus the black rows times `whole`.
    fn add_black_rows(&self, mut whole: Vec<T>, mut y: Vec<T>) -> Vec<T> {
        self.black.add(&self.blocks, &mut whole, &mut y);
        y
    }
}

impl<T: Scalar> Operator<T> for Schur<T> {
    fn apply(&self, x: &[T], source: &[T]) -> Vec<T> {
        let mut diagonal = build(source.len(), |k| source[k]);
        for range in &self.small_ranges {
            diagonal[range.clone()].fill(T::default());
        }
        self.add_black_rows(self.extend(x, zeros(self.numbering.red_end - self.numbering.black_end)), diagonal)
    }

    fn dot(&self, a: &[T], b: &[T], conjugate: bool) -> Complex64 {
        self.team.sum(dot(a, b, conjugate))
    }

    fn precondition(&self, r: &[T]) -> Vec<T> {
        let mut z = zeros(self.numbering.black_end);
        self.black.pivots.add(&self.blocks, r, &mut z);
        if let Some(small_cells) = &self.small_cells {
            small_cells.solve(r, &mut z);
        }
        z
    }
}

impl<T: Scalar> Corrector for Schur<T> {
    /// `residual` has norm 1.
    fn correct(&self, residual: &[Complex64], goal: f64, limit: usize, effort: &mut Effort) -> Vec<Complex64> {
        let Numbering { ref sources, ref positions, black_end, red_end, .. } = self.numbering;
        let gather = |sources: &[usize], sign: f64| build(sources.len(), |k| T::narrow(sign * residual[sources[k]]));
        // The load of the Schur complement is r_b − A_br A_rr⁻¹ r_r.
        let red_rows = gather(&sources[black_end..red_end], -1.0);
        let negated = self.add_black_rows(self.extend(&[], red_rows.clone()), gather(&sources[..black_end], -1.0));
        let load = build(black_end, |k| -negated[k]);

        let method = if self.symmetric { krylov::cocg } else { krylov::bicgstab };
        let Approximation { x, products } = method(self, load, goal.max(T::REACH), limit);
        effort.iterations += products;
        effort.flops += self.flops * (products + 1) as f64;

        let whole = self.extend(&x, red_rows);
        build(residual.len(), |k| whole[positions[k]].widen())
    }
}
