//! The nodes, and the way from their tags to their indices.

use super::cursor::{Cursor, WRITE_AGAIN};
use std::collections::HashMap;

const ABSENT: u32 = u32::MAX;

pub(super) struct Nodes {
    pub points: Vec<[f64; 3]>,
    /// Indices by tag, for the tags below `dense_limit`.
    dense: Vec<u32>,
    dense_limit: u64,
    sparse: HashMap<u64, u32>,
}

impl Nodes {
    pub fn new(file_size: usize) -> Self {
        Self { points: Vec::new(), dense: Vec::new(), dense_limit: file_size as u64 / 8, sparse: HashMap::new() }
    }

    pub fn index(&self, tag: u64) -> Option<u32> {
        if tag < self.dense_limit {
            self.dense.get(tag as usize).copied().filter(|&index| index != ABSENT)
        } else {
            self.sparse.get(&tag).copied()
        }
    }

    /// Reads the coordinates of the node `tag`. A node may be listed again at the same place.
    pub fn read(&mut self, cursor: &mut Cursor, tag: u64) -> Result<(), String> {
        let point = [cursor.real()?, cursor.real()?, cursor.real()?];
        if !point.iter().all(|x| x.is_finite()) {
            return Err(cursor.fault(format_args!("node {tag} has a coordinate that is not finite"), WRITE_AGAIN));
        }
        match self.index(tag) {
            Some(index) if self.points[index as usize] == point => return Ok(()),
            Some(_) => {
                let cause = format!("node {tag} is listed twice, at different places");
                return Err(cursor.fault(cause, "give each node its own tag"));
            }
            None if self.points.len() >= ABSENT as usize => {
                return Err(cursor.fault("there are 2^32 nodes or more", "use a coarser mesh"));
            }
            None => {}
        }
        let index = self.points.len() as u32;
        self.points.push(point);
        if tag < self.dense_limit {
            self.dense.resize(self.dense.len().max(tag as usize + 1), ABSENT);
            self.dense[tag as usize] = index;
        } else {
            self.sparse.insert(tag, index);
        }
        Ok(())
    }
}
