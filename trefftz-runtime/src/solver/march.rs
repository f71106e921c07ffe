//! Solves one slab after the other.

use std::sync::Arc;
use std::time::Instant;

use super::collapse::has_collapsed;
use super::control::Control;
use super::iteration::Iteration;
use super::plan::Plan;
use super::replay::Replay;
use super::slab::Slab;
use super::stages::{Ready, Stages};
use super::state::State;
use super::step::{Balance, Step};
use super::strategy::{Strategy, sparse_bytes};
use super::system::SlabSystem;
use super::thin_cells::{check_cancellation, with_thinnest_cell};
use crate::error::{Error, Result};
use crate::form::Remainder;
use crate::linear::{Answer, Profile, SlabSolver};
use crate::space::Tests;

/// An iteration on the rest of V that takes more rounds than this is slow.
const SLOW: usize = 30;

/// An iterator that solves one slab at each call. It keeps only the latest, and ends after an error.
#[must_use = "nothing is solved until the slabs are asked for"]
pub struct March<const D: usize>(pub(crate) Marcher);

impl<const D: usize> March<D> {
    /// The slab solved last, also where that was before a checkpoint.
    pub fn latest(&self) -> Option<Slab<D>> {
        self.0.latest.clone().map(Slab)
    }

    /// The solver in use, and where the time has gone.
    pub fn profile(&self) -> Profile {
        self.0.linear.profile
    }
}

impl<const D: usize> Iterator for March<D> {
    type Item = Result<Slab<D>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(|step| step.map(Slab))
    }
}

impl<const D: usize> std::fmt::Debug for March<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "March at slab {}", self.0.next_index())
    }
}

/// A [`March`] with its dimension known at run time.
pub(crate) struct Marcher {
    pub plan: Plan,
    pub linear: SlabSolver,
    pub stages: Stages,
    pub latest: Option<Step>,
    /// The slabs to come, if they are known.
    pub(super) replay: Replay,
    /// The next slab's unknowns, and then the slab itself, where a [scan](super::scan) has solved it with those of other runs.
    pub(super) answer: Option<Answer>,
    pub(super) ahead: Option<Result<Step>>,
    failed: bool,
}

impl Marcher {
    pub fn new(plan: Plan) -> Result<Self> {
        let strategy = Strategy::new(&plan)?;
        strategy.estimate.check()?;
        let stages = Stages::new(Control::new(&plan));
        Ok(Self {
            plan,
            linear: SlabSolver::new(strategy.policy),
            stages,
            latest: None,
            replay: Replay::default(),
            answer: None,
            ahead: None,
            failed: false,
        })
    }

    /// Turns to the cells of slab `index`, unless it has the present ones.
    pub fn follow_cells(&mut self, index: usize) -> Result<()> {
        if self.plan.cells.slabs.contains(&index) {
            return Ok(());
        }
        let started = Instant::now();
        // This frees the matrices, and the walls that the splitting names are those of the old cells.
        self.stages = Stages::new(Control { splitting: None, ..self.stages.control.clone() });
        self.plan = self.plan.for_slab(index)?;
        let strategy = Strategy::new(&self.plan)?;
        strategy.estimate.check()?;
        let mut profile = self.linear.profile;
        self.linear = SlabSolver::new(strategy.policy);
        profile.solver = self.linear.profile.solver;
        profile.assembly_seconds += started.elapsed().as_secs_f64();
        self.linear.profile = profile;
        Ok(())
    }

    pub(super) fn next_index(&self) -> usize {
        self.latest.as_ref().map_or(0, |step| step.state.index + 1)
    }

    pub fn next(&mut self) -> Option<Result<Step>> {
        if self.ahead.is_some() {
            return self.ahead.take();
        }
        if let Some((step, control)) = self.replay.pop() {
            self.stages.control = control;
            return Some(Ok(self.latest.insert(step).clone()));
        }
        if self.failed || self.next_index() == self.plan.problem.time.steps() {
            return None;
        }
        let started = Instant::now();
        let counted = self.linear.profile.seconds();
        // Within the pool, the many short parallel rounds need not wake its threads from outside.
        // But a rank must talk to the others from its own thread.
        let step =
            if self.plan.builder.partition.team.is_alone() { rayon::scope(|_| self.advance()) } else { self.advance() };
        // What has no timer of its own counts as solving: iterating on V, entering the pool, freeing vectors.
        let profile = &mut self.linear.profile;
        profile.solve_seconds += (started.elapsed().as_secs_f64() - (profile.seconds() - counted)).max(0.0);
        self.failed = step.is_err();
        Some(step.map_err(|error| with_thinnest_cell(&self.plan, error)))
    }

    /// The next slab's system, unsolved, with all of V in its matrix.
    pub fn into_next_system(mut self) -> Result<SlabSystem> {
        if !self.plan.problem.operator.is_linear() {
            return Err(Error::BadSetting("the nonlinearity leaves a slab no single matrix; set it to zero".into()));
        }
        let index = self.next_index();
        self.follow_cells(index)?;
        let before = self.latest.as_ref().map(|step| &*step.state);
        let stage = self.stages.take(&self.plan, index, before, true)?.stage;
        let load = stage.subspace.restrict(&stage.form.space, &stage.load(index, before)?).into_owned();
        Ok(SlabSystem { matrix: stage.system.into_matrix(), load, factor_bytes: sparse_bytes(&self.plan)? })
    }

    fn advance(&mut self) -> Result<Step> {
        let index = self.next_index();
        self.follow_cells(index)?;
        let mut failures = 0;
        // Each failure makes the next attempt safer, and the third leaves nothing that could fail.
        loop {
            let started = Instant::now();
            let before = self.latest.as_ref().map(|step| &*step.state);
            let mut ready = self.stages.take(&self.plan, index, before, failures >= 2)?;
            self.linear.profile.assembly_seconds += started.elapsed().as_secs_f64();
            check_cancellation(ready.stage.cancellation, ready.remainder.is_some())?;
            let step = match ready.remainder.clone() {
                Some(remainder) => self.iterate(&mut ready, &remainder, index)?,
                None => self.solve(&mut ready, index)?,
            };
            self.stages.put_back(&self.plan, ready);
            match step {
                Some(step) => return Ok(self.latest.insert(step).clone()),
                None if failures > 0 && !self.plan.problem.operator.is_linear() => {
                    return Err(self.breakdown(index, false));
                }
                None => failures += 1,
            }
        }
    }

    /// The error of a nonlinear run that cannot pass slab `index`.
    fn breakdown(&self, index: usize, collapses: bool) -> Error {
        let time = &self.plan.problem.time;
        Error::Breakdown { t: time.point(index), step: time.length(index), collapses }
    }

    /// Solves a slab whose matrix holds all of V. `None` if it must be done again with other test functions.
    fn solve(&mut self, Ready { stage, .. }: &mut Ready, index: usize) -> Result<Option<Step>> {
        let before = self.latest.as_ref();
        let space = &stage.form.space;
        let answer = match self.answer.take() {
            Some(answer) => answer,
            None => {
                let before = before.map(|step| &*step.state);
                let load = timed(&mut self.linear.profile.load_seconds, || stage.load(index, before))?;
                let load = timed(&mut self.linear.profile.load_seconds, || stage.subspace.restrict(space, &load));
                self.linear.solve(&mut stage.system, &load)?
            }
        };
        let coefficients = stage.subspace.expand(space, answer.unknowns);
        let state = State { form: stage.form.clone(), index, coefficients };
        let balance = Balance { is_real: stage.is_real(), defect: answer.defect };
        let step = timed(&mut self.linear.profile.indicator_seconds, || Step::after(before, state, balance))?;
        let problem = &self.plan.problem;
        if stage.subspace.layout.tests == Tests::Adjoint
            && problem.conditions.are_homogeneous()
            && !problem.is_kicked(index)
            && before
                .is_some_and(|before| step.mass() > before.mass() * (1.0 + 1e-11 + 10.0 * self.plan.options.tolerance))
        {
            self.stages.control.distrust_adjoint_tests();
            self.linear.history = Default::default();
            return Ok(None);
        }
        Ok(Some(step))
    }

    /// Solves a slab by iterating on the rest of V. `None` if it must be done again with less of a rest.
    fn iterate(
        &mut self,
        Ready { stage, .. }: &mut Ready,
        remainder: &Remainder,
        index: usize,
    ) -> Result<Option<Step>> {
        let before = self.latest.as_ref();
        let before_state = before.map(|step| &*step.state);
        let load = timed(&mut self.linear.profile.load_seconds, || stage.load(index, before_state))?;
        let tolerance = self.plan.options.tolerance;
        let floor = (1e3 * f64::EPSILON * stage.cancellation.sqrt()).max(1e-10);
        let mut iteration = Iteration { stage, remainder, linear: &mut self.linear, load: &load, tolerance, floor };
        let mut outcome = iteration.solve(before_state)?;
        // With so small a W, it is the linear solver that fails.
        let is_linear = self.plan.problem.operator.is_linear();
        while outcome.is_none() && is_linear && remainder.size < 0.3 && iteration.linear.fall_back() {
            outcome = iteration.solve(before_state)?;
        }

        let control = &mut self.stages.control;
        let Some(iterated) = outcome else {
            control.tighten(remainder.size);
            return Ok(None);
        };
        let state = State { form: stage.form.clone(), index, coefficients: Arc::new(iterated.coefficients) };
        let started = Instant::now();
        let step = Step::after(before, state, Balance { is_real: stage.is_real() && remainder.is_real, defect: 0.0 })?;
        let lost = step.squared_indicator() - before.map_or(0.0, Step::squared_indicator);
        self.linear.profile.indicator_seconds += started.elapsed().as_secs_f64();
        let allowance =
            0.03 * (step.squared_indicator() * step.mass()).sqrt() + 100.0 * tolerance.max(1e-12) * step.mass();
        control.watch_balance(iterated.imbalance - lost, allowance, remainder.size);
        if iterated.rounds > SLOW {
            control.tighten(remainder.size);
        }
        if !is_linear && has_collapsed(&step.state, step.mass(), lost)? {
            return Err(self.breakdown(index, true));
        }
        Ok(Some(step))
    }
}

/// Adds the time that some `work` takes to `seconds`.
pub(super) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let outcome = work();
    *seconds += started.elapsed().as_secs_f64();
    outcome
}
