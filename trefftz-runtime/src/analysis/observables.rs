//! Expectation values of a solution at one time.

use crate::error::Result;
use crate::point::{MAX_DIM, Point};
use crate::quadrature::TimeRule;
use crate::solver::jumps::{square, total};
use crate::solver::{Slab, State};
use crate::space::{Extra, Integrand};

/// The state's norm, and expectation values in the normalised state. They are zero where ψ is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observables<const D: usize> {
    /// The L² norm of ψ.
    pub norm: f64,
    /// ⟨H⟩, from the gradient within each cell.
    pub energy: f64,
    /// ⟨x⟩.
    pub position: [f64; D],
    /// ⟨p⟩.
    pub momentum: [f64; D],
}

impl<const D: usize> Slab<D> {
    /// The observables at time `t`.
    ///
    /// # Errors
    /// `t` is outside the slab.
    pub fn observables(&self, t: f64) -> Result<Observables<D>> {
        let moments = Moments::new(&self.0.state, &self.0.state.instant(t)?)?;
        Ok(Observables {
            norm: moments.mass.sqrt(),
            energy: 0.5 * moments.slope,
            position: moments.position.to_array(),
            momentum: moments.wavenumber.to_array(),
        })
    }
}

/// ∫ |ψ|², and means with respect to it.
pub(super) struct Moments {
    pub mass: f64,
    /// Of |∇ψ|².
    pub slope: f64,
    position: Point,
    /// Of Im(ψ̄ ∇ψ).
    wavenumber: Point,
}

impl Moments {
    pub fn new(state: &State, time: &TimeRule) -> Result<Self> {
        let layer = &state.form.layer;
        let sums: [f64; 2 + 2 * MAX_DIM] = total(layer.classes.batches(), |cells| {
            let rule = layer.cell_rule(cells[0] as usize, Integrand::Products);
            let parts = state.sample(cells, &rule.points, time, Extra::Gradient);
            let mut sums = [0.0; 2 + 2 * MAX_DIM];
            sums[0] = square(parts[0].as_ref(), &rule.weights);
            for (l, derivative) in parts[1..].iter().enumerate() {
                sums[1] += square(derivative.as_ref(), &rule.weights);
                for (k, &cell) in cells.iter().enumerate() {
                    let anchor = layer.mesh.anchor(cell as usize)[l];
                    for (q, (x, w)) in rule.points.iter().zip(&rule.weights).enumerate() {
                        sums[2 + l] += w * parts[0][(q, k)].norm_sqr() * (anchor + x[l]);
                        sums[2 + MAX_DIM + l] += w * (parts[0][(q, k)].conj() * derivative[(q, k)]).im;
                    }
                }
            }
            Ok(sums)
        })?;
        let mean = |k: usize| if sums[0] > 0.0 { sums[k] / sums[0] } else { 0.0 };
        Ok(Self {
            mass: sums[0],
            slope: mean(1),
            position: Point::from_fn(|l| mean(2 + l)),
            wavenumber: Point::from_fn(|l| mean(2 + MAX_DIM + l)),
        })
    }
}
