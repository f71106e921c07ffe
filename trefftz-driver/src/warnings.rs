//! Warnings about resolution. The method damps what it cannot resolve, so a coarse run looks smooth.

use trefftz_runtime::internal::least_mass;
use trefftz_runtime::{InitialFit, Slab, Warning};

use crate::error::Result;
use crate::setup::{Discretisation, Setup, Subdomain, observable};

/// The share of the initial state that the space may miss without a warning.
const POOR_FIT: f64 = 0.01;
/// The error indicator, relative to the largest norm, that draws a warning.
const LARGE_INDICATOR: f64 = 0.03;
/// The sum of the slabs' tolerances that draws a warning.
const LOOSE_SOLVES: f64 = 0.01;
const INDICATOR_WARNING: &str = "the error indicator";

/// A warning of the library's, with its remedy in the keys of a problem file.
pub fn in_keys(warning: &Warning) -> String {
    warning.to_string().replace("a time limit", "method.time_limit")
}

/// The warnings that need no solve.
pub struct Foreseen {
    pub at_once: Vec<String>,
    /// They matter only once ψ reaches some cells.
    pub local: Vec<Warning>,
}

impl Foreseen {
    pub fn new<const D: usize>(setup: &Setup, discrete: &Discretisation<D>) -> Result<Self> {
        let warnings = discrete.solver.warnings().map_err(|error| setup.explain(error))?;
        let (local, general): (Vec<_>, Vec<_>) = warnings.into_iter().partition(Warning::is_local);
        let mut at_once = on_settings(setup, discrete);
        at_once.extend(general.iter().map(ToString::to_string));
        at_once.extend(on_observables(setup, discrete));
        Ok(Self { at_once, local })
    }
}

/// All of them, whether or not ψ gets to their places.
pub fn on_problem<const D: usize>(setup: &Setup, discrete: &Discretisation<D>) -> Result<Vec<String>> {
    let Foreseen { at_once, local } = Foreseen::new(setup, discrete)?;
    Ok(at_once.into_iter().chain(local.iter().map(ToString::to_string)).collect())
}

/// At the last time. A function without a value is refused when its column is computed.
fn on_observables<const D: usize>(setup: &Setup, discrete: &Discretisation<D>) -> Vec<String> {
    let output = &setup.output;
    let conditions = output.probabilities.iter().filter_map(|probability| match &probability.of {
        Subdomain::Where(condition) => Some((&probability.node, condition)),
        Subdomain::Region(_) => None,
    });
    let all = conditions.chain(output.expectations.iter().map(|expectation| (&expectation.node, &expectation.of)));
    let t = setup.time.grid.end();
    let warnings = all.filter_map(|(node, expression)| {
        let field = observable(&expression.at_time(t), &discrete.mesh);
        Some(format!("{}: {}", node.key, discrete.solver.observable_warning(&field, t).ok()??))
    });
    warnings.collect()
}

fn on_settings<const D: usize>(setup: &Setup, discrete: &Discretisation<D>) -> Vec<String> {
    let steps = discrete.steps();
    let loose = setup.method.tolerance.filter(|tolerance| setup.accuracy.is_none() && tolerance * steps as f64 > LOOSE_SOLVES).map(|tolerance| {
        format!(
            "each of the {steps} steps may add a relative error of {tolerance:e}, which the error indicator does not bound; \
             lower method.tolerance"
        )
    });
    setup
        .doubts
        .list()
        .into_iter()
        .chain(discrete.breaks.warnings.clone())
        .chain(discrete.states.warnings.clone())
        .chain(loose)
        .collect()
}

/// A part of a whole in words. Estimates of either are rough where the part is large.
fn share(part: f64, whole: f64) -> String {
    if part < 0.9 * whole { format!("{:.1}%", 100.0 * part / whole) } else { "nearly all".into() }
}

/// The warning, if any, on how well the space holds the initial state.
pub fn on_initial_state(fit: &InitialFit, setup: &Setup) -> Option<String> {
    let size = setup.mesh.finer();
    if fit.norm == 0.0 && setup.is_undriven() {
        return Some(format!(
            "the initial state is zero wherever it was sampled, and so is the solution; move it into the mesh, or if it is very narrow, refine {size}"
        ));
    }
    (fit.misfit > POOR_FIT * fit.norm).then(|| {
        format!(
            "the initial state is poorly represented: the mesh misses {} of it, and the result will look smooth but be wrong; \
             refine {size} or raise method.p",
            share(fit.misfit, fit.norm)
        )
    })
}

/// The warnings that a slab adds to those `given`.
pub fn on_slab<const D: usize>(
    setup: &Setup,
    discrete: &Discretisation<D>,
    slab: &Slab<D>,
    largest_norm: f64,
    given: &[String],
) -> Result<Vec<String>> {
    let indicator = slab.error_indicator();
    // The first slab's indicator is at least the misfit over √2, so a good run never pays for the projection.
    let doubtful = slab.index() == 0 && indicator >= 0.5 * POOR_FIT * largest_norm;
    let large =
        indicator > LARGE_INDICATOR * largest_norm && !given.iter().any(|old| old.starts_with(INDICATOR_WARNING));
    if !doubtful && !large {
        return Ok(Vec::new());
    }
    let fit = discrete.solver.initial_fit().map_err(|error| setup.explain(error))?;
    let mut warnings = Vec::new();
    if doubtful {
        warnings.extend(on_initial_state(&fit, setup));
    }
    if large {
        let kinetic = slab.observables(slab.end()).map_err(|error| setup.explain(error))?.kinetic_energy;
        let wavenumber =
            fit.wavenumber.max((2.0 * least_mass(&discrete.problem) * kinetic).sqrt() / setup.equation.hbar);
        let too_long = fit.misfit <= POOR_FIT * fit.norm && step_is_the_limit(setup, discrete, slab, wavenumber);
        let key = if too_long { "time.steps" } else { setup.mesh.finer() };
        warnings.push(format!(
            "{INDICATOR_WARNING} has reached {} of the norm at t = {:.4e}: the run is damping what it cannot resolve; \
             refine {key} first, or raise method.p. If the state has a jump or does not meet the boundary data, smooth it",
            share(indicator, largest_norm),
            slab.end()
        ));
    }
    Ok(warnings)
}

/// Compares the interpolation errors in time and in space of a plane wave somewhat faster than the typical one.
fn step_is_the_limit<const D: usize>(
    setup: &Setup,
    discrete: &Discretisation<D>,
    slab: &Slab<D>,
    wavenumber: f64,
) -> bool {
    let error = |phase: f64, degree: usize| (1..=degree + 1).map(|n| 0.25 * phase / n as f64).product::<f64>();
    let k = 1.5 * wavenumber;
    let p = discrete.totals.p;
    let width = slab.mesh().diameter_range()[1] / (D as f64).sqrt();
    error(0.5 * k * k * setup.equation.hbar / least_mass(&discrete.problem) * (slab.end() - slab.start()), p)
        > error(k * width, 2 * p)
}
