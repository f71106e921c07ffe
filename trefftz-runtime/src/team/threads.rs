//! Ranks as threads with randomly dealt cells, which tests the distributed path without MPI.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::ranks::Team;
use super::transport::{Message, Transport};
use crate::error::Result;
use crate::lists::Lists;

struct Threads {
    rank: usize,
    /// By sender and then by receiver.
    pipes: Arc<Vec<Vec<Pipe>>>,
}

type Pipe = (Sender<Vec<u8>>, Mutex<Receiver<Vec<u8>>>);

/// What `work` returns on each of `size` ranks.
pub(crate) fn on_ranks<T: Send>(size: usize, work: impl Fn(Team) -> T + Sync) -> Vec<T> {
    let pipe = |_| {
        let (sender, receiver) = channel();
        (sender, Mutex::new(receiver))
    };
    let pipes = Arc::new((0..size).map(|_| (0..size).map(pipe).collect()).collect::<Vec<_>>());
    std::thread::scope(|scope| {
        let (work, pipes) = (&work, &pipes);
        let ranks: Vec<_> = (0..size)
            .map(|rank| scope.spawn(move || work(Team::new(Threads { rank, pipes: pipes.clone() }))))
            .collect();
        ranks.into_iter().map(|rank| rank.join().unwrap()).collect()
    })
}

impl Transport for Threads {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.pipes.len()
    }

    fn housemates(&self) -> usize {
        self.size()
    }

    fn partition(&self, graph: &Lists, _: &[f64]) -> Result<Vec<u32>> {
        let mut rng = fastrand::Rng::with_seed(3);
        Ok((0..graph.len()).map(|_| rng.u32(..self.size() as u32)).collect())
    }

    fn sum(&self, values: &mut [f64]) {
        let (mine, mut all) = (values.to_vec(), vec![values.to_vec(); self.size()]);
        let sends: Vec<_> = (0..self.size()).map(|rank| (rank, pulp::bytemuck::cast_slice(&mine))).collect();
        self.exchange(
            &sends,
            all.iter_mut().map(|part| pulp::bytemuck::cast_slice_mut(part)).enumerate().collect(),
            &mut || (),
        );
        values.iter_mut().enumerate().for_each(|(k, value)| *value = all.iter().map(|part| part[k]).sum());
    }

    fn exchange(&self, sends: &[Message<&[u8]>], receives: Vec<Message<&mut [u8]>>, meanwhile: &mut dyn FnMut()) {
        sends.iter().for_each(|&(rank, bytes)| self.pipes[self.rank][rank].0.send(bytes.to_vec()).unwrap());
        meanwhile();
        for (rank, bytes) in receives {
            let message = self.pipes[rank][self.rank].1.lock().unwrap().recv_timeout(Duration::from_secs(300));
            bytes.copy_from_slice(&message.expect("the ranks are out of step"));
        }
    }
}
