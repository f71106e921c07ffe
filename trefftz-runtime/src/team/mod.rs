//! The processes that share a run. A run on its own is a team of one, and takes the same path.

mod halo;
#[cfg(feature = "mpi")]
mod mpi;
mod partition;
mod ranks;
#[cfg(test)]
pub(crate) mod threads;
mod transport;

pub(crate) use halo::Halo;
pub(crate) use partition::Partition;
pub(crate) use ranks::Team;
