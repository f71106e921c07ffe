//! Copies one function into a graph of its own.

use std::collections::HashMap;

use crate::graph::{Graph, Id, Subexpression};

/// A graph that holds only `nodes`, with the node that `time` makes in place of t, and the image of the last.
/// Each of the `nodes` follows its operands.
pub fn of_nodes(graph: &Graph, nodes: &[Id], time: impl Fn(&mut Graph) -> Id) -> (Graph, Id) {
    let mut copy = Graph::default();
    copy.tables = graph.tables.clone();
    copy.polygons = graph.polygons.clone();
    let mut images: HashMap<Id, Id> = HashMap::new();
    for &id in nodes {
        let image = match graph[id].subexpression {
            Subexpression::Constant(..) => copy.constant(graph.value(id).unwrap_or_default()),
            Subexpression::Axis(axis) => copy.axis(axis),
            Subexpression::Time => time(&mut copy),
            Subexpression::Apply(operation) => copy.operation(operation.map(|operand| images[&operand])),
        };
        images.insert(id, image);
    }
    (copy, images[&nodes[nodes.len() - 1]])
}
