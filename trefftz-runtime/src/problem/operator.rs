//! What makes the Hamiltonian more than −ħ²Δ/2m + V, as it is given.

use super::definition::Problem;
use super::field::{DynField, Field};
use super::kinetic::checked_masses;
use crate::error::{Error, Result};
use crate::mesh::names;
use crate::point::Point;

#[derive(Clone, Default)]
pub(crate) struct Operator {
    /// One for each axis, or none.
    pub vector_potential: Vec<DynField>,
    /// If it is set.
    pub charge: Option<f64>,
    pub masses: Vec<MassPiece>,
    /// The wave vector of the phases across periodic seams.
    pub bloch: Option<Point>,
    /// g.
    pub nonlinearity: f64,
}

/// The mass in a region, or in all cells that have none of their own.
#[derive(Clone)]
pub(crate) struct MassPiece {
    pub region: Option<String>,
    pub field: DynField,
    /// Of its samples.
    pub least: f64,
}

impl Operator {
    /// Whether the kinetic term has neither a vector potential nor a mass that varies.
    pub fn is_laplacian(&self) -> bool {
        self.vector_potential.is_empty() && self.masses.is_empty()
    }

    pub fn is_steady(&self) -> bool {
        self.vector_potential.iter().all(|component| component.steady)
    }

    /// Whether the conjugate of a solution is one that runs backwards in time.
    pub fn is_reversible(&self) -> bool {
        self.vector_potential.is_empty() && self.bloch.is_none()
    }

    pub fn is_linear(&self) -> bool {
        self.nonlinearity == 0.0
    }

    /// The name of a term that only the Trefftz polynomials can hold, if there is one.
    pub fn term_beyond_potential(&self) -> Option<&'static str> {
        let terms = [
            (!self.vector_potential.is_empty(), "the vector potential"),
            (!self.masses.is_empty(), "the mass that varies"),
            (!self.is_linear(), "the nonlinearity"),
        ];
        terms.into_iter().find(|&(is_given, _)| is_given).map(|(_, name)| name)
    }

    pub fn check(&self) -> Result<()> {
        let fault = if !self.nonlinearity.is_finite() {
            "the nonlinearity is not finite; give a real number"
        } else if self.charge.is_some_and(|charge| !charge.is_finite()) {
            "the charge is not finite; give a real number"
        } else if self.bloch.is_some_and(|k| !k.norm().is_finite()) {
            "the Bloch wave vector is not finite; give real numbers"
        } else if !self.is_linear() && !self.is_steady() {
            "the nonlinearity cannot go with a vector potential that changes with time; \
             give a uniform field as the potential −qE·x, or make the vector potential steady"
        } else {
            return Ok(());
        };
        Err(Error::BadSetting(fault.into()))
    }
}

impl<const D: usize> Problem<D> {
    /// Sets the real vector potential A(x, t), which makes the kinetic term (−iħ∇ − qA)²/2m.
    ///
    /// Boundary conditions then hold for ∂ₙψ − iqAₙψ/ħ in place of ∂ₙψ. An A that is not [steady](Field::steady) costs
    /// a new matrix at every step.
    ///
    /// ```
    /// use trefftz_runtime::prelude::*;
    ///
    /// // A trap in the field B = 2. Its ground state has the energy √2.
    /// let problem = Problem::stationary(Mesh::grid([[-6.0, 6.0]; 2], [1, 1])?)
    ///     .potential(Field::steady(|[x, y]: [f64; 2]| 0.5 * (x * x + y * y)))
    ///     .vector_potential([Field::steady(|[_, y]: [f64; 2]| -y), Field::steady(|[x, _]: [f64; 2]| x)]);
    /// assert!((problem.eigenstates(1, 1e-4)?.energies()[0] - 2f64.sqrt()).abs() < 1e-4);
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    pub fn vector_potential(mut self, components: [Field<D>; D]) -> Self {
        let is_zero = components.iter().all(|component| component.0.is_zero());
        self.0.operator.vector_potential = if is_zero { Vec::new() } else { components.map(|field| field.0).into() };
        self
    }

    /// Sets the charge q, which matters only with a vector potential. It is 1 unless [`Self::units`] makes it the
    /// electron's, which is negative.
    pub fn charge(mut self, charge: f64) -> Self {
        self.0.operator.charge = Some(charge);
        self
    }

    /// Sets a mass m(x) on all cells that have none of their own. The kinetic term is then −(ħ²/2) ∇·(∇ψ/m), and
    /// ∂ₙψ/m is continuous. Jumps of m should lie on facets.
    ///
    /// # Errors
    /// The field is not [steady](Field::steady), or not positive.
    pub fn varying_mass(self, mass: Field<D>) -> Result<Self> {
        let cells: Vec<u32> = (0..self.0.mesh.cells.len() as u32).collect();
        self.with_mass_piece(None, &cells, mass.0)
    }

    /// The same in a named region. Where one lies within another, the smaller decides.
    ///
    /// # Errors
    /// Those of [`Self::varying_mass`], or the mesh has no such region.
    pub fn mass_in(self, region: &str, mass: Field<D>) -> Result<Self> {
        let cells = names::find(&self.0.mesh.regions, "region", region)?.to_vec();
        self.with_mass_piece(Some(region.into()), &cells, mass.0)
    }

    fn with_mass_piece(mut self, region: Option<String>, cells: &[u32], field: DynField) -> Result<Self> {
        if !field.steady {
            return Err(Error::BadSetting("the mass cannot change with time; give a steady function".into()));
        }
        let mesh = &self.0.mesh;
        let mut least = f64::INFINITY;
        for cell in cells.iter().map(|&cell| cell as usize) {
            let masses = checked_masses(&field, mesh, cell, &mesh.cell_rule(cell, 10).points)?;
            least = masses.into_iter().fold(least, f64::min);
        }
        let masses = &mut self.0.operator.masses;
        masses.retain(|piece| piece.region != region);
        masses.push(MassPiece { region, field, least });
        Ok(self)
    }

    /// Sets the wave vector k of Bloch's condition ψ(x + L) = exp(ik·L) ψ(x), for each period L of the mesh.
    /// The solver refuses a mesh without periodic ends, or with ends that are turned.
    pub fn bloch(mut self, wave_vector: [f64; D]) -> Self {
        self.0.operator.bloch = Some(Point::new(&wave_vector)).filter(|&k| k != Point::ZERO);
        self
    }

    /// Adds the Gross–Pitaevskii term g|ψ|²ψ. A negative g attracts.
    pub fn nonlinearity(mut self, g: f64) -> Self {
        self.0.operator.nonlinearity = g;
        self
    }
}

/// The mass of a problem; where it varies, about the least.
pub fn least_mass<const D: usize>(problem: &Problem<D>) -> f64 {
    problem.0.mass()
}
