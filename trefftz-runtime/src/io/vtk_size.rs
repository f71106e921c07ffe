//! How finely a VTU file can cut the cells.

use crate::error::{Error, Result};
use crate::mesh::Geometry;
use crate::sizes::count;
use crate::solver::Solver;

/// The most small cells in one file.
const MAX_PIECES: f64 = 5e7;

fn pieces(mesh: &Geometry, cells: &[u32], parts: usize) -> f64 {
    cells.iter().map(|&cell| mesh.piece_count(cell as usize, parts)).sum()
}

/// Refuses a file of `cells` that would have too many pieces.
pub(super) fn check_pieces(mesh: &Geometry, cells: &[u32], parts: usize) -> Result<()> {
    let pieces = pieces(mesh, cells, parts);
    if pieces <= MAX_PIECES {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "{} pieces in a VTU file; lower the subdivisions to stay within {}",
        count(pieces),
        count(MAX_PIECES)
    )))
}

/// The most subdivisions, up to `wanted`, with which each rank's file keeps within the limit on pieces and
/// within the memory that the solver leaves. 0 if even whole cells are too many.
///
/// # Errors
/// The solver's settings are out of range, or it does not fit in memory by itself.
pub fn max_subdivisions<const D: usize>(solver: &Solver<D>, wanted: usize) -> Result<usize> {
    let estimate = solver.estimate()?;
    estimate.check()?;
    let plan = solver.plan()?;
    let partition = &plan.builder.partition;
    let fits = |parts: usize| {
        let pieces = pieces(&plan.problem.mesh, &partition.owned, parts);
        let points_a_piece = (1.0 + 1.0 / parts as f64).powi(D as i32);
        // A point has three coordinates and a value, and a piece its corners, their end and a type. Lists grow by doubling.
        let bytes_a_piece = 2.0 * (40.0 * points_a_piece + 4.0 * (1 << D) as f64 + 5.0);
        pieces <= MAX_PIECES && pieces * bytes_a_piece <= estimate.spare_bytes()
    };
    let most = if fits(wanted) { wanted } else { Vec::from_iter(1..wanted).partition_point(|&parts| fits(parts)) };
    Ok(-partition.team.max(-(most as f64)) as usize)
}
