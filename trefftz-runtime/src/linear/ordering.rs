//! The cost of eliminating the unknowns of a graph, found before any block exists.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::error::{Error, Result};
use crate::lists::Lists;

/// The number of blocks below the diagonal of a Cholesky factor, in approximate minimum degree order.
/// `graph` lists each vertex's neighbours in increasing order.
pub(crate) fn fill(graph: &Lists) -> Result<f64> {
    let n = graph.len();
    let mut starts = vec![0];
    starts.extend(graph.iter().scan(0, |end, list| {
        *end += list.len();
        Some(*end)
    }));
    let rows: Vec<usize> = graph.iter().flatten().map(|&row| row as usize).collect();
    let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &rows);
    let (mut order, mut inverse) = (vec![0; n], vec![0; n]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(n, rows.len()));
    amd::order(&mut order, &mut inverse, pattern, amd::Control::default(), MemStack::new(&mut scratch))
        .map(|count| count.n_div)
        .map_err(|cause| Error::TooLarge(format!("ordering {n} cells fails with {cause}; use fewer cells")))
}
