//! The processes that `mpirun` started, or this one alone. Rank 0 prints, and writes all files but the pieces of fields.

#[cfg(not(feature = "mpi"))]
mod alone;
#[cfg(feature = "mpi")]
mod ranks;

#[cfg(not(feature = "mpi"))]
pub use alone::{around, join, max, progress_target, rank, size};
#[cfg(feature = "mpi")]
pub use ranks::{around, join, max, progress_target, rank, size};

pub fn is_first() -> bool {
    rank() == 0
}

/// Whether `flag` is set on any rank. No rank returns before all have called it.
pub fn any(flag: bool) -> bool {
    max(flag.into()) > 0
}
