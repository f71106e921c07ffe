//! `trefftz converge`.

use std::time::Instant;

use serde::Serialize;
use trefftz_runtime::ErrorMeter;

use crate::failure::{Failure, Outcome, print};
use crate::kernels::{in_dimension, max_order};
use crate::run::progress_bar;
use crate::setup::{ProblemFile, Setup};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// What each level refines
    #[arg(long, default_value = "h", ignore_case = true)]
    refine: Refine,
    /// The number of runs, starting with the file as it is
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(2..=16))]
    levels: u8,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Refine {
    /// Halve the cells and the steps; a rate r means error ~ h^r
    H,
    /// Raise p by one; a rate r means error ~ exp(-r p)
    P,
}

#[derive(Serialize)]
struct Level {
    cells: usize,
    steps: usize,
    p: usize,
    dofs: u64,
    seconds: f64,
    error_indicator: f64,
    error_indicator_rate: Option<f64>,
    dg_error: Option<f64>,
    dg_rate: Option<f64>,
    l2_error: Option<f64>,
    l2_rate: Option<f64>,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let mut setup = Setup::read(&self.file)?;
        let (dim, p) = (setup.mesh.dim(), setup.method.p);
        if self.refine == Refine::P && p + usize::from(self.levels) - 1 > max_order(dim) {
            let (levels, most) = (self.levels, max_order(dim));
            return Err(Failure::input(format!(
                "{levels} levels from p = {p} pass the limit of {most}; lower --levels or method.p"
            )));
        }
        if self.refine == Refine::P && !setup.method.follows_p() {
            return Err(Failure::input("method.wavenumbers fixes the space, so p cannot refine it; use --refine h"));
        }
        let mut levels = Vec::new();
        let outcome = (0..self.levels).try_for_each(|_| self.add_level(&mut setup, &mut levels));
        // Levels that are done are printed even if a later one fails.
        if self.json && !levels.is_empty() {
            let refine = if self.refine == Refine::H { "h" } else { "p" };
            print(&format!("{:#}", serde_json::json!({ "refine": refine, "levels": levels })))?;
        }
        outcome
    }

    fn add_level(&self, setup: &mut Setup, levels: &mut Vec<Level>) -> Outcome {
        match self.refine {
            _ if levels.is_empty() => {}
            Refine::H => {
                setup.mesh.refine();
                setup.time.refine()?;
            }
            Refine::P => setup.method.p += 1,
        }
        let mut level = in_dimension!(setup.mesh.dim(), measure(setup))?;
        if let Some(before) = levels.last() {
            let unit = if self.refine == Refine::H { std::f64::consts::LN_2 } else { 1.0 };
            let rate =
                |old: Option<f64>, new: Option<f64>| Some((old? / new?).ln() / unit).filter(|rate| rate.is_finite());
            level.error_indicator_rate = rate(Some(before.error_indicator), Some(level.error_indicator));
            level.dg_rate = rate(before.dg_error, level.dg_error);
            level.l2_rate = rate(before.l2_error, level.l2_error);
        } else if !self.json {
            let errors = if level.dg_error.is_some() { "   DG error   rate   L2 error   rate" } else { "" };
            print(&format!("   cells   steps   p         dofs   seconds  indicator   rate{errors}"))?;
        }
        if !self.json {
            print(level.row().trim_end())?;
        }
        levels.push(level);
        Ok(())
    }
}

impl Level {
    fn row(&self) -> String {
        let pair = |error: Option<f64>, rate: Option<f64>| {
            let rate = rate.map_or(String::new(), |rate| format!("{rate:.2}"));
            error.map_or(String::new(), |error| format!("{error:11.3e}{rate:>7}"))
        };
        format!("{:8}{:8}{:4}{:13}{:10.2}", self.cells, self.steps, self.p, self.dofs, self.seconds)
            + &pair(Some(self.error_indicator), self.error_indicator_rate)
            + &pair(self.dg_error, self.dg_rate)
            + &pair(self.l2_error, self.l2_rate)
    }
}

fn measure<const D: usize>(setup: &Setup) -> Outcome<Level> {
    let (started, built, steps) = (Instant::now(), setup.build::<D>()?, setup.time.grid.steps());
    let explain = |error| setup.explain(error);
    let mut meter = built.exact.map(ErrorMeter::new);
    let (mut dofs, mut last) = (0, None);
    for slab in progress_bar(0, steps).wrap_iter(built.solver.march().map_err(explain)?) {
        let slab = slab.map_err(explain)?;
        meter.iter_mut().try_for_each(|meter| meter.add(&slab)).map_err(explain)?;
        (dofs, last) = (dofs + slab.dofs() as u64, Some(slab));
    }
    let errors = meter.map(|meter| meter.errors()).transpose().map_err(explain)?;
    Ok(Level {
        cells: built.mesh.cell_count(),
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
