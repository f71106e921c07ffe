//! Starts the pool of threads.

use trefftz_runtime::internal::max_threads;

use crate::failure::{Failure, Outcome};
use crate::world;

/// Starts a thread for each of this process's cores, or as many as `RAYON_NUM_THREADS` says, but no more than fit
/// within `ulimit -v`.
pub fn start() -> Outcome {
    let most = max_threads().map_err(trefftz_driver::Error::from)?;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let sharers = world::ranks_on_these_cores();
    let threads = trefftz_driver::thread_count(cores / sharers.unwrap_or(1), most);
    let mut pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    // Only the main thread may call MPI. And as one of the workers, it reserves no buffers beside theirs.
    if sharers.is_some() || most < usize::MAX {
        pool = pool.use_current_thread();
    }
    pool.build_global().map_err(|cause| {
        Failure::Usage(format!("cannot start {threads} threads: {cause}; set RAYON_NUM_THREADS to fewer"))
    })
}
