//! Solves a problem on finer and finer levels, and measures the rates of convergence.

use std::f64::consts::LN_2;
use std::time::Instant;

use serde::Serialize;
use trefftz_runtime::ErrorMeter;

use crate::error::{Error, ErrorKind, Result};
use crate::kernels::{in_dimension, max_order};
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::setup::Setup;

/// What each level refines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// Halves the cells and the steps. A rate r means error ~ h^r.
    H,
    /// Raises p by one. A rate r means error ~ exp(−r p).
    P,
}

/// The size and the errors of one level. Rates compare it with the level before.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Level {
    /// The cells of the spatial mesh.
    pub cells: usize,
    /// The number of slabs.
    pub steps: usize,
    /// The order.
    pub p: usize,
    /// The unknowns of all slabs.
    pub dofs: u64,
    /// Wall-clock time.
    pub seconds: f64,
    /// The DG error without its final-time term.
    pub error_indicator: f64,
    /// The rate of `error_indicator`.
    pub error_indicator_rate: Option<f64>,
    /// The error in the DG norm, with an exact solution.
    pub dg_error: Option<f64>,
    /// The rate of `dg_error`.
    pub dg_rate: Option<f64>,
    /// The L² error at the last time, with an exact solution.
    pub l2_error: Option<f64>,
    /// The rate of `l2_error`.
    pub l2_rate: Option<f64>,
}

/// A convergence study, which solves one level at a time and writes no files.
pub struct Convergence {
    /// That of the last of `levels`, or of the first level to come.
    setup: Setup,
    refinement: Refinement,
    wanted: usize,
    levels: Vec<Level>,
}

impl Convergence {
    /// A study of so many `levels`, of which the first is `setup` as it is.
    ///
    /// # Errors
    /// p cannot be raised that often.
    pub fn new(setup: Setup, refinement: Refinement, levels: usize) -> Result<Self> {
        if refinement == Refinement::P {
            let p = setup.method.p;
            let most = max_order(setup.dimension());
            if p.saturating_add(levels) > most + 1 {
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
        Ok(Self { setup, refinement, wanted: levels, levels: Vec::new() })
    }

    /// The levels solved so far.
    pub fn levels(&self) -> &[Level] {
        &self.levels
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
        let mut level = in_dimension!(setup.dimension(), measure(&setup, ranks, observer))?;
        if let Some(before) = self.levels.last() {
            level.error_indicator_rate = self.rate(Some(before.error_indicator), Some(level.error_indicator));
            level.dg_rate = self.rate(before.dg_error, level.dg_error);
            level.l2_rate = self.rate(before.l2_error, level.l2_error);
        }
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
            Refinement::P => setup.method.p += 1,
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

/// A level without its rates.
fn measure<const D: usize>(setup: &Setup, ranks: &Ranks, observer: &mut dyn Observer) -> Result<Level> {
    let started = Instant::now();
    let explain = |error| setup.explain(error);
    let discrete = setup.discretise::<D>(ranks)?;
    let steps = discrete.steps();
    let mut meter = discrete.exact.map(ErrorMeter::new);
    let mut dofs = 0;
    let mut last = None;
    observer.started(0, steps);
    for slab in discrete.solver.march().map_err(explain)? {
        let slab = slab.map_err(explain)?;
        if let Some(meter) = &mut meter {
            meter.add(&slab).map_err(explain)?;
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
    Ok(Level {
        cells: discrete.mesh.cell_count(),
        steps,
        p: setup.method.p,
        dofs,
        seconds: started.elapsed().as_secs_f64(),
        error_indicator: last.map_or(0.0, |slab| slab.error_indicator()),
        error_indicator_rate: None,
        dg_error: errors.map(|errors| errors.dg),
        dg_rate: None,
        l2_error: errors.map(|errors| errors.l2),
        l2_rate: None,
    })
}
