//! Starts and ends the processes that `mpirun` launched, or this one alone.

#[cfg(not(feature = "mpi"))]
mod alone;
#[cfg(feature = "mpi")]
mod launched;

#[cfg(not(feature = "mpi"))]
pub use alone::{around, is_first, progress_target, ranks_on_these_cores};
#[cfg(feature = "mpi")]
pub use launched::{around, is_first, progress_target, ranks_on_these_cores};
