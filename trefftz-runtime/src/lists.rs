//! Compact containers of indices.

use std::collections::HashMap;
use std::hash::Hash;

/// A list of lists in two allocations.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T = u32> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|i| &self[i])
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];
    fn index(&self, i: usize) -> &[T] {
        &self.items[self.starts[i]..self.starts[i + 1]]
    }
}

/// Items grouped by equal keys. Classes and their members are in order of first appearance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Classes {
    /// The class of each item; `u32::MAX` for those that were not given.
    pub of: Vec<u32>,
    pub members: Lists,
}

impl Classes {
    /// Groups `(item, key)` pairs.
    pub fn new<K: Hash + Eq>(keyed: impl IntoIterator<Item = (u32, K)>) -> Self {
        let mut seen = HashMap::new();
        let (mut of, mut sorted) = (Vec::new(), Vec::new());
        for (item, key) in keyed {
            let next = seen.len() as u32;
            let class = *seen.entry(key).or_insert(next);
            of.resize(of.len().max(item as usize + 1), u32::MAX);
            of[item as usize] = class;
            sorted.push((class, item));
        }
        sorted.sort_by_key(|&(class, _)| class);
        let mut members = Lists::default();
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            members.push(run.iter().map(|&(_, item)| item));
        }
        Self { of, members }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// The same grouping of the items that are `kept`.
    pub fn among(&self, kept: impl Iterator<Item = u32>) -> Self {
        Self::new(kept.map(|item| (item, self.of[item as usize])))
    }

    /// The member that stands for its class.
    pub fn first(&self, class: usize) -> usize {
        self.members[class][0] as usize
    }

    /// Runs of one class, each a unit of parallel work.
    pub fn batches(&self) -> Vec<&[u32]> {
        /// Enough columns for an efficient matrix product, few enough to stay in cache.
        const BATCH: usize = 48;
        self.members.iter().flat_map(|members| members.chunks(BATCH)).collect()
    }
}

/// Each vertex's neighbours in increasing order, from directed edges.
pub(crate) fn graph(vertices: usize, edges: impl Iterator<Item = (u32, u32)>) -> Lists {
    let mut edges: Vec<_> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    let (mut graph, mut rest) = (Lists::default(), &edges[..]);
    for vertex in 0..vertices as u32 {
        let count = rest.iter().take_while(|edge| edge.0 == vertex).count();
        graph.push(rest.split_off(..count).unwrap_or_default().iter().map(|edge| edge.1));
    }
    graph
}

/// Items in groups that can be joined.
pub(crate) struct UnionFind {
    parents: Vec<std::cell::Cell<u32>>,
}

impl UnionFind {
    /// Each item on its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).map(Into::into).collect() }
    }

    /// The item that stands for the group of `item`.
    pub fn root(&self, mut item: usize) -> usize {
        loop {
            let parent = self.parents[item].get() as usize;
            if parent == item {
                return item;
            }
            self.parents[item].set(self.parents[parent].get());
            item = parent;
        }
    }

    /// The root of `b` stands for both groups.
    pub fn join(&mut self, a: usize, b: usize) {
        self.parents[self.root(a)].set(self.root(b) as u32);
    }
}
