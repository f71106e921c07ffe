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
    /// `graph` lists each cell's neighbours. The ranks get about equal shares of the cells' `work`.
    pub fn new(team: Team, graph: &Lists, work: &[f64]) -> Result<Self> {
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
            owners = team.agree(transport.partition(&without_loops, work))?;
            // A partitioner may leave a rank empty when there are very few cells.
            let mut busy = vec![false; ranks];
            owners.iter().for_each(|&rank| busy[rank as usize] = true);
            if busy.contains(&false) {
                owners = deal_in_order(work, ranks);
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

    /// So many cells on a team of one.
    pub fn alone(cells: usize) -> Self {
        let owned: Vec<u32> = (0..cells as u32).collect();
        Self { team: Team::default(), owners: vec![0; cells], held: owned.clone(), owned, peers: BTreeMap::new() }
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
    pub fn spread<T: Pod>(&self, mut whole: &[T], width: impl Fn(u32) -> usize) -> Vec<T> {
        let mut parts: Vec<_> = (0..self.team.size()).map(|rank| (rank, Vec::new())).collect();
        if self.team.rank() == 0 {
            for (cell, &rank) in (0..).zip(&self.owners) {
                parts[rank as usize].1.extend(whole.split_off(..width(cell)).unwrap_or_default());
            }
            self.team.exchange(&parts[1..], &mut [], || ());
        } else {
            parts[0].1.resize(self.owned.iter().map(|&cell| width(cell)).sum(), T::zeroed());
            self.team.exchange(&[], &mut parts[..1], || ());
        }
        let mut own = &parts[0].1[..];
        let mut part = Vec::new();
        for &cell in &self.held {
            if self.owns(cell) {
                part.extend(own.split_off(..width(cell)).unwrap_or_default());
            } else {
                part.resize(part.len() + width(cell), T::zeroed());
            }
        }
        part
    }
}

/// The owners of cells that go to the ranks in their order. Each rank gets at least one.
fn deal_in_order(work: &[f64], ranks: usize) -> Vec<u32> {
    let share = work.iter().sum::<f64>() / ranks as f64;
    let mut owners = Vec::with_capacity(work.len());
    let mut rank = 0;
    let mut dealt = 0.0;
    for (cell, work_of_cell) in work.iter().enumerate() {
        let is_full = dealt + 0.5 * work_of_cell > (rank + 1) as f64 * share;
        let must_leave_some = work.len() - cell < ranks - rank;
        if cell > 0 && rank + 1 < ranks && (is_full || must_leave_some) {
            rank += 1;
        }
        owners.push(rank as u32);
        dealt += work_of_cell;
    }
    owners
}

#[cfg(test)]
mod tests {
    use super::deal_in_order;

    #[test]
    fn ranks_get_equal_work_and_at_least_one_cell() {
        assert_eq!(deal_in_order(&[1.0, 1.0, 1.0, 1.0, 4.0], 2), [0, 0, 0, 0, 1]);
        assert_eq!(deal_in_order(&[1.0, 1.0, 1.0, 90.0], 3), [0, 0, 1, 2]);
        assert_eq!(deal_in_order(&[90.0, 1.0, 1.0, 1.0], 3), [0, 1, 2, 2]);
    }
}
