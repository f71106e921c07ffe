//! From one pass to the candidate of the next.

use super::LOWEST_ORDER;
use super::candidate::{Candidate, Probed, highest_order, tolerance};
use super::choices::Choices;
use super::design::{Design, Designer, STEP_FACTORS, STIFF};
use super::first_guess::Limits;
use super::halving::{Corner, Halving, Overlay, width, widths_after};
use super::patience::Obstacle;
use super::steps::StepProfile;
use super::work::WorkModel;
use crate::error::{Error, Result};
use crate::solver::{Options, Plan};

/// The part of the accuracy that the last pass aims at.
const AIM: f64 = 0.55;
/// A pass has at most this many times the work of the one before, or else the second number.
const MAX_WORK: [f64; 2] = [30.0, 2.0];
/// A pass that would gain less is not worth making.
const LEAST_GAIN: f64 = 1.5;

pub(super) struct Proposal<'a> {
    pub given: &'a Options,
    pub accuracy: f64,
    pub limits: &'a Limits,
    pub corners: &'a [Corner],
    pub latest: &'a Probed,
    /// What the latest pass has, or would have.
    pub estimate: f64,
    /// The passes in a row that have gained little. A faint short wave does that: the model takes it for a strong long one.
    pub stalls: usize,
    /// The most work that the time limit leaves room for.
    pub affordable: f64,
}

impl Proposal<'_> {
    /// Whether it has stalled for no known reason.
    fn is_stuck(&self) -> bool {
        let is_opening_walls = self.latest.trial.record.wall_error() > 0.3 * self.latest.error();
        self.stalls > 0 && !is_opening_walls && !self.latest.demands.has_front()
    }

    /// The factor by which the next pass should lower the estimate. The model is trusted only so far.
    fn wanted_gain(&self) -> f64 {
        // Large gains fall short more often than not.
        let gain = (self.estimate / (AIM * self.accuracy)).powf(1.03);
        if self.is_stuck() {
            return gain.max(10.0 * 10f64.powi(self.stalls as i32)).min(1e4);
        }
        if self.estimate > 0.3 {
            gain.min(100.0)
        } else if gain > 3000.0 {
            (gain / 100.0).min(1e4)
        } else {
            gain
        }
    }

    /// Where there is none, the limit that is in the way. It is `None` if the model sees no way to gain.
    pub fn candidate(&self) -> Result<Result<Candidate, Option<Obstacle>>> {
        let Probed { candidate, trial, demands } = self.latest;
        let problem = &self.given.problem;
        let mesh = &candidate.mesh;
        let order = candidate.highest_order() - 1;
        let profile = StepProfile::new(&candidate.choices.time, &trial.record.slabs, order, &self.limits.steps);
        let with_steps = |factor: f64| Ok((profile.grid(problem, factor)?.steps(), factor));
        // Errors in time may have been blamed on the cells.
        let longest = if self.is_stuck() { 0.55 } else { f64::INFINITY };
        let factors = STEP_FACTORS.into_iter().filter(|&factor| factor < longest);
        let steps = factors.map(with_steps).collect::<Result<Vec<_>>>()?;
        let given_widths: Vec<f64> = (0..problem.mesh.cells.len()).map(|cell| width(&problem.mesh, cell)).collect();
        let around = Overlay::new(&problem.mesh).least(&given_widths, mesh);
        let can_join: Vec<bool> = (0..mesh.cells.len()).map(|cell| width(mesh, cell) < 0.7 * around[cell]).collect();
        let work = WorkModel::new(problem);
        let designer = Designer {
            demands,
            work,
            highest_order: highest_order(self.given),
            steps: &steps,
            can_join: &can_join,
            has_one_order: self.stalls > 0,
        };

        let error = self.latest.error();
        let mut most_work = (MAX_WORK[0] * candidate.work(work)).max(MAX_WORK[1]);
        let mut obstacle = None;
        let mut gain = self.wanted_gain().min(error / designer.least_target()).max(LEAST_GAIN);
        loop {
            match designer.cheapest(error / gain).filter(|design| design.work <= most_work) {
                Some(design) if design.work > self.affordable => obstacle = Some(Obstacle::TimeLimit),
                Some(design) => match self.build(&design, &profile, (self.estimate / gain).max(self.accuracy)) {
                    Err(Error::TooLarge(_)) => {
                        obstacle = Some(Obstacle::Memory);
                        most_work = 0.5 * design.work;
                    }
                    other => return other.map(Ok),
                },
                None => {}
            }
            if gain <= LEAST_GAIN {
                return Ok(Err(obstacle));
            }
            gain = (0.5 * gain).max(LEAST_GAIN);
        }
    }

    /// The candidate of a design that aims at the estimate `goal`, if it fits in memory.
    fn build(&self, design: &Design, profile: &StepProfile<'_>, goal: f64) -> Result<Candidate> {
        let earlier = &self.latest.candidate;
        let problem = &self.given.problem;
        let halvings: Vec<i32> = design.cells.iter().map(|pick| pick.halvings).collect();
        let widths = widths_after(&earlier.grid, &earlier.mesh, &halvings);
        let overlay = Overlay::new(&earlier.grid);
        let mut halving = Halving::new(&problem.mesh);
        halving.down_to(&self.limits.widths, |grid| overlay.least(&widths, grid))?;
        let corners = self.latest.demands.corners.iter().zip(&design.corners);
        let sizes = corners.map(|(now, pick)| now.size * 0.5f64.powi(pick.halvings));
        halving.towards(&self.corners.iter().zip(sizes).filter(|&(_, size)| size > 0.0).collect::<Vec<_>>())?;
        let mesh = halving.mesh(&problem.mesh)?;

        let time = profile.grid(problem, design.step_factor)?;
        let step = problem.duration() / time.steps() as f64;
        let highest = design.cells.iter().map(|pick| pick.order).fold(LOWEST_ORDER, usize::max);
        // Each new cell takes the highest order of the old ones that it overlaps.
        let negated: Vec<f64> = design.cells.iter().map(|pick| -(pick.order as f64)).collect();
        let order = |(cell, negated): (usize, f64)| {
            let is_stiff = step > 2.0 * STIFF * width(&mesh, cell).powi(2);
            if negated.is_finite() && !is_stiff { -negated as usize } else { highest }
        };
        let orders = Overlay::new(&earlier.mesh).least(&negated, &mesh).into_iter().enumerate().map(order).collect();
        let choices = Choices { halvings: halving.levels, orders, tolerance: tolerance(goal, &time, mesh.dim), time };
        let candidate = Candidate { choices, grid: halving.grid, mesh };
        Plan::first(&candidate.options(self.given))?.estimate()?.check()?;
        Ok(candidate)
    }
}
