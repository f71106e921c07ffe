//! Solves one slab after the other.

use std::sync::Arc;
use std::time::Instant;

use num_complex::Complex64;

use super::plan::Plan;
use super::slab::Slab;
use super::state::State;
use super::step::Step;
use super::strategy::sparse_bytes;
use super::system::SlabSystem;
use crate::error::Result;
use crate::form::{Form, Loader, Matrices};
use crate::linear::{BlockMatrix, Policy, Profile, SlabSolver, System};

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

/// All that equal slabs share.
struct Stage {
    form: Arc<Form>,
    system: System,
    carry: Option<BlockMatrix>,
    loader: Loader,
}

impl Stage {
    fn new(form: Form) -> Self {
        let Matrices { matrix, carry } = form.assemble();
        Self { system: System::new(matrix), carry, loader: Loader::new(&form), form: Arc::new(form) }
    }

    fn load(&self, index: usize, before: Option<&State>) -> Result<Vec<Complex64>> {
        let form = &self.form;
        let mut load = match before.zip(self.carry.as_ref()) {
            Some((before, carry)) if before.form.space.signature == form.space.signature => {
                carry.apply(&before.unknowns)
            }
            _ => incoming(form, before)?,
        };
        self.loader.add_walls(form, index, &mut load)?;
        Ok(load)
    }
}

/// The load from the slab before, or from the initial state.
fn incoming(form: &Form, before: Option<&State>) -> Result<Vec<Complex64>> {
    match before {
        Some(before) => form.load_from(|cells, points| Ok(before.top(cells, points))),
        None => form.initial_load(),
    }
}

/// A [`March`] with its dimension known at run time.
pub(crate) struct Marcher {
    pub plan: Plan,
    pub linear: SlabSolver,
    /// The stages in use, the latest last.
    stages: Vec<Stage>,
    pub latest: Option<Step>,
    failed: bool,
}

impl Marcher {
    pub fn new(plan: Plan, policy: Policy) -> Self {
        Self { plan, linear: SlabSolver::new(policy), stages: Vec::new(), latest: None, failed: false }
    }

    fn next_index(&self) -> usize {
        self.latest.as_ref().map_or(0, |step| step.state.index + 1)
    }

    fn next(&mut self) -> Option<Result<Step>> {
        if self.failed || self.next_index() == self.plan.problem.time.steps() {
            return None;
        }
        // Within the pool, the many short parallel rounds need not wake its threads from outside.
        // But a rank must talk to the others from its own thread.
        let step =
            if self.plan.builder.partition.team.is_alone() { rayon::scope(|_| self.advance()) } else { self.advance() };
        self.failed = step.is_err();
        Some(step)
    }

    /// Takes out the stage for a slab, setting it up unless it is kept.
    fn take_stage(&mut self, index: usize) -> Result<Stage> {
        /// Steps of alternating lengths reuse their stages if each has at most this many matrix entries.
        const SMALL: usize = 1 << 21;
        const KEPT: usize = 4;
        let problem = &self.plan.problem;
        let builder = &self.plan.builder;
        let step = problem.rate() * problem.time.length(index);
        if builder.potential.is_steady()
            && let Some(found) = self.stages.iter().position(|stage| stage.form.space.step == step)
        {
            return Ok(self.stages.remove(found));
        }
        let layout = builder.layout(index)?;
        if let Some(found) = self.stages.iter().position(|stage| stage.form.space.signature == layout.space.signature) {
            return Ok(self.stages.remove(found));
        }
        self.stages.retain(|stage| {
            !stage.form.space.varies && stage.form.space.all_unknowns() * builder.family.count <= SMALL
        });
        if self.stages.len() == KEPT {
            self.stages.remove(0);
        }
        Ok(Stage::new(self.plan.form_from(layout)?))
    }

    /// The next slab's system, unsolved.
    pub fn into_next_system(mut self) -> Result<SlabSystem> {
        self.stages.clear();
        let index = self.next_index();
        let before = self.latest.as_ref().map(|step| &*step.state);
        let form = self.plan.form(index)?;
        let mut load = incoming(&form, before)?;
        Loader::new(&form).add_walls(&form, index, &mut load)?;
        Ok(SlabSystem { matrix: form.assemble().matrix, load, factor_bytes: sparse_bytes(&self.plan)? })
    }

    fn advance(&mut self) -> Result<Step> {
        let index = self.next_index();
        let started = Instant::now();
        let mut stage = self.take_stage(index)?;
        self.linear.profile.assembly_seconds += started.elapsed().as_secs_f64();
        let load = stage.load(index, self.latest.as_ref().map(|step| &*step.state))?;
        let answer = self.linear.solve(&mut stage.system, &load)?;
        let state = State { form: stage.form.clone(), index, unknowns: answer.unknowns };
        let step = Step::after(self.latest.as_ref(), state, answer.defect)?;
        self.stages.push(stage);
        Ok(self.latest.insert(step).clone())
    }
}
