//! How much of the initial state an absorbing layer would send back.

use num_complex::Complex64;

use super::initial_fit::initial_moments;
use super::warning::Warning;
use crate::error::Result;
use crate::parallel::ParallelMap;
use crate::problem::{Layer, layer_height};
use crate::solver::Plan;

/// The part of the probability that may come back without a warning.
const HARMLESS: f64 = 0.02;

/// The probability that a layer returns of a plane wave that meets it head-on.
fn reflection(width: f64, tuned_to: f64, wavenumber: f64) -> f64 {
    const SLICES: usize = 200;
    let height = layer_height(width, tuned_to);
    let thickness = width / SLICES as f64;
    // ψ/ψ′, from ψ = 0 at the wall outwards, through slices of constant V.
    let mut ratio = Complex64::ZERO;
    for slice in 0..SLICES {
        let depth = 1.0 - (slice as f64 + 0.5) / SLICES as f64;
        let kappa = Complex64::new(-wavenumber * wavenumber, -2.0 * height * depth.powi(3)).sqrt();
        let tanh = if kappa.re * thickness > 20.0 { Complex64::ONE } else { (kappa * thickness).tanh() };
        ratio = (ratio + tanh / kappa) / (1.0 + ratio * kappa * tanh);
    }
    let phase = Complex64::I * wavenumber * ratio;
    ((1.0 + phase) / (1.0 - phase)).norm_sqr()
}

/// What one cell holds at the start.
struct CellState {
    mass: f64,
    /// The means of Re V′ over the cell, and in the state.
    potential: f64,
    potential_energy: f64,
    /// From its centre to the layer's inner edge.
    distance: f64,
}

fn cell_state(plan: &Plan, layer: &Layer, cell: usize) -> Result<CellState> {
    let problem = &plan.problem;
    let mesh = &problem.mesh;
    let t = problem.time.start();
    let rule = plan.builder.potential_rule(cell);
    let psi = problem.initial.values("the initial state", mesh.anchor(cell), &rule.points, t)?;
    let v = plan.builder.potential.without_absorbers(&[cell as u32], &rule.points, &[t])?.remove(0);
    let centre = mesh.anchor(cell) + mesh.centroid(cell);
    let mut state = CellState { mass: 0.0, potential: 0.0, potential_energy: 0.0, distance: layer.distance(centre) };
    for ((psi, v), w) in psi.iter().zip(&v).zip(&rule.weights) {
        state.mass += w * psi.norm_sqr();
        state.potential += w * v.re / mesh.cells[cell].measure;
        state.potential_energy += w * psi.norm_sqr() * v.re;
    }
    Ok(state)
}

/// Wavenumbers at the layer, each with its part of the probability, that arrive within the run.
///
/// They are those of a Gaussian packet with the state's moments, which has gained or lost the difference in V.
fn arrivals(plan: &Plan, layer: &Layer, walls: &[u32]) -> Result<Vec<(f64, f64)>> {
    let is_open = |&cell: &usize| walls.binary_search(&(cell as u32)).is_err();
    let open: Vec<usize> = (0..plan.problem.mesh.cells.len()).filter(is_open).collect();
    let cells: Vec<_> = open.into_iter().par_map(|cell| cell_state(plan, layer, cell)).collect::<Result<_>>()?;
    let mass: f64 = cells.iter().map(|cell| cell.mass).sum();
    let mut levels: Vec<f64> = cells.iter().filter(|cell| cell.distance <= 0.0).map(|cell| cell.potential).collect();
    levels.sort_by(f64::total_cmp);
    let Some(level) = levels.get(levels.len() / 2).filter(|_| mass > 0.0) else { return Ok(Vec::new()) };
    let gain = 2.0 * (cells.iter().map(|cell| cell.potential_energy).sum::<f64>() / mass - level);
    let distance = cells.iter().map(|cell| cell.mass * cell.distance.max(0.0)).sum::<f64>() / mass;

    let moments = initial_moments(plan)?;
    // A bound state sends out only what a drive frees, at wavenumbers that it does not show.
    if moments.wavenumber_squared() + gain <= 0.0 {
        return Ok(Vec::new());
    }
    let mean = moments.mean_wavenumber();
    let variance = (moments.wavenumber_squared() - mean * mean).max(0.0);
    let along = variance / plan.problem.mesh.dim as f64;
    let deviations = (-12..=12).map(|k| 0.25 * f64::from(k) + 0.01);
    let density = |deviation: f64| 0.25 * (-0.5 * deviation * deviation).exp() / std::f64::consts::TAU.sqrt();
    let arrival = |deviation: f64| {
        let k = ((mean + deviation * along.sqrt()).powi(2) + variance - along + gain).sqrt();
        (k * plan.problem.duration() > distance + layer.width).then_some((k, density(deviation)))
    };
    Ok(deviations.filter_map(arrival).collect())
}

pub(super) fn poor_absorbers(plan: &Plan, walls: &[u32]) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    for layer in &plan.problem.potential.layers {
        let waves = arrivals(plan, layer, walls)?;
        let returned =
            |width, tuned_to| waves.iter().map(|&(k, share)| share * reflection(width, tuned_to, k)).sum::<f64>();
        let share = returned(layer.width, layer.wavenumber);
        if share > HARMLESS {
            let total: f64 = waves.iter().map(|(_, share)| share).sum();
            let wavenumber = (waves.iter().map(|(k, share)| share * k * k).sum::<f64>() / total).sqrt();
            let mut widths = (0..40).map(|k| layer.width * 1.25f64.powi(k));
            let width = widths.find(|&width| returned(width, wavenumber) < 0.25 * HARMLESS).unwrap_or(layer.width);
            warnings.push(Warning::AbsorberReflects { share, wavenumber, width });
        }
    }
    Ok(warnings)
}
