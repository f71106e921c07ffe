//! A problem and a space on one slab: what holds on each facet, and the data there.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use faer::Mat;
use num_complex::Complex64;

use super::facet_data::{self, FacetData};
use super::facet_flux::FacetFlux;
use super::facet_terms::FacetTerms;
use super::norm::WallNorm;
use super::penalty::{Penalty, Weights};
use super::stored::{EndTable, StoredTables, Tables};
use super::terms;
use crate::error::Result;
use crate::lists::Classes;
use crate::mesh::Side;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::{BoundaryCondition, DynField, DynProblem, Potential, Sites};
use crate::quadrature::{Rule, TimeRule};
use crate::space::{Integrand, Role, SlabSpace};

/// What all the forms on a mesh have in common, beside the potential.
#[derive(Clone)]
pub(crate) struct FormSettings {
    /// For each facet, the index of its boundary condition.
    pub conditions: Arc<[u32]>,
    /// For each sheet of the potential, its facets in increasing order.
    pub sheets: Arc<[Vec<u32>]>,
    pub penalty: Penalty,
    /// Whether the jumps are integrated in many slabs even where the norm could tell them, as in the search for an accuracy.
    pub integrates_jumps: bool,
}

/// A problem and a space on one slab, or on every slab of the same length.
#[derive(Clone)]
pub(crate) struct Form {
    pub problem: Arc<DynProblem>,
    pub potential: Potential,
    pub space: Arc<SlabSpace>,
    /// The time of V₀, at which the walls are measured too.
    pub reference_time: f64,
    /// The facets of this rank's cells that have terms, grouped by those and by their elements.
    pub facets: Classes,
    /// The same for those whose inner cell it owns, which counts each facet once.
    pub own_facets: Classes,
    /// Whether V is real in the walls.
    pub has_real_walls: bool,
    /// What the energy needs on cells with a rough, steady V, once it has been asked for.
    pub rough_corrections: OnceLock<BTreeMap<u32, Mat<f64>>>,
    settings: FormSettings,
    facet_data: FacetData,
    /// For the facets that have terms, unless every flux is just ∂ₙψ.
    fluxes: BTreeMap<u32, FacetFlux>,
    stored: Arc<StoredTables>,
}

/// What holds on a facet. Lists have a number for each point of its rule, or one for all.
pub(crate) enum FacetKind<'a> {
    Interior,
    /// With the strength λ, which is real.
    Sheet(&'a [Complex64]),
    Boundary(&'a BoundaryCondition),
    /// Between an `open` cell and one that is a wall, in which ψ decays within `lengths`.
    BeforeWall {
        open: Side,
        lengths: &'a [Complex64],
    },
    /// There are walls on all of its sides.
    WithinWall,
}

impl Form {
    pub fn new(potential: &Potential, settings: &FormSettings, space: SlabSpace, reference_time: f64) -> Result<Self> {
        let problem = potential.problem.clone();
        let is_used_often = settings.integrates_jumps || !(problem.conditions.are_closed() && potential.is_free());
        let facet_data = facet_data::measure(potential, &space, &settings.sheets, reference_time)?;
        let mut form = Self {
            potential: potential.clone(),
            reference_time,
            facets: Classes::default(),
            own_facets: Classes::default(),
            rough_corrections: OnceLock::new(),
            settings: settings.clone(),
            has_real_walls: !space.partition.team.any(facet_data.values().flatten().any(|value| value.im != 0.0)),
            facet_data,
            fluxes: BTreeMap::new(),
            stored: Arc::new(StoredTables::new(&space, is_used_often)),
            problem,
            space: Arc::new(space),
        };
        form.fluxes = form.measure_fluxes()?;
        let mesh = &form.space.mesh;
        let seen_from = |side| (form.space.class(mesh.cell_of(side)), mesh.position_of(side) as u32);
        let key = |facet: usize| {
            let far = mesh.facets[facet].outer.map(|_| seen_from(Side::new(facet, true)));
            let bits = form
                .facet_data
                .get(&(facet as u32))
                .map(|all| all.iter().map(|x| [x.re, x.im].map(f64::to_bits)).collect::<Vec<_>>());
            let flux = form.fluxes.get(&(facet as u32)).map(FacetFlux::bits);
            (facet as u32, (seen_from(Side::new(facet, false)), far, settings.conditions[facet], bits, flux))
        };
        let has_terms = |&facet: &usize| !matches!(form.kind(facet), FacetKind::WithinWall);
        let facets = Classes::new(form.space.nearby_facets().filter(has_terms).map(key));
        let is_own = |&facet: &usize| form.space.partition.owns(mesh.facets[facet].inner);
        form.own_facets =
            facets.among(form.space.nearby_facets().filter(has_terms).filter(is_own).map(|facet| facet as u32));
        form.facets = facets;
        Ok(form)
    }

    /// The same for the problem of a `potential`, which differs in its initial state alone.
    pub fn for_initial_state_of(&self, potential: &Potential) -> Self {
        Self { problem: potential.problem.clone(), potential: potential.clone(), ..self.clone() }
    }

    fn measure_fluxes(&self) -> Result<BTreeMap<u32, FacetFlux>> {
        let operator = &self.problem.operator;
        if operator.is_laplacian() && operator.bloch.is_none() {
            return Ok(BTreeMap::new());
        }
        let has_terms = |&facet: &usize| !matches!(self.kind(facet), FacetKind::WithinWall);
        // Where A changes, the reference time is the middle of the slab.
        let on_facet = |facet: usize| {
            let time = self.space.facet_time_rule(facet, self.integrand(facet));
            Ok((facet as u32, self.facet_flux_at(facet, &time, self.reference_time)?))
        };
        let facets: Vec<usize> = self.space.nearby_facets().filter(has_terms).collect();
        let found: Vec<Result<_>> = facets.into_iter().par_map(on_facet).collect();
        self.space.partition.team.agree(found.into_iter().collect())
    }

    /// On a facet that has terms, at the times of a rule on the slab around the time `middle`.
    pub fn facet_flux_at(&self, facet: usize, time: &TimeRule, middle: f64) -> Result<FacetFlux> {
        let sides = self.open_sides(facet).into_iter();
        let rules: Vec<_> = sides.map(|side| (side, self.space.side_rule(side, self.integrand(facet)))).collect();
        let mut times: Vec<f64> = time.instants.iter().map(|at| middle + at.offset / self.problem.rate()).collect();
        if self.problem.operator.is_steady() {
            times.truncate(1);
        }
        FacetFlux::measure(&self.potential.kinetic, &rules, &times)
    }

    /// At the times of the facet's own rule.
    pub fn facet_flux(&self, facet: usize) -> Cow<'_, FacetFlux> {
        self.fluxes.get(&(facet as u32)).map_or_else(|| Cow::Owned(FacetFlux::plain()), Cow::Borrowed)
    }

    /// The sides of a facet on which there are functions.
    pub fn open_sides(&self, facet: usize) -> Vec<Side> {
        match self.kind(facet) {
            FacetKind::Interior | FacetKind::Sheet(_) => vec![Side::new(facet, false), Side::new(facet, true)],
            FacetKind::Boundary(_) => vec![Side::new(facet, false)],
            FacetKind::BeforeWall { open, .. } => vec![open],
            FacetKind::WithinWall => Vec::new(),
        }
    }

    fn is_wall(&self, side: Side) -> bool {
        self.space.role(self.space.mesh.cell_of(side)) == Role::Wall
    }

    /// Whether the tails in the walls are at time `t` the same as in this form, to within `slack` of a cell's width.
    pub fn walls_hold_at(&self, t: f64, slack: f64) -> Result<bool> {
        let team = &self.space.partition.team;
        if !team.any(self.space.roles.contains(&Role::Wall)) {
            return Ok(true);
        }
        let has_moved = |((&facet, then), now): ((&u32, &Vec<Complex64>), Vec<Complex64>)| {
            let slack = slack * self.space.mesh.width_across(Side::new(facet as usize, false));
            (0..then.len().max(now.len())).any(|q| (then[q % then.len()] - now[q % now.len()]).norm() > slack)
        };
        let now = facet_data::measure(&self.potential, &self.space, &self.settings.sheets, t)?;
        Ok(!team.any(self.facet_data.iter().zip(now.into_values()).any(has_moved)))
    }

    pub fn weights(&self, facet: usize) -> Weights {
        let [inner, outer] = [false, true].map(|outer| self.penalty_length(Side::new(facet, outer)));
        self.settings.penalty.on_facet(self.space.facet_size(facet).order, self.space.mesh.dim, 0.5 * (inner + outer))
    }

    /// The diameter of the cell on a side, except across a needle: its β would drown all other terms in rounding.
    fn penalty_length(&self, side: Side) -> f64 {
        const SLENDER: f64 = 32.0;
        let mesh = &self.space.mesh;
        let cell = self.space.standard(mesh.cell_of(side));
        let record = &mesh.cells[cell];
        if mesh.dim != 3 || !record.is_box() || self.settings.penalty != Penalty::Auto {
            return record.diameter;
        }
        // On the boundary both sides stand for the inner one.
        let position =
            mesh.position_of(Side::new(side.facet(), side.is_outer() && mesh.facets[side.facet()].outer.is_some()));
        let middle_side = record.measure / record.diameter / mesh.least_width(cell);
        let across = mesh.width_across(mesh.cell_sides[cell][position]);
        record.diameter.min(SLENDER * middle_side.max(across))
    }

    /// The weight μ of the squared residual on a cell's explicit element.
    pub fn mu(&self, cell: usize) -> f64 {
        let mesh = &self.space.mesh;
        let [low, high] = mesh.bounds();
        let length = self.settings.penalty.length((high - low).0.into_iter().fold(0.0, f64::max));
        mesh.cells[self.space.standard(cell)].diameter.min(self.space.substep(cell) / length).powi(2)
    }

    fn condition(&self, facet: usize) -> &BoundaryCondition {
        self.problem.conditions.get(self.settings.conditions[facet])
    }

    pub fn kind(&self, facet: usize) -> FacetKind<'_> {
        let inner = Side::new(facet, false);
        match (self.facet_data.get(&(facet as u32)), self.is_wall(inner), self.is_wall(Side::new(facet, true))) {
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
        self.terms_with(facet, &self.facet_flux(facet))
    }

    /// At the times of a `flux`.
    pub fn terms_with(&self, facet: usize, flux: &FacetFlux) -> FacetTerms {
        let weights = self.weights(facet);
        let interior = |strengths: &[Complex64]| {
            let lambda = |row: usize| strengths[row % strengths.len()].re;
            vec![
                flux.across(1, |_, c| terms::jump(weights.for_flux_factor(c))),
                flux.across(strengths.len(), |row, c| terms::flux_jump(weights.for_flux_factor(c), lambda(row))),
            ]
        };
        let terms = match self.kind(facet) {
            FacetKind::Interior => interior(&[Complex64::ZERO]),
            FacetKind::Sheet(strengths) => interior(strengths),
            FacetKind::Boundary(condition) => {
                vec![flux.beside(Side::new(facet, false), 1, |_| terms::boundary(condition.kind, weights))]
            }
            FacetKind::BeforeWall { open, lengths } => {
                let mesh = &self.space.mesh;
                let order = self.space.size_of(mesh.cell_of(open)).order;
                let weights = self.settings.penalty.on_facet(order, mesh.dim, self.penalty_length(open));
                vec![flux.beside(open, lengths.len(), |row| terms::decay(weights, lengths[row % lengths.len()]))]
            }
            FacetKind::WithinWall => Vec::new(),
        };
        FacetTerms { sides: self.open_sides(facet), terms }
    }

    /// Before a wall whose curvature is H, the tail is longer or shorter by ε²H/2 than it is taken to be. That changes the
    /// energy by H/2ε for each unit of the tail's mass. It is zero on other facets.
    pub fn bending_energy(&self, facet: usize) -> f64 {
        let FacetKind::BeforeWall { open, lengths } = self.kind(facet) else { return 0.0 };
        let rule = self.space.side_rule(open, Integrand::Products);
        let curvature =
            |q: usize| (rule.normals[q] - rule.normals[0]).norm() / (rule.points[q] - rule.points[0]).norm();
        let total = (1..rule.len()).map(curvature).fold(0.0, f64::max) * (self.space.mesh.dim - 1) as f64;
        let length = lengths.iter().map(|length| length.norm()).fold(0.0, f64::max);
        if length > 0.0 { 0.5 * total / length } else { 0.0 }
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

    /// The same for the assembly, which alone is no reason to keep the tables of an explicit element.
    pub(super) fn side_tables_once(&self, side: Side) -> Arc<Tables> {
        let kept = self.space.role(self.space.mesh.cell_of(side)) == Role::Modal;
        self.stored.side(&self.space, side, self.integrand(side.facet()), kept)
    }

    /// For a cell whose tables are kept.
    pub fn end_table(&self, cell: usize) -> &EndTable {
        self.stored.ends(&self.space, cell)
    }

    pub(super) fn volume_tables(&self, cell: usize) -> Arc<Tables> {
        self.stored.volume(&self.space, cell)
    }

    /// The data g on boundary facets of one class, during the slab around the time `middle`.
    pub fn wall_data(&self, facets: &[u32], rule: &Rule, time: &TimeRule, middle: f64) -> Result<Mat<Complex64>> {
        let condition = self.condition(facets[0] as usize);
        let has_drift = condition.needs_flux() && !self.problem.operator.vector_potential.is_empty();
        // Facets of one class have equal fluxes.
        let drift = |t: f64| -> Result<Vec<f64>> {
            let coefficients = self.potential.kinetic.on_side(Side::new(facets[0] as usize, false), rule, t)?;
            Ok(coefficients.iter().zip(&rule.normals).map(|(at, &normal)| at.a.dot(normal)).collect())
        };
        self.gather(&self.cells_beside(facets, false), &rule.points, time, middle, |coordinates, t| {
            condition.data(coordinates, rule, &if has_drift { drift(t)? } else { Vec::new() }, t)
        })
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

    /// A matrix with a column for each cell, filled by `f(coordinates, t)` at its `points` and every time of the rule.
    /// The data lose the phase that the solver takes out of ψ.
    pub fn gather(
        &self,
        cells: &[u32],
        points: &[Point],
        time: &TimeRule,
        middle: f64,
        f: impl Fn(&[f64], f64) -> Result<Vec<Complex64>>,
    ) -> Result<Mat<Complex64>> {
        Ok(self.gather_together(&[(cells, points)], time, middle, f)?.remove(0))
    }

    /// The same for several sets of cells, each with its points, in one call for each time.
    pub fn gather_together(
        &self,
        sets: &[(&[u32], &[Point])],
        time: &TimeRule,
        middle: f64,
        f: impl Fn(&[f64], f64) -> Result<Vec<Complex64>>,
    ) -> Result<Vec<Mat<Complex64>>> {
        let mesh = &self.space.mesh;
        let mut sites = Sites::new(mesh.dim);
        for (cells, points) in sets {
            sites.push(cells.iter().map(|&cell| mesh.anchor(cell as usize)), points);
        }
        let mut all = Vec::new();
        for (index, instant) in time.instants.iter().enumerate() {
            let t = middle + instant.offset / self.problem.rate();
            let phase = self.potential.phase(t).conj();
            let values = f(&sites.coordinates, t)?;
            // A gradient has several numbers at a point.
            let width = values.len() * mesh.dim / sites.coordinates.len().max(1);
            let mut rest = values.iter();
            for (set, (cells, points)) in sets.iter().enumerate() {
                let rows = width * points.len();
                if index == 0 {
                    all.push(Mat::zeros(rows * time.instants.len(), cells.len()));
                }
                for k in 0..cells.len() {
                    let column = &mut all[set].col_as_slice_mut(k)[index * rows..][..rows];
                    column.iter_mut().zip(&mut rest).for_each(|(out, value)| *out = value * phase);
                }
            }
        }
        Ok(all)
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
        self.gather(cells, points, &TimeRule::at(0.0), t, |coordinates, t| field.values_at(what, coordinates, t))
    }
}
