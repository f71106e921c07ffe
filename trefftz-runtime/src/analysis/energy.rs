//! The parts of the energy that the usual rules on the cells do not see, in the solver's units.

use std::collections::BTreeMap;

use faer::Mat;
use num_complex::Complex64;

use crate::error::Result;
use crate::form::{FacetKind, Form};
use crate::mesh::Side;
use crate::parallel::ParallelMap;
use crate::quadrature::TimeRule;
use crate::solver::State;
use crate::space::{Derivatives, Integrand, Role, RoughnessTest, adaptive_rule};

pub(super) struct HiddenEnergy {
    pub kinetic: f64,
    pub potential: f64,
}

impl HiddenEnergy {
    pub fn new(state: &State, t: f64) -> Result<Self> {
        let time = &state.instant(t)?;
        let form = &*state.form;
        let [sheets, tails] = form.space.total(&form.own_facets, |facets| on_facets(state, facets, time))?;
        // A tail's energy is half kinetic and half potential.
        Ok(Self { kinetic: 0.5 * tails, potential: 0.5 * tails + sheets + on_rough_cells(state, time, t)? })
    }
}

/// ∫ λ|ψ|² on sheets, and the energy ∫ ½ε|∂ₙψ|² of the tails in walls.
fn on_facets(state: &State, facets: &[u32], time: &TimeRule) -> Result<[f64; 2]> {
    let form = &*state.form;
    let facet = facets[0] as usize;
    let rule = |outer| form.space.side_rule(Side::new(facet, outer), Integrand::Products);
    if !matches!(form.kind(facet), FacetKind::Sheet(_) | FacetKind::BeforeWall { .. }) {
        return Ok([0.0; 2]);
    }
    let factors = form.facet_flux_at(facet, time, state.middle())?;
    // The value and the flux.
    let traces = |outer| {
        let rule = rule(outer);
        let plain =
            state.sample(&form.cells_beside(facets, outer), &rule.points, time, Derivatives::Along(&rule.normals));
        [[Complex64::ONE, Complex64::ZERO], [Complex64::ZERO, Complex64::ONE]].map(|pair| {
            Mat::from_fn(rule.len(), facets.len(), |q, k| {
                let [of_value, of_slope] = factors.at(q, Side::new(facet, outer)).on_traces(pair);
                of_value * plain[0][(q, k)] + of_slope * plain[1][(q, k)]
            })
        })
    };
    let integral = |density: &dyn Fn(usize, usize) -> f64| -> f64 {
        let weights = rule(false).weights;
        (0..facets.len()).flat_map(|k| (0..).zip(&weights).map(move |(q, w)| w * density(q, k))).sum()
    };
    Ok(match form.kind(facet) {
        FacetKind::Sheet(strengths) => {
            let [near, far] = [false, true].map(traces);
            let width = form.space.mesh.width_across(Side::new(facet, false));
            let density = |q: usize, k: usize| match strengths[q % strengths.len()].re {
                // On a strong sheet ψ is mostly error, and ⟦∂ₙψ⟧ = −2λψ tells it better.
                lambda if lambda.abs() * width > 1e2 => 0.25 * (near[1][(q, k)] + far[1][(q, k)]).norm_sqr() / lambda,
                lambda => 0.25 * lambda * (near[0][(q, k)] + far[0][(q, k)]).norm_sqr(),
            };
            [integral(&density), 0.0]
        }
        FacetKind::BeforeWall { open, lengths } => {
            let flux = &traces(open.is_outer())[1];
            [
                0.0,
                integral(&|q, k| 0.5 * lengths[q % lengths.len()].re * flux[(q, k)].norm_sqr() / factors.at(q, open).c),
            ]
        }
        _ => [0.0; 2],
    })
}

/// What the usual rule misses of ∫ Re V′ |ψ|² where V is rough.
fn on_rough_cells(state: &State, time: &TimeRule, t: f64) -> Result<f64> {
    let form = &*state.form;
    let team = &form.space.partition.team;
    // Not `get_or_init` around parallel work: a thread that waits within it could be handed a task that asks again.
    if team.any(form.rough_corrections.get().is_none()) {
        let _ = form.rough_corrections.set(corrections(form, true, t)?);
    }
    let mut changing = BTreeMap::new();
    if !form.potential.is_steady() {
        // A hard wall of the next slab may stand at this one's end.
        changing = corrections(form, false, t).or_else(|_| corrections(form, false, state.middle()))?;
    }
    let mut sum = 0.0;
    for (&cell, correction) in form.rough_corrections.get().into_iter().flatten().chain(&changing) {
        let pairs = form.space.pairs(&state.coefficients, &[cell]);
        let modal = form.space.modal(cell as usize);
        let psi = form.space.tables(cell as usize, time, |time| vec![modal.at(time)])[0].sample(pairs.as_ref());
        for j in 0..correction.ncols() {
            let column = correction.col_as_slice(j).iter().zip(psi.col_as_slice(0));
            sum += column.map(|(entry, c)| entry * (c.conj() * psi[(j, 0)]).re).sum::<f64>();
        }
    }
    Ok(team.sum(sum))
}

/// For each owned cell on which V is rough at time `t`, and is `steady` or not: the matrix of Re V′ on its own
/// rule, less that on the usual one.
fn corrections(form: &Form, steady: bool, t: f64) -> Result<BTreeMap<u32, Mat<f64>>> {
    let space = &form.space;
    let potential = &form.potential;
    let on_batch = |cells: &[u32]| {
        let degree = Integrand::Potential.degree(space.degree(cells[0] as usize));
        let test = RoughnessTest::new(potential, space.standard(cells[0] as usize), degree);
        let mut found = Vec::new();
        for &cell in cells {
            let usual = potential.scaled(cell as usize, &test.rule.points, t)?;
            if test.is_rough(potential, cell as usize, &usual, t)? {
                let modes = &space.modal(cell as usize).modes;
                let rule = adaptive_rule(potential, cell as usize, degree, t)?.rule;
                let values = potential.scaled(cell as usize, &rule.points, t)?;
                let accurate = modes.weighted_products(&rule, &space.felt_on(cell as usize, &rule, values));
                found.push((
                    cell,
                    accurate.re - modes.weighted_products(&test.rule, &space.felt(cell as usize, usual)).re,
                ));
            }
        }
        Ok(found)
    };
    let is_wanted =
        |&cell: &u32| space.role(cell as usize) == Role::Modal && potential.is_steady_on(cell as usize) == steady;
    let cells = space.owned.among(space.partition.owned.iter().copied().filter(is_wanted));
    let found: Vec<Result<Vec<_>>> = cells.batches().into_iter().par_map(on_batch).collect();
    Ok(space.partition.team.agree(found.into_iter().collect::<Result<Vec<_>>>())?.into_iter().flatten().collect())
}
