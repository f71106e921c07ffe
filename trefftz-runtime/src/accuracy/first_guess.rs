//! The choices of the first pass, from what the data show.

use std::sync::Arc;

use super::LOWEST_ORDER;
use super::candidate::{Candidate, highest_order, tolerance};
use super::choices::Choices;
use super::halving::{Halving, Overlay, WidthLimit, width, widths_after};
use super::request::Accuracy;
use super::steps::{StepLimit, StepProfile};
use super::work::WorkModel;
use crate::analysis::{InitialCells, findings};
use crate::error::Result;
use crate::mesh::Geometry;
use crate::point::Point;
use crate::problem::TimeGrid;
use crate::solver::{Options, Plan, Solver};

/// The part of the initial state that the first cells may miss.
const FIRST_MISFIT: f64 = 0.03;
/// Cells are no longer halved for the data alone once the mesh has grown by this many.
const MAX_ADDED: usize = 600;
/// How often the data are searched for narrow features, on the cells that resolve those found before.
const MAX_SEARCHES: usize = 8;
/// What the fastest wave may have in the first pass, for each unit of the order. The second number holds in 2D,
/// where finer cells cost little and the model then predicts better.
const PHASE_PER_CELL: [f64; 2] = [2.2, 1.7];
const PHASE_PER_STEP: f64 = 0.25;
/// The fewest and the most steps of the first pass. It need not resolve the waves.
const MIN_STEPS: f64 = 12.0;
const MAX_STEPS: f64 = 1e5;

/// What every pass must resolve, as the indicator may not see it.
#[derive(Clone, Default)]
pub(super) struct Limits {
    pub widths: Vec<WidthLimit>,
    pub steps: Vec<StepLimit>,
}

/// The norm of the initial state, to well within an `accuracy`, whatever the mesh.
///
/// # Errors
/// Those of [`Solver::tuned`] that need no solve.
pub fn initial_norm<const D: usize>(solver: &Solver<D>, accuracy: &Accuracy) -> Result<f64> {
    accuracy.check(&solver.options)?;
    let guess = Guess::new(&solver.options, accuracy);
    // The error of a quadrature is far below the square of the misfit.
    let (_, fit) = guess.fit_initial_state(&guess.limits()?, (0.1 * accuracy.error.sqrt()).min(FIRST_MISFIT))?;
    Ok(fit.masses.iter().sum::<f64>().sqrt())
}

/// Those of the first pass.
///
/// # Errors
/// Those of [`Solver::tuned`] that need no solve.
pub fn first_choices<const D: usize>(solver: &Solver<D>, accuracy: &Accuracy) -> Result<Choices> {
    accuracy.check(&solver.options)?;
    let guess = Guess::new(&solver.options, accuracy);
    Ok(guess.candidate(&guess.limits()?)?.choices)
}

/// The widths that cells must keep for their points to see the narrow features of the data.
pub(crate) fn width_limits(given: &Options, accuracy: &Accuracy) -> Result<Vec<WidthLimit>> {
    Ok(Guess::new(given, accuracy).limits()?.widths)
}

pub(super) struct Guess<'a> {
    given: &'a Options,
    accuracy: &'a Accuracy,
    order: usize,
}

impl<'a> Guess<'a> {
    pub fn new(given: &'a Options, accuracy: &'a Accuracy) -> Self {
        let usual = [7, 6, 4].get(given.problem.mesh.dim - 1).copied().unwrap_or(3);
        let order = accuracy.first_order.unwrap_or(usual).clamp(LOWEST_ORDER, highest_order(given));
        Self { given, accuracy, order }
    }

    fn on(&self, halving: &Halving, time: TimeGrid, order: usize) -> Result<Candidate> {
        let mesh = halving.mesh(&self.given.problem.mesh)?;
        let choices = Choices {
            halvings: halving.levels.clone(),
            orders: vec![order; mesh.cells.len()],
            tolerance: tolerance(self.accuracy.error.max(if mesh.dim == 1 { 0.0 } else { 1e-4 }), &time, mesh.dim),
            time,
        };
        Ok(Candidate { choices, grid: halving.grid.clone(), mesh })
    }

    fn plan(&self, candidate: &Candidate) -> Result<Plan> {
        let mut options = candidate.options(self.given);
        Arc::make_mut(&mut options.problem).normalize = false;
        let plan = Plan::first(&options)?;
        plan.estimate()?.check()?;
        Ok(plan)
    }

    fn within(&self, limits: &[WidthLimit]) -> Result<Halving> {
        let mut halving = Halving::new(&self.given.problem.mesh);
        halving.down_to(limits, |grid| vec![f64::INFINITY; grid.cells.len()])?;
        Ok(halving)
    }

    fn steps(&self, length: f64, limits: &Limits) -> Result<TimeGrid> {
        StepProfile::even(&self.given.problem.time, length, &limits.steps).grid(&self.given.problem, 1.0)
    }

    fn has_grown_too_much(&self, mesh: &Geometry) -> bool {
        mesh.cells.len() > self.given.problem.mesh.cells.len() + MAX_ADDED
    }

    /// Every rank needs a cell.
    fn limit_for_ranks(&self) -> Result<Option<WidthLimit>> {
        let given = &self.given.problem.mesh;
        let mut cells = given.cells.len();
        let mut limit = None;
        let mut widest = (0..cells).map(|cell| width(given, cell)).fold(0.0, f64::max);
        while cells < self.given.team.size() {
            widest *= 0.5;
            limit = Some(WidthLimit { bounds: given.bounds(), width: widest });
            cells = self.within(limit.as_slice())?.mesh(given)?.cells.len();
        }
        Ok(limit)
    }

    /// From the features that the coarsest cells and steps of any pass could miss.
    pub fn limits(&self) -> Result<Limits> {
        let time = &self.given.problem.time;
        let mut limits = Limits::default();
        limits.widths.extend(self.limit_for_ranks()?);
        for _ in 0..MAX_SEARCHES {
            let steps = self.steps(time.end() - time.start(), &limits)?;
            let candidate = self.on(&self.within(&limits.widths)?, steps, LOWEST_ORDER + 1)?;
            if self.has_grown_too_much(&candidate.mesh) {
                break;
            }
            let found = findings(&self.plan(&candidate)?, 0.1 * self.accuracy.error)?;
            if found.is_empty() {
                break;
            }
            // The points need only see a feature. The indicator then resolves it.
            for finding in found {
                if finding.is_brief {
                    limits.steps.push(StepLimit { times: [finding.t; 2], step: 2.0 * finding.remedy });
                } else {
                    limits.widths.push(WidthLimit { bounds: [finding.x; 2], width: 3.0 * finding.remedy });
                }
            }
        }
        Ok(limits)
    }

    /// Halves the cells that miss most of the initial state, until all together miss only this `share` of it.
    fn fit_initial_state(&self, limits: &Limits, share: f64) -> Result<(Candidate, InitialCells)> {
        let mut halving = self.within(&limits.widths)?;
        let mut wavenumbers = None;
        loop {
            let candidate = self.on(&halving, self.given.problem.time.clone(), self.order)?;
            let mut fit = InitialCells::new(&self.plan(&candidate)?)?;
            let mass: f64 = fit.masses.iter().sum();
            // Those of a jump would grow without end, so the first fair fit decides.
            if fit.misfits.iter().sum::<f64>() <= 0.01 * mass {
                [fit.wavenumber, fit.mean_wavenumber] =
                    *wavenumbers.get_or_insert([fit.wavenumber, fit.mean_wavenumber]);
            }
            let allowed = share * share * mass;
            if fit.misfits.iter().sum::<f64>() <= allowed || self.has_grown_too_much(&candidate.mesh) {
                return Ok((candidate, fit));
            }
            let worst = fit.misfits.iter().copied().fold(0.0, f64::max);
            let threshold = (0.01 * worst).max(allowed / fit.misfits.len() as f64);
            let marks: Vec<i32> = fit.misfits.iter().map(|&misfit| i32::from(misfit >= threshold)).collect();
            let widths = widths_after(&candidate.grid, &candidate.mesh, &marks);
            let overlay = Overlay::new(&candidate.grid);
            let levels = halving.levels.len();
            halving.down_to(&[], |grid| overlay.least(&widths, grid))?;
            if halving.levels.len() == levels {
                return Ok((candidate, fit));
            }
        }
    }

    /// It holds the initial state, and its waves wherever they could travel.
    pub fn candidate(&self, limits: &Limits) -> Result<Candidate> {
        let problem = &self.given.problem;
        let (fitted, fit) = self.fit_initial_state(limits, FIRST_MISFIT)?;
        let span = problem.time.end() - problem.time.start();
        let mass: f64 = fit.masses.iter().sum();
        let occupied = (0..fit.masses.len()).filter(|&cell| fit.masses[cell] > 1e-3 * mass);
        let Some([low, high]) =
            occupied.map(|cell| fitted.mesh.cell_bounds(cell)).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        else {
            return self.on(&self.within(&limits.widths)?, self.steps(span, limits)?, self.order);
        };
        let spread = (fit.wavenumber.powi(2) - fit.mean_wavenumber.powi(2)).max(0.0) / problem.mesh.dim as f64;
        let mut wavenumber = fit.mean_wavenumber + 3.0 * spread.sqrt();
        let travel = Point::from_fn(|l| if l < problem.mesh.dim { wavenumber * problem.duration() } else { 0.0 });
        let widths: Vec<f64> = (0..fitted.grid.cells.len()).map(|cell| width(&fitted.grid, cell)).collect();
        let overlay = Overlay::new(&fitted.grid);
        let most_work = self.accuracy.time_limit.map_or(30.0, |limit| 0.03 * limit.as_secs_f64());
        let volume: f64 = {
            let [from, to] = problem.mesh.bounds();
            let reach = (high + travel).min(to) - (low - travel).max(from);
            reach.0[..problem.mesh.dim].iter().product()
        };
        let density = |cell: usize| fit.masses[cell] / fitted.mesh.cells[cell].measure;
        // About the greatest g′|ψ|², which the iteration cannot follow in longer steps.
        let interaction =
            2.0 * problem.scaled_nonlinearity().abs() * (0..fit.masses.len()).map(density).fold(0.0, f64::max)
                / if problem.normalize { mass } else { 1.0 };
        let work = WorkModel::new(problem);
        let p = self.order as f64;
        loop {
            let cell_width = PHASE_PER_CELL[usize::from(problem.mesh.dim == 2)] * p / wavenumber;
            let step = ((PHASE_PER_STEP * p / (0.5 * wavenumber.powi(2))).min(interaction.recip()) / problem.rate())
                .clamp(span / MAX_STEPS, span / MIN_STEPS);
            let cells = volume / (0.7 * cell_width).powi(problem.mesh.dim as i32);
            if cells > 1.0 && cells * work.cell(self.order, (span / step) as usize) > 10.0 * most_work {
                wavenumber *= 0.8;
                continue;
            }
            let mut halving = Halving::new(&problem.mesh);
            let reach = WidthLimit { bounds: [low - travel, high + travel], width: cell_width };
            halving.down_to(&[&limits.widths[..], &[reach]].concat(), |grid| overlay.least(&widths, grid))?;
            return self.on(&halving, self.steps(step, limits)?, self.order);
        }
    }
}
