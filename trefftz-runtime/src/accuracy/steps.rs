//! Divides the given slabs until they are as short as is wanted.

use crate::error::Result;
use crate::problem::{DynProblem, TimeGrid};

/// The fewest slabs of a run.
const MIN_STEPS: f64 = 4.0;
/// A slab grows by at most this factor beside the one with the greatest error.
const MAX_GROWTH: f64 = 4.0;
/// Uneven slabs cost more matrices, so they must be at most this part as many as even ones.
const WORTH_UNEVEN: f64 = 0.6;

/// Steps between two `times` are at most so long. Others may be as long as they are far away.
#[derive(Clone, Copy, Debug)]
pub(super) struct StepLimit {
    pub times: [f64; 2],
    pub step: f64,
}

/// The length that is wanted during each slab of a grid, up to a common factor.
pub(super) struct StepProfile<'a> {
    grid: &'a TimeGrid,
    lengths: Vec<f64>,
    limits: &'a [StepLimit],
}

impl<'a> StepProfile<'a> {
    /// The slab with the greatest of the `losses` keeps its length, and the others grow until they would lose as much.
    pub fn new(grid: &'a TimeGrid, losses: &[f64], order: usize, limits: &'a [StepLimit]) -> Self {
        let worst = losses.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let growth = |k: usize| {
            // A slab's neighbours count too, as the new slabs start at other times.
            let loss = losses[k.saturating_sub(1)..(k + 2).min(losses.len())].iter().copied().fold(0.0, f64::max);
            (worst / loss).powf(0.5 / (order + 1) as f64).min(MAX_GROWTH)
        };
        Self { grid, lengths: (0..grid.steps()).map(|k| grid.length(k) * growth(k)).collect(), limits }
    }

    /// One length at all times.
    pub fn even(grid: &'a TimeGrid, length: f64, limits: &'a [StepLimit]) -> Self {
        Self { grid, lengths: vec![length; grid.steps()], limits }
    }

    /// The longest that a slab between two times may be, with the profile times a `factor`.
    fn allowed(&self, [from, to]: [f64; 2], factor: f64) -> f64 {
        let margin = 1e-3 * (to - from);
        let slabs = self.grid.slab_at(from + margin)..=self.grid.slab_at(to - margin);
        let wanted = factor * self.lengths[slabs].iter().copied().fold(f64::INFINITY, f64::min);
        let of_limit = |limit: &StepLimit| limit.step.max(2.0 * (from - limit.times[1]).max(limit.times[0] - to));
        let span = self.grid.end() - self.grid.start();
        let shortest = (1e-10 * span).max(1e4 * self.grid.slack());
        self.limits.iter().map(of_limit).fold(wanted, f64::min).min(span / MIN_STEPS).max(shortest)
    }

    /// The slabs of the `given` problem, divided to the profile times a `factor`.
    pub fn grid(&self, given: &DynProblem, factor: f64) -> Result<TimeGrid> {
        let time = &given.time;
        let shortest = self.allowed([time.start(), time.end()], factor);
        let even_steps: f64 = (0..time.steps()).map(|k| parts(time.length(k), shortest)).sum();
        let uneven = self.halved_slabs(time, factor);
        if ((uneven.len() - 1) as f64) < WORTH_UNEVEN * even_steps {
            return TimeGrid::from_points(uneven);
        }
        // A kick must stay on its point to the last bit.
        if time.changes_of_length(0..time.steps()) == 1 && given.potential.kicks.is_empty() {
            return TimeGrid::even(time.start(), time.end(), even_steps as usize);
        }
        TimeGrid::from_points(divided(time, shortest))
    }

    /// The points of slabs that are halved where they must be, so that they have few lengths.
    fn halved_slabs(&self, given: &TimeGrid, factor: f64) -> Vec<f64> {
        let span = given.end() - given.start();
        let mut by_length: Vec<usize> = (0..self.grid.steps()).collect();
        by_length.sort_by(|&a, &b| self.lengths[a].total_cmp(&self.lengths[b]));
        // The length that serves nine tenths of the time should be among them.
        let mut covered = 0.0;
        let common = by_length.into_iter().find(|&k| {
            covered += self.grid.length(k);
            covered >= 0.1 * span
        });
        let common = factor * common.map_or(span, |k| self.lengths[k]);
        let mut points = vec![given.start()];
        let mut open = divided(given, 4.0 * common);
        open.reverse();
        open.pop();
        while let Some(&to) = open.last() {
            let from = points[points.len() - 1];
            if to - from > 1.05 * self.allowed([from, to], factor) {
                open.push(0.5 * (from + to));
            } else {
                points.push(to);
                open.pop();
            }
        }
        points
    }
}

fn parts(length: f64, longest: f64) -> f64 {
    (length / longest - 1e-6).ceil().max(1.0)
}

/// The points that cut each slab into equal parts.
fn divided(time: &TimeGrid, longest: f64) -> Vec<f64> {
    let within = |k: usize| {
        let count = parts(time.length(k), longest);
        (0..count as usize).map(move |j| time.point(k) + time.length(k) * (j as f64 / count))
    };
    (0..time.steps()).flat_map(within).chain([time.end()]).collect()
}
