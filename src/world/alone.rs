//! A build without MPI.

use std::process::ExitCode;

use indicatif::ProgressDrawTarget;
use trefftz_driver::Ranks;

use crate::failure::{Failure, Outcome, exit_code};

/// Runs the command, and reports how it ended.
pub fn around(command: impl FnOnce(&Ranks) -> Outcome) -> ExitCode {
    let number = |names: [&str; 2]| names.iter().find_map(|name| std::env::var(name).ok()?.parse::<usize>().ok());
    let size = number(["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]);
    let rank = number(["OMPI_COMM_WORLD_RANK", "PMI_RANK"]);
    // Each copy would solve the whole problem, and all would write the same files.
    exit_code(match (size, rank) {
        (Some(2..), Some(1..)) => Ok(()),
        (Some(2..), _) => Err(Failure::Usage(
            "this trefftz is built without MPI; build it with `--features mpi`, or run it without mpirun".into(),
        )),
        _ => command(&Ranks::alone()),
    })
}

/// Whether this process is the one that prints.
pub fn is_first() -> bool {
    true
}

/// Where the progress bar is drawn.
pub fn progress_target() -> ProgressDrawTarget {
    ProgressDrawTarget::stderr()
}
