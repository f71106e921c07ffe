//! What a run will need, found before it allocates.

use crate::error::{Error, Result};
use crate::linear::LinearSolver;

/// The size of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The unknowns of one slab.
    pub unknowns: usize,
    /// The peak memory of a run that streams its slabs, in bytes, on the rank that needs most.
    /// It is meant to err on the high side.
    pub bytes: f64,
    /// The linear solver that the run will start with.
    pub solver: LinearSolver,
    /// The most unknowns of other ranks that any rank keeps a copy of.
    pub halo: usize,
    /// The bytes that a rank may use.
    pub(super) limit: f64,
}

impl Estimate {
    /// Checks the estimate against [`memory_limit`], which the ranks on one machine share.
    ///
    /// # Errors
    /// The run would not fit.
    pub fn check(&self) -> Result<()> {
        let limit = self.limit;
        if self.bytes <= limit {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "{} unknowns a slab need about {:.1} GB of memory, and there are {:.1} GB; use fewer cells or a lower p",
            self.unknowns,
            self.bytes / 1e9,
            limit / 1e9
        )))
    }
}

/// The bytes that this process may use: the least of the machine's memory, its container's
/// limit and its resource limits. Infinite where none is known.
pub fn memory_limit() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let limits = [Some(system.total_memory()), system.cgroup_limits().map(|group| group.total_memory)].into_iter();
    #[cfg(unix)]
    let limits = limits.chain([rlimit::Resource::DATA, rlimit::Resource::AS].map(|kind| kind.get_soft().ok()));
    limits.flatten().filter(|&bytes| bytes > 0).map(|bytes| bytes as f64).fold(f64::INFINITY, f64::min)
}
