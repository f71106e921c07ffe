//! Colours the cells *red*, where they do not touch one another, or *black*, and numbers the unknowns by colour.

use super::matrix::BlockMatrix;
use crate::lists::Lists;
use crate::team::Halo;

/// What the iterations do with each cell.
#[derive(Clone)]
pub(crate) struct Colouring {
    /// They are eliminated one by one.
    pub red: Vec<bool>,
    /// They are black, and are [factorised together](super::small_cells).
    pub small: Vec<bool>,
}

impl Colouring {
    /// A cell that is not `small` is red, greedily, if it has no red neighbour and is not its own.
    pub fn new(graph: &Lists, small: Vec<bool>) -> Self {
        let mut red = vec![false; graph.len()];
        for (cell, neighbours) in graph.iter().enumerate() {
            red[cell] = !small[cell] && neighbours.iter().all(|&other| other as usize != cell && !red[other as usize]);
        }
        Self { red, small }
    }
}

/// The positions of unknowns in a vector that lists this rank's black cells, its red ones and then its ghosts.
pub(super) struct Numbering {
    /// For each position, the index in the matrix's vectors.
    pub sources: Vec<usize>,
    /// The reverse.
    pub positions: Vec<usize>,
    /// The first position of each cell that this rank holds.
    pub starts: Vec<usize>,
    pub black_end: usize,
    pub red_end: usize,
}

impl Numbering {
    /// `order` rearranges the unknowns within each cell.
    pub fn new(matrix: &BlockMatrix, red: &[bool], order: Option<&[usize]>) -> Self {
        let partition = &matrix.partition;
        let mut sources = Vec::with_capacity(matrix.size());
        let mut starts = vec![0; red.len()];
        let mut append = |is_wanted: &dyn Fn(u32) -> bool| {
            for &cell in partition.held.iter().filter(|&&cell| is_wanted(cell)) {
                starts[cell as usize] = sources.len();
                let range = matrix.range(cell);
                match order {
                    Some(order) => sources.extend(order[..range.len()].iter().map(|k| range.start + k)),
                    None => sources.extend(range),
                }
            }
            sources.len()
        };
        let black_end = append(&|cell| partition.owns(cell) && !red[cell as usize]);
        let red_end = append(&|cell| partition.owns(cell) && red[cell as usize]);
        append(&|cell| !partition.owns(cell));

        let mut positions = vec![0; matrix.size()];
        for (position, &source) in sources.iter().enumerate() {
            positions[source] = position;
        }
        Self { sources, positions, starts, black_end, red_end }
    }

    /// Fills the ghosts of the cells that are wanted.
    pub fn halo(&self, matrix: &BlockMatrix, is_wanted: impl Fn(u32) -> bool) -> Halo {
        // Values travel in the matrix's order, as the order within a cell may differ from rank to rank.
        Halo::new(&matrix.partition, |cell| {
            let sources = if is_wanted(cell) { matrix.range(cell) } else { 0..0 };
            sources.map(|source| self.positions[source])
        })
    }
}
