//! The limits on output that depend on the mesh, checked before the first step.

use trefftz_runtime::internal::max_subdivisions;

use crate::error::{ErrorKind, Result};
use crate::setup::{Discretisation, Setup};

/// The parts into which VTU files cut each edge, if there are to be any.
pub fn vtu_subdivisions<const D: usize>(setup: &Setup, discrete: &Discretisation<D>) -> Result<Option<usize>> {
    let Some(switch) = setup.key("output", "vtu").filter(|_| setup.output.vtu) else { return Ok(None) };
    let wanted = setup.output.subdivisions_for(D, discrete.totals.cells, discrete.totals.p);
    let most = max_subdivisions(&discrete.solver, wanted).map_err(|error| setup.explain(error))?;
    let message = "a VTU file of this mesh would have more than 50,000,000 pieces, or more than fit in memory";
    let refusal = match setup.key("output", "subdivisions") {
        _ if most == 0 => switch.fail(message, "write `npz` files in their place, or use fewer cells"),
        Some(node) if most < wanted => node.fail(message, &format!("use at most {most}")),
        _ => return Ok(Some(most)),
    };
    Err(refusal.with_kind(ErrorKind::TooLarge))
}
