//! Several runs that differ in their initial state alone, slab by slab.
//!
//! Each decides on its matrices as it would alone, and takes those of an earlier run where they are the same. Runs
//! that share a factorisation substitute at once, so that it comes from memory once for all of them.

use std::sync::Arc;

use super::estimate::Estimate;
use super::march::{March, Marcher, timed};
use super::settings::Solver;
use super::slab::Slab;
use super::solution::Solution;
use super::stage::Stage;
use crate::error::Result;
use crate::linear::{SlabSolver, System};
use crate::problem::{Field, Problem};

/// A run takes the V̄ of another if that turns the phase of ψ by at most this much more in a step.
const MAX_PHASE: f64 = 0.01;
/// The vectors that a run needs beside the matrices.
const VECTORS: f64 = 50.0;

/// An iterator that solves one slab for each of several initial states at each call. It ends after an error.
#[must_use = "nothing is solved until the slabs are asked for"]
pub struct Scan<const D: usize>(Vec<March<D>>);

impl<const D: usize> Iterator for Scan<D> {
    type Item = Result<Vec<Slab<D>>>;

    fn next(&mut self) -> Option<Self::Item> {
        advance_together(&mut Vec::from_iter(&mut self.0));
        let slabs: Result<Vec<_>> = self.0.iter_mut().map_while(Iterator::next).collect();
        match slabs {
            Ok(slabs) if slabs.is_empty() => None,
            Ok(slabs) => Some(Ok(slabs)),
            Err(error) => {
                self.0.clear();
                Some(Err(error))
            }
        }
    }
}

impl<const D: usize> std::fmt::Debug for Scan<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Scan of {} runs", self.0.len())
    }
}

impl<const D: usize> Solver<D> {
    /// Streams a run from each of the `initials`, in place of the problem's own. They share their matrices and one
    /// factorisation, so each takes a fraction of the time of [`Self::march`].
    ///
    /// ```
    /// use trefftz_runtime::prelude::*;
    ///
    /// let packet = |k: f64| Field::steady(move |[x]: [f64; 1]| Complex64::new(-x * x, k * x).exp());
    /// let problem = Problem::new(Mesh::grid([[-10.0, 10.0]], [20])?, TimeGrid::even(0.0, 0.5, 20)?, Field::zero());
    /// let solver = Solver::new(&problem, trefftz_basis!(d = 1, p = 5));
    /// let last = solver.march_each([1.0, 2.0].map(packet))?.last().expect("there are steps")?;
    /// assert!((last[1].observables(0.5)?.position[0] - 1.0).abs() < 1e-6);
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Self::march`].
    pub fn march_each(&self, initials: impl IntoIterator<Item: Into<Field<D>>>) -> Result<Scan<D>> {
        let estimate = self.estimate()?;
        let mut marches = Vec::new();
        let mut bytes = 0.0;
        for initial in initials {
            let mut march = self.starting_from(initial.into()).march()?;
            let shares = march.0.adopt_shift(marches.iter().map(|earlier: &March<D>| &earlier.0));
            let shares = shares && march.0.plan.builder.potential.is_steady();
            bytes += if shares { 16.0 * VECTORS * estimate.unknowns as f64 } else { estimate.bytes };
            Estimate { bytes, ..estimate }.check()?;
            marches.push(march);
        }
        Ok(Scan(marches))
    }

    /// Solves all slabs of [`Self::march_each`], and keeps them.
    ///
    /// # Errors
    /// Those of [`Self::solve`].
    pub fn solve_each(&self, initials: impl IntoIterator<Item: Into<Field<D>>>) -> Result<Vec<Solution<D>>> {
        let scan = self.march_each(initials)?;
        let mut runs = vec![Vec::new(); scan.0.len()];
        for slabs in scan {
            runs.iter_mut().zip(slabs?).for_each(|(run, slab)| run.push(slab));
        }
        Ok(runs.into_iter().map(|slabs| Solution { slabs, estimate: None, shortfall: None }).collect())
    }

    fn starting_from(&self, initial: Field<D>) -> Self {
        let mut solver = self.clone();
        Arc::make_mut(&mut solver.options.problem).initial = initial.0;
        solver
    }
}

/// A `solver` with the initial state of another `problem`.
pub fn starting_as<const D: usize>(solver: &Solver<D>, problem: &Problem<D>) -> Solver<D> {
    solver.starting_from(Field(problem.0.initial.clone()))
}

/// How many runs of this size fit in memory together, even if they share nothing.
pub fn runs_that_fit(estimate: &Estimate) -> usize {
    (0.8 * estimate.limit.bytes / estimate.bytes) as usize
}

/// Solves the next slab of marches that differ in their initial state alone, and are equally far. Each gives its slab
/// when it is next asked.
pub fn advance_together<const D: usize>(marches: &mut [&mut March<D>]) {
    let mut marchers: Vec<&mut Marcher> = marches.iter_mut().map(|march| &mut march.0).collect();
    for k in 0..marchers.len() {
        let (earlier, rest) = marchers.split_at_mut(k);
        rest[0].adopt_shift(earlier.iter().map(|marcher| &**marcher));
    }
    // As in `Marcher::next`.
    if marchers.iter().all(|marcher| marcher.plan.builder.partition.team.is_alone()) {
        rayon::scope(|_| substitute_together(&mut marchers));
    }
    let mut offered: Vec<Stage> = Vec::new();
    for marcher in marchers {
        marcher.stages.offered = offered;
        marcher.ahead = marcher.next();
        marcher.answer = None;
        offered = std::mem::take(&mut marcher.stages.offered);
        offered.extend(marcher.stages.latest().map(|ready| ready.stage.clone()));
    }
}

/// Gives an answer to each run whose next slab needs just a factorisation that it shares.
fn substitute_together(marchers: &mut [&mut Marcher]) {
    let mut rest: Vec<(&mut Marcher, System)> = Vec::new();
    for marcher in marchers {
        if let Some(system) = marcher.factorised_stage().map(|stage| stage.system.clone()) {
            rest.push((marcher, system));
        }
    }
    while let Some(system) = rest.first().map(|(_, system)| system.clone()) {
        let sharing: Vec<_> = rest.extract_if(.., |(_, own)| own.shares_inverse_with(&system)).collect();
        let mut runs = Vec::new();
        let mut slots = Vec::new();
        for (marcher, _) in sharing {
            // A load that fails does so again when the run goes on by itself.
            if let Some(load) = marcher.next_load() {
                runs.push((&mut marcher.linear, load));
                slots.push(&mut marcher.answer);
            }
        }
        for (slot, answer) in slots.into_iter().zip(SlabSolver::solve_together(&system, &mut runs)) {
            *slot = answer;
        }
    }
}

impl Marcher {
    /// Takes the V̄ of an earlier run before the first slab, if one is near its own.
    fn adopt_shift<'a>(&mut self, earlier: impl Iterator<Item = &'a Self>) -> bool {
        if self.latest.is_some() {
            return false;
        }
        let problem = &self.plan.problem;
        let longest = (0..problem.time.steps()).map(|index| problem.time.length(index)).fold(0.0, f64::max);
        let own = self.plan.builder.potential.shift;
        let is_near = |other: &[f64; 2]| {
            ((other[0] - own[0]) + (other[1] - own[1])).abs() * longest <= MAX_PHASE * problem.hbar()
        };
        let near = earlier.map(|marcher| marcher.plan.builder.potential.shift).find(is_near);
        self.plan.builder.potential.shift = near.unwrap_or(own);
        near.is_some()
    }

    /// The latest stage, if it is sure to serve the next slab with one solve by a factorisation.
    fn factorised_stage(&self) -> Option<&Stage> {
        let index = self.next_index();
        let ready = self.stages.latest()?;
        let stage = &ready.stage;
        let serves = self.plan.builder.potential.is_steady()
            && self.plan.cells.slabs.contains(&index)
            && index < self.plan.problem.time.steps()
            && stage.form.space.step == self.plan.builder.step(index)
            && self.stages.control.keeps(&stage.splitting);
        (serves && ready.remainder.is_none() && stage.system.has_factor(self.linear.method)).then_some(stage)
    }

    /// On the unknowns of the latest stage.
    fn next_load(&mut self) -> Option<Vec<num_complex::Complex64>> {
        let index = self.next_index();
        let stage = &self.stages.latest()?.stage;
        let before = self.latest.as_ref().map(|step| &*step.state);
        let load = timed(&mut self.linear.profile.load_seconds, || stage.load(index, before)).ok()?;
        Some(stage.subspace.restrict(&stage.form.space, &load).into_owned())
    }
}
