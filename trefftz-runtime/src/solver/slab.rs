//! The solution on one time slab.

use num_complex::Complex64;

use super::step::Step;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::space::Derivatives;

/// The solution between two neighbouring times of the grid. Clones share their storage.
#[derive(Clone)]
pub struct Slab<const D: usize>(pub(crate) Step);

impl<const D: usize> Slab<D> {
    /// The slab's place in the time grid, from 0.
    pub fn index(&self) -> usize {
        self.0.state.index
    }

    /// The slab's first time.
    pub fn start(&self) -> f64 {
        self.0.state.start()
    }

    /// The slab's last time.
    pub fn end(&self) -> f64 {
        self.0.state.end()
    }

    /// The slab's cells: those of the problem, unless [`Solver::refine_where`](crate::Solver::refine_where) has halved some.
    pub fn mesh(&self) -> Mesh<D> {
        Mesh { geometry: self.0.state.form.space.mesh.clone() }
    }

    /// The order of each cell.
    pub fn p(&self) -> Vec<usize> {
        let space = &self.0.state.form.space;
        (0..space.mesh.cells.len()).map(|cell| space.size_of(cell).order).collect()
    }

    /// The number of unknowns, of all sub-steps.
    pub fn dofs(&self) -> usize {
        self.0.state.form.space.all_unknowns()
    }

    /// The L² norm of ψ at the slab's last time.
    pub fn norm(&self) -> f64 {
        self.0.mass().sqrt()
    }

    /// The DG error from the start of the run to the end of this slab, without its final-time
    /// term. It is made of jumps and of misfits with the data, so it needs no exact solution.
    pub fn error_indicator(&self) -> f64 {
        self.0.squared_indicator().sqrt()
    }

    /// Where this slab's part of the error indicator arises: one number for each cell of [`Self::mesh`].
    /// Their squares add up to what the slab adds to the square of [`Self::error_indicator`].
    ///
    /// # Errors
    /// The data are not finite, or the slab was restored from a checkpoint.
    pub fn cell_indicators(&self) -> Result<Vec<f64>> {
        Ok(self.0.squared_cell_indicators()?.into_iter().map(|square| square.max(0.0).sqrt()).collect())
    }

    /// ψ(x, t).
    ///
    /// # Errors
    /// `x` is outside the mesh, or `t` outside the slab.
    pub fn value(&self, x: [f64; D], t: f64) -> Result<Complex64> {
        Ok(self.0.state.probe(&x, t, Derivatives::None)?[0])
    }

    /// ∇ψ(x, t).
    ///
    /// # Errors
    /// `x` is outside the mesh, or `t` outside the slab.
    pub fn gradient(&self, x: [f64; D], t: f64) -> Result<[Complex64; D]> {
        let parts = self.0.state.probe(&x, t, Derivatives::Gradient)?;
        Ok(std::array::from_fn(|l| parts[l + 1]))
    }
}

impl<const D: usize> std::fmt::Debug for Slab<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Slab {} from t = {} to {}", self.index(), self.start(), self.end())
    }
}
