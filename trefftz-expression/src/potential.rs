//! A potential: a regular function, and terms that are concentrated on a plane or at an instant.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use crate::compiled::Expression;
use crate::fault::Fault;
use crate::graph::{Graph, Id, Subexpression};
use crate::linear::Variable;
use crate::lower::check_effort;
use crate::sum::{Coefficient, Sum, Support};

/// `regular` plus the sum of the `deltas`.
#[derive(Clone, Debug)]
pub struct Potential {
    /// All but the delta terms.
    pub regular: Expression,
    /// One for each plane and each instant, unless its coefficient is the constant 0.
    pub deltas: Vec<Delta>,
}

/// `coefficient` δ(`variable` − `position`).
#[derive(Clone, Debug)]
pub struct Delta {
    /// An axis for a sheet, or the time for a kick.
    pub variable: Variable,
    /// The value of the variable at which the term acts.
    pub position: f64,
    /// It depends neither on `variable` nor on the time.
    pub coefficient: Expression,
    /// The bytes of the call of `delta`, or of the name that brought it in.
    pub span: Range<usize>,
}

impl Potential {
    pub(crate) fn new(mut graph: Graph, sum: Sum, dim: usize) -> Result<Self, Fault> {
        let mut terms = Vec::new();
        for (support, Coefficient { id, span }) in sum.deltas {
            let id = restrict(&mut graph, id, support);
            check_effort(&graph, &span)?;
            if let Some((message, help)) = objection(&graph, id, support, sum.has_inf) {
                return Err(Fault::new(message, help, span));
            }
            if graph.real_value(id) != Some(0.0) {
                terms.push((support, Coefficient { id, span }));
            }
        }
        let graph = Arc::new(graph);
        let delta = |(support, coefficient): (Support, Coefficient)| Delta {
            variable: support.variable,
            position: support.position(),
            coefficient: Expression::new(graph.clone(), coefficient.id, dim),
            span: coefficient.span,
        };
        let deltas = terms.into_iter().map(delta).collect();
        Ok(Self { regular: Expression::new(graph, sum.regular, dim), deltas })
    }
}

/// What is wrong with a `coefficient`, and the remedy.
fn objection(graph: &Graph, coefficient: Id, support: Support, has_inf: bool) -> Option<(&'static str, &'static str)> {
    let is_sheet = support.variable != Variable::Time;
    let value = graph.value(coefficient).unwrap_or_default();
    let is_wall = is_sheet && has_inf && value.re == f64::INFINITY;
    if graph[coefficient].in_time {
        Some(("the strength of this `delta` sheet depends on t", "give it a steady strength, or use a thin barrier"))
    } else if is_sheet && value.im != 0.0 {
        Some(("the strength of this `delta` sheet is complex", "give it a real strength, or use a thin barrier"))
    } else if !value.is_finite() && !is_wall {
        Some((
            "the factor of this `delta` is not finite where it acts",
            "look for a division by zero there; a thin hard wall is `inf*delta(x)`",
        ))
    } else {
        None
    }
}

/// `root` with the variable of `support` replaced by its position, so that rounding cannot decide a condition on it.
fn restrict(graph: &mut Graph, root: Id, support: Support) -> Id {
    let variable = match support.variable {
        Variable::Axis(axis) => graph.axis(axis),
        Variable::Time => graph.time(),
    };
    let nodes = graph.needed(&[root]);
    graph.spend(nodes.len());
    let mut images: HashMap<Id, Id> = HashMap::new();
    for id in nodes {
        let image = match graph[id].subexpression {
            _ if id == variable => graph.constant(support.position()),
            Subexpression::Apply(operation) => graph.operation(operation.map(|operand| images[&operand])),
            _ => id,
        };
        images.insert(id, image);
    }
    images[&root]
}
