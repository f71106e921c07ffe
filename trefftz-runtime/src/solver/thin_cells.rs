//! The failures that very thin cells cause.

use super::plan::Plan;
use crate::error::{Error, Result};
use crate::mesh::describe_point;
use crate::space::Scaling;

/// Refuses a [cancellation](crate::space::SpaceBuilder::cancellation) that could leave errors above 10⁻⁶. An iteration on
/// the rest of V corrects it.
pub(super) fn check_cancellation(cancellation: f64, is_corrected: bool) -> Result<()> {
    if cancellation > if is_corrected { 2e12 } else { 1e8 } {
        return Err(Error::SolveFailed("rounding spoils the matrix; use shorter steps or wider cells".into()));
    }
    Ok(())
}

/// Names the thinnest cell in the error of a failed solve, if it is so thin that it is the likely cause.
pub(super) fn with_thinnest_cell(plan: &Plan, error: Error) -> Error {
    let Error::SolveFailed(message) = &error else { return error };
    let mesh = &plan.problem.mesh;
    let widths = (0..mesh.cells.len()).map(|cell| (mesh.least_width(cell), cell));
    let Some((width, cell)) = widths.min_by(|a, b| a.0.total_cmp(&b.0)) else { return error };
    if width > 1e-4 * mesh.cells.iter().map(|cell| cell.diameter).fold(0.0, f64::max) {
        return error;
    }
    let symptom = message.split_once("; ").map_or(&**message, |(symptom, _)| symptom);
    let place = describe_point(&mesh.coordinates_of(cell, mesh.centroid(cell)));
    let remedy = if plan.options.scaling != Scaling::Orthonormal {
        "use the orthonormal scaling, or make it wider"
    } else if mesh.gradings.is_empty() {
        "make it wider, and if it holds a thin barrier, give that as a delta sheet"
    } else {
        "grade the mesh with fewer levels"
    };
    Error::SolveFailed(format!("{symptom}, and cell {cell} at {place} is only {width:.1e} wide; {remedy}"))
}
