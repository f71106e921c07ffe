//! A problem and a space on one slab: what holds on each facet, and the data there.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::norm::WallNorm;
use super::penalty::{Factors, Weights};
use super::terms::WallTerm;
use crate::error::Result;
use crate::lists::Classes;
use crate::mesh::Side;
use crate::point::Point;
use crate::problem::{BoundaryCondition, BoundaryKind, DynField, DynProblem, Potential};
use crate::quadrature::{Rule, TimeRule};
use crate::space::{Element, Integrand, SlabSpace};

/// A problem and a space on one slab, or on every slab of the same length.
pub(crate) struct Form {
    pub problem: Arc<DynProblem>,
    pub potential: Potential,
    pub space: SlabSpace,
    /// The facets of this rank's cells, grouped by their blocks.
    pub facets: Classes,
    /// The same for those whose inner cell it owns, which counts each facet once.
    pub own_facets: Classes,
    /// For each facet, the index of its boundary condition.
    conditions: Arc<[u32]>,
    penalty: Factors,
}

/// What holds on a boundary facet.
pub(crate) struct Wall<'a> {
    pub term: WallTerm,
    pub norm: WallNorm,
    pub condition: &'a BoundaryCondition,
}

impl Form {
    pub fn new(potential: &Potential, conditions: &Arc<[u32]>, space: SlabSpace, penalty: Factors) -> Self {
        let mesh = &space.mesh;
        let seen_from = |side| (space.class(mesh.cell_of(side)), mesh.position_of(side) as u32);
        let key = |facet: usize| {
            let far = mesh.facets[facet].outer.map(|_| seen_from(Side::new(facet, true)));
            (facet as u32, (seen_from(Side::new(facet, false)), far, conditions[facet]))
        };
        let owns = |facet: usize, outer: bool| space.partition.owns(mesh.cell_of(Side::new(facet, outer)) as u32);
        let all = 0..mesh.facets.len();
        let facets = Classes::new(all.clone().filter(|&facet| owns(facet, false) || owns(facet, true)).map(key));
        let own_facets = facets.among(all.filter(|&facet| owns(facet, false)).map(|facet| facet as u32));
        Self {
            problem: potential.problem.clone(),
            potential: potential.clone(),
            space,
            facets,
            own_facets,
            conditions: conditions.clone(),
            penalty,
        }
    }

    pub fn weights(&self, facet: usize) -> Weights {
        let mesh = &self.space.mesh;
        let diameter = |outer| self.space.element(mesh.cell_of(Side::new(facet, outer))).frame.diameter;
        self.penalty.on_facet(0.5 * (diameter(false) + diameter(true)))
    }

    /// The weight μ of the squared residual on an element.
    pub fn mu(&self, element: &Element) -> f64 {
        element.frame.diameter.min(self.space.step / self.penalty.length).powi(2)
    }

    fn condition(&self, facet: usize) -> &BoundaryCondition {
        self.problem.conditions.get(self.conditions[facet])
    }

    /// The boundary condition on a facet, or `None` inside the domain.
    pub fn wall(&self, facet: usize) -> Option<Wall<'_>> {
        if self.space.mesh.facets[facet].outer.is_some() {
            return None;
        }
        let condition = self.condition(facet);
        let weights = self.weights(facet);
        Some(Wall {
            term: WallTerm::new(condition.kind, weights),
            norm: WallNorm::new(condition.kind, weights),
            condition,
        })
    }

    /// The data g on boundary facets of one class, during the slab around the time `middle`.
    pub fn wall_data(&self, facets: &[u32], rule: &Rule, time: &TimeRule, middle: f64) -> Result<Mat<Complex64>> {
        let condition = self.condition(facets[0] as usize);
        self.gather(&self.cells_beside(facets, false), time, middle, |anchor, t| condition.data(anchor, rule, t))
    }

    /// The matrix and the load must use one rule on a facet.
    pub fn integrand(&self, facet: usize) -> Integrand {
        let has_data = self.space.mesh.facets[facet].outer.is_none() && !self.condition(facet).is_homogeneous();
        if has_data { Integrand::Data } else { Integrand::Products }
    }

    /// Whether the exact solution keeps its mass: the potential is real, and no wall lets anything in or out.
    pub fn is_closed(&self) -> bool {
        let reflects = |condition: &BoundaryCondition| {
            condition.is_homogeneous() && !matches!(condition.kind, BoundaryKind::Robin(_))
        };
        let conditions = &self.problem.conditions;
        self.space.real && (0..=conditions.named.len() as u32).all(|index| reflects(conditions.get(index)))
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
