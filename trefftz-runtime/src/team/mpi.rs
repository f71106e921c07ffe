//! Ranks that talk through MPI, with the cells split by METIS.

use std::cell::RefCell;
use std::collections::HashMap;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use super::ranks::Team;
use super::transport::{Message, Transport};
use crate::error::{Error, Result};
use crate::lists::Lists;

/// MPI counts a message's items in 32 bits, so longer ones go in parts.
const LONGEST: usize = 1 << 30;

thread_local! {
    /// A communicator cannot cross threads, and the solver's types must. So it stays here, and they hold its number.
    static COMMUNICATORS: RefCell<HashMap<u64, ManuallyDrop<Rc<SimpleCommunicator>>>> = RefCell::default();
}

struct Mpi {
    number: u64,
    rank: usize,
    size: usize,
    housemates: usize,
}

impl Team {
    /// Works on a duplicate of the communicator, so that its messages meet no others.
    pub fn over(communicator: &impl Communicator) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let (number, own) = (NEXT.fetch_add(1, Ordering::Relaxed), communicator.duplicate());
        let team = Mpi {
            number,
            rank: own.rank() as usize,
            size: own.size() as usize,
            housemates: own.split_shared(0).size() as usize,
        };
        COMMUNICATORS.with_borrow_mut(|all| all.insert(number, ManuallyDrop::new(Rc::new(own))));
        Self::new(team)
    }
}

impl Mpi {
    fn communicator(&self) -> Rc<SimpleCommunicator> {
        let found = COMMUNICATORS.with_borrow(|all| all.get(&self.number).map(|own| Rc::clone(own)));
        found.expect("a distributed run must stay on the thread that gave it its communicator")
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        let own = COMMUNICATORS.try_with(|all| all.borrow_mut().remove(&self.number)).ok().flatten();
        // Once MPI is finalised, freeing a communicator is an error.
        drop(own.filter(|_| !mpi::environment::is_finalized()).map(ManuallyDrop::into_inner));
    }
}

impl Transport for Mpi {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn housemates(&self) -> usize {
        self.housemates
    }

    fn partition(&self, graph: &Lists, work: &[f64]) -> Result<Vec<u32>> {
        let neighbours: Vec<metis::Idx> = graph.iter().flatten().map(|&cell| cell as _).collect();
        let mut starts = vec![0];
        graph.iter().for_each(|near| starts.push(starts[starts.len() - 1] + near.len() as metis::Idx));
        let mut owners = vec![0; graph.len()];
        // METIS prints complaints about parts of a handful of cells. Leaving all to rank 0 gets them dealt out in order.
        if graph.len() >= 4 * self.size && !neighbours.is_empty() {
            let failed = |cause: String| Error::SolveFailed(format!("METIS reports {cause}; use fewer ranks"));
            let graph = metis::Graph::new(1, self.size as _, &starts, &neighbours)
                .map_err(|cause| failed(cause.to_string()))?;
            // METIS adds the weights up in 32 bits.
            let unit = (work.iter().sum::<f64>() / 1e9).max(1.0);
            let weights: Vec<metis::Idx> = work.iter().map(|work| (work / unit).ceil() as _).collect();
            graph.set_vwgt(&weights).part_recursive(&mut owners).map_err(|cause| failed(cause.to_string()))?;
        }
        Ok(owners.into_iter().map(|rank| rank as u32).collect())
    }

    fn sum(&self, values: &mut [f64]) {
        let own = self.communicator();
        for part in values.chunks_mut(1 << 20) {
            let mine = part.to_vec();
            own.all_reduce_into(&mine[..], part, SystemOperation::sum());
        }
    }

    fn exchange(&self, sends: &[Message<&[u8]>], receives: Vec<Message<&mut [u8]>>, meanwhile: &mut dyn FnMut()) {
        let own = self.communicator();
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for (rank, bytes) in receives {
                requests.extend(
                    bytes
                        .chunks_mut(LONGEST)
                        .map(|part| own.process_at_rank(rank as i32).immediate_receive_into(scope, part)),
                );
            }
            for &(rank, bytes) in sends {
                requests.extend(
                    bytes.chunks(LONGEST).map(|part| own.process_at_rank(rank as i32).immediate_send(scope, part)),
                );
            }
            meanwhile();
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
    }
}
