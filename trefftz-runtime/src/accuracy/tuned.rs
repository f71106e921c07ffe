//! The public way to an accuracy.

use super::choices::Choices;
use super::request::Accuracy;
use super::search::{Outcome, Progress, Search};
use crate::analysis::Warning;
use crate::error::Result;
use crate::problem::Problem;
use crate::solver::{March, Replay, Slab, Solution, Solver};
use crate::space::Polynomials;

/// A solver whose cells, orders, steps and tolerance were chosen for an [`Accuracy`], with the error that they leave.
#[must_use]
pub struct Tuned<const D: usize> {
    solver: Solver<D>,
    estimate: f64,
    shortfall: Option<Warning>,
    /// The slabs of the last pass, if they fit in memory.
    replay: Option<Replay>,
    #[doc(hidden)]
    pub evidence: Evidence<D>,
}

/// What a [`Tuned`] rests on.
#[derive(Debug)]
pub struct Evidence<const D: usize> {
    /// Those of the result.
    pub choices: Choices,
    /// The number of passes.
    pub passes: usize,
    /// The times at which two solutions were compared, with the slab of the lower orders and that of the result.
    pub pairs: Vec<(f64, [Slab<D>; 2])>,
    /// The error of the result over the distance between them.
    pub factor: f64,
    /// The largest norm of ψ.
    pub norm: f64,
}

impl<const D: usize> Problem<D> {
    /// Solves the problem to an accuracy, on cells and steps that divide its own. One of each will do.
    ///
    /// ```
    /// use trefftz_runtime::prelude::*;
    ///
    /// let mode = |[x]: [f64; 1], t: f64| (3.0 * x).sin() * Complex64::cis(-4.5 * t);
    /// let mesh = Mesh::grid([[0.0, std::f64::consts::PI]], [1])?;
    /// let solution = Problem::new(mesh, TimeGrid::even(0.0, 2.0, 1)?, mode).solve_to(1e-8)?;
    /// assert!(solution.error_estimate() < Some(1e-8) && solution.shortfall().is_none());
    /// assert!(solution.errors(mode)?.l2 < 1e-8);
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    ///
    /// An accuracy that is out of reach is no error: see [`Solution::shortfall`].
    ///
    /// # Errors
    /// Those of [`Solver::tuned`].
    pub fn solve_to(&self, accuracy: impl Into<Accuracy>) -> Result<Solution<D>> {
        let highest = [14, 10, 6, 4].get(D - 1).copied().unwrap_or(3);
        Solver::polynomial(self, Polynomials::Trefftz, highest).tuned(accuracy)?.into_solution()
    }
}

impl<const D: usize> Solver<D> {
    /// Finds the cells, orders, steps and tolerance for an accuracy, by solving a few times. The cells and the steps divide
    /// those of the problem, and the orders go up to the solver's highest. The same input makes the same choices.
    ///
    /// # Errors
    /// Those of [`Self::solve`], an accuracy out of range, another space than the Trefftz polynomials, or a solver with
    /// [`Self::p`], [`Self::substeps`] or [`Self::refine_where`].
    pub fn tuned(&self, accuracy: impl Into<Accuracy>) -> Result<Tuned<D>> {
        Ok(tuned_watching(self, &accuracy.into(), &mut |_| false)?.expect("nothing stops it"))
    }
}

/// As [`Solver::tuned`]. `watch` hears of every slab, and says whether to stop, which gives `None`.
///
/// # Errors
/// Those of [`Solver::tuned`].
pub fn tuned_watching<const D: usize>(
    solver: &Solver<D>,
    accuracy: &Accuracy,
    watch: &mut dyn FnMut(Progress) -> bool,
) -> Result<Option<Tuned<D>>> {
    let Some(Outcome { best, obstacle, passes }) = Search::run(&solver.options, accuracy, watch)? else {
        return Ok(None);
    };
    let candidate = &best.coarse.candidate;
    let pairs = best.coarse.trial.checks.iter().zip(best.trial.checks);
    let evidence = Evidence {
        choices: candidate.choices.clone(),
        passes,
        pairs: pairs.map(|((t, coarse), (_, fine))| (*t, [Slab(coarse.clone()), Slab(fine)])).collect(),
        factor: best.factor,
        norm: best.trial.record.mass.sqrt(),
    };
    let estimate = best.estimate;
    Ok(Some(Tuned {
        solver: Solver::with_options(candidate.options(&solver.options)),
        estimate,
        shortfall: obstacle.map(|obstacle| Warning::OutOfReach { accuracy: accuracy.error, estimate, obstacle }),
        replay: best.trial.replay,
        evidence,
    }))
}

impl<const D: usize> Tuned<D> {
    /// The solver with those choices. [`Solver::problem`] has its mesh and its steps.
    pub fn solver(&self) -> &Solver<D> {
        &self.solver
    }

    /// The L² error over the largest norm. It comes from comparing two solutions, and is meant to err on the high side.
    pub fn error_estimate(&self) -> f64 {
        self.estimate
    }

    /// Why the estimate is above the accuracy that was asked for, if it is.
    pub fn shortfall(&self) -> Option<&Warning> {
        self.shortfall.as_ref()
    }

    /// Streams the slabs. They are solved again only if they did not all fit in memory.
    ///
    /// # Errors
    /// Those of [`Solver::march`].
    pub fn into_march(self) -> Result<March<D>> {
        match self.replay {
            Some(replay) => replay.into_marcher(self.solver.plan()?).map(March),
            None => self.solver.march(),
        }
    }

    /// Keeps all slabs, with the estimate.
    ///
    /// # Errors
    /// Those of [`Solver::solve`].
    pub fn into_solution(self) -> Result<Solution<D>> {
        let estimate = Some(self.estimate);
        let shortfall = self.shortfall.clone();
        Ok(Solution { slabs: self.into_march()?.collect::<Result<_>>()?, estimate, shortfall })
    }
}

impl<const D: usize> std::fmt::Debug for Tuned<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Tuned solver with an estimated error of {:.1e}", self.estimate)
    }
}
