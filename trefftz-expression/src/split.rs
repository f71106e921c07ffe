//! Separates the constant terms of a sum from the rest, without ever adding one to the other.

use num_complex::Complex64;

use crate::complex;
use crate::graph::{Graph, Id, Subexpression};
use crate::operation::{Binary, Operation};

/// A finite constant and a node that add up to `root`.
pub fn split(graph: &mut Graph, root: Id) -> (Complex64, Id) {
    let zero = graph.constant(0.0);
    let mut parts = vec![(Complex64::ZERO, zero); graph.size()];
    for id in graph.needed(&[root]) {
        let found = match graph[id].subexpression {
            Subexpression::Apply(Operation::Binary(function, a, b)) => combine(graph, function, a, b, &parts),
            _ => graph.value(id).map(|value| (value, zero)),
        };
        parts[id] = found.filter(|(constant, _)| constant.is_finite()).unwrap_or((Complex64::ZERO, id));
    }
    parts[root]
}

/// The parts of a sum, a difference, or a constant multiple, from the `parts` of its operands.
fn combine(graph: &mut Graph, function: Binary, a: Id, b: Id, parts: &[(Complex64, Id)]) -> Option<(Complex64, Id)> {
    let ((constant_a, rest_a), (constant_b, rest_b)) = (parts[a], parts[b]);
    match (function, graph.value(a), graph.value(b)) {
        (Binary::Add, ..) => Some((constant_a + constant_b, graph.add(rest_a, rest_b))),
        (Binary::Sub, ..) => Some((constant_a - constant_b, graph.sub(rest_a, rest_b))),
        (Binary::Mul, Some(factor), _) => Some((factor * constant_b, graph.mul(a, rest_b))),
        (Binary::Mul, _, Some(factor)) => Some((constant_a * factor, graph.mul(rest_a, b))),
        (Binary::Div, _, Some(divisor)) => Some((complex::divide(constant_a, divisor), graph.div(rest_a, b))),
        _ => None,
    }
}
