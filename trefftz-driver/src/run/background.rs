//! Encodes and writes pictures while the run goes on. That work is serial, and much of it waits for the disk.

use std::cell::Cell;
use std::thread::{Builder, JoinHandle};

use trefftz_runtime::internal::max_threads;

use crate::error::Result;

/// The most that a run has.
pub const WRITERS: usize = 3;

/// At most one piece of work at a time, on a thread of its own. Its failure is reported by the next call.
#[derive(Default)]
pub struct Background(Cell<Option<JoinHandle<Result>>>);

impl Background {
    /// Begins once the earlier work is done. Where the process has no room for more threads, it is done at once.
    pub fn start(&self, work: impl FnOnce() -> Result + Clone + Send + 'static) -> Result {
        self.wait()?;
        if max_threads().is_ok_and(|most| most > rayon::current_num_threads() + WRITERS)
            && let Ok(thread) = Builder::new().spawn(work.clone())
        {
            self.0.set(Some(thread));
            return Ok(());
        }
        work()
    }

    pub fn wait(&self) -> Result {
        match self.0.take().map(JoinHandle::join) {
            Some(Ok(outcome)) => outcome,
            Some(Err(panic)) => std::panic::resume_unwind(panic),
            None => Ok(()),
        }
    }
}

impl Drop for Background {
    /// Only a run that has failed already gets here with work left.
    fn drop(&mut self) {
        if let Some(thread) = self.0.take() {
            let _ = thread.join();
        }
    }
}
