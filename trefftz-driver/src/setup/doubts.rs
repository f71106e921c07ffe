//! Warnings about what a problem says, gathered while it and its tables are read.

use std::sync::{Arc, Mutex, PoisonError};

use crate::input::Node;

/// Clones share one list, because a table is parsed only once the mesh is known.
#[derive(Clone, Default)]
pub struct Doubts(Arc<Mutex<Vec<String>>>);

impl Doubts {
    /// Adds a warning about the value of `node`, unless it is there already.
    pub fn add(&self, node: &Node, message: &str) {
        let warning = format!("{}: {message}", node.key);
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !all.contains(&warning) {
            all.push(warning);
        }
    }

    pub fn list(&self) -> Vec<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
