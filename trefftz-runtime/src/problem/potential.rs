//! The potential, as given and as the solver sees it.
//!
//! The solver works with the time t′ = ħt/m and the potential V′ = m (V − V̄)/ħ², in which the
//! equation has ħ = m = 1. The constant V̄ is taken out as the exact phase exp(−iV̄(t − t₀)/ħ).

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::definition::DynProblem;
use super::field::DynField;
use super::kinetic::Kinetic;
use super::named;
use super::sites::CELLS_PER_CALL;
use crate::error::Result;
use crate::mesh::names;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::quadrature::Rule;

const WHAT: &str = "the potential";

/// V, resolved to the cells, with the kinetic term beside it.
#[derive(Clone)]
pub(crate) struct Potential {
    pub problem: Arc<DynProblem>,
    pub kinetic: Kinetic,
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
        Ok(Self { problem: problem.clone(), kinetic: Kinetic::new(problem)?, pieces: pieces.into(), shift: [0.0; 2] })
    }

    /// V̄ is the level of a plateau that holds much of the initial state, so that the cells on
    /// it are free. Without one it is the mean of Re V in that state. `degree` is that of the rule.
    pub fn new(problem: &Arc<DynProblem>, degree: usize) -> Result<Self> {
        /// Not a simple fraction, which a symmetric problem would hit exactly.
        const PLATEAU: f64 = 0.37;
        let (mut potential, terms) = (Self::unshifted(problem)?, &problem.potential);
        if terms.regions.is_empty() && terms.default.is_constant() && terms.default.offset.is_finite() {
            return Ok(Self { shift: [terms.default.offset, 0.0], ..potential });
        }
        let all: Vec<u32> = (0..problem.mesh.cells.len() as u32).collect();
        let runs: Vec<&[u32]> = potential.runs(&all).flat_map(|run| run.chunks(CELLS_PER_CALL)).collect();
        let mut cells: Vec<Survey> = Vec::new();
        for surveys in runs.into_iter().par_map(|run| potential.survey(run, degree)) {
            cells.extend(surveys?);
        }
        if cells.iter().all(|cell| cell.weight == 0.0) {
            for (survey, cell) in cells.iter_mut().zip(&problem.mesh.cells) {
                survey.weight = if survey.mean.is_finite() { cell.measure } else { 0.0 };
            }
        }
        let offset = |cell: usize| terms.piece(potential.pieces[cell]).offset;
        let heaviest = (0..cells.len()).max_by(|&a, &b| cells[a].weight.total_cmp(&cells[b].weight)).unwrap_or(0);
        let base = if offset(heaviest).is_finite() { offset(heaviest) } else { 0.0 };
        // The tail of the initial state in a high wall must not drag the mean up.
        let home = cells[heaviest].mean;
        for (cell, survey) in cells.iter_mut().enumerate() {
            let height = (offset(cell) - base + survey.mean - home) / problem.kinetic_scale();
            if height * problem.mesh.cells[cell].diameter.powi(2) > 1e3 {
                survey.weight = 0.0;
            }
        }
        let total: f64 = cells.iter().map(|cell| cell.weight).sum();
        let (mut mean, mut plateaus) = (0.0, BTreeMap::new());
        for (cell, survey) in cells.iter().enumerate().filter(|(_, survey)| survey.weight > 0.0) {
            let (level, share) = (offset(cell) - base + survey.mean, survey.weight / total);
            mean += share * level;
            *plateaus.entry(level.to_bits()).or_insert(0.0) += if survey.flat { share } else { 0.0 };
        }
        let plateau = plateaus.into_iter().find(|&(_, share)| share > PLATEAU);
        potential.shift =
            [base, plateau.map_or(if mean.is_finite() { mean } else { 0.0 }, |(level, _)| f64::from_bits(level))];
        Ok(potential)
    }

    /// Of `cells` that have one piece.
    fn survey(&self, cells: &[u32], degree: usize) -> Result<Vec<Survey>> {
        let problem = &self.problem;
        let t = problem.time.start();
        let rules: Vec<Rule> = cells.iter().map(|&cell| problem.mesh.cell_rule(cell as usize, degree)).collect();
        let sites = problem.sites_of_rules(cells, &rules);
        let psi = problem.initial.values_at("the initial state", &sites.coordinates, t)?;
        let v = self.piece(cells[0] as usize).variation_up_to_infinity(WHAT, &sites.coordinates, t)?;
        Ok(sites
            .split(&psi)
            .zip(sites.split(&v))
            .zip(&rules)
            .map(|((psi, v), rule)| Survey::new(psi, v, rule))
            .collect())
    }

    /// The `cells` in runs that have one piece.
    pub fn runs<'a>(&'a self, cells: &'a [u32]) -> impl Iterator<Item = &'a [u32]> {
        cells.chunk_by(|&a, &b| self.pieces[a as usize] == self.pieces[b as usize])
    }

    pub fn piece(&self, cell: usize) -> &DynField {
        self.problem.potential.piece(self.pieces[cell])
    }

    /// Whether V′ = 0 everywhere, by the way that it is given.
    pub fn is_zero(&self) -> bool {
        let level = |piece: &DynField| piece.is_constant() && piece.offset - self.shift[0] == self.shift[1];
        self.problem.potential.absorbers.is_empty() && self.problem.potential.pieces().all(level)
    }

    /// Whether the equation within every cell is that of a free particle.
    pub fn is_free(&self) -> bool {
        self.is_zero() && self.problem.operator.term_beyond_potential().is_none()
    }

    /// Whether V and the vector potential are declared not to depend on time.
    pub fn is_steady(&self) -> bool {
        self.problem.is_steady()
    }

    /// Tells the functions that give V apart.
    pub fn piece_index(&self, cell: usize) -> u32 {
        self.pieces[cell]
    }

    pub fn is_steady_on(&self, cell: usize) -> bool {
        self.piece(cell).steady
    }

    /// A V′ that is too small to turn the phase within the whole run.
    pub fn negligible(&self) -> f64 {
        1e-17 / self.problem.duration()
    }

    /// The size of what is taken from the values of V to get V′, whose rounding error they keep.
    pub fn rounding_scale(&self) -> f64 {
        self.shift[1].abs() / self.problem.kinetic_scale()
    }

    /// V′ without the absorbers, at the same points of `cells` that have one piece. It may be +∞.
    /// There is a list for each time, in which the cells follow one another.
    pub fn without_absorbers(&self, cells: &[u32], points: &[Point], times: &[f64]) -> Result<Vec<Vec<Complex64>>> {
        let sites = self.problem.sites(cells, points);
        times.iter().map(|&t| self.without_absorbers_at(cells[0], &sites.coordinates, t)).collect()
    }

    /// The same at one time, and at flat `coordinates` in cells that have the piece of `cell`.
    pub fn without_absorbers_at(&self, cell: u32, coordinates: &[f64], t: f64) -> Result<Vec<Complex64>> {
        let piece = self.piece(cell as usize);
        Ok(self.scale(piece, piece.variation_up_to_infinity(WHAT, coordinates, t)?))
    }

    /// From the variation of a piece to V′.
    fn scale(&self, piece: &DynField, mut values: Vec<Complex64>) -> Vec<Complex64> {
        let offset = piece.offset - self.shift[0];
        let factor = self.problem.kinetic_scale().recip();
        values.iter_mut().for_each(|v| *v = (*v + offset - self.shift[1]) * factor);
        values
    }

    /// V′ at points given from a cell's anchor.
    pub fn scaled(&self, cell: usize, points: &[Point], t: f64) -> Result<Vec<Complex64>> {
        self.scaled_on(&[cell as u32], points, t)
    }

    /// The same on several cells, which follow one another.
    pub fn scaled_on(&self, cells: &[u32], points: &[Point], t: f64) -> Result<Vec<Complex64>> {
        let problem = &self.problem;
        let mut values = Vec::new();
        for run in self.runs(cells) {
            let piece = self.piece(run[0] as usize);
            values
                .append(&mut self.scale(piece, piece.variation_at(WHAT, &problem.sites(run, points).coordinates, t)?));
        }
        for absorber in &problem.potential.absorbers {
            for (k, cell) in cells.iter().map(|&cell| cell as usize).enumerate() {
                let mut layer = absorber.values(WHAT, problem.mesh.anchor(cell), points, t)?;
                // A layer suits its wavenumber if it scales as the kinetic energy does.
                if !problem.operator.masses.is_empty() {
                    layer.iter_mut().zip(self.kinetic.inverse_masses(cell, points)?).for_each(|(v, c)| *v *= c);
                }
                values[k * points.len()..].iter_mut().zip(layer).for_each(|(v, more)| *v += more);
            }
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

impl Survey {
    fn new(psi: &[Complex64], v: &[Complex64], rule: &Rule) -> Self {
        if v.iter().any(|v| v.re.is_infinite()) {
            return Self { weight: 0.0, mean: f64::INFINITY, flat: false };
        }
        let weights = || psi.iter().zip(&rule.weights).map(|(psi, w)| w.abs() * psi.norm_sqr());
        let weight: f64 = weights().sum();
        let above_first =
            if weight > 0.0 { weights().zip(v).map(|(w, x)| w / weight * (x.re - v[0].re)).sum() } else { 0.0 };
        Self { weight, mean: v[0].re + above_first, flat: v.iter().all(|x| x.re == v[0].re) }
    }
}
