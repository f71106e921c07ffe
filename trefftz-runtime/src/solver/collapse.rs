//! Tells the collapse of an attracting condensate from a solution that is only narrow.

use super::state::State;
use crate::error::Result;
use crate::problem::DynProblem;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand};

/// In 2D nothing collapses unless |g′|‖ψ‖² is more than this, which it is for the Townes soliton.
pub(crate) const CRITICAL_STRENGTH: f64 = 5.850_448_262;
/// Either shows a collapse: the growth of ∫ |ψ|⁴ since the start, with the attraction over the kinetic energy.
/// No stationary state has more attraction than kinetic energy, so that needs less growth.
const SIGNS: [[f64; 2]; 2] = [[8.0, 0.7], [3.0, 1.0]];
/// The part of the mass that a slab must lose before a collapse counts as beyond the cells and the steps.
const LOSS: f64 = 1e-4;

/// Whether the equation has solutions that blow up.
pub(crate) fn may_collapse(problem: &DynProblem) -> bool {
    problem.operator.nonlinearity < 0.0 && problem.mesh.dim > 1
}

/// Whether a state whose slab has added `lost` to the squared indicator is collapsing faster than the space can follow.
pub(super) fn has_collapsed(state: &State, mass: f64, lost: f64) -> Result<bool> {
    let form = &*state.form;
    let problem = &form.problem;
    let space = &form.space;
    let strength = -problem.scaled_nonlinearity();
    if !may_collapse(problem) || lost < LOSS * mass || (space.mesh.dim == 2 && strength * mass < CRITICAL_STRENGTH) {
        return Ok(false);
    }
    let [initial_quartic, quartic, kinetic] = space.total(&space.owned, |cells| {
        let rule = space.cell_rule(space.standard(cells[0] as usize), Integrand::Data);
        let initial = form.initial_on(cells)?.values;
        let parts = state.sample(cells, &rule.points, &TimeRule::at(0.5 * space.step), Derivatives::Gradient);
        let mut sums = [0.0; 3];
        for (k, &cell) in cells.iter().enumerate() {
            let coefficients = form.potential.kinetic.at(cell as usize, &rule.points, state.end())?;
            for (q, (w, at)) in rule.weights.iter().zip(coefficients).enumerate() {
                let psi = parts[0][(q, k)];
                let squared_slope = |axis: usize| at.covariant(axis, psi, parts[axis + 1][(q, k)]).norm_sqr();
                sums[0] += w * initial[(q, k)].norm_sqr().powi(2);
                sums[1] += w * psi.norm_sqr().powi(2);
                sums[2] += 0.5 * w * at.c * (0..space.mesh.dim).map(squared_slope).sum::<f64>();
            }
        }
        Ok(sums)
    })?;
    // The energy is conserved, so the attraction all but cancels the growing kinetic energy.
    Ok(SIGNS
        .iter()
        .any(|[growth, share]| quartic > growth * initial_quartic && 0.5 * strength * quartic > share * kinetic))
}
