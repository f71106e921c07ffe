//! What a run will need, found before it allocates.

use crate::error::{Error, Result};
use crate::linear::LinearSolver;
use crate::memory::{AddressSpace, shared_limit};
use crate::sizes::{available, count, needed};
use crate::team::Team;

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
    pub(super) limit: Limit,
}

/// What a rank may use. All ranks must make the same choices, so it is the tightest of theirs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Limit {
    pub bytes: f64,
    /// A rank's part of the memory of its machine.
    share: f64,
    address_space: AddressSpace,
}

impl Limit {
    pub fn of(team: &Team) -> Self {
        let least = |bytes: f64| -team.max(-bytes.min(f64::MAX));
        let share = least(shared_limit() / team.housemates() as f64);
        let address_space = AddressSpace::current();
        Self { bytes: share.min(least(address_space.room())), share, address_space }
    }
}

impl Estimate {
    /// Checks the estimate against [`memory_limit`](crate::memory_limit). The ranks on one machine share its memory,
    /// and the buffers that threads reserve count against resource limits.
    ///
    /// # Errors
    /// The run would not fit.
    pub fn check(&self) -> Result<()> {
        if self.spare_bytes() >= 0.0 {
            return Ok(());
        }
        if self.bytes <= self.limit.share {
            self.limit.address_space.check(self.bytes)?;
        }
        Err(Error::TooLarge(format!(
            "{} unknowns a slab need about {} of memory, and there are {}; use fewer cells or a lower p",
            count(self.unknowns as f64),
            needed(self.bytes),
            available(self.limit.bytes.max(0.0))
        )))
    }

    /// What the run leaves of a rank's memory.
    pub(crate) fn spare_bytes(&self) -> f64 {
        self.limit.bytes - self.bytes
    }
}
