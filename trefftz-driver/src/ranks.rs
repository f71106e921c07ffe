//! The processes that share a run. Rank 0 writes all files but the pieces of fields.

use trefftz_runtime::Solver;
#[cfg(feature = "mpi")]
use trefftz_runtime::mpi::{
    collective::SystemOperation,
    topology::SimpleCommunicator,
    traits::{Communicator, CommunicatorCollectives},
};

/// The ranks of an MPI communicator, or this process alone.
///
/// A call that takes them is collective: all ranks make it, with the same problem.
pub struct Ranks {
    rank: usize,
    size: usize,
    /// Absent if there is one rank.
    #[cfg(feature = "mpi")]
    communicator: Option<SimpleCommunicator>,
}

impl Ranks {
    /// This process alone. MPI need not be running.
    pub fn alone() -> Self {
        Self {
            rank: 0,
            size: 1,
            #[cfg(feature = "mpi")]
            communicator: None,
        }
    }

    /// The ranks of `communicator`.
    #[cfg(feature = "mpi")]
    pub fn over(communicator: SimpleCommunicator) -> Self {
        let rank = communicator.rank() as usize;
        let size = communicator.size() as usize;
        Self { rank, size, communicator: (size > 1).then_some(communicator) }
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether this is rank 0.
    pub fn is_first(&self) -> bool {
        self.rank == 0
    }

    /// The largest of the ranks' values. No rank returns before all have called it.
    pub(crate) fn max(&self, value: u8) -> u8 {
        #[cfg(feature = "mpi")]
        if let Some(communicator) = &self.communicator {
            let mut largest = value;
            communicator.all_reduce_into(&value, &mut largest, SystemOperation::max());
            return largest;
        }
        value
    }

    /// Whether `flag` is set on any rank.
    pub(crate) fn any(&self, flag: bool) -> bool {
        self.max(flag.into()) > 0
    }

    /// Waits for all ranks.
    pub(crate) fn barrier(&self) {
        self.max(0);
    }

    /// Shares a solver's work among the ranks.
    pub(crate) fn distribute<const D: usize>(&self, solver: Solver<D>) -> Solver<D> {
        #[cfg(feature = "mpi")]
        if let Some(communicator) = &self.communicator {
            return solver.communicator(communicator);
        }
        solver
    }
}
