//! Integrals of the solution against the user's functions and over parts of the domain.

use num_complex::Complex64;

use crate::error::Result;
use crate::mesh::names;
use crate::point::Point;
use crate::problem::{DynField, Field};
use crate::quadrature::Rule;
use crate::solver::{Slab, State};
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
        Ok(integrate(state, t, false, &inside, density)?.re)
    }

    /// ∫ |ψ|² over the places where `condition` is not zero. That is exact where their edge runs
    /// along facets. A cell that it cuts gets a much finer rule, good to a few percent of its share.
    ///
    /// # Errors
    /// `t` is outside the slab, or the condition is not finite.
    pub fn probability_where(&self, condition: &Field<D>, t: f64) -> Result<f64> {
        let values = sampler(&self.0.state, &condition.0, t);
        let holds = |cell: usize, points: &[Point]| {
            Ok(values(cell, points)?.iter().map(|&f| f64::from(f != Complex64::ZERO).into()).collect())
        };
        Ok(integrate(&self.0.state, t, true, &holds, density)?.re)
    }

    /// ⟨f⟩ = ∫ f |ψ|² / ∫ |ψ|² at time `t`, or zero if ψ is.
    ///
    /// # Errors
    /// `t` is outside the slab, or `f` is not finite.
    pub fn expectation(&self, f: &Field<D>, t: f64) -> Result<Complex64> {
        let state = &self.0.state;
        let (sum, mass) =
            (integrate(state, t, false, &sampler(state, &f.0, t), density)?, state.mass(&state.instant(t)?));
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

/// A function at points given from a cell's anchor.
type Sampler<'a> = dyn Fn(usize, &[Point]) -> Result<Vec<Complex64>> + Sync + 'a;

fn sampler<'a>(
    state: &'a State,
    f: &'a DynField,
    t: f64,
) -> impl Fn(usize, &[Point]) -> Result<Vec<Complex64>> + Sync + 'a {
    move |cell, points| f.values(WHAT, state.form.space.mesh.anchor(cell), points, t)
}

fn density(f: Complex64, psi: Complex64) -> Complex64 {
    f * psi.norm_sqr()
}

fn overlap(state: &State, f: &DynField, time_of_f: f64, t: f64) -> Result<Complex64> {
    Ok(state.form.potential.phase(t)
        * integrate(state, t, false, &sampler(state, f, time_of_f), |f, psi| f.conj() * psi)?)
}

/// ∫ integrand(f, ψ). If f is `sharp`, a cell on which it varies gets a finer rule.
fn integrate(
    state: &State,
    t: f64,
    sharp: bool,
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
            let values = f(cell as usize, &rule.points)?;
            let Some(degree) =
                [188, 120, 50].get(space.mesh.dim - 1).filter(|_| sharp && values.iter().any(|&v| v != values[0]))
            else {
                sum += weigh(&values, psi.col_as_slice(k), &rule.weights);
                continue;
            };
            let Rule { points, weights, .. } = space.mesh.cell_rule(cell as usize, *degree);
            for (points, weights) in points.chunks(400).zip(weights.chunks(400)) {
                let psi = &state.sample(&[cell], points, &time, Derivatives::None)[0];
                sum += weigh(&f(cell as usize, points)?, psi.col_as_slice(0), weights);
            }
        }
        Ok([sum.re, sum.im])
    })?;
    Ok(Complex64::new(re, im))
}
