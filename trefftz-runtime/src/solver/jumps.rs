//! The parts of the DG error that the solver knows without an exact solution.

use faer::Mat;

use super::incoming::Incoming;
use super::state::State;
use crate::error::Result;
use crate::form::Sampled;
use crate::form::norm::{self, total};
use crate::parallel::ParallelMap;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Element, Integrand, Role};

/// One slab's terms of the squared DG norm of the error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Jumps {
    /// At the slab's first time, against the slab before or the initial state.
    pub bottom: f64,
    /// Across the facets between cells, and between the sub-steps of a cell, and the residual within cells.
    pub interior: f64,
    /// Against the boundary data.
    pub walls: f64,
}

impl Jumps {
    pub fn measure(state: &State, before: Option<&State>) -> Result<Self> {
        let form = &*state.form;
        let incoming = Incoming::new(form, state.index, before)?;
        let [bottom, within] = form.space.total(&form.space.owned, |cells| {
            Ok([total(bottom(state, before, &incoming, cells)?), total(within(state, cells))])
        })?;
        let [interior, walls] = form.space.total(&form.own_facets, |facets| {
            let sum = total(sides(state, facets)?);
            Ok(if form.boundary(facets[0] as usize).is_some() { [0.0, sum] } else { [sum, 0.0] })
        })?;
        Ok(Self { bottom, interior: interior + within, walls })
    }

    pub fn sum(&self) -> f64 {
        self.bottom + self.interior + self.walls
    }

    /// The same terms for each cell of the mesh. `inner_share` takes the two cells of a facet, and gives the part that is the first's.
    pub fn by_cell(
        state: &State,
        before: Option<&State>,
        inner_share: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<Vec<f64>> {
        let form = &*state.form;
        let incoming = Incoming::new(form, state.index, before)?;
        let on_cells = |cells: &[u32]| -> Result<Vec<(u32, f64)>> {
            let sums =
                bottom(state, before, &incoming, cells)?.into_iter().zip(within(state, cells)).map(|(a, b)| a + b);
            Ok(cells.iter().copied().zip(sums).collect())
        };
        let beside = |facets: &[u32]| -> Result<Vec<(u32, f64)>> {
            let cells = form.cells_beside(facets, false).into_iter().zip(form.cells_beside(facets, true));
            let split = |((inner, outer), sum): ((u32, u32), f64)| {
                let share = inner_share(inner as usize, outer as usize);
                [(inner, share * sum), (outer, (1.0 - share) * sum)]
            };
            Ok(cells.zip(sides(state, facets)?).flat_map(split).collect())
        };
        let of_cells = form.space.owned.batches().into_iter().par_map(on_cells);
        let parts: Vec<_> = of_cells.chain(form.own_facets.batches().into_iter().par_map(beside)).collect();
        let team = &form.space.partition.team;
        let mut sums = vec![0.0; form.space.mesh.cells.len()];
        for (cell, part) in team.agree(parts.into_iter().collect::<Result<Vec<_>>>())?.into_iter().flatten() {
            sums[cell as usize] += part;
        }
        team.sum_all(&mut sums);
        Ok(sums)
    }
}

fn bottom(state: &State, before: Option<&State>, incoming: &Incoming<'_>, cells: &[u32]) -> Result<Vec<f64>> {
    let form = &*state.form;
    let cell = cells[0] as usize;
    if let Some(before) = before
        && before.continues_into(form, state.index)
        && form.stores(cell)
    {
        let jump = state.stored_end(form, cells, false) - before.stored_end(form, cells, true);
        return Ok(norm::space_like(&jump, &form.end_table(cell).weights));
    }
    let first_time = TimeRule::at(-0.5 * form.space.step);
    let mut squares = Vec::new();
    for Sampled { cells, rule, values } in incoming.on(cells, Integrand::Products)? {
        let own = &state.sample(&cells, &rule.points, &first_time, Derivatives::None)[0];
        squares.extend(norm::space_like(&(own - values), &rule.weights));
    }
    Ok(squares)
}

/// The jumps between each cell's sub-steps, and its residual.
fn within(state: &State, cells: &[u32]) -> Vec<f64> {
    let form = &*state.form;
    let space = &form.space;
    let cell = cells[0] as usize;
    let substeps = space.substeps(cell);
    let mut sums = vec![0.0; cells.len()];
    if space.role(cell) == Role::Wall {
        return sums;
    }
    if substeps > 1 {
        let (ends, weights) = state.substep_ends(cells);
        let count = weights.len();
        let jump = |q: usize, later: usize| ends[(q, later)] - ends[(count + q, later - 1)];
        for (k, sum) in sums.iter_mut().enumerate() {
            let jumps = Mat::from_fn(count, substeps - 1, |q, j| jump(q, k * substeps + j + 1));
            *sum += total(norm::space_like(&jumps, &weights));
        }
    }
    if let Element::Explicit(element) = space.element(cell)
        && !element.solves
    {
        let rule = space.cell_rule(space.standard(cell), Integrand::Products);
        let time = space.substep_rule(cell, Integrand::Products);
        let pairs = space.pairs_by_substep(&state.coefficients, cells);
        let residuals = element.sample_residuals(pairs.as_ref(), &rule.points, &time);
        let squares = norm::volume(form.mu(cell), &residuals, &time.all_weights(&rule.weights));
        sums.iter_mut().zip(squares.chunks(substeps)).for_each(|(sum, squares)| *sum += squares.iter().sum::<f64>());
    }
    sums
}

fn sides(state: &State, facets: &[u32]) -> Result<Vec<f64>> {
    let form = &*state.form;
    let space = &form.space;
    let terms = form.terms(facets[0] as usize);
    let integrand = form.integrand(facets[0] as usize);
    let mut weights = Vec::new();
    let mut traces = Vec::new();
    for &side in &terms.sides {
        let cells = form.cells_beside(facets, side.is_outer());
        if form.stores(cells[0] as usize) {
            let stored = form.side_tables(side);
            let pairs = space.pairs(&state.coefficients, &cells);
            traces.push(stored.tables.iter().map(|table| table.sample(pairs.as_ref())).collect());
            weights.clone_from(&stored.all_weights);
        } else {
            let rule = space.side_rule(side, integrand);
            let time = space.facet_time_rule(side.facet(), integrand);
            traces.push(state.sample(&cells, &rule.points, &time, Derivatives::Along(&rule.normals)));
            weights = time.all_weights(&rule.weights);
        }
    }
    let mut residuals = terms.residuals(&traces);
    if integrand == Integrand::Data {
        let rule = space.side_rule(terms.sides[0], integrand);
        residuals[0] -=
            form.wall_data(facets, &rule, &space.facet_time_rule(facets[0] as usize, integrand), state.middle())?;
    }
    Ok(norm::time_like(&terms, &residuals, &weights))
}
