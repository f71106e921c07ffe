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

    /// Where each cell's entries start in this rank's part of a vector, and their total at the end.
    /// A cell that it holds has `width(cell)` of them, and the others have none.
    pub fn offsets(&self, width: impl Fn(u32) -> usize) -> Vec<usize> {
        let mut offsets = vec![0; self.owners.len() + 1];
        for &cell in &self.held {
            offsets[cell as usize + 1] = width(cell);
        }
        for cell in 0..self.owners.len() {
            offsets[cell + 1] += offsets[cell];
        }
        offsets
    }

    /// The entries of a vector over all cells of the mesh, `width(cell)` for each, that this rank holds.
    pub fn pick<T: Copy>(&self, mut whole: &[T], width: impl Fn(u32) -> usize) -> Vec<T> {
        let mut part = Vec::new();
        let mut held = self.held.iter().peekable();
        for cell in 0..self.owners.len() as u32 {
            let (values, rest) = whole.split_at(width(cell));
            if held.next_if_eq(&&cell).is_some() {
                part.extend_from_slice(values);
            }
            whole = rest;
        }
        part
    }

    /// On rank 0, the vector over all cells of which each rank holds a part. The others get nothing.
    /// Rank 0 must know the `width` of every cell, and the others of those that they hold.
    pub fn collect<T: Pod>(&self, part: &[T], width: impl Fn(u32) -> usize) -> Vec<T> {
        let offsets = self.offsets(&width);
        let own = self.owned.iter().flat_map(|&cell| &part[offsets[cell as usize]..offsets[cell as usize + 1]]);
        let parts = self.team.gather(own.copied().collect());
        let mut parts: Vec<_> = parts.into_iter().map(Vec::into_iter).collect();
        let mut whole = Vec::new();
        if !parts.is_empty() {
            for (cell, &rank) in (0..).zip(&self.owners) {
                whole.extend(parts[rank as usize].by_ref().take(width(cell)));
            }
        }
        whole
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
