//! The limits `ulimit -v` and `ulimit -d`, which also count memory that is reserved and never touched.

use crate::error::{Error, Result};
use crate::sizes::{available, needed};

/// The code, its libraries and the main stack.
const PROGRAM_BYTES: f64 = 64e6;
/// The stack of a further thread, and the arena that the allocator reserves for it.
const THREAD_BYTES: f64 = 70e6;
/// The data of a run on a few cells, with pictures.
const SMALL_PROBLEM_BYTES: f64 = 50e6;

/// The limit on this process, and what its threads reserve of that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AddressSpace {
    limit: f64,
    threads: usize,
    reserved: f64,
}

impl AddressSpace {
    /// For the current pool of threads, and the calling thread.
    pub fn current() -> Self {
        Self::with_threads(rayon::current_num_threads() + usize::from(rayon::current_thread_index().is_none()))
    }

    fn with_threads(threads: usize) -> Self {
        let limit = limit();
        let buffer = if limit.is_finite() { product_buffer_bytes() } else { 0.0 };
        Self { limit, threads, reserved: PROGRAM_BYTES + threads as f64 * buffer + (threads - 1) as f64 * THREAD_BYTES }
    }

    /// The bytes that are left for data.
    pub fn room(&self) -> f64 {
        self.limit - self.reserved
    }

    /// Refuses `bytes` of data that do not fit.
    pub fn check(&self, bytes: f64) -> Result<()> {
        if bytes <= self.room() {
            return Ok(());
        }
        let total = bytes + self.reserved;
        // Under a higher limit the command starts more threads, which may take half of it.
        let enough = 1.1 * total.max(2.0 * bytes);
        let other_remedy = match self.threads {
            _ if self.room() >= SMALL_PROBLEM_BYTES => ", or use fewer cells or a lower p",
            1 => "",
            _ => ", or lower RAYON_NUM_THREADS",
        };
        Err(Error::TooLarge(format!(
            "the process may reserve {} of memory and needs {}, of which {} are for the program and its threads; \
             raise `ulimit -v` and `ulimit -d` to {:.0}{other_remedy}",
            available(self.limit),
            needed(total),
            needed(self.reserved),
            (enough / 1024.0).ceil(),
        )))
    }
}

/// The most threads, the calling one among them, that leave half of the address space for data. At least one.
///
/// # Errors
/// Not even one fits beside a small problem.
pub fn max_threads() -> Result<usize> {
    let alone = AddressSpace::with_threads(1);
    alone.check(SMALL_PROBLEM_BYTES)?;
    let further = (0.5 * alone.limit - alone.reserved) / (product_buffer_bytes() + THREAD_BYTES);
    Ok((1.0 + further.max(0.0)) as usize)
}

/// In bytes; infinite if there is none.
pub(super) fn limit() -> f64 {
    #[cfg(unix)]
    let limits = [rlimit::Resource::DATA, rlimit::Resource::AS]
        .map(|kind| kind.get_soft().ok().filter(|&bytes| bytes > 0 && bytes != rlimit::INFINITY));
    #[cfg(not(unix))]
    let limits = [None::<u64>];
    limits.into_iter().flatten().min().map_or(f64::INFINITY, |bytes| bytes as f64)
}

/// On x86-64, faer reserves twice the last cache for each thread that multiplies matrices, and aborts if it cannot.
fn product_buffer_bytes() -> f64 {
    const USUAL_CACHE_KIB: f64 = 32768.0;
    if !cfg!(target_arch = "x86_64") {
        return 0.0;
    }
    let kib = |index: usize| {
        let size = std::fs::read_to_string(format!("/sys/devices/system/cpu/cpu0/cache/index{index}/size")).ok()?;
        size.trim().strip_suffix('K')?.parse::<f64>().ok()
    };
    2.0 * 1024.0 * (0..4).filter_map(kib).reduce(f64::max).unwrap_or(USUAL_CACHE_KIB)
}
