//! Recognises the nodes that are linear in `x`, `y`, `z` and `t`.

use std::collections::HashMap;

use crate::graph::{Graph, Id, Subexpression};
use crate::operation::{Binary, Operation};

/// A coordinate, or the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    /// `x`, `y` or `z`, counted from 0.
    Axis(usize),
    /// `t`.
    Time,
}

const VARIABLES: [Variable; 4] = [Variable::Axis(0), Variable::Axis(1), Variable::Axis(2), Variable::Time];

/// A real constant plus a real multiple of each variable.
#[derive(Clone, Copy)]
pub struct Linear {
    pub constant: f64,
    /// In the order of `VARIABLES`.
    slopes: [f64; 4],
}

impl Linear {
    /// The last of `nodes`, each of which follows its operands, if it is linear.
    pub fn of(graph: &Graph, nodes: &[Id]) -> Option<Self> {
        let mut forms: HashMap<Id, Self> = HashMap::new();
        for &id in nodes {
            let form = match graph[id].subexpression {
                Subexpression::Constant(..) => Self { constant: graph.real_value(id)?, slopes: [0.0; 4] },
                Subexpression::Axis(axis) => Self::variable(Variable::Axis(axis)),
                Subexpression::Time => Self::variable(Variable::Time),
                Subexpression::Apply(Operation::Binary(function, a, b)) => {
                    match (function, graph.real_value(a), graph.real_value(b)) {
                        (Binary::Add, ..) => forms[&a].plus(forms[&b]),
                        (Binary::Sub, ..) => forms[&a].plus(forms[&b].map(|part| -part)),
                        (Binary::Mul, Some(factor), _) => forms[&b].map(|part| factor * part),
                        (Binary::Mul, _, Some(factor)) => forms[&a].map(|part| factor * part),
                        (Binary::Div, _, Some(divisor)) => forms[&a].map(|part| part / divisor),
                        _ => return None,
                    }
                }
                Subexpression::Apply(_) => return None,
            };
            forms.insert(id, form);
        }
        forms.remove(nodes.last()?)
    }

    /// The variables that it depends on, each with its slope.
    pub fn terms(self) -> Vec<(Variable, f64)> {
        VARIABLES.into_iter().zip(self.slopes).filter(|&(_, slope)| slope != 0.0).collect()
    }

    pub fn is_finite(self) -> bool {
        self.constant.is_finite() && self.slopes.iter().all(|slope| slope.is_finite())
    }

    fn variable(variable: Variable) -> Self {
        Self { constant: 0.0, slopes: VARIABLES.map(|other| f64::from(other == variable)) }
    }

    fn plus(self, other: Self) -> Self {
        let slopes = std::array::from_fn(|l| self.slopes[l] + other.slopes[l]);
        Self { constant: self.constant + other.constant, slopes }
    }

    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self { constant: f(self.constant), slopes: self.slopes.map(f) }
    }
}
