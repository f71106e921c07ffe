//! The way from a job's threads into Python.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

static IS_EXITING: AtomicBool = AtomicBool::new(false);
/// Of all jobs.
static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

/// The calls of one job. They come one at a time, so a function need not be safe for threads.
#[derive(Default)]
pub struct Calls {
    turn: Mutex<()>,
    /// No more are made after one has failed, or once the job is abandoned.
    is_closed: AtomicBool,
    /// The solver passes over some failures, so the first is kept here.
    failure: Mutex<Option<PyErr>>,
}

impl Calls {
    /// `None` if the call fails, or is not made.
    pub fn make<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        UNDER_WAY.fetch_add(1, Ordering::SeqCst);
        let is_allowed = !self.is_closed() && !IS_EXITING.load(Ordering::SeqCst);
        let outcome = if is_allowed { Python::try_attach(call) } else { None };
        UNDER_WAY.fetch_sub(1, Ordering::SeqCst);
        outcome?.map_err(|error| self.fail(error)).ok()
    }

    fn fail(&self, error: PyErr) {
        *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
        self.close();
    }

    pub fn close(&self) {
        self.is_closed.store(true, Ordering::SeqCst);
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::SeqCst)
    }

    pub fn take_failure(&self) -> Option<PyErr> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// Ends all calls before the interpreter does. It would kill a thread that is within one, which aborts the process.
#[pyfunction]
pub fn shut_down(py: Python<'_>) {
    const PATIENCE: Duration = Duration::from_secs(5);
    IS_EXITING.store(true, Ordering::SeqCst);
    let started = Instant::now();
    py.detach(|| {
        while UNDER_WAY.load(Ordering::SeqCst) > 0 && started.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
    });
}
