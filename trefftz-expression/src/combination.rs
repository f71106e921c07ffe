//! A node as a constant plus real multiples of other nodes.

use std::collections::BTreeMap;

use crate::graph::{Graph, Id, Subexpression};
use crate::operation::{Binary, Operation};

#[derive(Clone, Debug)]
pub struct Combination {
    /// Nodes that are neither sums nor multiples, in rising order, each with a factor that is not zero.
    pub terms: Vec<(Id, f64)>,
    pub constant: f64,
}

impl Combination {
    /// `constant` plus the given multiples of nodes. Opposite infinite constants cancel, as they compare equal.
    pub fn new(graph: &mut Graph, multiples: &[(Id, f64)], mut constant: f64) -> Self {
        let mut pending = BTreeMap::new();
        let add = |pending: &mut BTreeMap<Id, f64>, id, factor| *pending.entry(id).or_insert(0.0) += factor;
        for &(id, factor) in multiples {
            add(&mut pending, id, factor);
        }
        let mut terms = Vec::new();
        // Users come after their operands, so the factor of the last node is complete.
        while let Some((id, factor)) = pending.pop_last() {
            graph.spend(1);
            if factor == 0.0 {
                continue;
            }
            if let Some(value) = graph.real_value(id) {
                constant = if constant == -factor * value { 0.0 } else { constant + factor * value };
            } else if let Some(parts) = parts(graph, id, factor) {
                parts.into_iter().for_each(|(part, factor)| add(&mut pending, part, factor));
            } else {
                terms.push((id, factor));
            }
        }
        terms.reverse();
        Self { terms, constant }
    }

    /// With `factor` times `new` in place of the term `old`.
    pub fn replaced(&self, graph: &mut Graph, old: Id, new: Id, factor: f64) -> Self {
        let replace = |&(id, weight): &(Id, f64)| if id == old { (new, weight * factor) } else { (id, weight) };
        Self::new(graph, &self.terms.iter().map(replace).collect::<Vec<_>>(), self.constant)
    }

    pub fn over(&self, divisor: f64) -> Self {
        let terms = self.terms.iter().map(|&(id, factor)| (id, factor / divisor)).collect();
        Self { terms, constant: self.constant / divisor }
    }

    pub fn is_finite(&self) -> bool {
        self.constant.is_finite() && self.terms.iter().all(|(_, factor)| factor.is_finite())
    }

    pub fn node(&self, graph: &mut Graph) -> Id {
        let mut sum = graph.constant(0.0);
        for &(id, factor) in &self.terms {
            let term = graph.scale(factor.abs(), id);
            sum = if factor < 0.0 { graph.sub(sum, term) } else { graph.add(sum, term) };
        }
        graph.shift(self.constant, sum)
    }
}

/// The multiples of operands that add up to `factor` times a sum, a difference or a finite multiple.
fn parts(graph: &Graph, id: Id, factor: f64) -> Option<Vec<(Id, f64)>> {
    let Subexpression::Apply(Operation::Binary(function, a, b)) = graph[id].subexpression else { return None };
    let parts = match (function, graph.real_value(a), graph.real_value(b)) {
        (Binary::Add, ..) => vec![(a, factor), (b, factor)],
        (Binary::Sub, ..) => vec![(a, factor), (b, -factor)],
        (Binary::Mul, Some(value), _) => vec![(b, factor * value)],
        (Binary::Mul, _, Some(value)) => vec![(a, factor * value)],
        (Binary::Div, _, Some(value)) => vec![(a, factor / value)],
        _ => return None,
    };
    parts.iter().all(|(_, factor)| factor.is_finite()).then_some(parts)
}
