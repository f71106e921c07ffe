//! The distribution of momentum, from the Fourier transform of ψ.

use std::f64::consts::TAU;

use faer::{Accum, Mat, Par};
use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::products::matmul;
use crate::solver::{Slab, State};
use crate::space::{Derivatives, Role};

/// The most momenta.
const MAX_MOMENTA: f64 = 2e7;
/// The most points of a rule on one cell.
const MAX_POINTS: f64 = 4e6;
/// About how many points are transformed together.
const POINTS_AT_ONCE: usize = 200_000;

impl<const D: usize> Slab<D> {
    /// |φ(p)|², where φ(p) = (2πħ)^(−D/2) ∫ exp(−i(p + qA)·x/ħ) ψ dx, for every combination of the momenta along the
    /// `axes`. The first axis runs fastest. Its integral over all p is ‖ψ‖².
    ///
    /// # Errors
    /// `t` is outside the slab; there are more than 2·10⁷ momenta, or they are far beyond what the cells hold; or the
    /// vector potential depends on x, so that the result would depend on the gauge.
    pub fn momentum_density(&self, axes: &[Vec<f64>; D], t: f64) -> Result<Vec<f64>> {
        momentum_density(&self.0.state, axes, t)
    }
}

/// A point from the middle of the mesh, and ψ times the weight there.
type Sample = (Point, Complex64);

fn momentum_density(state: &State, axes: &[Vec<f64>], t: f64) -> Result<Vec<f64>> {
    let space = &state.form.space;
    let mesh = &space.mesh;
    let time = state.instant(t)?;
    let count: f64 = axes.iter().map(|axis| axis.len() as f64).product();
    if count > MAX_MOMENTA {
        let [count, most] = [count, MAX_MOMENTA].map(crate::sizes::count);
        return Err(Error::TooLarge(format!("{count} momenta; use at most {most}")));
    }
    let hbar = state.form.problem.hbar();
    let a = uniform_vector_potential(state, t)?;
    let wavenumbers: Vec<Vec<f64>> =
        axes.iter().enumerate().map(|(l, axis)| axis.iter().map(|p| p / hbar + a[l]).collect()).collect();
    let highest = Point::from_fn(|l| wavenumbers.get(l).into_iter().flatten().fold(0.0, |most, k| k.abs().max(most)));
    let degree = |cell: usize| {
        let reach = if mesh.cells[cell].is_box() { highest.0.into_iter().fold(0.0, f64::max) } else { highest.norm() };
        let [low, high] = mesh.cell_bounds(cell);
        let phase = 0.5 * reach * (high - low).0.into_iter().fold(0.0, f64::max);
        space.degree(cell) as f64 + 1.2 * phase + 6.0 * phase.cbrt() + 4.0
    };
    let is_too_fast = |cell: usize| degree(cell) > 2000.0 || (0.5 * degree(cell)).powi(mesh.dim as i32) > MAX_POINTS;
    if axes.iter().flatten().any(|p| !p.is_finite())
        || space.shapes.members.iter().any(|all| is_too_fast(all[0] as usize))
    {
        return Err(Error::BadSetting(
            "the momenta are far beyond those that the cells can hold; give a narrower range".into(),
        ));
    }

    let [low, high] = mesh.bounds();
    let mut amplitudes = vec![Complex64::ZERO; count as usize];
    let mut waiting: Vec<Sample> = Vec::new();
    let mut flush = |samples: &mut Vec<Sample>| {
        let backwards = |x: &Point| x.0[..mesh.dim].iter().rev().map(|x| x.to_bits()).collect::<Vec<_>>();
        samples.sort_by_cached_key(|(x, _)| backwards(x));
        amplitudes.iter_mut().zip(transform(samples, &wavenumbers)).for_each(|(sum, part)| *sum += part);
        samples.clear();
    };
    for cells in space.owned.batches().into_iter().filter(|cells| space.role(cells[0] as usize) != Role::Wall) {
        let rule = mesh.cell_rule(cells[0] as usize, degree(cells[0] as usize) as usize);
        for (points, weights) in rule.points.chunks(1000).zip(rule.weights.chunks(1000)) {
            let psi = state.sample(cells, points, &time, Derivatives::None).remove(0);
            for (k, &cell) in cells.iter().enumerate() {
                let anchor = mesh.anchor(cell as usize) - (low + high) * 0.5;
                waiting.extend((0..points.len()).map(|q| (anchor + points[q], weights[q] * psi[(q, k)])));
            }
            if waiting.len() > POINTS_AT_ONCE {
                flush(&mut waiting);
            }
        }
    }
    flush(&mut waiting);
    space.partition.team.sum_all(&mut amplitudes);
    let factor = (TAU * hbar).powi(-(mesh.dim as i32));
    Ok(amplitudes.into_iter().map(|amplitude| factor * amplitude.norm_sqr()).collect())
}

/// a, if it is the same everywhere.
fn uniform_vector_potential(state: &State, t: f64) -> Result<Point> {
    let form = &state.form;
    let mesh = &form.space.mesh;
    if form.problem.operator.vector_potential.is_empty() {
        return Ok(Point::ZERO);
    }
    let mut first = None;
    for cell in 0..mesh.cells.len() {
        let samples = form.potential.kinetic.at(cell, &mesh.cell_rule(cell, 3).points, t)?;
        if samples.iter().any(|at| at.a != *first.get_or_insert(at.a)) {
            return Err(Error::BadSetting(
                "the momentum distribution would depend on the gauge, as the vector potential depends on x; \
                 ask for the current in its place"
                    .into(),
            ));
        }
    }
    Ok(first.unwrap_or_default())
}

/// Σ exp(−ik·x) value over the `samples`, along the first axes, which have these `wavenumbers`.
///
/// The samples are sorted by their last coordinate, then by the one before, and so on. Those with an equal last one are
/// summed along the other axes first, which on a grid saves nearly all of the work.
fn transform(samples: &[Sample], wavenumbers: &[Vec<f64>]) -> Vec<Complex64> {
    let Some((last, others)) = wavenumbers.split_last() else {
        return vec![samples.iter().map(|(_, value)| value).sum()];
    };
    let axis = others.len();
    let rows: usize = others.iter().map(Vec::len).product();
    let runs: Vec<&[Sample]> = samples.chunk_by(|a, b| a.0[axis] == b.0[axis]).collect();
    let mut sum = Mat::<Complex64>::zeros(rows, last.len());
    for runs in runs.chunks(64) {
        let parts: Vec<Vec<Complex64>> = match axis {
            0 => runs.iter().map(|run| transform(run, others)).collect(),
            _ => runs.iter().par_map(|run| transform(run, others)).collect(),
        };
        let parts = Mat::from_fn(rows, runs.len(), |row, run| parts[run][row]);
        let phases = Mat::from_fn(runs.len(), last.len(), |run, k| Complex64::cis(-last[k] * runs[run][0].0[axis]));
        matmul(&mut sum, Accum::Add, &parts, &phases, Complex64::ONE, Par::Seq);
    }
    (0..last.len()).flat_map(|k| sum.col_as_slice(k)).copied().collect()
}
