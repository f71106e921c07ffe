//! A build without MPI.

use std::process::ExitCode;

use indicatif::ProgressDrawTarget;
use trefftz_runtime::Solver;

use crate::failure::{Failure, Outcome};

/// Runs the command, and reports how it ended.
pub fn around(command: impl FnOnce() -> Outcome) -> ExitCode {
    let number = |names: [&str; 2]| names.iter().find_map(|name| std::env::var(name).ok()?.parse::<usize>().ok());
    // Each copy would solve the whole problem, and all would write the same files.
    let outcome = match (number(["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]), number(["OMPI_COMM_WORLD_RANK", "PMI_RANK"])) {
        (Some(2..), Some(1..)) => Ok(()),
        (Some(2..), _) => Err(Failure::input(
            "this trefftz is built without MPI; build it with `--features mpi`, or run it without mpirun",
        )),
        _ => command(),
    };
    outcome.map_or_else(|failure| failure.report().into(), |()| ExitCode::SUCCESS)
}

pub fn rank() -> usize {
    0
}

pub fn size() -> usize {
    1
}

pub fn max(value: u8) -> u8 {
    value
}

pub fn join<const D: usize>(solver: Solver<D>) -> Solver<D> {
    solver
}

pub fn progress_target() -> ProgressDrawTarget {
    ProgressDrawTarget::stderr()
}
