//! A build with MPI. Without a launcher it does not start MPI, and runs alone.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::OnceLock;
use std::thread::sleep;
use std::time::{Duration, Instant};

use indicatif::ProgressDrawTarget;
use trefftz_driver::{ErrorKind, Ranks};
use trefftz_runtime::mpi::topology::SimpleCommunicator;
use trefftz_runtime::mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use trefftz_runtime::mpi::{self, Threading};

use crate::failure::{Failure, Outcome, exit_status};

/// This process's rank, once MPI is running.
static RANK: OnceLock<usize> = OnceLock::new();

/// The ranks that run on the same cores as this one, itself included.
static SHARERS: OnceLock<usize> = OnceLock::new();

/// How long a rank that has failed waits for the others to end too, before it ends them.
const GRACE_PERIOD: Duration = Duration::from_secs(2);

/// Runs the command on every rank. However it ends on any, it ends on all, with one message.
pub fn around(command: impl FnOnce(&Ranks) -> Outcome) -> u8 {
    let launched =
        ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"].iter().any(|name| std::env::var_os(name).is_some());
    let Some((universe, _)) = launched.then(|| mpi::initialize_with_threading(Threading::Funneled)).flatten() else {
        return exit_status(command(&Ranks::alone()));
    };
    let endings = universe.world().duplicate();
    RANK.get_or_init(|| endings.rank() as usize);
    SHARERS.get_or_init(|| count_sharers(&endings.split_shared(0)));
    // Unwinding would wait for the other ranks, which are waiting for this one.
    let describe = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        describe(panic);
        std::process::exit(1);
    }));
    let failure = match command(&Ranks::over(universe.world())) {
        Ok(()) => None,
        // The rank that has failed reports it.
        Err(Failure::Driver(error)) if error.kind() == ErrorKind::OnAnotherRank => None,
        Err(failure) => Some(failure),
    };
    end(&endings, failure)
}

/// Ranks that the launcher has bound to other cores take none of this one's. Only Linux tells the binding.
fn count_sharers(machine: &SimpleCommunicator) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mut hasher = DefaultHasher::new();
    status.lines().find(|line| line.starts_with("Cpus_allowed:")).hash(&mut hasher);
    let own = hasher.finish();
    let mut bindings = vec![0; machine.size() as usize];
    machine.all_gather_into(&own, &mut bindings[..]);
    bindings.into_iter().filter(|&binding| binding == own).count()
}

/// How many ranks share this one's cores, if MPI is running.
pub fn ranks_on_these_cores() -> Option<usize> {
    SHARERS.get().copied()
}

/// Waits for all ranks to end. The lowest that has failed reports, and all return its status.
fn end(endings: &SimpleCommunicator, failure: Option<Failure>) -> u8 {
    let started = Instant::now();
    let mut barrier = endings.immediate_barrier();
    while let Err(pending) = barrier.test() {
        barrier = pending;
        if let Some(failure) = &failure
            && started.elapsed() > GRACE_PERIOD
        {
            abort(endings, failure);
        }
        sleep(Duration::from_millis(1));
    }
    let mut statuses = vec![0; endings.size() as usize];
    endings.all_gather_into(&failure.as_ref().map_or(0, Failure::status), &mut statuses[..]);
    let first = statuses.iter().position(|&status| status != 0);
    match failure {
        Some(failure) if first == Some(endings.rank() as usize) => failure.report(),
        _ => first.map_or(0, |rank| statuses[rank]),
    }
}

/// Ends a run in which other ranks still wait for this one. If several have failed, the lowest speaks.
fn abort(endings: &SimpleCommunicator, failure: &Failure) -> ! {
    let _notices: Vec<_> = (endings.rank() + 1..endings.size())
        .map(|rank| endings.process_at_rank(rank).immediate_send(mpi::request::StaticScope, &1u8))
        .collect();
    let heard = (0..100).any(|_| {
        sleep(Duration::from_millis(5));
        endings.any_process().immediate_probe().is_some()
    });
    if heard {
        sleep(5 * GRACE_PERIOD);
    }
    endings.abort(failure.report().into())
}

/// Whether this process is the one that prints.
pub fn is_first() -> bool {
    RANK.get().is_none_or(|&rank| rank == 0)
}

/// `mpirun` passes standard error on through a pipe, so it is the launcher's that must be a terminal.
pub fn progress_target() -> ProgressDrawTarget {
    #[cfg(target_os = "linux")]
    if RANK.get() == Some(&0)
        && std::fs::read_link(format!("/proc/{}/fd/2", std::os::unix::process::parent_id()))
            .is_ok_and(|device| device.starts_with("/dev/pts"))
    {
        return ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::buffered_stderr()), 4);
    }
    if is_first() { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() }
}
