//! Solves slab after slab: holds each solution to its true residual, and changes method if one fails.

use std::sync::Arc;
use std::time::Instant;

use num_complex::Complex64;

use super::corrector::Effort;
use super::failure::failure;
use super::history::{self, History, Record};
use super::matrix::BlockMatrix;
use super::method::Method;
use super::policy::{BreakEven, Policy};
use super::profile::Profile;
use super::refinement::{Iterate, Refinement, correct_together};
use super::system::{Prepared, System};
use super::vector::{build, dot, whole_norm, zeros};
use crate::error::{Error, Result};

pub(crate) struct Answer {
    pub unknowns: Arc<Vec<Complex64>>,
    /// Im xᴴ(Ax − b): what the residual adds to the balance of mass.
    pub defect: f64,
}

/// How far a method came before it failed.
struct Stall {
    relative_residual: f64,
}

/// The right-hand side b.
#[derive(Clone, Copy)]
struct Load<'a> {
    values: &'a [Complex64],
    norm: f64,
}

/// Where a refinement begins.
struct Start {
    iterate: Iterate,
    /// Of the load, if the solution is to be remembered.
    sketch: Option<Vec<Complex64>>,
}

pub(crate) struct SlabSolver {
    policy: Policy,
    pub method: Method,
    /// The iterations spent beyond what the factorisation's steps would have cost.
    pub debt: f64,
    pub history: History,
    pub profile: Profile,
}

impl SlabSolver {
    pub fn new(policy: Policy) -> Self {
        let method = policy.methods[0];
        Self {
            method,
            policy,
            debt: 0.0,
            history: History::default(),
            profile: Profile { solver: method.solver(), ..Profile::default() },
        }
    }

    /// Goes on with `method`, if it may be used.
    pub fn prefer(&mut self, method: Method) {
        if self.policy.methods.contains(&method) {
            self.method = method;
            self.profile.solver = method.solver();
        }
        if !self.method.predicts() {
            self.history = History::default();
        }
    }

    pub fn solve(&mut self, system: &mut System, load: &[Complex64]) -> Result<Answer> {
        let load = Load { values: load, norm: whole_norm(&system.matrix.partition.team, load) };
        if !load.norm.is_finite() {
            return Err(failure("the load overflows"));
        }
        loop {
            let prepared = system.prepare(self.method, &self.policy.colouring, &mut self.profile)?;
            let started = Instant::now();
            let mut effort = Effort::default();
            let outcome = if prepared.exact {
                accept(&prepared, prepared.corrector.correct(load.values, 0.0, 0, &mut effort))
            } else {
                let start = self.start(prepared.matrix, load);
                self.refine(&prepared, load, start, &mut effort)
            };
            self.account_for(&effort, started);
            match (outcome, self.next_method()) {
                (Ok(answer), Some(next)) if self.is_too_slow() => {
                    self.prefer(next);
                    return Ok(answer);
                }
                (Ok(answer), _) => return Ok(answer),
                (Err(_), Some(next)) => self.prefer(next),
                (Err(stall), None) => return Err(self.explain(&stall)),
            }
        }
    }

    /// Solves for the loads of several runs at once, with the factorisation that their `system` has made already.
    /// A run that gets no answer must [`solve`](Self::solve) by itself.
    pub fn solve_together(system: &System, runs: &mut [(&mut Self, Vec<Complex64>)]) -> Vec<Option<Answer>> {
        let Some(prepared) = system.prepared() else { return runs.iter().map(|_| None).collect() };
        let started = Instant::now();
        let mut effort = Effort::default();
        let team = &prepared.matrix.partition.team;
        let (mut solvers, loads): (Vec<&mut Self>, Vec<Load<'_>>) = runs
            .iter_mut()
            .map(|(solver, values)| (&mut **solver, Load { norm: whole_norm(team, values), values }))
            .unzip();
        let answers = if prepared.exact {
            let values: Vec<_> = loads.iter().map(|load| load.values).collect();
            prepared
                .corrector
                .correct_each(&values, &mut effort)
                .into_iter()
                .map(|x| accept(&prepared, x).ok())
                .collect()
        } else {
            Self::refine_together(&prepared, &mut solvers, &loads, &mut effort)
        };
        let count = solvers.len() as f64;
        for solver in solvers {
            solver.profile.solve_seconds += started.elapsed().as_secs_f64() / count;
            solver.profile.solve_flops += effort.flops / count;
        }
        answers
    }

    /// Most runs need just one pass, and take it together.
    fn refine_together(
        prepared: &Prepared<'_>,
        solvers: &mut [&mut Self],
        loads: &[Load<'_>],
        effort: &mut Effort,
    ) -> Vec<Option<Answer>> {
        let mut starts: Vec<Start> =
            solvers.iter_mut().zip(loads).map(|(solver, &load)| solver.start(prepared.matrix, load)).collect();
        let needs_pass = |&k: &usize| starts[k].iterate.residual_norm > solvers[k].policy.tolerance * loads[k].norm;
        let needy: Vec<usize> = (0..loads.len()).filter(needs_pass).collect();
        let iterates: Vec<_> = needy.iter().map(|&k| (&starts[k].iterate, loads[k].values)).collect();
        let corrected = correct_together(prepared.matrix, prepared.corrector, &iterates, effort);
        for (k, iterate) in needy.into_iter().zip(corrected) {
            if iterate.residual_norm < starts[k].iterate.residual_norm {
                starts[k].iterate = iterate;
            }
        }
        let finish = |((solver, &load), start): ((&mut &mut Self, &Load<'_>), Start)| {
            if load.norm.is_finite() { solver.refine(prepared, load, start, effort).ok() } else { None }
        };
        solvers.iter_mut().zip(loads).zip(starts).map(finish).collect()
    }

    /// An approximate solution, with its ghosts, for an outer iteration that checks the residual itself.
    /// Iterations stop when they have reduced the residual by `reduction`.
    pub fn correct(&mut self, system: &mut System, residual: &[Complex64], reduction: f64) -> Result<Vec<Complex64>> {
        let size = whole_norm(&system.matrix.partition.team, residual);
        if !size.is_normal() {
            return Ok(zeros(residual.len()));
        }
        let prepared = system.prepare(self.method, &self.policy.colouring, &mut self.profile)?;
        let started = Instant::now();
        let mut effort = Effort::default();
        let unit = build(residual.len(), |k| residual[k] / size);
        let correction = prepared.corrector.correct(&unit, reduction, self.iteration_limit(), &mut effort);
        let mut correction = build(residual.len(), |k| correction[k] * size);
        prepared.matrix.halo.fill(&mut correction, |_| ());
        self.account_for(&effort, started);
        if self.is_too_slow() {
            self.fall_back();
        }
        Ok(correction)
    }

    /// Turns to the next method, if there is one.
    pub fn fall_back(&mut self) -> bool {
        let Some(next) = self.next_method() else { return false };
        self.prefer(next);
        true
    }

    /// Solves with a corrector that is only approximate, and remembers the solution.
    fn refine(
        &mut self,
        prepared: &Prepared<'_>,
        load: Load<'_>,
        start: Start,
        effort: &mut Effort,
    ) -> Result<Answer, Stall> {
        let matrix = prepared.matrix;
        let goal = self.policy.tolerance * load.norm;
        let limit = self.iteration_limit();
        let best = Refinement { matrix, corrector: prepared.corrector, load: load.values, goal, limit }
            .run(start.iterate, effort);

        let accepted = goal.max(self.residual_floor(matrix, &best.x, load));
        if best.is_predicted || best.residual_norm > accepted {
            return Err(Stall { relative_residual: best.residual_norm / load.norm });
        }
        let defect = -matrix.partition.team.sum(dot(&best.x, &best.residual, true)).im;
        let unknowns = Arc::new(best.x);
        if let Some(sketch) = start.sketch {
            let image = if self.policy.fixed { Some(best.image) } else { None };
            self.history.push(Record { sketch, solution: unknowns.clone(), image }, self.policy.depth);
        }
        Ok(Answer { unknowns, defect })
    }

    /// From the prediction, if the method makes one and it is better than zero.
    fn start(&mut self, matrix: &BlockMatrix, load: Load<'_>) -> Start {
        let sketch = if self.method.predicts() { Some(history::sketch(load.values, matrix)) } else { None };
        if let Some(known) = &sketch
            && load.norm > 0.0
        {
            let prediction = self.history.predict(known, matrix, self.policy.fixed);
            let guess = Iterate::predicted(prediction, matrix, load.values);
            if guess.residual_norm < load.norm {
                return Start { iterate: guess, sketch };
            }
        }
        Start { iterate: Iterate::zero(matrix, load.values), sketch }
    }

    /// The most iterations for this slab: a few more than would make them too slow.
    fn iteration_limit(&self) -> usize {
        const MOST: f64 = 50_000.0;
        match self.policy.break_even {
            Some(BreakEven { setup, step }) => (setup + step - self.debt + 2.0).min(MOST) as usize,
            None => MOST as usize,
        }
    }

    /// The residual that is accepted whatever the tolerance.
    fn residual_floor(&self, matrix: &BlockMatrix, x: &[Complex64], load: Load<'_>) -> f64 {
        // The last resort may be less accurate.
        if self.method == Method::Sparse {
            return 1e-6 * load.norm;
        }
        // No method gets below the rounding error of the product itself.
        let team = &matrix.partition.team;
        let rounding = 100.0 * f64::EPSILON * team.max(matrix.magnitude) * whole_norm(team, x);
        rounding.min(1e-8 * load.norm)
    }

    /// Adds one method's work on one slab to the profile and to the debt.
    fn account_for(&mut self, effort: &Effort, started: Instant) {
        self.profile.solve_seconds += started.elapsed().as_secs_f64();
        self.profile.solve_flops += effort.flops;
        self.profile.iterations += effort.iterations as u64;
        if let Some(break_even) = self.policy.break_even
            && self.method.iterates()
        {
            self.debt = (self.debt + effort.iterations as f64 - break_even.step).max(0.0);
        }
    }

    /// Whether the iterations have wasted the price of a factorisation.
    fn is_too_slow(&self) -> bool {
        self.method.iterates() && self.policy.break_even.is_some_and(|break_even| self.debt > break_even.setup)
    }

    /// The method to turn to. Iterations that are too slow are not followed by other iterations.
    fn next_method(&self) -> Option<Method> {
        let too_slow = self.is_too_slow();
        self.policy.methods.iter().copied().find(|&next| next > self.method && !(too_slow && next.iterates()))
    }

    /// The error when the last method has failed.
    fn explain(&self, stall: &Stall) -> Error {
        let residual = stall.relative_residual;
        if !self.method.iterates() {
            return failure(&format!("the relative residual is {residual:.1e}"));
        }
        Error::SolveFailed(format!(
            "the iterations stall at a relative residual of {residual:.1e}, and no factorisation can take over; \
             use shorter time steps, cells that are less stretched, or a larger tolerance"
        ))
    }
}

/// Takes what an exact factorisation has given.
fn accept(prepared: &Prepared<'_>, mut unknowns: Vec<Complex64>) -> Result<Answer, Stall> {
    prepared.matrix.halo.fill(&mut unknowns, |_| ());
    if !whole_norm(&prepared.matrix.partition.team, &unknowns).is_finite() {
        return Err(Stall { relative_residual: f64::INFINITY });
    }
    Ok(Answer { unknowns: unknowns.into(), defect: 0.0 })
}
