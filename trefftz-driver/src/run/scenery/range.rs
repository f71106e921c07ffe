//! Chooses the values of V that a picture spans, so that a steep wall or a pole does not flatten the rest.

use trefftz_runtime::Probes;
use trefftz_runtime::internal::least_mass;

use crate::error::Result;
use crate::setup::{Discretisation, Setup};

/// The share of the probability, or of a picture, that counts as a tail.
const TAIL: f64 = 0.02;
/// The most points at which a cell is looked at. The rule of a cut one has many more.
const POINTS: usize = 16;
/// V is cut off if it leaves the energies that matter by this many times their span.
const STEEP: f64 = 5.0;
/// So many spans are then kept.
const KEPT: f64 = 2.0;

/// The energies that a state has to do with.
#[derive(Clone, Copy)]
pub struct Energies {
    /// The lowest V under it.
    pub low: f64,
    /// The highest V under it, plus its kinetic energy.
    pub high: f64,
}

impl Energies {
    /// `None` if the state is zero. All ranks call this.
    pub fn of_initial_state<const D: usize>(setup: &Setup, discrete: &Discretisation<D>) -> Result<Option<Self>> {
        let Discretisation { mesh, problem, solver, .. } = discrete;
        let mut points = Vec::new();
        let mut weights = Vec::new();
        for cell in 0..mesh.cell_count() {
            let rule = mesh.cell_quadrature(cell, [12, 4, 2][D - 1])?;
            let stride = rule.points.len().div_ceil(POINTS).max(1);
            points.extend(rule.points.iter().step_by(stride).copied());
            weights.extend(rule.weights.chunks(stride).map(|weights| weights.iter().sum::<f64>()));
        }
        let probes = Probes::new(mesh, &points);
        let potential = probes.bare_potential(problem, problem.time().start())?;
        let masses = probes.initial_state(problem)?.into_iter().zip(weights).map(|(psi, w)| w.abs() * psi.norm_sqr());
        let mut samples: Vec<(f64, f64)> = potential.iter().map(|v| v.re).zip(masses).collect();
        samples.retain(|&(v, mass)| v.is_finite() && mass > 0.0);
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = samples.iter().map(|(_, mass)| mass).sum();
        let quantile = |share: f64| {
            let mut sum = 0.0;
            let reaches = |(_, mass): &&(f64, f64)| {
                sum += mass;
                sum >= share * total
            };
            samples.iter().find(reaches).map(|&(v, _)| v)
        };
        let wavenumber = solver.initial_fit().map_err(|error| setup.explain(error))?.wavenumber;
        let kinetic = (setup.equation.hbar * wavenumber).powi(2) / (2.0 * least_mass(problem));
        Ok(quantile(TAIL).zip(quantile(1.0 - TAIL)).map(|(low, high)| Self { low, high: high + kinetic }))
    }
}

/// The lowest and the highest V to show, of the `values` in a picture.
pub fn to_show(values: &[f64], state: Option<Energies>) -> [f64; 2] {
    let mut values: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    let Some([least, largest]) = extremes(values.iter().copied()) else { return [0.0; 2] };
    let last = (values.len() - 1) as f64;
    let mut quantile = |share: f64| *values.select_nth_unstable_by((share * last) as usize, f64::total_cmp).1;
    let low = quantile(TAIL).min(state.map_or(f64::INFINITY, |state| state.low));
    let high = state.map_or_else(|| quantile(0.5), |state| state.high);
    let span = high - low;
    let floor = if least < low - STEEP * span { low - KEPT * span } else { least };
    let ceiling = if largest > high + STEEP * span { high + KEPT * span } else { largest };
    match extremes(values.into_iter().filter(|value| (floor..=ceiling).contains(value))) {
        // Beside a sheer wall, what is left fills the plot.
        Some([bottom, top]) if top - bottom > 1e-6 * span.max(0.0) => {
            let room = 0.5 * (top - bottom);
            [floor.max(bottom - room), ceiling.min(top + room)]
        }
        // There is nothing to flatten.
        _ => [least, largest],
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(v: impl Fn(f64) -> f64, [low, high]: [f64; 2]) -> [f64; 2] {
        let values: Vec<f64> = (-500..=500).map(|k| v(f64::from(k) / 100.0)).collect();
        to_show(&values, Some(Energies { low, high }))
    }

    #[test]
    fn only_what_would_flatten_the_rest_is_cut_off() {
        let well = |x: f64| if x.abs() < 1.0 { -4.0 } else { 0.0 };
        assert_eq!(range(well, [-4.0, 1.0]), [-4.0, 0.0]);
        assert_eq!(range(|x| if x.abs() > 2.0 { 1e6 } else { well(x) }, [-4.0, 1.0]), [-4.0, 2.0]);
        assert_eq!(range(|x| x.powi(12), [0.0, 1.0]), [0.0, 3.0]);
        assert_eq!(range(|x| if x == 0.0 { 2000.0 } else { 0.0 }, [0.0, 2.0]), [0.0, 2000.0]);
        assert!(range(|x| -1.0 / (x.abs() + 1e-9), [-2.0, 0.0])[0] > -50.0);
        assert_eq!(range(|_| f64::INFINITY, [0.0, 1.0]), [0.0, 0.0]);
    }
}
