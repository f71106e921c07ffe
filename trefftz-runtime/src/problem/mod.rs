//! What is to be solved: the mesh, the times, the initial state and the boundary data.

mod field;
mod time;

use std::sync::Arc;

pub(crate) use field::Data;
pub use field::Field;
pub use time::TimeGrid;

use crate::mesh::{Geometry, Mesh};

/// The equation i ∂ψ/∂t + ½ Δψ = 0 on a mesh, with its initial and boundary data.
#[derive(Clone)]
#[must_use]
pub struct Problem<const D: usize>(pub(crate) Model);

impl<const D: usize> Problem<D> {
    /// A problem with ψ = 0 on the boundary. `initial` is evaluated at the first time of the grid.
    pub fn new(mesh: Mesh<D>, time: TimeGrid, initial: impl Into<Field<D>>) -> Self {
        Self(Model { mesh: mesh.geometry, time, initial: initial.into().0, dirichlet: Field::<D>::zero().0 })
    }

    /// Sets ψ on the boundary.
    pub fn dirichlet(mut self, data: impl Into<Field<D>>) -> Self {
        self.0.dirichlet = data.into().0;
        self
    }

    /// The mesh.
    pub fn mesh(&self) -> Mesh<D> {
        Mesh { geometry: self.0.mesh.clone() }
    }

    /// The time slabs.
    pub fn time(&self) -> &TimeGrid {
        &self.0.time
    }
}

impl<const D: usize> std::fmt::Debug for Problem<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Problem on {:?} in {} steps", self.mesh(), self.time().steps())
    }
}

/// A [`Problem`] with its dimension known at run time.
#[derive(Clone)]
pub(crate) struct Model {
    pub mesh: Arc<Geometry>,
    pub time: TimeGrid,
    pub initial: Data,
    pub dirichlet: Data,
}
