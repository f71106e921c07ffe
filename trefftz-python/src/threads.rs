//! A pool of threads for each job. In a shared pool one job could wait behind another, and after `fork` it would be dead.

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};
use trefftz_runtime::internal::max_threads;

use crate::errors::exception;

/// As that of a main thread, since these run the user's functions.
const STACK_BYTES: usize = 8 << 20;

/// One for each core, or as many as `RAYON_NUM_THREADS` says, but no more than fit within `ulimit -v`.
pub fn count() -> PyResult<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    Ok(trefftz_driver::thread_count(cores, max_threads().map_err(exception)?))
}

/// Its threads end once it is dropped and its work is done.
pub fn pool(calls_python: bool) -> PyResult<ThreadPool> {
    let threads = count()?;
    let spawn = |thread: ThreadBuilder| {
        let work = move || if calls_python { run_known_to_python(thread) } else { thread.run() };
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
    };
    ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build().map_err(|cause| {
        PyOSError::new_err(format!("cannot start {threads} threads: {cause}; set RAYON_NUM_THREADS to fewer"))
    })
}

/// Without this, Python would make and free a thread state at each call, which costs more than a small function.
fn run_known_to_python(thread: ThreadBuilder) {
    Python::try_attach(|py| {
        // The solver probes poles and far tails on purpose, and refuses a NaN where it matters.
        let silence = || py.import("numpy")?.call_method("seterr", (), Some(&[("all", "ignore")].into_py_dict(py)?));
        let _ = silence();
        py.detach(|| thread.run());
    });
}
