//! Boundary conditions, and which facets they hold on.

use num_complex::Complex64;

use super::field::{DynField, Field};
use crate::error::{Error, Result};
use crate::mesh::{Geometry, names};
use crate::quadrature::Rule;

/// A condition on a part of the boundary. n is the outward normal.
/// Periodic conditions belong to the mesh: see [`Mesh::periodic`](crate::Mesh::periodic).
#[derive(Clone)]
#[must_use]
pub struct Boundary<const D: usize>(pub(super) BoundaryCondition);

impl<const D: usize> Boundary<D> {
    fn new(kind: BoundaryKind, data: impl Into<Field<D>>, is_solution: bool) -> Self {
        Self(BoundaryCondition { kind, data: data.into().0, is_solution })
    }

    /// ψ = g.
    pub fn dirichlet(g: impl Into<Field<D>>) -> Self {
        Self::new(BoundaryKind::Dirichlet, g, false)
    }

    /// ∂ₙψ = g.
    pub fn neumann(g: impl Into<Field<D>>) -> Self {
        Self::new(BoundaryKind::Neumann, g, false)
    }

    /// ∂ₙψ − iθψ = g, with θ > 0. With g = 0 it absorbs a wave that meets it head-on with wavenumber θ.
    pub fn robin(theta: f64, g: impl Into<Field<D>>) -> Self {
        Self::new(BoundaryKind::Robin(theta), g, false)
    }

    /// The Neumann condition that `solution` satisfies. It needs a gradient.
    pub fn neumann_of(solution: Field<D>) -> Self {
        Self::new(BoundaryKind::Neumann, solution, true)
    }

    /// The Robin condition that `solution` satisfies. It needs a gradient. With an incident
    /// wave as `solution`, the wall sends that wave in and lets others out.
    pub fn robin_of(theta: f64, solution: Field<D>) -> Self {
        Self::new(BoundaryKind::Robin(theta), solution, true)
    }
}

impl<const D: usize> std::fmt::Debug for Boundary<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.kind.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BoundaryKind {
    Dirichlet,
    Neumann,
    Robin(f64),
}

impl BoundaryKind {
    /// The factors of ψ and of ∂ₙψ on the left of the condition.
    pub fn operator(self) -> [Complex64; 2] {
        match self {
            Self::Dirichlet => [Complex64::ONE, Complex64::ZERO],
            Self::Neumann => [Complex64::ZERO, Complex64::ONE],
            Self::Robin(theta) => [Complex64::new(0.0, -theta), Complex64::ONE],
        }
    }
}

/// A [`Boundary`] with its dimension known at run time.
#[derive(Clone)]
pub(crate) struct BoundaryCondition {
    pub kind: BoundaryKind,
    pub data: DynField,
    /// Whether g is the condition's operator applied to `data`, and not `data` itself.
    is_solution: bool,
}

impl BoundaryCondition {
    pub fn is_homogeneous(&self) -> bool {
        self.data.is_zero()
    }

    /// Whether g depends on the vector potential.
    pub fn needs_flux(&self) -> bool {
        self.is_solution && self.kind != BoundaryKind::Dirichlet
    }

    /// g at the flat `coordinates` of the points of a `rule` on some facets. `drift` has qAₙ/ħ at its points, or nothing.
    pub fn data(&self, coordinates: &[f64], rule: &Rule, drift: &[f64], t: f64) -> Result<Vec<Complex64>> {
        const WHAT: &str = "the boundary data";
        let mut values = self.data.values_at(WHAT, coordinates, t)?;
        if self.is_solution {
            let [of_value, of_flux] = self.kind.operator();
            let mut fluxes = self.data.normal_derivatives(WHAT, coordinates, rule, t)?;
            for ((flux, value), a) in fluxes.iter_mut().zip(&values).zip(drift.iter().cycle()) {
                *flux -= Complex64::I * a * value;
            }
            values.iter_mut().zip(fluxes).for_each(|(value, flux)| *value = of_value * *value + of_flux * flux);
        }
        Ok(values)
    }
}

/// The conditions of a problem.
#[derive(Clone)]
pub(crate) struct BoundaryConditions {
    pub default: BoundaryCondition,
    pub named: Vec<(String, BoundaryCondition)>,
}

impl BoundaryConditions {
    /// 0 is the default, and the named ones follow.
    pub fn get(&self, index: u32) -> &BoundaryCondition {
        index.checked_sub(1).map_or(&self.default, |k| &self.named[k as usize].1)
    }

    pub fn all(&self) -> impl Iterator<Item = &BoundaryCondition> {
        [&self.default].into_iter().chain(self.named.iter().map(|(_, condition)| condition))
    }

    /// With zero data, and Neumann walls for Robin ones.
    pub fn closed(&self) -> Self {
        let close = |condition: &BoundaryCondition| BoundaryCondition {
            kind: if condition.kind == BoundaryKind::Dirichlet { condition.kind } else { BoundaryKind::Neumann },
            data: condition.data.zero_like(),
            is_solution: false,
        };
        let named = self.named.iter().map(|(name, condition)| (name.clone(), close(condition))).collect();
        Self { default: close(&self.default), named }
    }

    /// Whether the data are zero, so that no wall lets anything in.
    pub fn are_homogeneous(&self) -> bool {
        self.all().all(BoundaryCondition::is_homogeneous)
    }

    /// Whether no wall lets anything in or out.
    pub fn are_closed(&self) -> bool {
        self.are_homogeneous() && !self.all().any(|condition| matches!(condition.kind, BoundaryKind::Robin(_)))
    }

    /// The index of the condition on each facet. Where one named set lies within another, the smaller one decides.
    pub fn assign(&self, mesh: &Geometry) -> Result<Vec<u32>> {
        for index in 0..=self.named.len() as u32 {
            if let BoundaryKind::Robin(theta) = self.get(index).kind
                && !(theta.is_normal() && theta > 0.0)
            {
                return Err(Error::BadSetting(format!(
                    "a Robin condition has theta = {theta}; give a positive wavenumber"
                )));
            }
        }
        let mut sets = Vec::new();
        for (name, _) in &self.named {
            let all = names::find(&mesh.boundaries, "boundary", name)?.iter();
            let set: Vec<u32> = all.copied().filter(|&facet| mesh.facets[facet as usize].outer.is_none()).collect();
            if set.is_empty() {
                return Err(Error::BadSetting(format!(
                    "\"{name}\" has no facet on the boundary: it is periodic, inside the domain or cut away; remove its condition, or make it a wall"
                )));
            }
            sets.push((&**name, set));
        }
        super::named::assign(mesh.facets.len(), &sets, |a, b| {
            let (ours, theirs) = (&self.named[a].1, &self.named[b].1);
            ours.kind == theirs.kind && ours.data.is_same(&theirs.data) && ours.is_solution == theirs.is_solution
        })
    }
}
