//! `trefftz check`.

use serde_json::json;

use crate::failure::{Outcome, print, tell};
use crate::kernels::in_dimension;
use crate::run::advice;
use crate::setup::{ProblemFile, Setup, solver_name};
use crate::world;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// Print the sizes as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let setup = Setup::read(&self.file)?;
        in_dimension!(setup.mesh.dim(), check(&setup, &self))
    }
}

fn check<const D: usize>(setup: &Setup, arguments: &Arguments) -> Outcome {
    let built = setup.build::<D>()?;
    let explain = |error| setup.explain(error);
    let estimate = built.solver.estimate().map_err(explain)?;
    estimate.check().map_err(explain)?;
    let on_fit = advice::on_initial_state(&built.solver.initial_fit().map_err(explain)?, setup);
    for warning in advice::on_problem(setup, &built)?.into_iter().chain(on_fit) {
        tell(&format!("warning: {warning}"));
    }
    let (cells, steps, p) = (built.mesh.cell_count(), setup.time.grid.steps(), setup.method.p);
    let (unknowns, dofs) = (estimate.unknowns, estimate.unknowns as u64 * steps as u64);
    let solver = solver_name(estimate.solver);
    if arguments.json {
        let sizes = json!({
            "dimension": D, "cells": cells, "steps": steps, "p": p,
            "unknowns": unknowns, "dofs": dofs, "ranks": world::size(), "halo": estimate.halo, "solver": solver, "memory_bytes": estimate.bytes.ceil() as u64,
        });
        return print(&format!("{sizes:#}"));
    }
    print(&format!(
        "{} is valid\ndimension  {D}\ncells      {cells}\nsteps      {steps}\np          {p}\n\
         unknowns   {unknowns} a slab, {dofs} in all\nsolver     {solver}\nmemory     about {:.0} MB{}",
        arguments.file.path.display(),
        estimate.bytes / 1e6,
        if world::size() > 1 { format!(" on each of {} ranks", world::size()) } else { String::new() }
    ))
}
