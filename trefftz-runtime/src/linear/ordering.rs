//! Orders the cells for elimination, and finds what that will fill in.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::dissection;
use crate::error::{Error, Result};
use crate::lists::Lists;

/// The cheaper of two orders: by approximate minimum degree, and by nested dissection.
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
        /// Beyond so many blocks no factor fits in memory, and counting them takes long.
        const MAX_FILL: f64 = 3e6;
        let by_degree = Self::minimum_degree(graph)?;
        // On a small or a slender mesh there is nothing to gain.
        if by_degree.fill > MAX_FILL || by_degree.fill < 4.0 * graph.len() as f64 {
            return Ok(by_degree);
        }
        let mut dissected = Self { turns: dissection::turns(graph, &by_degree.turns), fill: 0.0, updates: 0.0 };
        dissected.count(graph, &vec![1.0; graph.len()]);
        let is_cheaper = dissected.updates < by_degree.updates && dissected.fill < by_degree.fill;
        Ok(if is_cheaper { dissected } else { by_degree })
    }

    fn minimum_degree(graph: &Lists) -> Result<Self> {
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
        if self.fill <= MAX_FILL && sizes.iter().any(|&size| size != 1.0) {
            self.count(graph, sizes);
        }
        self
    }

    fn count(&mut self, graph: &Lists, sizes: &[f64]) {
        let mut by_turn = vec![0.0; sizes.len()];
        self.turns.iter().zip(sizes).for_each(|(&turn, &size)| by_turn[turn] = size);
        self.fill = 0.0;
        self.updates = 0.0;
        for (column, width) in self.columns(graph).into_iter().zip(&by_turn) {
            let height: f64 = column.into_iter().map(|turn| by_turn[turn]).sum();
            self.fill += width * height;
            self.updates += 0.5 * width * height * (height + width);
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Mesh;

    #[test]
    fn dissection_saves_work_on_a_cube_and_leaves_no_cell_out() {
        let cube = Mesh::grid([[0.0, 1.0]; 3], [12; 3]).unwrap();
        let halves = cube.without("gap", |[x, _, _]| (0.5..0.58).contains(&x)).unwrap();
        for graph in [cube.geometry.graph(), halves.geometry.graph()] {
            let by_degree = Ordering::minimum_degree(&graph).unwrap();
            let mut turns = dissection::turns(&graph, &by_degree.turns);
            turns.sort_unstable();
            assert!(turns.into_iter().eq(0..graph.len()));
        }
        let graph = cube.geometry.graph();
        let ratio = Ordering::new(&graph).unwrap().updates / Ordering::minimum_degree(&graph).unwrap().updates;
        assert!(ratio < 0.8, "{ratio}");
    }
}
