//! The potential, as given and as the solver sees it.
//!
//! The solver works with the time t′ = ħt/m and the potential V′ = m (V − V̄)/ħ², in which the
//! equation has ħ = m = 1. The constant V̄ is taken out as the exact phase exp(−iV̄(t − t₀)/ħ).

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::definition::DynProblem;
use super::field::DynField;
use super::named;
use crate::error::Result;
use crate::mesh::names;
use crate::point::Point;

const WHAT: &str = "the potential";

/// V, resolved to the cells.
#[derive(Clone)]
pub(crate) struct Potential {
    pub problem: Arc<DynProblem>,
    pieces: Arc<[u32]>,
    /// V̄, as the constant of one piece and a rest. Kept apart, neither swamps the other.
    pub shift: [f64; 2],
}

impl Potential {
    /// With V̄ = 0.
    pub fn unshifted(problem: &Arc<DynProblem>) -> Result<Self> {
        let (mesh, regions) = (&problem.mesh, &problem.potential.regions);
        let set = |(name, _): &'_ (String, DynField)| Ok(names::find(&mesh.regions, "region", name)?.to_vec());
        let sets = regions.iter().map(|region| Ok((&*region.0, set(region)?))).collect::<Result<Vec<_>>>()?;
        let pieces = named::assign(mesh.cells.len(), &sets, |a, b| regions[a].1.is_same(&regions[b].1))?;
        Ok(Self { problem: problem.clone(), pieces: pieces.into(), shift: [0.0; 2] })
    }

    /// V̄ is the level of a plateau that holds much of the initial state, so that the cells on
    /// it are free. Without one it is the mean of Re V in that state. `degree` is that of the rule.
    pub fn new(problem: &Arc<DynProblem>, degree: usize) -> Result<Self> {
        /// Not a simple fraction, which a symmetric problem would hit exactly.
        const PLATEAU: f64 = 0.37;
        let (mut potential, terms) = (Self::unshifted(problem)?, &problem.potential);
        if terms.regions.is_empty() && terms.default.is_constant() {
            return Ok(Self { shift: [terms.default.offset, 0.0], ..potential });
        }
        let survey = |cell| potential.survey(cell, degree);
        let mut cells: Vec<Survey> = (0..problem.mesh.cells.len())
            .into_par_iter()
            .map(survey)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<_>>()?;
        if cells.iter().all(|cell| cell.weight == 0.0) {
            cells.iter_mut().zip(&problem.mesh.cells).for_each(|(survey, cell)| survey.weight = cell.measure);
        }
        let total: f64 = cells.iter().map(|cell| cell.weight).sum();
        let offset = |cell: usize| terms.piece(potential.pieces[cell]).offset;
        let base = offset((0..cells.len()).max_by(|&a, &b| cells[a].weight.total_cmp(&cells[b].weight)).unwrap_or(0));
        let (mut mean, mut plateaus) = (0.0, BTreeMap::new());
        for (cell, survey) in cells.iter().enumerate() {
            let (level, share) = (offset(cell) - base + survey.mean, survey.weight / total);
            mean += share * level;
            *plateaus.entry(level.to_bits()).or_insert(0.0) += if survey.flat { share } else { 0.0 };
        }
        let plateau = plateaus.into_iter().find(|&(_, share)| share > PLATEAU);
        potential.shift =
            [base, plateau.map_or(if mean.is_finite() { mean } else { 0.0 }, |(level, _)| f64::from_bits(level))];
        Ok(potential)
    }

    fn survey(&self, cell: usize, degree: usize) -> Result<Survey> {
        let (problem, t) = (&self.problem, self.problem.time.start());
        let (rule, anchor) = (problem.mesh.cell_rule(cell, degree), problem.mesh.anchor(cell));
        let psi = problem.initial.values("the initial state", anchor, &rule.points, t)?;
        let v = self.piece(cell).variation(WHAT, anchor, &rule.points, t)?;
        let weights = || psi.iter().zip(&rule.weights).map(|(psi, w)| w.abs() * psi.norm_sqr());
        let weight: f64 = weights().sum();
        let above_first =
            if weight > 0.0 { weights().zip(&v).map(|(w, x)| w / weight * (x.re - v[0].re)).sum() } else { 0.0 };
        Ok(Survey { weight, mean: v[0].re + above_first, flat: v.iter().all(|x| x.re == v[0].re) })
    }

    fn piece(&self, cell: usize) -> &DynField {
        self.problem.potential.piece(self.pieces[cell])
    }

    /// Whether V′ = 0 everywhere, by the way that it is given.
    pub fn is_zero(&self) -> bool {
        let level = |piece: &DynField| piece.is_constant() && piece.offset - self.shift[0] == self.shift[1];
        self.problem.potential.absorbers.is_empty() && self.problem.potential.pieces().all(level)
    }

    /// Whether V is declared not to depend on time.
    pub fn is_steady(&self) -> bool {
        self.problem.potential.pieces().all(|piece| piece.steady)
    }

    /// V′ at points given from a cell's anchor.
    pub fn scaled(&self, cell: usize, points: &[Point], t: f64) -> Result<Vec<Complex64>> {
        let (problem, piece, anchor) = (&self.problem, self.piece(cell), self.problem.mesh.anchor(cell));
        let (offset, factor) = (piece.offset - self.shift[0], problem.kinetic_scale().recip());
        let mut values = piece.variation(WHAT, anchor, points, t)?;
        values.iter_mut().for_each(|v| *v = (*v + offset - self.shift[1]) * factor);
        for absorber in &problem.potential.absorbers {
            values.iter_mut().zip(absorber.values(WHAT, anchor, points, t)?).for_each(|(v, more)| *v += more);
        }
        Ok(values)
    }

    /// V for a value of V′.
    pub fn unscale(&self, scaled: Complex64) -> Complex64 {
        scaled * self.problem.kinetic_scale() + self.shift[1] + self.shift[0]
    }

    /// ψ over the function that the solver computes.
    pub fn phase(&self, t: f64) -> Complex64 {
        let time = (t - self.problem.time.start()) / self.problem.hbar();
        self.shift.iter().map(|level| Complex64::cis(-level * time)).product()
    }
}

/// Re V on a cell at the start, without its piece's constant.
struct Survey {
    /// ∫ |ψ₀|².
    weight: f64,
    mean: f64,
    flat: bool,
}
