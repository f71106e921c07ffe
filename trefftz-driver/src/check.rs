//! What can be learnt of a problem without solving it.

use serde::Serialize;
use trefftz_runtime::internal::first_choices;

use crate::error::Result;
use crate::kernels::in_dimension;
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::run::vtu_subdivisions;
use crate::setup::{Setup, solver_name};
use crate::warnings;

/// The size of a problem.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sizes {
    /// The number of space dimensions.
    pub dimension: usize,
    /// The cells of the spatial mesh; the most, if it changes.
    pub cells: usize,
    /// The number of slabs.
    pub steps: usize,
    /// The highest order of a cell.
    pub p: usize,
    /// The most unknowns of a slab.
    pub unknowns: usize,
    /// The unknowns of all slabs.
    pub dofs: u64,
    /// The number of ranks.
    pub ranks: usize,
    /// As in [`trefftz_runtime::Estimate`].
    pub halo: usize,
    /// The linear solver that a run would start with, as `method.solver` names it.
    pub solver: String,
    /// The estimated memory of each rank.
    pub memory_bytes: u64,
    /// Whether these are the sizes of the first pass of a search for an accuracy, which will raise them.
    pub first_pass: bool,
}

/// Builds the mesh, samples the initial state, and tells `observer` the warnings that need no solve.
///
/// # Errors
/// Whatever would refuse a run before its first slab is assembled.
pub fn check(setup: &Setup, ranks: &Ranks, observer: &mut dyn Observer) -> Result<Sizes> {
    in_dimension!(setup.dimension(), check_in(setup, ranks, observer))
}

fn check_in<const D: usize>(setup: &Setup, ranks: &Ranks, observer: &mut dyn Observer) -> Result<Sizes> {
    let explain = |error| setup.explain(error);
    let mut discrete = setup.discretise::<D>(ranks, observer)?;
    if let Some(request) = &discrete.request {
        let choices = first_choices(&discrete.solver, request).map_err(explain)?;
        discrete.change_to(choices.apply(&discrete.solver)?)?;
    }
    let estimate = discrete.solver.estimate().map_err(explain)?;
    estimate.check().map_err(explain)?;
    vtu_subdivisions(setup, &discrete)?;
    let fit = discrete.solver.initial_fit().map_err(explain)?;
    for warning in warnings::on_problem(setup, &discrete)? {
        observer.warning(&warning);
    }
    if let Some(warning) =
        warnings::on_initial_state(&fit, setup).filter(|_| discrete.request.is_none() || fit.norm == 0.0)
    {
        observer.warning(&warning);
    }
    let steps = discrete.steps();
    Ok(Sizes {
        dimension: D,
        cells: discrete.totals.cells,
        steps,
        p: discrete.totals.p,
        unknowns: discrete.totals.unknowns,
        dofs: discrete.totals.dofs,
        ranks: ranks.size(),
        halo: estimate.halo,
        solver: solver_name(estimate.solver),
        memory_bytes: estimate.bytes.ceil() as u64,
        first_pass: discrete.request.is_some(),
    })
}
