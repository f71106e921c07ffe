//! The parts of the DG error that the solver knows without an exact solution.

use rayon::prelude::*;

use super::state::State;
use crate::error::Result;
use crate::form::norm::{self, total};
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
        let [bottom, within] = form.space.total(&form.space.owned, |cells| {
            Ok([total(bottom(state, before, cells)?), total(residual(state, cells))])
        })?;
        let [interior, walls] = form.space.total(&form.own_facets, |facets| {
            let sum = total(sides(state, facets)?);
            Ok(if form.wall(facets[0] as usize).is_some() { [0.0, sum] } else { [sum, 0.0] })
        })?;
        Ok(Self { bottom, interior: interior + within, walls })
    }

    pub fn sum(&self) -> f64 {
        self.bottom + self.interior + self.walls
    }

    /// The same terms for each cell of the mesh. A facet gives half of its own to the cell on each side.
    pub fn by_cell(state: &State, before: Option<&State>) -> Result<Vec<f64>> {
        let form = &*state.form;
        let within = |cells: &[u32]| -> Result<Vec<(u32, f64)>> {
            let sums = bottom(state, before, cells)?.into_iter().zip(residual(state, cells)).map(|(a, b)| a + b);
            Ok(cells.iter().copied().zip(sums).collect())
        };
        let beside = |facets: &[u32]| -> Result<Vec<(u32, f64)>> {
            let halves: Vec<f64> = sides(state, facets)?.into_iter().map(|sum| 0.5 * sum).collect();
            let on_side = |outer| form.cells_beside(facets, outer).into_iter().zip(halves.clone());
            Ok(on_side(false).chain(on_side(true)).collect())
        };
        let of_cells = form.space.owned.batches().into_par_iter().map(within);
        let parts: Vec<_> = of_cells.chain(form.own_facets.batches().into_par_iter().map(beside)).collect();
        let team = &form.space.partition.team;
        let mut sums = vec![0.0; form.space.mesh.cells.len()];
        for (cell, part) in team.agree(parts.into_iter().collect::<Result<Vec<_>>>())?.into_iter().flatten() {
            sums[cell as usize] += part;
        }
        team.sum_all(&mut sums);
        Ok(sums)
    }
}

fn bottom(state: &State, before: Option<&State>, cells: &[u32]) -> Result<Vec<f64>> {
    let space = &state.form.space;
    let rule = space.cell_rule(cells[0] as usize, if before.is_some() { Integrand::Products } else { Integrand::Data });
    let incoming = match before {
        Some(before) => before.top(cells, &rule.points),
        None => state.form.initial_at(cells, &rule.points)?,
    };
    let own = &state.sample(cells, &rule.points, &TimeRule::at(-0.5 * space.step), Derivatives::None)[0];
    Ok(norm::space_like(&(own - incoming), &rule.weights))
}

fn residual(state: &State, cells: &[u32]) -> Vec<f64> {
    let space = &state.form.space;
    let element = space.element(cells[0] as usize);
    if element.solves {
        return vec![0.0; cells.len()];
    }
    let rule = space.cell_rule(element.cell, Integrand::Products);
    let time = space.time_rule(Integrand::Products);
    let residuals = &state.sample(cells, &rule.points, &time, Derivatives::Residual { first: 0 })[1];
    norm::volume(state.form.mu(element), residuals, &time.all_weights(&rule.weights))
}

fn sides(state: &State, facets: &[u32]) -> Result<Vec<f64>> {
    let form = &state.form;
    let facet = facets[0] as usize;
    let integrand = form.integrand(facet);
    let time = form.space.time_rule(integrand);
    let traces = |outer| {
        let rule = form.space.side_rule(Side::new(facet, outer), integrand);
        state.sample(&form.cells_beside(facets, outer), &rule.points, &time, Derivatives::Along(&rule.normals))
    };
    let rule = form.space.side_rule(Side::new(facet, false), integrand);
    let weights = time.all_weights(&rule.weights);
    let near = traces(false);
    let Some(wall) = form.wall(facet) else {
        return Ok(norm::interior(form.weights(facet), &near, &traces(true), &weights));
    };
    let [value, flux] = [0, 1].map(|k| &near[k] * faer::Scale(wall.term.residual[k]));
    let data = form.wall_data(facets, &rule, &time, state.middle())?;
    Ok(norm::squares(0.5 * wall.norm.indicator, &(value + flux - data), &weights))
}
