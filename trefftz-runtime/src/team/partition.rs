//! Which cells a rank owns, and which of its neighbours' it keeps a copy of.

use std::collections::BTreeMap;

use pulp::bytemuck::Pod;

use super::ranks::Team;
use crate::error::{Error, Result};
use crate::lists::Lists;

pub(crate) struct Partition {
    pub team: Team,
    /// The rank of each cell of the mesh.
    owners: Vec<u32>,
    /// This rank's cells, in increasing order.
    pub owned: Vec<u32>,
    /// Those and their neighbours, the *ghosts*, in increasing order.
    pub held: Vec<u32>,
    /// For each neighbouring rank, the cells that it needs from this one, and the reverse.
    pub(super) peers: BTreeMap<usize, [Vec<u32>; 2]>,
}

impl Partition {
    /// `graph` lists each cell's neighbours.
    pub fn new(team: Team, graph: &Lists) -> Result<Self> {
        let (cells, ranks) = (graph.len(), team.size());
        if ranks > cells {
            return Err(Error::BadSetting(format!(
                "there are {ranks} ranks for {cells} cells; start at most one rank for each cell"
            )));
        }
        let mut owners = vec![0; cells];
        if let Some(transport) = &team.0 {
            let mut without_loops = Lists::default();
            (0..)
                .zip(graph.iter())
                .for_each(|(cell, near)| without_loops.push(near.iter().copied().filter(|&other| other != cell)));
            owners = team.agree(transport.partition(&without_loops))?;
            // A partitioner may leave a rank empty when there are very few cells.
            let mut busy = vec![false; ranks];
            owners.iter().for_each(|&rank| busy[rank as usize] = true);
            if busy.contains(&false) {
                owners = (0..cells).map(|cell| (cell * ranks / cells) as u32).collect();
            }
        }
        let owned: Vec<u32> = (0..cells as u32).filter(|&cell| owners[cell as usize] as usize == team.rank()).collect();
        let mut peers: BTreeMap<usize, [Vec<u32>; 2]> = BTreeMap::new();
        for &cell in &owned {
            for &other in graph[cell as usize].iter().filter(|&&other| owners[other as usize] != owners[cell as usize])
            {
                let [ours, theirs] = peers.entry(owners[other as usize] as usize).or_default();
                ours.push(cell);
                theirs.push(other);
            }
        }
        let mut held: Vec<u32> = owned.iter().chain(peers.values().flat_map(|[_, theirs]| theirs)).copied().collect();
        for cells in peers.values_mut().flatten().chain([&mut held]) {
            cells.sort_unstable();
            cells.dedup();
        }
        Ok(Self { team, owners, owned, held, peers })
    }

    pub fn owns(&self, cell: u32) -> bool {
        self.owners[cell as usize] as usize == self.team.rank()
    }

    /// The entries of a vector over all cells of the mesh, `width` for each, that this rank holds.
    pub fn pick<T: Copy>(&self, whole: &[T], width: usize) -> Vec<T> {
        self.held.iter().flat_map(|&cell| &whole[cell as usize * width..][..width]).copied().collect()
    }

    /// On rank 0, the vector over all cells of which each rank holds a part. The others get nothing.
    pub fn collect<T: Pod>(&self, part: &[T]) -> Vec<T> {
        let width = part.len() / self.held.len();
        let own = self
            .held
            .iter()
            .zip(part.chunks(width))
            .filter(|(cell, _)| self.owns(**cell))
            .flat_map(|(_, values)| values);
        let parts = self.team.gather(own.copied().collect());
        let mut parts: Vec<_> = parts.iter().map(|part| part.chunks(width)).collect();
        self.owners.iter().filter_map(|&rank| parts.get_mut(rank as usize)?.next()).flatten().copied().collect()
    }

    /// The reverse of [`Self::collect`]. Ghosts are zero.
    pub fn spread<T: Pod>(&self, whole: &[T], width: usize) -> Vec<T> {
        let mut parts: Vec<_> = (0..self.team.size()).map(|rank| (rank, Vec::new())).collect();
        whole.chunks(width).zip(&self.owners).for_each(|(values, &rank)| parts[rank as usize].1.extend(values));
        if self.team.rank() == 0 {
            self.team.exchange(&parts[1..], &mut [], || ());
        } else {
            parts[0].1.resize(self.owned.len() * width, T::zeroed());
            self.team.exchange(&[], &mut parts[..1], || ());
        }
        let (mut own, blank) = (parts[0].1.chunks(width), vec![T::zeroed(); width]);
        self.held
            .iter()
            .flat_map(|&cell| self.owns(cell).then(|| own.next()).flatten().unwrap_or(&blank))
            .copied()
            .collect()
    }
}
