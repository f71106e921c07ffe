//! The error of a solution, from its distance to the one whose orders are all one less.

use faer::Scale;

use super::choices::Choices;
use super::halving::width;
use super::trial::Trial;
use crate::error::Result;
use crate::form::norm;
use crate::solver::State;
use crate::space::{Derivatives, Integrand};

/// The estimate over the error that is expected.
pub(super) const SAFETY: f64 = 2.0;
/// No greater gain from one order is believed.
const LEAST_FACTOR: f64 = 0.12;

/// The estimate over the distance, where raising the orders multiplies the error by `ratio`.
///
/// The error is then at most ρ/(1 − ρ) times the distance. That is doubled, as ρ comes from the indicators.
pub(super) fn distance_factor(ratio: f64) -> f64 {
    let ratio = ratio.min(0.85);
    (SAFETY * ratio / (1.0 - ratio)).max(LEAST_FACTOR)
}

/// What the linear solver leaves. It may err alike in both runs, and alike in every step.
pub(super) fn solver_error(choices: &Choices) -> f64 {
    let steps = choices.time.steps() as f64;
    choices.tolerance * steps.sqrt().max(0.25 * steps)
}

/// Relative to the largest norm, from two trials on the same cells and steps. `ratio` is as in [`distance_factor`].
pub(super) fn estimate(coarse: &Trial, fine: &Trial, ratio: f64, choices: &Choices) -> Result<f64> {
    let mass = fine.record.mass;
    if mass == 0.0 {
        return Ok(0.0);
    }
    let mut squared_distance = 0.0f64;
    for ((t, coarse), (_, fine)) in coarse.checks.iter().zip(&fine.checks) {
        squared_distance = squared_distance.max(squared_distance_at(*t, &coarse.state, &fine.state)?);
    }
    let compared = distance_factor(ratio) * (squared_distance / mass).sqrt();
    let vanished = (lost_by_both(coarse, fine).max(fine.record.sudden_loss) / mass).sqrt();
    // The norm falls by this much.
    let damping = fine.record.slabs.iter().sum::<f64>() / mass;
    let solver = solver_error(choices);
    Ok(compared.max(vanished).max(damping).max(SAFETY * fine.record.wall_error()).hypot(solver).min(2.0))
}

fn squared_distance_at(t: f64, coarse: &State, fine: &State) -> Result<f64> {
    let space = &fine.form.space;
    let time = fine.instant(t)?;
    let phase = coarse.form.potential.phase(t) / fine.form.potential.phase(t);
    let [sum] = space.total(&space.owned, |cells| {
        let rule = space.cell_rule(space.standard(cells[0] as usize), Integrand::Products);
        let values = |state: &State| state.sample(cells, &rule.points, &time, Derivatives::None).remove(0);
        Ok([norm::total(norm::squares(1.0, &(values(fine) - values(coarse) * Scale(phase)), &rule.weights))])
    })?;
    Ok(sum)
}

/// The mass of waves that are too short for either run. Both damp them away, so their distance does not show it.
///
/// It is what a cell loses as fast in one run as in the other. Where Δt ≫ h², most of the loss is of another kind:
/// it is the error of the gradient at a singularity, and takes no wave away.
fn lost_by_both(coarse: &Trial, fine: &Trial) -> f64 {
    let Some((_, last)) = fine.checks.last() else { return 0.0 };
    let problem = &last.state.form.problem;
    let step = problem.duration() / problem.time.steps() as f64;
    let on_cell = |cell: usize| {
        let loss = fine.record.cells[cell].loss;
        let kept = (loss / coarse.record.cells[cell].loss.max(f64::MIN_POSITIVE)).min(1.0);
        2.0 * loss * kept.powi(4) / (1.0 + step / width(&problem.mesh, cell).powi(2))
    };
    (0..problem.mesh.cells.len()).map(on_cell).sum()
}
