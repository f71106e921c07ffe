//! The passes that lead to an accuracy.

use std::rc::Rc;
use std::time::Instant;

use super::candidate::{Candidate, Probed, highest_order};
use super::comparison::{self, distance_factor, solver_error};
use super::first_guess::{Guess, Limits};
use super::halving::Corner;
use super::patience::{Obstacle, PATIENCE, Pass, obstacle, stalls};
use super::proposal::Proposal;
use super::request::Accuracy;
use super::steps::StepLimit;
use super::trial::{Interruption, Trial, check_times};
use super::work::WorkModel;
use crate::error::{Error, Result};
use crate::solver::{Options, Plan};

/// The usual estimate from a comparison, over the one that the model predicts.
const CALIBRATION: f64 = 1.3;

/// How often the search starts again with shorter steps.
const MAX_RETRIES: usize = 6;

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// From 1.
    pub pass: usize,
    /// The slabs that are done in its present run.
    pub done: usize,
    /// All slabs of that run.
    pub steps: usize,
    /// The latest estimate. Until two solutions are compared, it is the model's.
    pub estimate: Option<f64>,
}

/// A candidate that is solved with its full orders too.
pub(super) struct Verified {
    pub coarse: Rc<Probed>,
    pub trial: Trial,
    pub estimate: f64,
    /// See [`distance_factor`].
    pub factor: f64,
}

pub(super) struct Outcome {
    pub best: Verified,
    pub obstacle: Option<Obstacle>,
    pub passes: usize,
}

/// Why the passes end short of the accuracy.
enum End {
    Stopped,
    Hindered(Obstacle),
    Failed(Error),
}

impl From<Error> for End {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Search<'a> {
    given: &'a Options,
    accuracy: &'a Accuracy,
    /// It says whether to stop.
    watch: &'a mut dyn FnMut(Progress) -> bool,
    started: Instant,
    work: WorkModel,
    limits: Limits,
    corners: Vec<Corner>,
    /// See [`CALIBRATION`]. Each comparison corrects it.
    calibration: f64,
    passes: Vec<Pass>,
    /// The most promising that is not verified.
    promising: Option<Rc<Probed>>,
    best: Option<Verified>,
}

impl<'a> Search<'a> {
    /// `None` if it is stopped.
    pub fn run(
        given: &'a Options,
        accuracy: &'a Accuracy,
        watch: &'a mut dyn FnMut(Progress) -> bool,
    ) -> Result<Option<Outcome>> {
        let started = Instant::now();
        accuracy.check(given)?;
        let guess = Guess::new(given, accuracy);
        let mut limits = guess.limits()?;
        let mut retries = 0;
        loop {
            let first = guess.candidate(&limits)?;
            match Search::from_first(given, accuracy, &mut *watch, started, limits.clone(), first) {
                // Only a failure tells how long the steps may be for the iteration on a nonlinearity.
                Err(Error::Breakdown { t, step, collapses: false }) if retries < MAX_RETRIES => {
                    limits.steps.push(StepLimit { times: [t, given.problem.time.end()], step: step / 3.0 });
                    retries += 1;
                }
                outcome => return outcome,
            }
        }
    }

    fn from_first(
        given: &'a Options,
        accuracy: &'a Accuracy,
        watch: &'a mut dyn FnMut(Progress) -> bool,
        started: Instant,
        limits: Limits,
        first: Candidate,
    ) -> Result<Option<Outcome>> {
        let mut search = Self {
            given,
            accuracy,
            watch,
            started,
            work: WorkModel::new(&given.problem),
            limits,
            corners: Corner::all(&given.problem.mesh),
            calibration: CALIBRATION,
            passes: Vec::new(),
            promising: None,
            best: None,
        };
        // An error that only a finer pass has met is a reason to settle for a coarser one.
        let obstacle = match search.make_passes(first) {
            Ok(()) => None,
            Err(End::Stopped) => return Ok(None),
            Err(End::Hindered(obstacle)) => Some(obstacle),
            Err(End::Failed(Error::TooLarge(_))) if !search.passes.is_empty() => Some(Obstacle::Memory),
            Err(End::Failed(Error::SolveFailed(_))) if !search.passes.is_empty() => Some(Obstacle::Rounding),
            Err(End::Failed(error)) => return Err(error),
        };
        search.conclude(obstacle)
    }

    fn conclude(mut self, obstacle: Option<Obstacle>) -> Result<Option<Outcome>> {
        if let Some(probed) = self.promising.take()
            && obstacle.is_some()
            && self.best.as_ref().is_none_or(|best| self.calibration * probed.estimate() < 0.7 * best.estimate)
        {
            match self.verify(&probed, f64::INFINITY) {
                Err(End::Stopped) => return Ok(None),
                Err(End::Failed(error)) if self.best.is_none() => return Err(error),
                _ => {}
            }
        }
        let best = self.best.expect("a search that is not stopped verifies a pass");
        let obstacle = obstacle.filter(|_| best.estimate > self.accuracy.error);
        Ok(Some(Outcome { best, obstacle, passes: self.passes.len() }))
    }

    fn make_passes(&mut self, first: Candidate) -> Result<(), End> {
        let accuracy = self.accuracy.error;
        let mut latest = Rc::new(self.probe(first, f64::INFINITY)?);
        loop {
            let predicted = latest.estimate();
            let choices = &latest.candidate.choices;
            let steps = choices.time.steps();
            let mut error = self.calibration * predicted;
            let record = &latest.trial.record;
            let is_sudden = record.sudden_loss > 0.25 * record.mass * latest.own_error().powi(2);
            self.passes.push(Pass { work: latest.candidate.work(self.work), error, steps, is_sudden });
            if self.promising.as_ref().is_none_or(|other| predicted < 1.2 * other.estimate()) {
                self.promising = Some(latest.clone());
            }
            let mut raised = None;
            if error <= accuracy && solver_error(choices) <= (0.5 * accuracy).max(1e-15 * steps as f64) {
                // Until there is a result, time is set aside for just this run.
                let seconds = if self.best.is_some() { self.seconds_left() } else { f64::INFINITY };
                let (estimate, fine) = self.verify(&latest, seconds)?;
                if estimate <= accuracy {
                    return Ok(());
                }
                error = estimate;
                raised = Some(fine);
                self.promising = None;
                // A greater miss is one of this pass alone, and says nothing of the next.
                self.calibrate((estimate / predicted).min(10.0));
            }
            // A time limit is the user's own patience.
            let patience = if self.accuracy.time_limit.is_some() { f64::INFINITY } else { PATIENCE };
            if let Some(obstacle) = obstacle(&self.passes, accuracy, patience) {
                return Err(End::Hindered(obstacle));
            }
            let candidate = self.propose(&latest, error)?;
            let mut next = match raised.filter(|raised| self.is_better_than_solving(raised, &candidate)) {
                Some(raised) => raised,
                None => self.probe(candidate, self.seconds_left())?,
            };
            next.demands.find_rough_cells(&next.candidate.mesh, &latest.demands, &latest.candidate.mesh);
            latest = Rc::new(next);
        }
    }

    fn calibrate(&mut self, calibration: f64) {
        self.passes.iter_mut().for_each(|pass| pass.error *= calibration / self.calibration);
        self.calibration = calibration;
    }

    /// Whether the result that has just fallen short should be the lower run of the next pass, which then needs one run less.
    fn is_better_than_solving(&self, raised: &Probed, other: &Candidate) -> bool {
        raised.candidate.highest_order() <= highest_order(self.given)
            && self.calibration * raised.estimate() <= 0.8 * self.accuracy.error
            && raised.candidate.work(self.work) <= 1.6 * other.work(self.work)
    }

    fn propose(&self, latest: &Probed, estimate: f64) -> Result<Candidate, End> {
        // Both runs of a pass take about three times as long as its lower one.
        let pace = latest.candidate.work(self.work) / (3.0 * self.given.team.max(latest.trial.seconds));
        let proposal = Proposal {
            given: self.given,
            accuracy: self.accuracy.error,
            limits: &self.limits,
            corners: &self.corners,
            latest,
            estimate,
            stalls: stalls(&self.passes),
            affordable: pace * self.seconds_left(),
        };
        let otherwise = self.passes.last().map_or(Obstacle::RoughData, Pass::likely_obstacle);
        proposal.candidate()?.map_err(|obstacle| End::Hindered(obstacle.unwrap_or(otherwise)))
    }

    /// The time until the limit, less what it would take to conclude. It is the same on all ranks.
    fn seconds_left(&self) -> f64 {
        let Some(limit) = self.accuracy.time_limit else { return f64::INFINITY };
        let reserve = self.promising.as_ref().map_or(0.0, |probed| 2.0 * probed.trial.seconds);
        limit.as_secs_f64() - self.given.team.max(self.started.elapsed().as_secs_f64() + reserve)
    }

    /// It may take so many `seconds`.
    fn solve(&mut self, plan: Plan, times: &[f64], is_fine: bool, seconds: f64) -> Result<Trial, End> {
        let pass = self.passes.len() + usize::from(!is_fine);
        let estimate = self.passes.last().map(|pass| pass.error.min(1.0));
        let steps = plan.problem.time.steps();
        let started = Instant::now();
        let team = &self.given.team;
        let mut watch = |done| {
            if team.any((self.watch)(Progress { pass, done, steps, estimate })) {
                return Some(Interruption::Stop);
            }
            let is_late = seconds.is_finite() && done < steps && team.any(started.elapsed().as_secs_f64() > seconds);
            is_late.then_some(Interruption::TimeLimit)
        };
        Trial::run(plan, times, is_fine, &mut watch)?.map_err(|interruption| match interruption {
            Interruption::Stop => End::Stopped,
            Interruption::TimeLimit => End::Hindered(Obstacle::TimeLimit),
        })
    }

    fn probe(&mut self, candidate: Candidate, seconds: f64) -> Result<Probed, End> {
        let fine = Plan::first(&candidate.options(self.given))?;
        let times = check_times(&fine, self.accuracy)?;
        let trial = self.solve(fine.with_lower_orders()?, &times, false, seconds)?;
        Ok(Probed::new(candidate, trial, &self.given.problem, &self.corners))
    }

    /// Solves with the full orders. Returns the estimate, and that run as the lower one of a candidate with higher orders still.
    fn verify(&mut self, coarse: &Rc<Probed>, seconds: f64) -> Result<(f64, Probed), End> {
        let candidate = &coarse.candidate;
        let times: Vec<f64> = coarse.trial.checks.iter().map(|&(t, _)| t).collect();
        let plan = Plan::first(&candidate.options(self.given))?.on_ranks_of(&coarse.trial.checks[0].1.state)?;
        let trial = self.solve(plan, &times, true, seconds)?;
        let fine = Probed::new(candidate.raised(), trial.without_replay(), &self.given.problem, &self.corners);
        let ratio = fine.own_error() / coarse.own_error().max(f64::MIN_POSITIVE);
        let estimate = comparison::estimate(&coarse.trial, &trial, ratio, &candidate.choices)?;
        if self.best.as_ref().is_none_or(|best| estimate < best.estimate) {
            self.best = Some(Verified { coarse: coarse.clone(), trial, estimate, factor: distance_factor(ratio) });
        }
        Ok((estimate, fine))
    }
}
