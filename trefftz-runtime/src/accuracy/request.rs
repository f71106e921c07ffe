//! What the user asks for.

use std::time::Duration;

use crate::error::{Error, Result};
use crate::problem::TimeGrid;
use crate::solver::Options;
use crate::space::{Choice, Polynomials};

/// The most times at which two solutions are compared.
pub(super) const MAX_CHECKS: usize = 24;

/// How accurate a solution must be: the L² error of ψ over its largest norm. A number converts to it.
///
/// It is the error of the problem as stated. What an absorber reflects, and the flat facets of a mesh that stands
/// for a round domain, belong to that problem.
#[derive(Clone, Debug)]
#[must_use]
pub struct Accuracy {
    pub(crate) error: f64,
    pub(super) times: Option<Vec<f64>>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) first_order: Option<usize>,
}

impl Accuracy {
    /// An `error` from 10⁻¹⁵ to 0.5, at all times.
    pub fn new(error: f64) -> Self {
        Self { error, times: None, time_limit: None, first_order: None }
    }

    /// Asks for it only at these times, and at the end.
    pub fn at_times(self, times: impl Into<Vec<f64>>) -> Self {
        Self { times: Some(times.into()), ..self }
    }

    /// Settles for the best result that about this much wall-clock time allows. The first pass is always completed.
    /// Where the limit binds, the choices depend on the machine.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Makes the first pass with this order.
    pub fn starting_from_p(self, p: usize) -> Self {
        Self { first_order: Some(p), ..self }
    }

    /// Refuses a request that is out of range, or a solver whose choices cannot be made for it.
    pub(crate) fn check(&self, options: &Options) -> Result<()> {
        let refuse = |message: String| Err(Error::BadSetting(message));
        options.check()?;
        if !(1e-15..=0.5).contains(&self.error) {
            return refuse(format!("the accuracy is {:e}; give one from 1e-15 to 0.5", self.error));
        }
        let grid = &options.problem.time;
        let span = grid.start() - grid.slack()..=grid.end() + grid.slack();
        if let Some(&t) = self.times.iter().flatten().find(|t| !span.contains(t)) {
            return Err(Error::OutsideTime { t });
        }
        if !matches!(options.space, Choice::Polynomials(Polynomials::Trefftz, ..)) {
            return refuse("an accuracy can be asked only of the Trefftz polynomials; use those".into());
        }
        if options.space.highest_order() < Some(super::LOWEST_ORDER + 1) {
            return refuse(
                "an accuracy needs orders up to 3 or more to choose from; give the solver a higher one".into(),
            );
        }
        let choices = &options.choices;
        let rivals = [
            ("p", choices.p.is_some()),
            ("substeps", choices.substeps.is_some()),
            ("refine_where", !choices.refinements.is_empty()),
        ];
        match rivals.into_iter().find(|&(_, is_given)| is_given) {
            Some((name, _)) => {
                refuse(format!("{name} cannot be given cell by cell when an accuracy chooses the cells; leave it out"))
            }
            None => Ok(()),
        }
    }

    /// At most `count` increasing times at which to compare solutions. The last is the end.
    pub(super) fn check_times(&self, grid: &TimeGrid, count: usize) -> Vec<f64> {
        // The offset keeps them from the ends of slabs, where the error is least.
        let spread = |k: u32| grid.start() + (grid.end() - grid.start()) * (f64::from(k) + 0.382) / 11.0;
        let mut times = self.times.clone().unwrap_or_else(|| (0..11).map(spread).chain([grid.start()]).collect());
        times.retain(|&t| t < grid.end());
        times.push(grid.end());
        times.sort_by(f64::total_cmp);
        times.dedup();
        if times.len() <= count {
            return times;
        }
        let last = times.len() - 1;
        (0..count).rev().map(|k| times[last - k * last / (count - 1).max(1)]).collect()
    }
}

impl From<f64> for Accuracy {
    fn from(error: f64) -> Self {
        Self::new(error)
    }
}
