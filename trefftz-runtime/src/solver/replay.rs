//! Slabs that are solved already, to be streamed again.

use std::collections::VecDeque;

use super::control::Control;
use super::march::Marcher;
use super::plan::Plan;
use super::step::Step;
use crate::error::Result;
use crate::linear::Profile;

#[derive(Default)]
pub(crate) struct Replay {
    /// Each with what a checkpoint after it needs.
    steps: VecDeque<(Step, Control)>,
    profile: Profile,
}

impl Replay {
    /// Adds the latest slab.
    pub fn push(&mut self, marcher: &Marcher) {
        self.steps.extend(marcher.latest.clone().map(|step| (step, marcher.stages.control.clone())));
        self.profile = marcher.linear.profile;
    }

    pub(super) fn pop(&mut self) -> Option<(Step, Control)> {
        self.steps.pop_front()
    }

    /// `plan` must have the cells and the steps of the slabs.
    pub fn into_marcher(self, mut plan: Plan) -> Result<Marcher> {
        if let Some((step, _)) = self.steps.front() {
            plan = plan.on_ranks_of(&step.state)?;
        }
        let mut marcher = Marcher::new(plan)?;
        marcher.linear.profile = self.profile;
        marcher.replay = self;
        Ok(marcher)
    }
}
