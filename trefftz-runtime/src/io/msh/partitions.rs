//! Tells one file of a mesh that is split by partition from a file with all partitions.

use std::collections::BTreeSet;

use super::groups::Listing;

/// An entity of `$PartitionedEntities`.
pub(super) struct Part {
    pub dim: usize,
    pub tag: u32,
    pub partitions: Vec<u32>,
    pub has_groups: bool,
}

#[derive(Default)]
pub(super) struct Partitions {
    /// In version 4.1. Each file of a split mesh lists those of all partitions.
    pub parts: Vec<Part>,
    /// In version 2.2, the partitions that own elements, by dimension.
    pub owners: [BTreeSet<u32>; 4],
    /// In version 2.2, all that elements name, as their owners or as holding ghosts of them.
    pub named: BTreeSet<u32>,
    /// In version 2.2, whether a node's number exceeds the count of nodes. Gmsh numbers a whole mesh from 1.
    pub skips_nodes: bool,
}

impl Partitions {
    /// Refuses a file whose `cells`, of dimension `dim`, leave out a partition.
    pub fn check_whole(&self, dim: usize, cells: &Listing) -> Result<(), String> {
        if self.lacks_part(dim, cells) || self.has_lone_owner(dim) {
            return Err("$Elements: the file holds only one partition of a mesh that is split across files; \
                        write the mesh as one file, with Mesh.PartitionSplitMeshFiles = 0"
                .into());
        }
        Ok(())
    }

    fn lacks_part(&self, dim: usize, cells: &Listing) -> bool {
        let filled: BTreeSet<u32> = cells.keys().map(|owner| owner.entity).collect();
        let parts = self.parts.iter().filter(|part| part.dim == dim);
        let (saved, empty): (Vec<&Part>, Vec<&Part>) = parts.partition(|part| filled.contains(&part.tag));
        let present: BTreeSet<u32> = saved.iter().flat_map(|part| &part.partitions).copied().collect();
        // Once there are groups, Gmsh leaves out what is in none, unless it is told to save all.
        let saves_all = saved.iter().any(|part| !part.has_groups);
        let mut missing = empty.iter().filter(|part| saves_all || part.has_groups).flat_map(|part| &part.partitions);
        missing.any(|partition| !present.contains(partition))
    }

    fn has_lone_owner(&self, dim: usize) -> bool {
        self.owners[dim].len() == 1 && (self.skips_nodes || self.named.last() > Some(&1))
    }
}
