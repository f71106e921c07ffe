//! A solution that keeps all of its slabs.

use num_complex::Complex64;

use super::slab::Slab;
use crate::analysis::Warning;
use crate::error::Result;

/// The solution at all times. Its memory grows with the steps; [`March`](super::March) streams instead.
#[derive(Clone, Debug)]
pub struct Solution<const D: usize> {
    /// Never empty.
    pub(crate) slabs: Vec<Slab<D>>,
    pub(crate) estimate: Option<f64>,
    pub(crate) shortfall: Option<Warning>,
}

impl<const D: usize> Solution<D> {
    /// The L² error over the largest norm, if it was solved to an [`Accuracy`](crate::Accuracy).
    pub fn error_estimate(&self) -> Option<f64> {
        self.estimate
    }

    /// Why that estimate is above the accuracy that was asked for, if it is.
    pub fn shortfall(&self) -> Option<&Warning> {
        self.shortfall.as_ref()
    }

    /// The slabs, in order.
    pub fn slabs(&self) -> &[Slab<D>] {
        &self.slabs
    }

    /// The slab that covers `t`, or the nearest. Where two meet it is the earlier.
    pub fn slab_at(&self, t: f64) -> &Slab<D> {
        let slack = self.last().0.state.form.problem.time.slack();
        self.slabs.get(self.slabs.partition_point(|slab| slab.end() + slack < t)).unwrap_or(self.last())
    }

    fn last(&self) -> &Slab<D> {
        &self.slabs[self.slabs.len() - 1]
    }

    /// ψ(x, t).
    ///
    /// # Errors
    /// `x` is outside the mesh, or `t` outside the time grid.
    pub fn value(&self, x: [f64; D], t: f64) -> Result<Complex64> {
        self.slab_at(t).value(x, t)
    }

    /// ∇ψ(x, t).
    ///
    /// # Errors
    /// `x` is outside the mesh, or `t` outside the time grid.
    pub fn gradient(&self, x: [f64; D], t: f64) -> Result<[Complex64; D]> {
        self.slab_at(t).gradient(x, t)
    }

    /// The number of unknowns, summed over the slabs.
    pub fn dofs(&self) -> usize {
        self.slabs.iter().map(Slab::dofs).sum()
    }

    /// The L² norm of ψ at the last time.
    pub fn norm(&self) -> f64 {
        self.last().norm()
    }

    /// The DG error without its final-time term; see [`Slab::error_indicator`].
    pub fn error_indicator(&self) -> f64 {
        self.last().error_indicator()
    }

    /// The error indicator of each cell of the problem's mesh over the whole run. Their squares add up to that of
    /// [`Self::error_indicator`].
    ///
    /// # Errors
    /// The data are not finite.
    pub fn cell_indicators(&self) -> Result<Vec<f64>> {
        let mut sums = vec![0.0; self.last().0.state.form.space.mesh.unrefined().cells.len()];
        for slab in &self.slabs {
            let mesh = &slab.0.state.form.space.mesh;
            for (cell, part) in slab.0.squared_cell_indicators()?.into_iter().enumerate() {
                if let Some(ancestor) = mesh.ancestor(cell) {
                    sums[ancestor] += part;
                }
            }
        }
        Ok(sums.into_iter().map(|square| square.max(0.0).sqrt()).collect())
    }
}
