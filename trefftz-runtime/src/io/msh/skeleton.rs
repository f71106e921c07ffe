//! Which nodes lie on which entities of the model, as version 4 tells even where it has no elements.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// The dimension and the tag of an entity.
type Key = (usize, u32);

#[derive(Default)]
pub(super) struct Skeleton {
    /// The entities, one dimension lower, that bound each entity.
    pub bounds: HashMap<Key, Vec<u32>>,
    /// The entity of the model in which each partitioned entity lies.
    pub parents: HashMap<Key, Key>,
    nodes: HashMap<Key, Vec<Range<usize>>>,
}

impl Skeleton {
    pub fn add_nodes(&mut self, entity: Key, indices: Range<usize>) {
        if !indices.is_empty() {
            self.nodes.entry(*self.parents.get(&entity).unwrap_or(&entity)).or_default().push(indices);
        }
    }

    /// The sorted nodes of an entity and its rim, if there are any and `effort` pays for finding them.
    pub fn closure(&self, entity: Key, effort: &mut usize) -> Option<Vec<u32>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![entity]);
        while let Some(key) = pending.pop() {
            for indices in self.nodes.get(&key).into_iter().flatten() {
                *effort = effort.checked_sub(indices.len())?;
                found.extend(indices.clone().map(|index| index as u32));
            }
            for &tag in self.bounds.get(&key).into_iter().flatten() {
                *effort = effort.checked_sub(1)?;
                pending.extend(Some((key.0 - 1, tag)).filter(|&bound| seen.insert(bound)));
            }
        }
        found.sort_unstable();
        (!found.is_empty()).then_some(found)
    }
}
