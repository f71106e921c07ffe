//! Finds the stage for each slab: one that is kept if it still serves, or else a new one.

use std::sync::Arc;

use super::control::{Control, Examined};
use super::plan::Plan;
use super::stage::{Stage, StageLayout};
use super::state::State;
use crate::error::{Error, Result};
use crate::form::Remainder;
use crate::space::{Splitting, Survey, When};

/// Steps of alternating lengths reuse their stages if each has at most this many matrix entries.
const SMALL: f64 = (1 << 21) as f64;
const KEPT: usize = 4;
/// After this many slabs within which V has not changed, it becomes V₀.
const SETTLED: usize = 8;

/// A wall may move by this part of a cell before the matrix follows it.
const WALL_SLACK: f64 = 1e-7;

/// A stage, with what it leaves of V on the slab at hand.
pub(crate) struct Ready {
    pub stage: Stage,
    /// Absent if the slab needs no iteration.
    pub remainder: Option<Arc<Remainder>>,
}

pub(crate) struct Stages {
    pub control: Control,
    /// The latest last. Only a steady V keeps its remainder.
    kept: Vec<Ready>,
    /// V at the time of V₀, and that time.
    reference: Option<(f64, Survey)>,
    /// What other runs of a [scan](super::scan) have used for the slab at hand.
    pub offered: Vec<Stage>,
}

impl Stages {
    pub fn new(control: Control) -> Self {
        Self { control, kept: Vec::new(), reference: None, offered: Vec::new() }
    }

    /// Takes out the stage for slab `index`. With `whole`, it leaves no remainder.
    pub fn take(&mut self, plan: &Plan, index: usize, before: Option<&State>, whole: bool) -> Result<Ready> {
        if plan.builder.potential.is_steady() {
            return self.take_steady(plan, index, whole);
        }
        let examined = Examined::new(plan, index, before)?;
        self.control.still = if examined.varies { 0 } else { self.control.still + 1 };
        if !plan.builder.families.is_trefftz() {
            return self.take_by_signature(plan, &examined);
        }
        let mut driven = examined.varies;
        if !whole
            && let Some(splitting) = self.control.splitting.clone()
            && splitting.slab.is_none()
            && splitting.walls == examined.walls
        {
            let stage = self.stage(plan, index, splitting)?.stage;
            let remainder = self.remainder(plan, &stage, &examined.survey)?;
            let is_small = remainder.size <= self.control.limit;
            let has_settled = stage.splitting.driven && self.control.still >= SETTLED && remainder.size > 0.0;
            if is_small
                && remainder.fits
                && !has_settled
                && stage.form.walls_hold_at(plan.problem.time.middle(index), WALL_SLACK)?
            {
                return Ok(Ready::new(plan, stage, remainder));
            }
            driven |= is_small && !remainder.fits;
        }
        if !whole {
            let ready = self.stage(plan, index, self.control.splitting_on(plan, &examined, driven))?;
            if ready.stage.splitting.slab.is_some() {
                return Ok(ready);
            }
            let remainder = self.remainder(plan, &ready.stage, &examined.survey)?;
            let is_linear = plan.problem.operator.is_linear();
            if !is_linear && !remainder.fits {
                return Err(Error::BadSetting(
                    "the potential turns rough within a step, which cannot go with a nonlinearity; \
                     smooth it, or use smaller cells"
                        .into(),
                ));
            }
            if remainder.fits && (!is_linear || remainder.size <= 2.0 * self.control.limit) {
                return Ok(Ready::new(plan, ready.stage, remainder));
            }
        }
        self.stage(plan, index, self.control.whole_splitting(plan, &examined))
    }

    /// That of the latest slab.
    pub fn latest(&self) -> Option<&Ready> {
        self.kept.last()
    }

    /// Keeps a stage for later slabs.
    pub fn put_back(&mut self, plan: &Plan, mut ready: Ready) {
        if !plan.builder.potential.is_steady() {
            ready.remainder = None;
        }
        self.kept.push(ready);
    }

    fn take_steady(&mut self, plan: &Plan, index: usize, whole: bool) -> Result<Ready> {
        let mut splitting = match self.control.splitting.clone() {
            Some(splitting) => splitting,
            None => self.control.first_splitting(plan)?,
        };
        splitting.weak = if whole { 0.0 } else { splitting.weak.min(self.control.limit) };
        let mut ready = self.stage(plan, index, splitting)?;
        if ready.stage.subspace.layout.iterates && ready.remainder.is_none() {
            let survey = Survey::new(&plan.builder, When::At(ready.stage.splitting.time))?;
            let remainder = Remainder::new(&ready.stage.form, &ready.stage.subspace, &survey, &survey)?;
            ready.remainder = Some(Arc::new(remainder));
        }
        Ok(ready)
    }

    /// For the spaces that hold all of V in their elements, and are the same whenever V is.
    fn take_by_signature(&mut self, plan: &Plan, examined: &Examined) -> Result<Ready> {
        let layout = StageLayout::new(plan, examined.index, self.control.whole_splitting(plan, examined))?;
        let signature = layout.space.space.signature;
        if let Some(found) = self.kept.iter().position(|kept| kept.stage.form.space.signature == signature)
            && self.kept[found].stage.form.walls_hold_at(layout.splitting.time, 0.0)?
        {
            return Ok(self.kept.remove(found));
        }
        self.kept.retain(|kept| !kept.stage.form.space.varies && kept.stage.form.space.signature != signature);
        self.make_room(plan);
        Ok(Ready { stage: Stage::new(plan, layout)?, remainder: None })
    }

    /// The stage with a splitting, which becomes the one in use.
    fn stage(&mut self, plan: &Plan, index: usize, splitting: Splitting) -> Result<Ready> {
        self.kept.retain(|kept| kept.stage.splitting == splitting);
        self.control.splitting = Some(splitting.clone());
        if let Some(found) = self.kept.iter().position(|kept| kept.stage.form.space.step == plan.builder.step(index)) {
            return Ok(self.kept.remove(found));
        }
        self.make_room(plan);
        let mut offered = self.offered.iter().filter(|stage| stage.splitting == splitting);
        let stage = match offered.find_map(|stage| stage.shared_with(plan, index)) {
            Some(stage) => stage,
            None => Stage::new(plan, StageLayout::new(plan, index, splitting)?)?,
        };
        Ok(Ready { stage, remainder: None })
    }

    fn make_room(&mut self, plan: &Plan) {
        if plan.builder.mean_block_entries() * plan.problem.mesh.cells.len() as f64 > SMALL {
            self.kept.clear();
        }
        if self.kept.len() == KEPT {
            self.kept.remove(0);
        }
    }

    fn remainder(&mut self, plan: &Plan, stage: &Stage, survey: &Survey) -> Result<Remainder> {
        let time = stage.splitting.time;
        let reference = match self.reference.take() {
            Some(reference) if reference.0 == time => reference,
            _ => (time, Survey::new(&plan.builder, When::At(time))?),
        };
        let (_, reference) = self.reference.insert(reference);
        Remainder::new(&stage.form, &stage.subspace, survey, reference)
    }
}

impl Ready {
    fn new(plan: &Plan, stage: Stage, remainder: Remainder) -> Self {
        let mends_rounding = stage.subspace.layout.iterates && plan.builder.loses_digits(stage.form.space.step);
        let iterates = remainder.size > 0.0 || mends_rounding || !plan.problem.operator.is_linear();
        Self { stage, remainder: iterates.then(|| Arc::new(remainder)) }
    }
}
