//! Integrals of the difference between one slab and an exact solution.

use faer::Mat;
use num_complex::Complex64;

use crate::error::Result;
use crate::form::{FacetKind, norm};
use crate::mesh::Side;
use crate::parallel::ParallelMap;
use crate::problem::{BoundaryKind, CELLS_PER_CALL, DynField};
use crate::quadrature::{Rule, TimeRule};
use crate::solver::State;
use crate::space::{Derivatives, Integrand};

const WHAT: &str = "the exact solution";

/// The error w = ψ_h − ψ on one slab.
pub(super) struct Misfit<'a> {
    pub state: &'a State,
    pub exact: &'a DynField,
}

impl Misfit<'_> {
    /// ‖w‖² at the slab's last time, or at its first.
    pub fn at_end(&self, last: bool) -> Result<f64> {
        let (state, space) = (self.state, &self.state.form.space);
        let time = TimeRule::at(if last { 0.5 } else { -0.5 } * space.step);
        let t = if last { state.end() } else { state.start() };
        let [sum] = space.total(&space.owned, |cells| Ok([self.on_cells(cells, &time, t)?]))?;
        Ok(sum)
    }

    /// What the squared DG⁺ norm adds between sub-steps: ½‖w‖² at the end of each but a cell's last.
    pub fn between_substeps(&self) -> Result<f64> {
        let form = &self.state.form;
        let space = &form.space;
        let [sum] = space.total(&space.owned, |cells| {
            let substeps = space.substeps(cells[0] as usize);
            let mut sum = 0.0;
            for k in 1..substeps {
                let offset = (k as f64 / substeps as f64 - 0.5) * space.step;
                let t = self.state.middle() + offset / form.problem.rate();
                sum += 0.5 * self.on_cells(cells, &TimeRule::at(offset), t)?;
            }
            Ok([sum])
        })?;
        Ok(sum)
    }

    /// ‖w‖² on some cells of a class, at the single `time` of the slab that is `t`.
    fn on_cells(&self, cells: &[u32], time: &TimeRule, t: f64) -> Result<f64> {
        let form = &self.state.form;
        let rule = form.space.cell_rule(cells[0] as usize, Integrand::Errors);
        let exact = form.field_at(self.exact, WHAT, cells, &rule.points, t)?;
        let error = &self.state.sample(cells, &rule.points, time, Derivatives::None)[0] - exact;
        Ok(norm::total(norm::squares(1.0, &error, &rule.weights)))
    }

    /// The boundary's part of the squared DG norm, or with `beyond` what DG⁺ adds to it.
    pub fn walls(&self, beyond: bool) -> Result<f64> {
        let form = &self.state.form;
        let mut batches = form.own_facets.batches();
        batches.retain(|facets| form.boundary(facets[0] as usize).is_some());
        let in_time = |facets: &[u32]| {
            let size = form.space.facet_size(facets[0] as usize);
            (size.substeps, size.degrees[1])
        };
        let mut runs: Vec<Vec<&[u32]>> = Vec::new();
        for facets in batches {
            let has_room = |run: &[&[u32]]| run.iter().map(|facets| facets.len()).sum::<usize>() < CELLS_PER_CALL / 4;
            match runs.last_mut() {
                Some(run) if has_room(run) && in_time(run[0]) == in_time(facets) => run.push(facets),
                _ => runs.push(vec![facets]),
            }
        }
        let team = &form.space.partition.team;
        Ok(team.sum(team.agree(runs.iter().par_map(|run| self.on_walls(run, beyond)).sum())?))
    }

    /// The same on some batches of facets that have one rule in time.
    fn on_walls(&self, batches: &[&[u32]], beyond: bool) -> Result<f64> {
        let (form, middle) = (&self.state.form, self.state.middle());
        let time = form.space.facet_time_rule(batches[0][0] as usize, Integrand::Errors);
        let side = |facets: &&[u32]| {
            (
                form.cells_beside(facets, false),
                form.space.side_rule(Side::new(facets[0] as usize, false), Integrand::Errors),
            )
        };
        let sides: Vec<(Vec<u32>, Rule)> = batches.iter().map(side).collect();
        let sets: Vec<_> = sides.iter().map(|(cells, rule)| (&cells[..], &rule.points[..])).collect();
        let values = form.gather_together(&sets, &time, middle, |at, t| self.exact.values_at(WHAT, at, t))?;
        let mut sum = 0.0;
        for ((facets, (cells, rule)), values) in batches.iter().zip(&sides).zip(values) {
            let Some((condition, of_norms)) = form.boundary(facets[0] as usize) else { continue };
            let weights = time.all_weights(&rule.weights);
            let traces = self.state.sample(cells, &rule.points, &time, Derivatives::Along(&rule.normals));
            let [of_value, of_flux] = if beyond { of_norms.plus } else { of_norms.dg };
            if of_value > 0.0 {
                sum += norm::total(norm::squares(0.5 * of_value, &(&traces[0] - values), &weights));
            }
            if of_flux > 0.0 {
                // Without a gradient, Neumann data stand for the exact normal derivative.
                let fluxes = if condition.kind == BoundaryKind::Neumann && !self.exact.has_gradient() {
                    form.wall_data(facets, rule, &time, middle)?
                } else {
                    form.gather(cells, &rule.points, &time, middle, |at, t| {
                        self.exact.normal_derivatives(WHAT, at, rule, t)
                    })?
                };
                sum += norm::total(norm::squares(0.5 * of_flux, &(&traces[1] - fluxes), &weights));
            }
        }
        Ok(sum)
    }

    /// What the squared DG⁺ norm adds on the facets between cells.
    pub fn averages(&self) -> Result<f64> {
        let form = &self.state.form;
        let [sum] = form.space.total(&form.own_facets, |facets| {
            if !matches!(form.kind(facets[0] as usize), FacetKind::Interior | FacetKind::Sheet(_)) {
                return Ok([0.0]);
            }
            let time = form.space.facet_time_rule(facets[0] as usize, Integrand::Errors);
            let (rule, near) = self.on_side(facets, false, &time)?;
            let (_, far) = self.on_side(facets, true, &time)?;
            let penalty = form.weights(facets[0] as usize);
            Ok([norm::total(norm::interior_plus(penalty, &near, &far, &time.all_weights(&rule.weights)))])
        })?;
        Ok(sum)
    }

    /// w and each component of ∇w, on one side of some facets of a class.
    fn on_side(&self, facets: &[u32], outer: bool, time: &TimeRule) -> Result<(Rule, Vec<Mat<Complex64>>)> {
        let (form, middle) = (&self.state.form, self.state.middle());
        let rule = form.space.side_rule(Side::new(facets[0] as usize, outer), Integrand::Errors);
        let (cells, points) = (form.cells_beside(facets, outer), &rule.points);
        let mut parts = self.state.sample(&cells, points, time, Derivatives::Gradient);
        parts[0] -= form.gather(&cells, points, time, middle, |at, t| self.exact.values_at(WHAT, at, t))?;
        let exact = form.gather(&cells, points, time, middle, |at, t| self.exact.gradients(WHAT, at, t))?;
        let dim = parts.len() - 1;
        for (l, part) in parts[1..].iter_mut().enumerate() {
            *part -= Mat::from_fn(part.nrows(), part.ncols(), |q, k| exact[(q * dim + l, k)]);
        }
        Ok((rule, parts))
    }
}
