//! A problem and a space on one slab: what holds on each facet, and the data there.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::facet_terms::FacetTerms;
use super::norm::WallNorm;
use super::penalty::{Factors, Weights};
use super::stored::{StoredTables, Tables};
use super::terms;
use crate::error::{Error, Result};
use crate::lists::Classes;
use crate::mesh::{Side, describe_point};
use crate::point::Point;
use crate::problem::{BoundaryCondition, DynField, DynProblem, Potential};
use crate::quadrature::{Rule, TimeRule};
use crate::space::{Integrand, Role, SlabSpace, decay_lengths};

/// What all the forms of a run have in common, beside the potential.
#[derive(Clone)]
pub(crate) struct FormSettings {
    /// For each facet, the index of its boundary condition.
    pub conditions: Arc<[u32]>,
    /// For each sheet of the potential, its facets in increasing order.
    pub sheets: Arc<[Vec<u32>]>,
    pub penalty: Factors,
}

/// A problem and a space on one slab, or on every slab of the same length.
pub(crate) struct Form {
    pub problem: Arc<DynProblem>,
    pub potential: Potential,
    pub space: SlabSpace,
    /// The time of V₀, at which the walls are measured too.
    pub reference_time: f64,
    /// The facets of this rank's cells that have terms, grouped by those and by their elements.
    pub facets: Classes,
    /// The same for those whose inner cell it owns, which counts each facet once.
    pub own_facets: Classes,
    /// What the energy needs on cells with a rough V, once it has been asked for.
    pub rough_corrections: OnceLock<BTreeMap<u32, Mat<f64>>>,
    settings: FormSettings,
    /// ε before a wall, and otherwise λ on a sheet.
    coefficients: BTreeMap<u32, Vec<f64>>,
    stored: StoredTables,
}

/// What holds on a facet. Lists have a number for each point of its rule, or one for all.
pub(crate) enum FacetKind<'a> {
    Interior,
    /// With the strength λ.
    Sheet(&'a [f64]),
    Boundary(&'a BoundaryCondition),
    /// Between an `open` cell and one that is a wall, in which ψ decays within `lengths`.
    BeforeWall {
        open: Side,
        lengths: &'a [f64],
    },
    /// There are walls on all of its sides.
    WithinWall,
}

impl Form {
    pub fn new(potential: &Potential, settings: &FormSettings, space: SlabSpace, reference_time: f64) -> Result<Self> {
        let problem = potential.problem.clone();
        let is_used_often = !(problem.conditions.are_closed() && potential.is_zero());
        let mut form = Self {
            potential: potential.clone(),
            reference_time,
            facets: Classes::default(),
            own_facets: Classes::default(),
            rough_corrections: OnceLock::new(),
            settings: settings.clone(),
            coefficients: BTreeMap::new(),
            stored: StoredTables::new(&space, is_used_often),
            problem,
            space,
        };
        form.coefficients = form.coefficients_at(reference_time)?;
        let mesh = &form.space.mesh;
        let seen_from = |side| (form.space.class(mesh.cell_of(side)), mesh.position_of(side) as u32);
        let key = |facet: usize| {
            let far = mesh.facets[facet].outer.map(|_| seen_from(Side::new(facet, true)));
            let bits =
                form.coefficients.get(&(facet as u32)).map(|all| all.iter().map(|x| x.to_bits()).collect::<Vec<_>>());
            (facet as u32, (seen_from(Side::new(facet, false)), far, settings.conditions[facet], bits))
        };
        let has_terms = |&facet: &usize| !matches!(form.kind(facet), FacetKind::WithinWall);
        let facets = Classes::new(form.nearby_facets().filter(has_terms).map(key));
        let is_own = |&facet: &usize| form.space.partition.owns(mesh.facets[facet].inner);
        form.own_facets = facets.among(form.nearby_facets().filter(has_terms).filter(is_own).map(|facet| facet as u32));
        form.facets = facets;
        Ok(form)
    }

    /// The facets of the cells that this rank owns.
    fn nearby_facets(&self) -> impl Iterator<Item = usize> {
        let mesh = &self.space.mesh;
        let owns = |side| self.space.partition.owns(mesh.cell_of(side) as u32);
        (0..mesh.facets.len()).filter(move |&facet| owns(Side::new(facet, false)) || owns(Side::new(facet, true)))
    }

    fn is_wall(&self, side: Side) -> bool {
        self.space.role(self.space.mesh.cell_of(side)) == Role::Wall
    }

    fn coefficients_at(&self, t: f64) -> Result<BTreeMap<u32, Vec<f64>>> {
        let on_sheet =
            |facet: usize| self.settings.sheets.iter().any(|facets| facets.binary_search(&(facet as u32)).is_ok());
        let walls = |facet: usize| [false, true].map(|outer| self.is_wall(Side::new(facet, outer)));
        let is_special = |&facet: &usize| walls(facet) != [true; 2] && (walls(facet) != [false; 2] || on_sheet(facet));
        let on_facet = |facet: usize| {
            let mut values = self.sheet_strengths(facet)?;
            if let Some(outer) = walls(facet).iter().position(|&is_wall| is_wall) {
                let side = Side::new(facet, outer == 1);
                let rule = self.space.side_rule(side, Integrand::Products);
                let lengths = decay_lengths(&self.potential, self.space.mesh.cell_of(side), &rule, t)?;
                // A sheet before the wall adds 2λ to κ.
                let with_sheet =
                    |(length, lambda): (f64, f64)| (length.recip() + 2.0 * lambda).recip().clamp(-1e100, 1e100);
                values = lengths.into_iter().zip(values).map(with_sheet).collect();
            }
            if values.iter().all(|&value| value == values[0]) {
                values.truncate(1);
            }
            Ok((facet as u32, values))
        };
        let special: Vec<usize> = self.nearby_facets().filter(is_special).collect();
        let found: Vec<Result<_>> = special.into_par_iter().map(on_facet).collect();
        self.space.partition.team.agree(found.into_iter().collect())
    }

    /// λ of all sheets on a facet, in the solver's units, at each point of its rule.
    fn sheet_strengths(&self, facet: usize) -> Result<Vec<f64>> {
        const WHAT: &str = "the sheet in the potential";
        let mesh = &self.space.mesh;
        let cell = mesh.facets[facet].inner as usize;
        let points = self.space.side_rule(Side::new(facet, false), Integrand::Products).points;
        let mut sums = vec![0.0; points.len()];
        for (sheet, facets) in self.problem.potential.sheets.iter().zip(&*self.settings.sheets) {
            if facets.binary_search(&(facet as u32)).is_err() {
                continue;
            }
            let coordinates = sheet.strength.coordinates([mesh.anchor(cell)].into_iter(), &points);
            let values = sheet.strength.variation_up_to_infinity(WHAT, &coordinates, self.problem.time.start())?;
            if let Some(q) = values.iter().position(|value| value.im != 0.0) {
                let place = describe_point(&mesh.coordinates_of(cell, points[q]));
                return Err(Error::BadSetting(format!(
                    "the delta sheet has a complex strength at {place}, which is not supported; \
                     make it real, or give a thin absorbing barrier in its place"
                )));
            }
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += (value.re + sheet.strength.offset) / self.problem.kinetic_scale();
            }
        }
        Ok(sums)
    }

    /// Whether the tails in the walls are at time `t` as good as the same as in this form.
    pub fn walls_hold_at(&self, t: f64) -> Result<bool> {
        let team = &self.space.partition.team;
        if !team.any(self.space.roles.contains(&Role::Wall)) {
            return Ok(true);
        }
        let has_moved = |((&facet, then), now): ((&u32, &Vec<f64>), Vec<f64>)| {
            let slack = 1e-7 * self.space.mesh.width_across(Side::new(facet as usize, false));
            (0..then.len().max(now.len())).any(|q| (then[q % then.len()] - now[q % now.len()]).abs() > slack)
        };
        Ok(!team.any(self.coefficients.iter().zip(self.coefficients_at(t)?.into_values()).any(has_moved)))
    }

    pub fn weights(&self, facet: usize) -> Weights {
        let mesh = &self.space.mesh;
        let diameter = |outer| mesh.cells[self.space.standard(mesh.cell_of(Side::new(facet, outer)))].diameter;
        self.settings.penalty.on_facet(0.5 * (diameter(false) + diameter(true)))
    }

    /// The weight μ of the squared residual on an explicit element of this diameter.
    pub fn mu(&self, diameter: f64) -> f64 {
        diameter.min(self.space.step / self.settings.penalty.length).powi(2)
    }

    fn condition(&self, facet: usize) -> &BoundaryCondition {
        self.problem.conditions.get(self.settings.conditions[facet])
    }

    pub fn kind(&self, facet: usize) -> FacetKind<'_> {
        let inner = Side::new(facet, false);
        match (self.coefficients.get(&(facet as u32)), self.is_wall(inner), self.is_wall(Side::new(facet, true))) {
            (Some(strengths), false, false) => FacetKind::Sheet(strengths),
            (Some(lengths), inner_is_wall, _) => {
                FacetKind::BeforeWall { open: Side::new(facet, inner_is_wall), lengths }
            }
            (None, true, _) => FacetKind::WithinWall,
            (None, ..) if self.space.mesh.facets[facet].outer.is_some() => FacetKind::Interior,
            (None, ..) => FacetKind::Boundary(self.condition(facet)),
        }
    }

    pub fn terms(&self, facet: usize) -> FacetTerms {
        let weights = self.weights(facet);
        let interior = |strengths: &[f64]| FacetTerms {
            sides: vec![Side::new(facet, false), Side::new(facet, true)],
            terms: vec![
                vec![terms::jump(weights)],
                strengths.iter().map(|&lambda| terms::flux_jump(weights, lambda)).collect(),
            ],
        };
        match self.kind(facet) {
            FacetKind::Interior => interior(&[0.0]),
            FacetKind::Sheet(strengths) => interior(strengths),
            FacetKind::Boundary(condition) => FacetTerms {
                sides: vec![Side::new(facet, false)],
                terms: vec![vec![terms::boundary(condition.kind, weights)]],
            },
            FacetKind::BeforeWall { open, lengths } => {
                let diameter = self.space.mesh.cells[self.space.standard(self.space.mesh.cell_of(open))].diameter;
                let weights = self.settings.penalty.on_facet(diameter);
                FacetTerms {
                    sides: vec![open],
                    terms: vec![lengths.iter().map(|&length| terms::decay(weights, length)).collect()],
                }
            }
            FacetKind::WithinWall => FacetTerms { sides: Vec::new(), terms: Vec::new() },
        }
    }

    /// The condition on a boundary facet, and its weights in the norms.
    pub fn boundary(&self, facet: usize) -> Option<(&BoundaryCondition, WallNorm)> {
        let FacetKind::Boundary(condition) = self.kind(facet) else { return None };
        Some((condition, WallNorm::new(condition.kind, self.weights(facet))))
    }

    /// Whether the tables of a cell's element are kept.
    pub fn stores(&self, cell: usize) -> bool {
        match self.space.role(cell) {
            Role::Explicit => self.stored.keeps_explicit,
            Role::Modal => true,
            Role::Wall => false,
        }
    }

    /// About the memory of the tables that are kept.
    pub fn stored_bytes(&self) -> f64 {
        self.stored.bytes(&self.space)
    }

    pub fn side_tables(&self, side: Side) -> Arc<Tables> {
        let integrand = self.integrand(side.facet());
        let kept = integrand == Integrand::Data || self.stores(self.space.mesh.cell_of(side));
        self.stored.side(&self.space, side, integrand, kept)
    }

    /// At the slab's first and last time, for a cell whose tables are kept.
    pub fn end_tables(&self, cell: usize) -> &Tables {
        self.stored.ends(&self.space, cell)
    }

    pub(super) fn volume_tables(&self, cell: usize) -> Arc<Tables> {
        self.stored.volume(&self.space, cell)
    }

    /// The data g on boundary facets of one class, during the slab around the time `middle`.
    pub fn wall_data(&self, facets: &[u32], rule: &Rule, time: &TimeRule, middle: f64) -> Result<Mat<Complex64>> {
        let condition = self.condition(facets[0] as usize);
        self.gather(&self.cells_beside(facets, false), time, middle, |anchor, t| condition.data(anchor, rule, t))
    }

    /// The matrix and the load must use one rule on a facet.
    pub fn integrand(&self, facet: usize) -> Integrand {
        match self.kind(facet) {
            FacetKind::Boundary(condition) if !condition.is_homogeneous() => Integrand::Data,
            _ => Integrand::Products,
        }
    }

    /// The cells on one side of some facets.
    pub fn cells_beside(&self, facets: &[u32], outer: bool) -> Vec<u32> {
        facets.iter().map(|&facet| self.space.mesh.cell_of(Side::new(facet as usize, outer)) as u32).collect()
    }

    /// A matrix with a column for each cell, filled by `f(anchor, t)` at every time of the rule.
    /// The data lose the phase that the solver takes out of ψ.
    pub fn gather(
        &self,
        cells: &[u32],
        time: &TimeRule,
        middle: f64,
        f: impl Fn(Point, f64) -> Result<Vec<Complex64>>,
    ) -> Result<Mat<Complex64>> {
        let mut all = Vec::new();
        for &cell in cells {
            for instant in &time.instants {
                let t = middle + instant.offset / self.problem.rate();
                let phase = self.potential.phase(t).conj();
                all.extend(f(self.space.mesh.anchor(cell as usize), t)?.into_iter().map(|value| value * phase));
            }
        }
        Ok(faer::MatRef::from_column_major_slice(&all, all.len() / cells.len(), cells.len()).to_owned())
    }

    /// A field at one time, at the same points of each cell.
    pub fn field_at(
        &self,
        field: &DynField,
        what: &'static str,
        cells: &[u32],
        points: &[Point],
        t: f64,
    ) -> Result<Mat<Complex64>> {
        self.gather(cells, &TimeRule::at(0.0), t, |anchor, t| field.values(what, anchor, points, t))
    }
}
