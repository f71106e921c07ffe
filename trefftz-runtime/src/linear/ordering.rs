//! Orders the cells for elimination, and finds what that will fill in.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::error::{Error, Result};
use crate::lists::Lists;

/// An approximate minimum degree order.
pub(crate) struct Ordering {
    /// The turn of each vertex.
    pub turns: Vec<usize>,
    /// The blocks below the diagonal of the Cholesky factor.
    pub fill: f64,
    /// The block products that compute them.
    pub updates: f64,
}

impl Ordering {
    /// `graph` lists each vertex's neighbours in increasing order.
    pub fn new(graph: &Lists) -> Result<Self> {
        let n = graph.len();
        let mut starts = vec![0];
        for neighbours in graph.iter() {
            starts.push(starts[starts.len() - 1] + neighbours.len());
        }
        let rows: Vec<usize> = graph.iter().flatten().map(|&row| row as usize).collect();
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &rows);
        let mut order = vec![0; n];
        let mut turns = vec![0; n];
        let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(n, rows.len()));
        let count =
            amd::order(&mut order, &mut turns, pattern, amd::Control::default(), MemStack::new(&mut scratch))
                .map_err(|cause| Error::TooLarge(format!("ordering {n} cells fails with {cause}; use fewer cells")))?;
        Ok(Self { turns, fill: count.n_div, updates: count.n_mult_subs_ldl })
    }

    /// With the counts in blocks of size 1, where those of the vertices have these `sizes`, which are at most 1.
    pub fn weighted(mut self, graph: &Lists, sizes: &[f64]) -> Self {
        /// The pattern of a larger factor takes much memory, and its blocks count in full.
        const MAX_FILL: f64 = 3e7;
        if self.fill > MAX_FILL || sizes.iter().all(|&size| size == 1.0) {
            return self;
        }
        let mut by_turn = vec![0.0; sizes.len()];
        self.turns.iter().zip(sizes).for_each(|(&turn, &size)| by_turn[turn] = size);
        self.fill = 0.0;
        self.updates = 0.0;
        for (column, width) in self.columns(graph).into_iter().zip(&by_turn) {
            let height: f64 = column.into_iter().map(|turn| by_turn[turn]).sum();
            self.fill += width * height;
            self.updates += 0.5 * width * height * (height + width);
        }
        self
    }

    /// For each turn, the later turns that its column of the factor reaches, in increasing order.
    pub fn columns(&self, graph: &Lists) -> Vec<Vec<usize>> {
        let mut columns = vec![Vec::new(); graph.len()];
        for (&turn, neighbours) in self.turns.iter().zip(graph.iter()) {
            columns[turn]
                .extend(neighbours.iter().map(|&other| self.turns[other as usize]).filter(|&other| other > turn));
        }
        for turn in 0..columns.len() {
            columns[turn].sort_unstable();
            columns[turn].dedup();
            columns[turn].shrink_to_fit();
            let (done, later) = columns.split_at_mut(turn + 1);
            if let Some((&parent, rest)) = done[turn].split_first() {
                later[parent - turn - 1].extend(rest);
            }
        }
        columns
    }
}
