//! Decides how V is split between the matrix and the iteration, and guards the stability of that.
//!
//! With a rest W, the trial and the test functions differ, and a step can magnify some waves. The most that
//! it does so was measured against ω = max|W|Δt in 1D, for p = 1 to 6 and four shapes of W: about
//! 3·10⁻⁴ω² + 5·10⁻³ω³. The limit on ω keeps the sum of that over the whole run near 3. Should the balance of
//! mass show growth all the same, or the iteration be slow, the limit is lowered.

use std::sync::Arc;

use super::plan::Plan;
use super::state::State;
use crate::error::Result;
use crate::space::{Splitting, Survey, Tests, When, find_walls, initial_masses};

/// The largest ω for which a steady V counts as weak.
const WEAK: f64 = 0.3;

/// All that the choice of a slab's matrix depends on, beside the problem. Checkpoints store it.
#[derive(Clone, Debug)]
pub(crate) struct Control {
    /// The one in use.
    pub splitting: Option<Splitting>,
    /// Of ω.
    pub limit: f64,
    /// Half of the mass that the latest slabs would have made beyond what their jumps lose.
    pub excess: f64,
    pub tests: Tests,
    /// For how many slabs V has not changed within a slab.
    pub still: usize,
}

impl Control {
    pub fn new(plan: &Plan) -> Self {
        let growth = 3.0 / plan.problem.time.steps() as f64;
        let limit = (growth / 6e-4).sqrt().min((growth / 1e-2).cbrt()).min(4.0);
        Self { splitting: None, limit, excess: 0.0, tests: Tests::Adjoint, still: 0 }
    }

    /// The splitting for the first slab of a plan.
    pub fn first_splitting(&self, plan: &Plan) -> Result<Splitting> {
        if plan.builder.potential.is_zero() && plan.builder.potential.is_steady() {
            return Ok(self.steady_splitting(plan, Arc::default()));
        }
        let examined = Examined::new(plan, plan.cells.slabs.start, None)?;
        if plan.builder.potential.is_steady() {
            return Ok(self.steady_splitting(plan, examined.walls));
        }
        Ok(self.splitting_on(plan, &examined, examined.varies))
    }

    fn steady_splitting(&self, plan: &Plan, walls: Arc<[u32]>) -> Splitting {
        let time = plan.problem.time.start();
        Splitting { time, slab: None, driven: false, weak: self.limit.min(WEAK), tests: self.tests, walls }
    }

    /// With V₀ from the middle of a slab, or with all of V if it changes too much within the slab.
    pub fn splitting_on(&self, plan: &Plan, examined: &Examined, driven: bool) -> Splitting {
        let builder = &plan.builder;
        let variation = builder.partition.team.max(examined.survey.variation(&examined.walls));
        let operator = &plan.problem.operator;
        // A nonlinearity can only be iterated on, and a vector potential that changes cannot.
        let changes_too_much = operator.is_linear() && 0.5 * variation * builder.step(examined.index) > self.limit;
        if !builder.families.is_trefftz() || changes_too_much || !operator.is_steady() {
            return self.whole_splitting(plan, examined);
        }
        Splitting {
            time: plan.problem.time.middle(examined.index),
            slab: None,
            driven,
            weak: self.limit.min(WEAK) * if driven { 0.5 } else { 1.0 },
            tests: self.tests,
            walls: examined.walls.clone(),
        }
    }

    /// With all of V(x, t) in the matrix of one slab.
    pub fn whole_splitting(&self, plan: &Plan, examined: &Examined) -> Splitting {
        Splitting {
            time: plan.problem.time.middle(examined.index),
            slab: Some(examined.index),
            driven: false,
            weak: 0.0,
            tests: Tests::Galerkin,
            walls: examined.walls.clone(),
        }
    }

    /// Whether the next slab of a steady V has this splitting.
    pub fn keeps(&self, splitting: &Splitting) -> bool {
        self.splitting.as_ref() == Some(splitting) && splitting.weak <= self.limit
    }

    /// Lowers the limit below an ω that has done badly.
    pub fn tighten(&mut self, size: f64) {
        self.limit = 0.5 * self.limit.min(size);
        self.excess = 0.0;
    }

    /// Turns to Galerkin test functions for good.
    pub fn distrust_adjoint_tests(&mut self) {
        self.tests = Tests::Galerkin;
        if let Some(splitting) = &mut self.splitting {
            splitting.tests = Tests::Galerkin;
        }
    }

    /// Takes in what a slab has added to the excess. Up to `allowance`, that may be an error that will cancel.
    pub fn watch_balance(&mut self, added: f64, allowance: f64, size: f64) {
        self.excess = (self.excess + added).max(0.0);
        if self.excess > allowance {
            self.tighten(size);
        }
    }
}

/// The potential during one slab.
pub(crate) struct Examined {
    pub index: usize,
    pub survey: Survey,
    pub walls: Arc<[u32]>,
    /// Whether V differs between the times of the survey.
    pub varies: bool,
}

impl Examined {
    /// `before` is the slab before it, if there is one.
    pub fn new(plan: &Plan, index: usize, before: Option<&State>) -> Result<Self> {
        let builder = &plan.builder;
        let survey = Survey::new(builder, When::During(index))?;
        let masses =
            || before.map_or_else(|| initial_masses(builder), |before| Ok(before.final_masses(&plan.problem.mesh)));
        let has_data = |facet: usize| {
            plan.problem.mesh.facets[facet].outer.is_none()
                && !plan.problem.conditions.get(plan.settings.conditions[facet]).is_homogeneous()
        };
        let walls = find_walls(builder, &survey, index, masses, has_data)?;
        survey.check_infinities(builder, &walls)?;
        Ok(Self { index, varies: builder.partition.team.any(survey.varies()), survey, walls: walls.into() })
    }
}
