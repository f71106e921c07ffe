//! The symbolic factorisation: which blocks a factor has, and where each is kept.
//!
//! Rows and columns go by their *turn* in the elimination. The blocks stand in numbered *slots*,
//! column by column: D⁻¹, then the blocks of L, then those of Uᵀ unless the matrix is symmetric.

use std::ops::Range;

use super::matrix::BlockMatrix;
use super::ordering::Ordering;
use crate::error::Result;
use crate::lists::graph;

pub(super) struct Pattern {
    pub symmetric: bool,
    /// The turn of each cell.
    pub turns: Vec<usize>,
    /// By turn: where the unknowns are in a vector.
    pub ranges: Vec<Range<usize>>,
    /// By turn: the later turns that the column reaches, in increasing order.
    pub reach: Vec<Vec<usize>>,
    /// The turns at each height of the elimination tree, from the leaves up.
    pub levels: Vec<Vec<usize>>,
    /// The first slot of each column, and the number of slots at the end.
    starts: Vec<usize>,
}

impl Pattern {
    pub fn new(matrix: &BlockMatrix) -> Result<Self> {
        let graph = graph(matrix.offsets.len() - 1, matrix.entries.iter().map(|entry| (entry.row, entry.col)));
        let ordering = Ordering::new(&graph)?;
        let reach = ordering.columns(&graph);
        let mut ranges = vec![0..0; reach.len()];
        for (cell, &turn) in (0..).zip(&ordering.turns) {
            ranges[turn] = matrix.range(cell);
        }
        let triangles = if matrix.symmetric { 1 } else { 2 };
        let mut starts = vec![0];
        for (turn, column) in reach.iter().enumerate() {
            starts.push(starts[turn] + 1 + triangles * column.len());
        }
        Ok(Self { symmetric: matrix.symmetric, turns: ordering.turns, ranges, levels: levels(&reach), reach, starts })
    }

    pub fn slot_count(&self) -> usize {
        self.starts[self.reach.len()]
    }

    /// All slots of a column.
    pub fn column(&self, turn: usize) -> Range<usize> {
        self.starts[turn]..self.starts[turn + 1]
    }

    pub fn pivot(&self, turn: usize) -> usize {
        self.starts[turn]
    }

    /// The slots of a column of L, in the order of its reach.
    pub fn lower(&self, turn: usize) -> Range<usize> {
        let first = self.starts[turn] + 1;
        first..first + self.reach[turn].len()
    }

    /// Likewise for Uᵀ. They are those of L if the matrix is symmetric.
    pub fn upper(&self, turn: usize) -> Range<usize> {
        let end = self.starts[turn + 1];
        end - self.reach[turn].len()..end
    }

    /// Where the block at these turns is kept; transposed if it is above the diagonal.
    pub fn slot(&self, row: usize, col: usize) -> usize {
        let position = |turn: usize, later: usize| self.reach[turn].partition_point(|&other| other < later);
        if row == col {
            self.pivot(col)
        } else if row > col {
            self.lower(col).start + position(col, row)
        } else {
            self.upper(row).start + position(row, col)
        }
    }
}

/// A column's parent in the elimination tree is the first turn that it reaches.
fn levels(reach: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut heights = vec![0; reach.len()];
    for (turn, column) in reach.iter().enumerate() {
        if let Some(&parent) = column.first() {
            heights[parent] = heights[parent].max(heights[turn] + 1);
        }
    }
    let mut by_height: Vec<usize> = (0..reach.len()).collect();
    by_height.sort_by_key(|&turn| heights[turn]);
    by_height.chunk_by(|&a, &b| heights[a] == heights[b]).map(<[usize]>::to_vec).collect()
}
