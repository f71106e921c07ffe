//! The memory that a pass needs.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::memory::memory_limit;
use crate::sizes::{available, count, needed};
use crate::solver::Plan;

#[derive(Clone, Copy)]
pub(super) struct Size<'a> {
    pub plan: &'a Arc<Plan>,
    pub unknowns: usize,
    /// See [`Pattern::cost`](super::factor::Pattern::cost).
    pub cost: [f64; 2],
}

impl Size<'_> {
    /// Refuses so many `levels` if they would not fit in memory.
    pub fn check(self, levels: usize) -> Result<()> {
        let problem = &self.plan.problem;
        let blocks =
            (problem.mesh.cells.len() + problem.mesh.facets.len()) as f64 * self.plan.builder.mean_block_entries();
        let vectors = (9 * levels + 300).min(4 * self.unknowns) as f64;
        let number = if problem.operator.is_reversible() { 8.0 } else { 16.0 };
        let bytes = number * (1.2 * self.cost[0] + 2.0 * blocks + vectors * (self.unknowns as f64 + vectors));
        if bytes <= memory_limit() {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "{levels} levels on {} unknowns need about {} of memory, and there are {}; \
             ask for fewer or lower levels, or use fewer cells",
            count(self.unknowns as f64),
            needed(bytes),
            available(memory_limit())
        )))
    }
}
