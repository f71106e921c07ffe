//! A build without MPI.

use indicatif::ProgressDrawTarget;
use trefftz_driver::Ranks;

use crate::failure::{Failure, Outcome, exit_status};

/// Runs the command, and reports how it ended.
pub fn around(command: impl FnOnce(&Ranks) -> Outcome) -> u8 {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    let rank = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"].into_iter().find_map(number);
    // PMIx tells no size, so Slurm's counts. Without a rank, its tasks are independent and may each run a problem.
    let size = number("OMPI_COMM_WORLD_SIZE").or(number("PMI_SIZE")).or(rank.and(number("SLURM_STEP_NUM_TASKS")));
    // Each copy would solve the whole problem, and all would write the same files.
    exit_status(match (size, rank) {
        (Some(2..), Some(1..)) => Ok(()),
        (Some(2..), _) | (None, Some(1..)) => Err(Failure::Usage(
            "this trefftz is built without MPI; build it with `--features mpi`, or run it without mpirun, \
             or as one task of srun"
                .into(),
        )),
        _ => command(&Ranks::alone()),
    })
}

/// How many ranks share this one's cores, if MPI is running.
pub fn ranks_on_these_cores() -> Option<usize> {
    None
}

/// Whether this process is the one that prints.
pub fn is_first() -> bool {
    true
}

/// Where the progress bar is drawn.
pub fn progress_target() -> ProgressDrawTarget {
    ProgressDrawTarget::stderr()
}
