//! Solves a problem on finer and finer levels, and measures the rates of convergence.

mod level;
mod record;
mod verdict;

use std::f64::consts::LN_2;
use std::time::Instant;

use trefftz_runtime::ErrorMeter;

pub use level::{Column, Level};
pub use verdict::{Agreement, Verdict};

use crate::error::{Error, ErrorKind, Result};
use crate::kernels::{in_dimension, max_order};
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::setup::Setup;
use crate::warnings;
use record::{Record, Recording, relative};
use verdict::{Doubts, judge};

/// What each level refines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// Halves the cells and the steps. A rate r means error ~ h^r.
    H,
    /// Raises p by one. A rate r means error ~ exp(−r p).
    P,
}

/// A convergence study, which solves one level at a time and writes no files.
pub struct Convergence {
    /// That of the last of `levels`, or of the first level to come.
    setup: Setup,
    refinement: Refinement,
    wanted: usize,
    levels: Vec<Level>,
    /// Of the last of `levels`, if there is no exact solution.
    record: Option<Record>,
    doubts: Doubts,
}

/// A level without its rates.
struct Solved {
    level: Level,
    record: Option<Record>,
    /// Those that need no solve, if there is no exact solution.
    warnings: Vec<String>,
}

impl Convergence {
    /// A study of so many `levels`, of which the first is `setup` as it is.
    ///
    /// # Errors
    /// p cannot be raised that often, or the problem has an accuracy.
    pub fn new(setup: Setup, refinement: Refinement, levels: usize) -> Result<Self> {
        setup.need_choices("a convergence study")?;
        if refinement == Refinement::P {
            let most = max_order(setup.dimension());
            if let Some(p) = setup.method.common_p()
                && p.saturating_add(levels) > most + 1
            {
                return Err(Error::bad_input(format!(
                    "{levels} levels from p = {p} pass the limit of {most}; lower --levels or method.p"
                )));
            }
            if !setup.method.follows_p() {
                return Err(Error::bad_input(
                    "method.wavenumbers fixes the space, so p cannot refine it; use --refine h",
                ));
            }
        }
        Ok(Self { setup, refinement, wanted: levels, levels: Vec::new(), record: None, doubts: Doubts::default() })
    }

    /// The levels solved so far.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// Whether the last two levels bear each other out. `None` with an exact solution, or before the second level.
    pub fn verdict(&self) -> Option<Verdict> {
        let p = self.levels.last()?.p;
        let remedy = if self.refinement == Refinement::P && p == max_order(self.setup.dimension()) {
            format!("go on with --refine h --set method.p={p}")
        } else {
            format!("go on with --levels {}", self.levels.len() + 1)
        };
        judge(&self.levels, self.doubts, &remedy)
    }

    /// The levels so far and the verdict, as `trefftz converge --json` prints them.
    pub fn json(&self) -> String {
        let verdict = self.verdict();
        let report = serde_json::json!({
            "refine": if self.refinement == Refinement::H { "h" } else { "p" },
            "levels": self.levels,
            "verdict": verdict.as_ref().map(|verdict| verdict.agreement),
            "message": verdict.map(|verdict| verdict.message),
        });
        format!("{report:#}")
    }

    /// Solves the next level, or returns `None` if all are solved.
    ///
    /// # Errors
    /// The level is refused, fails or is stopped. The study then stays as it was.
    pub fn next_level(&mut self, ranks: &Ranks, observer: &mut dyn Observer) -> Result<Option<Level>> {
        if self.levels.len() == self.wanted {
            return Ok(None);
        }
        let setup = if self.levels.is_empty() { self.setup.clone() } else { self.refined()? };
        let Solved { mut level, record, warnings } =
            in_dimension!(setup.dimension(), solve(&setup, self.record.as_ref(), ranks, observer))?;
        if let Some(before) = self.levels.last() {
            level.error_indicator_rate = self.rate(Some(before.error_indicator), Some(level.error_indicator));
            level.dg_rate = self.rate(before.dg_error, level.dg_error);
            level.l2_rate = self.rate(before.l2_error, level.l2_error);
            level.change_rate = self.rate(before.change, level.change);
        }
        if self.levels.len() + 1 == self.wanted {
            warnings.iter().for_each(|warning| observer.warning(warning));
        }
        if let Some(record) = &record {
            let indicator = relative(level.error_indicator, record.largest_norm);
            self.doubts = Doubts { indicator, warned: !warnings.is_empty() };
        }
        self.record = record;
        self.setup = setup;
        self.levels.push(level.clone());
        Ok(Some(level))
    }

    fn refined(&self) -> Result<Setup> {
        let mut setup = self.setup.clone();
        match self.refinement {
            Refinement::H => {
                setup.mesh.refine();
                setup.time.refine()?;
            }
            Refinement::P => setup.method.raise_p(),
        }
        Ok(setup)
    }

    fn rate(&self, coarse: Option<f64>, fine: Option<f64>) -> Option<f64> {
        let gain = (coarse? / fine?).ln();
        let rate = match self.refinement {
            Refinement::H => gain / LN_2,
            Refinement::P => gain,
        };
        rate.is_finite().then_some(rate)
    }
}

/// Solves a level, and compares it with the exact solution, or else with the level `before`.
fn solve<const D: usize>(
    setup: &Setup,
    before: Option<&Record>,
    ranks: &Ranks,
    observer: &mut dyn Observer,
) -> Result<Solved> {
    let started = Instant::now();
    let explain = |error| setup.explain(error);
    let discrete = setup.discretise::<D>(ranks, observer)?;
    let steps = discrete.steps();
    let mut meter = discrete.exact.clone().map(ErrorMeter::new);
    let mut recording = meter.is_none().then(|| Recording::new(setup, &discrete));
    let mut dofs = 0;
    let mut last = None;
    observer.started(0, steps);
    for slab in discrete.solver.march().map_err(explain)? {
        let slab = slab.map_err(explain)?;
        if let Some(meter) = &mut meter {
            meter.add(&slab).map_err(explain)?;
        }
        if let Some(recording) = &mut recording {
            recording.add(&slab)?;
        }
        dofs += slab.dofs() as u64;
        let done = slab.index() + 1;
        last = Some(slab);
        observer.solved(done);
        if ranks.any(observer.should_stop()) {
            return Err(Error::new(ErrorKind::Stopped, format!("interrupted after step {done} of {steps}")));
        }
    }
    let errors = meter.map(|meter| meter.errors()).transpose().map_err(explain)?;
    let last = last.expect("a time grid has at least one slab");
    let mut level = Level {
        cells: discrete.totals.cells,
        steps,
        p: discrete.totals.p,
        dofs,
        seconds: started.elapsed().as_secs_f64(),
        error_indicator: last.error_indicator(),
        dg_error: errors.map(|errors| errors.dg),
        l2_error: errors.map(|errors| errors.l2),
        ..Level::default()
    };
    let Some(recording) = recording else { return Ok(Solved { level, record: None, warnings: Vec::new() }) };
    let record = recording.finish(&last)?;
    level.change = before.map(|before| record.change(&last, before)).transpose()?;
    level.columns = record.columns(before);
    Ok(Solved { level, record: Some(record), warnings: warnings::on_problem(setup, &discrete)? })
}
