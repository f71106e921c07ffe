//! Expectation values of a solution at one time.

use num_complex::Complex64;

use super::energy::HiddenEnergy;
use crate::error::{Error, Result};
use crate::point::{MAX_DIM, Point};
use crate::problem::Coefficients;
use crate::solver::{Slab, State};
use crate::space::{Derivatives, Integrand, Role};

/// The state's norm, and expectation values in the normalised state. They are zero where ψ is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observables<const D: usize> {
    /// The L² norm of ψ.
    pub norm: f64,
    /// ⟨H⟩, or with a nonlinearity the energy functional over ‖ψ‖²: the sum of the next two.
    pub energy: f64,
    /// ⟨p²/2m⟩, from the gradient within each cell, and the tails in high walls.
    pub kinetic_energy: f64,
    /// ⟨Re V + ½g|ψ|²⟩.
    pub potential_energy: f64,
    /// ⟨x⟩.
    pub position: [f64; D],
    /// ⟨p⟩, where p = −iħ∇ − qA does not depend on the gauge.
    pub momentum: [f64; D],
    /// ⟨x²⟩ − ⟨x⟩² along each axis.
    pub position_variance: [f64; D],
    /// ⟨p²⟩ − ⟨p⟩² along each axis.
    pub momentum_variance: [f64; D],
}

impl<const D: usize> Slab<D> {
    /// The observables at time `t`.
    ///
    /// # Errors
    /// `t` is outside the slab, or the potential is not finite.
    pub fn observables(&self, t: f64) -> Result<Observables<D>> {
        let state = &self.0.state;
        let potential = &state.form.potential;
        let moments = Moments::new(state, t)?;
        let hidden = HiddenEnergy::new(state, t)?;
        let hbar = potential.problem.hbar();
        let variance = |mean: f64, square: f64| (square - mean * mean).max(0.0);
        let mut kinetic_energy = 0.0;
        let mut potential_energy = 0.0;
        if moments.mass > 0.0 {
            let kinetic = moments.kinetic + hidden.kinetic / moments.mass;
            kinetic_energy = potential.problem.kinetic_scale() * kinetic;
            potential_energy = potential.unscale((moments.potential + hidden.potential / moments.mass).into()).re;
        }
        let along = |f: &dyn Fn([f64; 4]) -> f64| std::array::from_fn(|l| f(moments.axes[l]));
        Ok(Observables {
            norm: moments.mass.sqrt(),
            energy: kinetic_energy + potential_energy,
            kinetic_energy,
            potential_energy,
            position: std::array::from_fn(|l| {
                moments.axes[l][0] + if moments.mass > 0.0 { moments.origin[l] } else { 0.0 }
            }),
            momentum: along(&|[_, _, k, _]| hbar * k),
            position_variance: along(&|[x, square, ..]| variance(x, square)),
            momentum_variance: along(&|[_, _, k, square]| hbar * hbar * variance(k, square)),
        })
    }
}

/// ∫ |ψ|², and means with respect to it.
pub(super) struct Moments {
    mass: f64,
    /// Of Re V′ + ½g′|ψ|².
    potential: f64,
    /// Of ½ c |Dψ|²/|ψ|².
    kinetic: f64,
    /// The middle of the mesh.
    origin: Point,
    /// Along each axis: x and x² from the origin, and the wavenumber and its square.
    axes: [[f64; 4]; MAX_DIM],
}

impl Moments {
    pub fn new(state: &State, t: f64) -> Result<Self> {
        let space = &state.form.space;
        let time = state.instant(t)?;
        let [low, high] = space.mesh.bounds();
        let origin = (low + high) * 0.5;
        let strength = state.form.problem.scaled_nonlinearity();
        // A snapshot tells what the cells must resolve, which is the plain gradient.
        let is_plain = space.step == 0.0 || state.form.problem.operator.is_laplacian();
        let sums: [f64; 3 + 4 * MAX_DIM] = space.total(&space.owned, |cells| {
            let mut sums = [0.0; 3 + 4 * MAX_DIM];
            if space.role(cells[0] as usize) == Role::Wall {
                return Ok(sums);
            }
            let rule = space.cell_rule(space.standard(cells[0] as usize), Integrand::Potential);
            let parts = state.sample(cells, &rule.points, &time, Derivatives::Gradient);
            let potentials = potentials_on(state, cells, &rule.points, t)?;
            for (k, (&cell, v)) in cells.iter().zip(potentials).enumerate() {
                let v = space.felt(cell as usize, v);
                let coefficients = if is_plain {
                    Vec::new()
                } else {
                    state.form.potential.kinetic.at(cell as usize, &rule.points, t)?
                };
                let anchor = space.mesh.anchor(cell as usize) - origin;
                for (q, (&point, w)) in rule.points.iter().zip(&rule.weights).enumerate() {
                    let at = coefficients.get(q).unwrap_or(&Coefficients::PLAIN);
                    let psi = parts[0][(q, k)];
                    let mass = w * psi.norm_sqr();
                    sums[0] += mass;
                    sums[1] += mass * (v[q].re + 0.5 * strength * psi.norm_sqr());
                    for (l, derivative) in parts[1..].iter().enumerate() {
                        let x = anchor[l] + point[l];
                        let slope = at.covariant(l, psi, derivative[(q, k)]);
                        let terms = [mass * x, mass * x * x, w * (psi.conj() * slope).im, w * slope.norm_sqr()];
                        sums[2] += 0.5 * at.c * terms[3];
                        sums[3 + 4 * l..].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                    }
                }
            }
            Ok(sums)
        })?;
        let mean = |k: usize| if sums[0] > 0.0 { sums[k] / sums[0] } else { 0.0 };
        Ok(Self {
            mass: sums[0],
            potential: mean(1),
            kinetic: mean(2),
            origin,
            axes: std::array::from_fn(|l| [3, 4, 5, 6].map(|k| mean(4 * l + k))),
        })
    }

    /// The length of the mean wave vector.
    pub fn mean_wavenumber(&self) -> f64 {
        self.axes.iter().map(|axis| axis[2] * axis[2]).sum::<f64>().sqrt()
    }

    pub fn wavenumber_squared(&self) -> f64 {
        self.axes.iter().map(|axis| axis[3]).sum()
    }
}

/// V′ on each of some cells that are no walls. A snapshot, which knows no walls, has none.
fn potentials_on(state: &State, cells: &[u32], points: &[Point], t: f64) -> Result<Vec<Vec<Complex64>>> {
    if state.form.space.step == 0.0 {
        return Ok(vec![vec![Complex64::ZERO; points.len()]; cells.len()]);
    }
    let potential = &state.form.potential;
    let at = |cells: &[u32], t| Ok::<_, Error>(potential.without_absorbers(cells, points, &[t])?.remove(0));
    let mut all = Vec::new();
    for run in potential.runs(cells) {
        let of_run = at(run, t)?;
        for (k, &cell) in run.iter().enumerate() {
            let values = &of_run[k * points.len()..][..points.len()];
            // A hard wall of the next slab may stand at this one's end.
            all.push(if values.iter().all(|v| v.is_finite()) { values.to_vec() } else { at(&[cell], state.middle())? });
        }
    }
    Ok(all)
}
