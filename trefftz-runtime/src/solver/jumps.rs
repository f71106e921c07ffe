//! The parts of the DG error that the solver knows without an exact solution.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::state::State;
use crate::error::Result;
use crate::mesh::Side;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand};

/// One slab's terms of the squared DG norm of the error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Jumps {
    /// At the slab's first time, against the slab before or the initial state.
    pub bottom: f64,
    /// Across the facets between cells, and the residual within cells.
    pub interior: f64,
    /// Against the boundary data.
    pub walls: f64,
}

impl Jumps {
    pub fn measure(state: &State, before: Option<&State>) -> Result<Self> {
        let form = &*state.form;
        let [bottom] = form.space.total(&form.space.owned, |cells| bottom(state, before, cells))?;
        let [interior, walls] = form.space.total(&form.own_facets, |facets| sides(state, facets))?;
        let [within] = form.space.total(&form.space.owned, |cells| Ok([residual(state, cells)]))?;
        Ok(Self { bottom, interior: interior + within, walls })
    }

    pub fn sum(&self) -> f64 {
        self.bottom + self.interior + self.walls
    }
}

/// ∫ |values|², summed over the columns.
pub(crate) fn square(values: MatRef<'_, Complex64>, weights: &[f64]) -> f64 {
    values.col_iter().map(|column| column.iter().zip(weights).map(|(v, w)| w * v.norm_sqr()).sum::<f64>()).sum()
}

fn bottom(state: &State, before: Option<&State>, cells: &[u32]) -> Result<[f64; 1]> {
    let (form, space) = (&state.form, &state.form.space);
    let rule = space.cell_rule(cells[0] as usize, if before.is_some() { Integrand::Products } else { Integrand::Data });
    let incoming = match before {
        Some(before) => before.top(cells, &rule.points),
        None => form.initial_at(cells, &rule.points)?,
    };
    let own = &state.sample(cells, &rule.points, &TimeRule::at(-0.5 * space.step), Derivatives::None)[0];
    Ok([0.5 * square((own - incoming).as_ref(), &rule.weights)])
}

/// μ ‖Sψ‖² over the elements.
fn residual(state: &State, cells: &[u32]) -> f64 {
    let (space, element) = (&state.form.space, state.form.space.element(cells[0] as usize));
    if element.solves {
        return 0.0;
    }
    let (rule, time) = (space.cell_rule(element.cell, Integrand::Products), space.time_rule(Integrand::Products));
    let residuals = &state.sample(cells, &rule.points, &time, Derivatives::Residual { first: 0 })[1];
    state.form.mu(element) * square(residuals.as_ref(), &time.all_weights(&rule.weights))
}

fn sides(state: &State, facets: &[u32]) -> Result<[f64; 2]> {
    let (form, facet) = (&state.form, facets[0] as usize);
    let integrand = form.integrand(facet);
    let time = form.space.time_rule(integrand);
    let traces = |outer| {
        let rule = form.space.side_rule(Side::new(facet, outer), integrand);
        (state.sample(&form.cells_beside(facets, outer), &rule.points, &time, Derivatives::Along(&rule.normals)), rule)
    };
    let (near, rule) = traces(false);
    let weights = time.all_weights(&rule.weights);
    let half_square = |values: Mat<Complex64>| 0.5 * square(values.as_ref(), &weights);
    if let Some(wall) = form.wall(facet) {
        let [value, flux] = [0, 1].map(|k| &near[k] * faer::Scale(wall.term.residual[k]));
        let data = form.wall_data(facets, &rule, &time, state.middle())?;
        return Ok([0.0, wall.term.misfit * half_square(value + flux - data)]);
    }
    let (far, penalty) = (traces(true).0, form.weights(facet));
    Ok([penalty.alpha * half_square(&near[0] - &far[0]) + penalty.beta * half_square(&near[1] + &far[1]), 0.0])
}
