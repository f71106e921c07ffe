//! How large a condition may grow once its branches are written out.

use crate::graph::Graph;

/// The most nodes in the trees of one call.
const MAX_SIZE: usize = 100_000;
/// The deepest nesting of a tree, and of the branches that lead to it.
const MAX_DEPTH: usize = 200;
/// The most visits to nodes in one call.
const MAX_EFFORT: usize = 10_000_000;
/// The most nodes in the graph.
const MAX_NODES: usize = 2_000_000;

const REMEDY: &str = "use fewer periods of `mod` and `floor`, or fewer `abs`, `min` and `max` in one comparison";

pub fn check_size(size: usize) -> Result<(), String> {
    if size <= MAX_SIZE {
        return Ok(());
    }
    Err(format!("the condition has more than {MAX_SIZE} parts once its branches are written out; {REMEDY}"))
}

pub fn check_depth(depth: usize) -> Result<(), String> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    Err(format!("the branches of the condition nest more than {MAX_DEPTH} deep; join its parts by `and` or `or`"))
}

/// Whether the work on `graph`, with `other` steps beside it, has taken too long.
pub fn is_exhausted(graph: &Graph, other: usize) -> bool {
    graph.effort() + other > MAX_EFFORT || graph.size() > MAX_NODES
}

pub fn check_effort(graph: &Graph, other: usize) -> Result<(), String> {
    if is_exhausted(graph, other) {
        Err(format!("the condition has too many branches to write out; {REMEDY}"))
    } else {
        Ok(())
    }
}
