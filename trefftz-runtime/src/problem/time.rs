//! The time slabs.

use std::sync::Arc;

use crate::error::{Error, Result};

/// The most slabs in a time grid.
const MAX_STEPS: usize = 1_000_000_000;
/// The most slabs in one that gets more points.
const MAX_POINTS: usize = 10_000_000;

/// The times that divide the run into slabs.
#[derive(Clone, Debug)]
pub struct TimeGrid(Spacing);

#[derive(Clone, Debug)]
enum Spacing {
    Even {
        start: f64,
        end: f64,
        steps: usize,
    },
    /// `lengths` are the differences of `points`, made equal where only rounding parts them.
    Given {
        points: Arc<[f64]>,
        lengths: Arc<[f64]>,
    },
}

impl TimeGrid {
    /// `steps` equal slabs from `start` to `end`.
    ///
    /// # Errors
    /// No steps or more than 10⁹, times that are not finite, or an end that is not after the start.
    pub fn even(start: f64, end: f64, steps: usize) -> Result<Self> {
        if !(1..=MAX_STEPS).contains(&steps) {
            return Err(Error::BadTimeGrid(format!("{steps} steps; use 1 to {MAX_STEPS}")));
        }
        if !(start < end && (end - start).is_finite()) {
            return Err(Error::BadTimeGrid(format!(
                "it runs from {start} to {end}; give a finite end after the start"
            )));
        }
        if (end - start) / steps as f64 <= rounding(start, end) {
            return Err(Error::BadTimeGrid(format!(
                "{steps} steps from {start} to {end} are lost in rounding; use fewer, or count time from the start"
            )));
        }
        Ok(Self(Spacing::Even { start, end, steps }))
    }

    /// Slabs between the given times.
    ///
    /// # Errors
    /// Fewer than two times, or times that are not finite and increasing.
    pub fn from_points(points: impl Into<Vec<f64>>) -> Result<Self> {
        let points = points.into();
        if points.len() < 2 {
            return Err(Error::BadTimeGrid("it needs at least two points, the start and the end".into()));
        }
        if let Some(pair) = points.windows(2).find(|t| !(t[1] - t[0] > rounding(t[0], t[1]) && t[1].is_finite())) {
            let (a, b) = (pair[0], pair[1]);
            return Err(Error::BadTimeGrid(format!("{a} is followed by {b}; give finite points that increase")));
        }
        let mut lengths: Vec<f64> = points.windows(2).map(|t| t[1] - t[0]).collect();
        let mut order: Vec<usize> = (0..lengths.len()).collect();
        order.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
        let slack = rounding(points[0], points[points.len() - 1]);
        for pair in order.windows(2) {
            let shorter = lengths[pair[0]];
            if lengths[pair[1]] - shorter <= slack.min(1e-9 * shorter) {
                lengths[pair[1]] = shorter;
            }
        }
        Ok(Self(Spacing::Given { points: points.into(), lengths: lengths.into() }))
    }

    /// The number of slabs.
    pub fn steps(&self) -> usize {
        match &self.0 {
            Spacing::Even { steps, .. } => *steps,
            Spacing::Given { lengths, .. } => lengths.len(),
        }
    }

    /// The first time.
    pub fn start(&self) -> f64 {
        self.point(0)
    }

    /// The last time.
    pub fn end(&self) -> f64 {
        self.point(self.steps())
    }

    /// The time after `k` slabs, or the last time if there are fewer.
    pub fn point(&self, k: usize) -> f64 {
        match self.0 {
            Spacing::Even { end, steps, .. } if k >= steps => end,
            Spacing::Even { start, end, steps } => start + (end - start) * k as f64 / steps as f64,
            Spacing::Given { ref points, .. } => points[k.min(points.len() - 1)],
        }
    }

    /// The grid with slabs cut at those of the `times` that lie within one. Cut it wherever the potential or the boundary
    /// data jump or have a kink: within a slab that costs the high order, and a short pulse may be missed.
    ///
    /// # Errors
    /// That would cut a grid of more than 10⁷ slabs.
    pub fn with_points(&self, times: &[f64]) -> Result<Self> {
        let slack = |slab: usize| (1e-12 * self.length(slab)).max(2.0 * self.slack());
        let is_within = |&t: &f64| {
            let slab = self.slab_at(t);
            self.point(slab) + slack(slab) < t && t < self.point(slab + 1) - slack(slab)
        };
        let mut points: Vec<f64> = times.iter().copied().filter(is_within).collect();
        if points.is_empty() {
            return Ok(self.clone());
        }
        if self.steps() > MAX_POINTS {
            return Err(Error::TooLarge(format!("more than {MAX_POINTS} steps cannot be cut; use fewer")));
        }
        points.sort_by(f64::total_cmp);
        points.dedup_by(|later, earlier| *later - *earlier <= slack(self.slab_at(*later)));
        points.extend((0..=self.steps()).map(|k| self.point(k)));
        points.sort_by(f64::total_cmp);
        Self::from_points(points)
    }

    /// The slab that holds `t`, or the nearest.
    pub(crate) fn slab_at(&self, t: f64) -> usize {
        let [mut slab, mut later] = [0, self.steps()];
        while later - slab > 1 {
            let middle = slab.midpoint(later);
            if self.point(middle) <= t {
                slab = middle;
            } else {
                later = middle;
            }
        }
        slab
    }

    pub(crate) fn longest_step(&self) -> f64 {
        match &self.0 {
            Spacing::Even { .. } => self.length(0),
            Spacing::Given { lengths, .. } => lengths.iter().copied().fold(0.0, f64::max),
        }
    }

    /// Makes `t` a point of the grid, and returns that point, unless no slab would start there.
    /// A point that is as good as equal serves as it is.
    pub(crate) fn insert(&mut self, t: f64) -> Result<Option<f64>> {
        let slab = self.slab_at(t);
        let later = slab + 1;
        let slack = (1e-9 * self.length(slab)).max(2.0 * self.slack());
        if t < self.start() - slack || t >= self.end() - slack {
            return Ok(None);
        }
        if let Some(near) = [slab, later].map(|k| self.point(k)).into_iter().find(|near| (near - t).abs() <= slack) {
            return Ok(Some(near));
        }
        if self.steps() > MAX_POINTS {
            return Err(Error::TooLarge(format!(
                "the kick at t = {t} would cut one of more than {MAX_POINTS} steps; move it to the end of a step"
            )));
        }
        let mut points: Vec<f64> = (0..=self.steps()).map(|k| self.point(k)).collect();
        points.insert(later, t);
        *self = Self::from_points(points)?;
        Ok(Some(t))
    }

    /// The middle of slab `k`.
    pub(crate) fn middle(&self, k: usize) -> f64 {
        0.5 * (self.point(k) + self.point(k + 1))
    }

    /// The length of slab `k`. Slabs that differ only by rounding get the same number.
    pub(crate) fn length(&self, k: usize) -> f64 {
        match self.0 {
            Spacing::Even { start, end, steps } => (end - start) / steps as f64,
            Spacing::Given { ref lengths, .. } => lengths[k],
        }
    }

    /// The number of runs of equal slabs among some.
    pub(crate) fn changes_of_length(&self, slabs: std::ops::Range<usize>) -> usize {
        match &self.0 {
            Spacing::Even { .. } => 1,
            Spacing::Given { lengths, .. } => lengths[slabs].chunk_by(|a, b| a == b).count(),
        }
    }

    /// How far rounding alone can move a time of this grid.
    pub(crate) fn slack(&self) -> f64 {
        rounding(self.start(), self.end())
    }
}

fn rounding(a: f64, b: f64) -> f64 {
    8.0 * f64::EPSILON * a.abs().max(b.abs())
}
