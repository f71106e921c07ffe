//! The public [`Problem`], and the same with its dimension known at run time.

use std::sync::Arc;

use num_complex::Complex64;

use super::boundary::{Boundary, BoundaryConditions};
use super::field::{DynField, Field};
use super::operator::Operator;
use super::sites::{CELLS_PER_CALL, Sites};
use super::terms::Terms;
use super::time::TimeGrid;
use super::units::Units;
use crate::error::{Error, Result};
use crate::mesh::{Geometry, Mesh};
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::quadrature::Rule;

/// The equation iħ ∂ψ/∂t = −ħ²/(2m) Δψ + Vψ on a mesh, with its initial and boundary data.
#[derive(Clone)]
#[must_use]
pub struct Problem<const D: usize>(pub(crate) DynProblem);

impl<const D: usize> Problem<D> {
    /// A problem with ħ = m = 1, V = 0, and ψ = 0 on the boundary.
    /// `initial` is evaluated at the first time of the grid.
    pub fn new(mesh: Mesh<D>, time: TimeGrid, initial: impl Into<Field<D>>) -> Self {
        let conditions = BoundaryConditions { default: Boundary::<D>::dirichlet(Field::zero()).0, named: Vec::new() };
        let potential = Terms {
            default: Field::<D>::zero().0,
            regions: Vec::new(),
            absorbers: Vec::new(),
            layers: Vec::new(),
            sheets: Vec::new(),
            kicks: Vec::new(),
        };
        Self(DynProblem {
            mesh: mesh.geometry,
            time,
            initial: initial.into().0,
            conditions,
            potential,
            operator: Operator::default(),
            hbar: None,
            mass: None,
            normalize: false,
            units: None,
        })
    }

    /// The same without times and an initial state, for [`Self::eigenstates`]. Its functions are evaluated at t = 0.
    pub fn stationary(mesh: Mesh<D>) -> Self {
        Self::new(mesh, TimeGrid::even(0.0, 1.0, 1).expect("this is a time grid"), Field::zero())
    }

    /// Replaces the times and the initial state, so that a [stationary](Self::stationary) problem can start from its eigenstates.
    ///
    /// # Errors
    /// The problem has kicks already.
    pub fn evolving(self, time: TimeGrid, initial: impl Into<Field<D>>) -> Result<Self> {
        if !self.0.potential.kicks.is_empty() {
            return Err(Error::BadSetting("the kicks belong to the earlier times; add them afterwards".into()));
        }
        Ok(Self(DynProblem { time, initial: initial.into().0, ..self.0 }))
    }

    /// Sets V(x, t) on all cells that have none of their own. It may be complex, with Im V ≤ 0.
    /// Cells on which it is `f64::INFINITY` are hard walls.
    ///
    /// [`Field::steady`] saves looking at every step whether V has changed.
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
        Self(DynProblem { hbar: Some(hbar), ..self.0 })
    }

    /// Sets the particle's mass, on all cells that have none of their own.
    pub fn mass(mut self, mass: f64) -> Self {
        self.0.operator.masses.retain(|piece| piece.region.is_some());
        Self(DynProblem { mass: Some(mass), ..self.0 })
    }

    /// Names the units for the files that are written. Unless [`Self::hbar`] and [`Self::mass`]
    /// set them, before or after, ħ and the mass are those of an electron in these units.
    pub fn units(self, units: Units) -> Self {
        Self(DynProblem { units: Some(units), ..self.0 })
    }

    /// Scales the initial state to norm 1. The boundary data stay as they are.
    /// The solver refuses a state whose norm is zero.
    pub fn normalize(self) -> Self {
        Self(DynProblem { normalize: true, ..self.0 })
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
    pub operator: Operator,
    /// If they are set.
    hbar: Option<f64>,
    mass: Option<f64>,
    /// Whether `initial` is still to be scaled to norm 1.
    pub normalize: bool,
    pub units: Option<Units>,
}

impl DynProblem {
    pub fn hbar(&self) -> f64 {
        self.hbar.or(self.units.map(Units::hbar)).unwrap_or(1.0)
    }

    /// Of the cells that have no function for it.
    pub fn constant_mass(&self) -> f64 {
        self.mass.or(self.units.map(Units::electron_mass)).unwrap_or(1.0)
    }

    /// The m of the solver's units. Where the mass varies, it is about the least, so that no tail is longer and no wave
    /// faster than in those units.
    pub fn mass(&self) -> f64 {
        let pieces = &self.operator.masses;
        let has_constant = pieces.iter().all(|piece| piece.region.is_some());
        let constant = if has_constant { self.constant_mass() } else { f64::INFINITY };
        pieces.iter().map(|piece| piece.least).fold(constant, |least, mass| if mass < least { mass } else { least })
    }

    pub fn charge(&self) -> f64 {
        self.operator.charge.or(self.units.map(|units| -units.elementary_charge())).unwrap_or(1.0)
    }

    /// g′ = mg/ħ².
    pub fn scaled_nonlinearity(&self) -> f64 {
        self.operator.nonlinearity / self.kinetic_scale()
    }

    /// Whether the Hamiltonian is declared not to depend on time.
    pub fn is_steady(&self) -> bool {
        self.operator.is_steady() && self.potential.pieces().all(|piece| piece.steady)
    }

    /// ħ/m: the solver's time, a length squared, for each unit of the user's.
    pub fn rate(&self) -> f64 {
        self.hbar() / self.mass()
    }

    /// ħ²/m: the user's energy for each unit of the solver's, an inverse length squared.
    pub fn kinetic_scale(&self) -> f64 {
        self.hbar() * self.rate()
    }

    /// The same on a mesh that refines its own.
    pub fn on_mesh(&self, mesh: &Arc<Geometry>) -> Self {
        Self { mesh: mesh.clone(), ..self.clone() }
    }

    pub fn check_constants(&self) -> Result<()> {
        let hbar = self.hbar();
        let mass = self.mass();
        let scales = [hbar, mass, self.kinetic_scale(), self.rate() * self.time.length(0)];
        if scales.iter().all(|x| x.is_normal() && *x > 0.0) {
            return self.operator.check();
        }
        Err(Error::BadSetting(format!(
            "hbar = {hbar:e} and mass = {mass:e} are out of range; give positive numbers in one system of units"
        )))
    }

    /// The length of the run in the solver's time.
    pub fn duration(&self) -> f64 {
        self.rate() * (self.time.end() - self.time.start())
    }

    /// A list for each of the `cells`, with the same `points` from its anchor.
    pub fn sites(&self, cells: &[u32], points: &[Point]) -> Sites {
        Sites::around(self.mesh.dim, cells.iter().map(|&cell| self.mesh.anchor(cell as usize)), points)
    }

    /// The same with a rule for each cell.
    pub fn sites_of_rules(&self, cells: &[u32], rules: &[Rule]) -> Sites {
        let mut sites = Sites::new(self.mesh.dim);
        for (&cell, rule) in cells.iter().zip(rules) {
            sites.push([self.mesh.anchor(cell as usize)], &rule.points);
        }
        sites
    }

    /// ∫ |ψ₀|² over each cell, with its `rule`.
    pub fn initial_masses(&self, rule: &(dyn Fn(usize) -> Rule + Sync)) -> Result<Vec<f64>> {
        let on_cells = |cells: &[u32]| {
            let rules: Vec<Rule> = cells.iter().map(|&cell| rule(cell as usize)).collect();
            let sites = self.sites_of_rules(cells, &rules);
            let psi = self.initial.values_at("the initial state", &sites.coordinates, self.time.start())?;
            let mass = |(psi, rule): (&[Complex64], &Rule)| -> f64 {
                psi.iter().zip(&rule.weights).map(|(psi, w)| w * psi.norm_sqr()).sum()
            };
            Ok(sites.split(&psi).zip(&rules).map(mass).collect())
        };
        let cells: Vec<u32> = (0..self.mesh.cells.len() as u32).collect();
        Ok(cells.chunks(CELLS_PER_CALL / 4).par_map(on_cells).collect::<Result<Vec<Vec<f64>>>>()?.concat())
    }

    /// The actions of the kicks at the start of slab `index`.
    pub fn kicks(&self, index: usize) -> impl Iterator<Item = &DynField> {
        self.potential.kicks.iter().filter(move |kick| kick.time == self.time.point(index)).map(|kick| &kick.action)
    }

    pub fn is_kicked(&self, index: usize) -> bool {
        self.kicks(index).next().is_some()
    }

    /// The problem with an initial state of norm 1, as rules of `degree` measure it.
    pub fn normalized(&self, degree: usize) -> Result<Self> {
        let norm = self.initial_masses(&|cell| self.mesh.cell_rule(cell, degree))?.iter().sum::<f64>().sqrt();
        // The square must be a normal number too, or it has lost digits.
        if !norm.powi(2).is_normal() {
            return Err(Error::BadSetting(format!(
                "the initial state's norm is {norm}, so it cannot be normalised; move it into the mesh, or give it values nearer to 1"
            )));
        }
        Ok(Self { initial: self.initial.times(norm.recip()), normalize: false, ..self.clone() })
    }
}
