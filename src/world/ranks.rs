//! A build with MPI. Without a launcher it does not start MPI, and runs alone.

use std::process::ExitCode;
use std::sync::OnceLock;
use std::thread::sleep;
use std::time::{Duration, Instant};

use indicatif::ProgressDrawTarget;
use trefftz_runtime::Solver;
use trefftz_runtime::mpi::collective::SystemOperation;
use trefftz_runtime::mpi::topology::SimpleCommunicator;
use trefftz_runtime::mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use trefftz_runtime::mpi::{self, Threading};

use crate::failure::{Failure, Outcome};

/// This process's rank and the number of ranks, once MPI is running.
static PLACE: OnceLock<[usize; 2]> = OnceLock::new();

/// How long a rank that has failed waits for the others to end too, before it ends them.
const PATIENCE: Duration = Duration::from_secs(2);

/// Runs the command on every rank. However it ends on any, it ends on all, with one message.
pub fn around(command: impl FnOnce() -> Outcome) -> ExitCode {
    let launched =
        ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"].iter().any(|name| std::env::var_os(name).is_some());
    let Some((universe, _)) = launched.then(|| mpi::initialize_with_threading(Threading::Funneled)).flatten() else {
        return command().map_or_else(|failure| failure.report().into(), |()| ExitCode::SUCCESS);
    };
    let endings = universe.world().duplicate();
    PLACE.get_or_init(|| [endings.rank(), endings.size()].map(|number| number as usize));
    start_threads(endings.split_shared(0).size() as usize);
    // Unwinding would wait for the other ranks, which are waiting for this one.
    let describe = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        describe(panic);
        std::process::exit(1);
    }));
    end(&endings, command().err().filter(|failure| !failure.is_echo)).into()
}

/// The ranks on a machine share its cores. The main thread is one of the workers, as only it may call MPI.
fn start_threads(housemates: usize) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if std::env::var_os("RAYON_NUM_THREADS").is_some() { 0 } else { (cores / housemates).max(1) };
    // It fails only if the pool exists already, and that one works too.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global();
}

/// Waits for all ranks to end. The lowest that has failed reports, and all return its status.
fn end(endings: &SimpleCommunicator, failure: Option<Failure>) -> u8 {
    let (started, mut barrier) = (Instant::now(), endings.immediate_barrier());
    while let Err(pending) = barrier.test() {
        barrier = pending;
        if let Some(failure) = failure.as_ref().filter(|_| started.elapsed() > PATIENCE) {
            abort(endings, failure);
        }
        sleep(Duration::from_millis(1));
    }
    let mut statuses = vec![0; size()];
    endings.all_gather_into(&failure.as_ref().map_or(0, Failure::status), &mut statuses[..]);
    let first = statuses.iter().position(|&status| status != 0);
    match failure.filter(|_| first == Some(rank())) {
        Some(failure) => failure.report(),
        None => first.map_or(0, |rank| statuses[rank]),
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
        sleep(5 * PATIENCE);
    }
    endings.abort(failure.report().into())
}

pub fn rank() -> usize {
    PLACE.get().map_or(0, |place| place[0])
}

pub fn size() -> usize {
    PLACE.get().map_or(1, |place| place[1])
}

/// The largest of the ranks' values.
pub fn max(value: u8) -> u8 {
    let mut largest = value;
    if size() > 1 {
        SimpleCommunicator::world().all_reduce_into(&value, &mut largest, SystemOperation::max());
    }
    largest
}

/// Shares a solver's work among the ranks.
pub fn join<const D: usize>(solver: Solver<D>) -> Solver<D> {
    if size() > 1 { solver.communicator(&SimpleCommunicator::world()) } else { solver }
}

/// `mpirun` passes standard error on through a pipe, so it is the launcher's that must be a terminal.
pub fn progress_target() -> ProgressDrawTarget {
    #[cfg(target_os = "linux")]
    if PLACE.get().is_some_and(|place| place[0] == 0)
        && std::fs::read_link(format!("/proc/{}/fd/2", std::os::unix::process::parent_id()))
            .is_ok_and(|device| device.starts_with("/dev/pts"))
    {
        return ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::buffered_stderr()), 4);
    }
    if rank() == 0 { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() }
}
