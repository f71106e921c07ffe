//! What is to be solved: the mesh, the times, the initial state and the boundary data.

mod absorber;
mod boundary;
mod field;
mod named;
mod potential;
mod time;
mod units;

use std::sync::Arc;

pub use absorber::Absorber;
pub use boundary::Boundary;
pub(crate) use boundary::{BoundaryCondition, BoundaryKind};
pub(crate) use field::DynField;
pub use field::Field;
pub(crate) use potential::Potential;
pub use time::TimeGrid;
pub use units::Units;

use crate::error::{Error, Result};
use crate::mesh::{Geometry, Mesh};
use boundary::BoundaryConditions;
use potential::Terms;

/// The equation iħ ∂ψ/∂t = −ħ²/(2m) Δψ + Vψ on a mesh, with its initial and boundary data.
#[derive(Clone)]
#[must_use]
pub struct Problem<const D: usize>(pub(crate) DynProblem);

impl<const D: usize> Problem<D> {
    /// A problem with ħ = m = 1, V = 0, and ψ = 0 on the boundary.
    /// `initial` is evaluated at the first time of the grid.
    pub fn new(mesh: Mesh<D>, time: TimeGrid, initial: impl Into<Field<D>>) -> Self {
        let conditions = BoundaryConditions { default: Boundary::<D>::dirichlet(Field::zero()).0, named: Vec::new() };
        let potential = Terms { default: Field::<D>::zero().0, regions: Vec::new(), absorbers: Vec::new() };
        Self(DynProblem {
            mesh: mesh.geometry,
            time,
            initial: initial.into().0,
            conditions,
            potential,
            hbar: 1.0,
            mass: 1.0,
            units: None,
        })
    }

    /// Sets V(x, t) on all cells that have none of their own. It may be complex, with Im V ≤ 0.
    ///
    /// While V does not change, the matrix is set up once. [`Field::steady`] saves looking whether it does.
    pub fn potential(mut self, potential: impl Into<Field<D>>) -> Self {
        self.0.potential.default = potential.into().0;
        self
    }

    /// Sets V(x, t) in a named region. Where one lies within another, the smaller decides.
    pub fn potential_in(mut self, region: &str, potential: impl Into<Field<D>>) -> Self {
        self.0.potential.regions.retain(|(known, _)| known != region);
        self.0.potential.regions.push((region.into(), potential.into().0));
        self
    }

    /// Sets ħ.
    pub fn hbar(self, hbar: f64) -> Self {
        Self(DynProblem { hbar, ..self.0 })
    }

    /// Sets the particle's mass.
    pub fn mass(self, mass: f64) -> Self {
        Self(DynProblem { mass, ..self.0 })
    }

    /// Names the units for the files that are written, and sets ħ and the mass to those of an
    /// electron. Call [`Self::mass`] afterwards for another particle.
    pub fn units(self, units: Units) -> Self {
        Self(DynProblem { units: Some(units), hbar: units.hbar(), mass: units.electron_mass(), ..self.0 })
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
pub(crate) struct DynProblem {
    pub mesh: Arc<Geometry>,
    pub time: TimeGrid,
    pub initial: DynField,
    pub conditions: BoundaryConditions,
    pub potential: Terms,
    pub hbar: f64,
    pub mass: f64,
    pub units: Option<Units>,
}

impl DynProblem {
    /// ħ/m: the solver's time, a length squared, for each unit of the user's.
    pub fn rate(&self) -> f64 {
        self.hbar / self.mass
    }

    /// ħ²/m: the user's energy for each unit of the solver's, an inverse length squared.
    pub fn kinetic_scale(&self) -> f64 {
        self.hbar * self.rate()
    }

    pub fn check_constants(&self) -> Result<()> {
        let Self { hbar, mass, .. } = *self;
        match [hbar, mass, self.kinetic_scale(), self.rate() * self.time.length(0)]
            .iter()
            .all(|x| x.is_normal() && *x > 0.0)
        {
            true => Ok(()),
            false => Err(Error::BadSetting(format!(
                "hbar = {hbar:e} and mass = {mass:e} are out of range; give positive numbers in one system of units"
            ))),
        }
    }
}
