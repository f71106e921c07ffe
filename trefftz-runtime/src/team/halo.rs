//! Copies the values of ghost cells from the ranks that own them.

use pulp::bytemuck::Pod;

use super::partition::Partition;
use super::ranks::Team;

pub(crate) struct Halo {
    team: Team,
    /// For each neighbouring rank, the positions that go to it and those that come from it.
    peers: Vec<(usize, [Vec<usize>; 2])>,
}

impl Halo {
    /// `positions(cell)` says where a cell's values are in a vector. Both of its ranks must list equally many.
    pub fn new<I: IntoIterator<Item = usize>>(partition: &Partition, positions: impl Fn(u32) -> I) -> Self {
        let list = |cells: &Vec<u32>| cells.iter().flat_map(|&cell| positions(cell)).collect();
        Self {
            team: partition.team.clone(),
            peers: partition.peers.iter().map(|(&rank, cells)| (rank, cells.each_ref().map(list))).collect(),
        }
    }

    /// Fills the ghosts of `x`. While they travel, `meanwhile` may use its other values.
    pub fn fill<T: Pod>(&self, x: &mut [T], mut meanwhile: impl FnMut(&[T])) {
        let sends: Vec<_> =
            self.peers.iter().map(|(rank, [ours, _])| (*rank, ours.iter().map(|&k| x[k]).collect())).collect();
        let mut receives: Vec<_> =
            self.peers.iter().map(|(rank, [_, theirs])| (*rank, vec![T::zeroed(); theirs.len()])).collect();
        self.team.exchange(&sends, &mut receives, || meanwhile(x));
        for ((_, [_, theirs]), (_, values)) in self.peers.iter().zip(receives) {
            theirs.iter().zip(values).for_each(|(&k, value)| x[k] = value);
        }
    }
}
