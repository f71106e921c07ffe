//! Replaces t in a function.

use std::collections::HashMap;

use crate::graph::{Graph, Id, Subexpression};

/// A graph that holds only `root`, with the node that `time` makes in place of t, and the new root.
pub fn replaced(graph: &Graph, root: Id, time: impl Fn(&mut Graph) -> Id) -> (Graph, Id) {
    let mut copy = Graph::default();
    copy.tables = graph.tables.clone();
    copy.polygons = graph.polygons.clone();
    let mut images: HashMap<Id, Id> = HashMap::new();
    for id in graph.needed(&[root]) {
        let image = match graph[id].subexpression {
            Subexpression::Constant(..) => copy.constant(graph.value(id).unwrap_or_default()),
            Subexpression::Axis(axis) => copy.axis(axis),
            Subexpression::Time => time(&mut copy),
            Subexpression::Apply(operation) => copy.operation(operation.map(|operand| images[&operand])),
        };
        images.insert(id, image);
    }
    (copy, images[&root])
}
