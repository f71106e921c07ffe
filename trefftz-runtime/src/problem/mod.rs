//! What is to be solved: the mesh, the times, the initial state and the boundary data.

mod boundary;
mod field;
mod time;

use std::sync::Arc;

pub use boundary::Boundary;
pub(crate) use boundary::{Condition, Kind};
pub(crate) use field::Data;
pub use field::Field;
pub use time::TimeGrid;

use crate::mesh::{Geometry, Mesh};
use boundary::Conditions;

/// The equation i ∂ψ/∂t + ½ Δψ = 0 on a mesh, with its initial and boundary data.
#[derive(Clone)]
#[must_use]
pub struct Problem<const D: usize>(pub(crate) Model);

impl<const D: usize> Problem<D> {
    /// A problem with ψ = 0 on the boundary. `initial` is evaluated at the first time of the grid.
    pub fn new(mesh: Mesh<D>, time: TimeGrid, initial: impl Into<Field<D>>) -> Self {
        let conditions = Conditions { default: Boundary::<D>::dirichlet(Field::zero()).0, named: Vec::new() };
        Self(Model { mesh: mesh.geometry, time, initial: initial.into().0, conditions })
    }

    /// Sets ψ on all of the boundary that has no condition of its own.
    pub fn dirichlet(self, data: impl Into<Field<D>>) -> Self {
        self.default_boundary(Boundary::dirichlet(data))
    }

    /// Sets the condition on all of the boundary that has none of its own.
    pub fn default_boundary(mut self, condition: Boundary<D>) -> Self {
        self.0.conditions.default = condition.0;
        self
    }

    /// Sets the condition on a named boundary. Where one lies within another, the smaller decides.
    /// The solver refuses a name that the mesh lacks, and other overlaps of different conditions.
    pub fn boundary(mut self, name: &str, condition: Boundary<D>) -> Self {
        self.0.conditions.named.retain(|(known, _)| known != name);
        self.0.conditions.named.push((name.into(), condition.0));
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
    pub conditions: Conditions,
}
