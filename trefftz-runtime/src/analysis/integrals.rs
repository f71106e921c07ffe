//! Integrals of the solution against the user's functions and over parts of the domain.

use num_complex::Complex64;

use super::observable_rules::ObservableRules;
use super::warning::Warning;
use crate::error::Result;
use crate::mesh::names;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::{DynField, Field};
use crate::quadrature::Rule;
use crate::solver::{Slab, Solver, State};
use crate::space::{Derivatives, Integrand};

const WHAT: &str = "the observable";

impl<const D: usize> Slab<D> {
    /// ∫ |ψ|² over a named region at time `t`. It is a probability if the initial state has norm 1.
    ///
    /// # Errors
    /// `t` is outside the slab, or the mesh has no such region.
    pub fn probability_in(&self, region: &str, t: f64) -> Result<f64> {
        let state = &self.0.state;
        let members = names::find(&state.form.space.mesh.regions, "region", region)?;
        let inside = |cell: usize, points: &[Point]| {
            Ok(vec![f64::from(members.binary_search(&(cell as u32)).is_ok()).into(); points.len()])
        };
        Ok(integrate(state, t, None, &inside, density)?.re)
    }

    /// ∫ |ψ|² over the places where `condition` is not zero.
    ///
    /// That is exact to rounding if [`Field::with_edges`] gives the edges of those places. Otherwise they are searched for,
    /// to about a hundredth of a cell in 1D and a twentieth beyond. A point or a plane along the axes is then followed exactly.
    /// A cell with another edge gets a much finer rule, good to a few percent of its share.
    ///
    /// # Errors
    /// `t` is outside the slab, or the condition is not finite.
    pub fn probability_where(&self, condition: &Field<D>, t: f64) -> Result<f64> {
        let holds = |f: Complex64, psi: Complex64| density(f64::from(f != Complex64::ZERO).into(), psi);
        Ok(integrate_field(&self.0.state, &condition.0, t, t, holds)?.re)
    }

    /// ⟨f⟩ = ∫ f |ψ|² / ∫ |ψ|² at time `t`, or zero if ψ is. A rough `f` is treated like a condition in
    /// [`Self::probability_where`].
    ///
    /// # Errors
    /// `t` is outside the slab, or `f` is not finite.
    pub fn expectation(&self, f: &Field<D>, t: f64) -> Result<Complex64> {
        let state = &self.0.state;
        let sum = integrate_field(state, &f.0, t, t, density)?;
        let mass = state.mass(&state.instant(t)?);
        Ok(if mass > 0.0 { sum / mass } else { Complex64::ZERO })
    }

    /// ∫ conj(f) ψ at time `t`.
    ///
    /// # Errors
    /// `t` is outside the slab, or `f` is not finite.
    pub fn overlap(&self, f: &Field<D>, t: f64) -> Result<Complex64> {
        overlap(&self.0.state, &f.0, t, t)
    }

    /// The overlap with the initial state, ∫ conj(ψ₀) ψ(t).
    ///
    /// # Errors
    /// `t` is outside the slab.
    pub fn autocorrelation(&self, t: f64) -> Result<Complex64> {
        let problem = &self.0.state.form.problem;
        overlap(&self.0.state, &problem.initial, problem.time.start(), t)
    }
}

impl<const D: usize> Solver<D> {
    /// A warning if the quadrature of `f` at time `t`, as an observable or a condition, is uncertain by more than 10⁻⁴.
    ///
    /// # Errors
    /// A setting out of range, or `f` is not finite.
    pub fn observable_warning(&self, f: &Field<D>, t: f64) -> Result<Option<Warning>> {
        let form = self.plan()?.snapshot()?;
        let mesh = &form.space.mesh;
        let rules = ObservableRules::new(&form.space, &f.0, WHAT, t)?;
        let doubts: Vec<_> = (0..mesh.cells.len()).par_map(|cell| rules.doubt(cell)).collect();
        let doubts = doubts.into_iter().collect::<Result<Vec<_>>>()?;
        // Means over the cells, as ψ may be anywhere.
        let mean = |cell: usize, part: usize| doubts[cell][part] / mesh.cells[cell].measure;
        let largest = (0..doubts.len()).map(|cell| mean(cell, 1)).fold(0.0, f64::max);
        let worst = (0..doubts.len()).max_by(|&a, &b| mean(a, 0).total_cmp(&mean(b, 0)));
        let unsettled = worst.filter(|&cell| mean(cell, 0) > 1e-4 * largest);
        Ok(unsettled.map(|cell| Warning::RoughObservable { x: mesh.coordinates_of(cell, mesh.centroid(cell)) }))
    }
}

/// A function at points given from a cell's anchor.
type Sampler<'a> = dyn Fn(usize, &[Point]) -> Result<Vec<Complex64>> + Sync + 'a;

fn density(f: Complex64, psi: Complex64) -> Complex64 {
    f * psi.norm_sqr()
}

fn overlap(state: &State, f: &DynField, time_of_f: f64, t: f64) -> Result<Complex64> {
    Ok(state.form.potential.phase(t) * integrate_field(state, f, time_of_f, t, |f, psi| f.conj() * psi)?)
}

fn integrate_field(
    state: &State,
    f: &DynField,
    time_of_f: f64,
    t: f64,
    integrand: fn(Complex64, Complex64) -> Complex64,
) -> Result<Complex64> {
    let space = &state.form.space;
    let rules = ObservableRules::new(space, f, WHAT, time_of_f)?;
    let sample = |cell: usize, points: &[Point]| f.values(WHAT, space.mesh.anchor(cell), points, time_of_f);
    integrate(state, t, Some(&rules), &sample, integrand)
}

/// ∫ integrand(f, ψ), with special `rules` on the cells where f is rough.
fn integrate(
    state: &State,
    t: f64,
    rules: Option<&ObservableRules<'_>>,
    f: &Sampler<'_>,
    integrand: fn(Complex64, Complex64) -> Complex64,
) -> Result<Complex64> {
    let (space, time) = (&state.form.space, state.instant(t)?);
    let weigh = |f: &[Complex64], psi: &[Complex64], weights: &[f64]| -> Complex64 {
        f.iter().zip(psi).zip(weights).map(|((&f, &psi), w)| w * integrand(f, psi)).sum()
    };
    let [re, im] = space.total(&space.owned, |cells| {
        let rule = space.cell_rule(cells[0] as usize, Integrand::Errors);
        let (psi, mut sum) = (&state.sample(cells, &rule.points, &time, Derivatives::None)[0], Complex64::ZERO);
        for (k, &cell) in cells.iter().enumerate() {
            let Some(Rule { points, weights, .. }) = rules.map_or(Ok(None), |rules| rules.on(cell as usize))? else {
                sum += weigh(&f(cell as usize, &rule.points)?, psi.col_as_slice(k), &rule.weights);
                continue;
            };
            for (points, weights) in points.chunks(400).zip(weights.chunks(400)) {
                let psi = &state.sample(&[cell], points, &time, Derivatives::None)[0];
                sum += weigh(&f(cell as usize, points)?, psi.col_as_slice(0), weights);
            }
        }
        Ok([sum.re, sum.im])
    })?;
    Ok(Complex64::new(re, im))
}
