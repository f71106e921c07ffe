//! The steps and kinks of single operations, each as the places where a function takes certain values.

use crate::graph::{Graph, Id, Subexpression};
use crate::interval::Interval;
use crate::operation::{Binary, Operation, RealBinary, Unary};

/// The values at which a switch is thrown.
#[derive(Clone, Debug)]
pub enum Thresholds {
    Whole,
    /// Increasing.
    Listed(Vec<f64>),
}

impl Thresholds {
    /// A number that grows with `value`. It is odd at a threshold and even between two, and lowest for NaN.
    pub fn side(&self, value: f64) -> f64 {
        match self {
            _ if value.is_nan() => f64::MIN,
            Self::Whole => value.floor() + value.ceil() + 1.0,
            Self::Listed(all) => (all.partition_point(|&a| a < value) + all.partition_point(|&a| a <= value)) as f64,
        }
    }

    pub fn contains(&self, value: f64) -> bool {
        self.side(value).abs() % 2.0 == 1.0
    }

    /// Whether one lies strictly inside `range`.
    pub fn divides(&self, range: Interval) -> bool {
        match self {
            Self::Whole => range.low.floor() + 1.0 < range.high,
            Self::Listed(all) => all.get(all.partition_point(|&a| a <= range.low)).is_some_and(|&a| a < range.high),
        }
    }
}

pub struct Switch {
    /// Only its real part counts. That of a comparison or of `heaviside` is negative where the result is 1.
    pub function: Id,
    pub thresholds: Thresholds,
}

impl Switch {
    /// That of the operation of node `id`, if it is a step or a kink for real operands. Tables are left out.
    pub fn of(graph: &mut Graph, id: Id) -> Option<Self> {
        use RealBinary::{AtMost, Less, Max, Min, Mod};
        let Subexpression::Apply(operation) = graph[id].subexpression else { return None };
        let at_zero = |function| Self { function, thresholds: Thresholds::Listed(vec![0.0]) };
        let at_whole = |function| Self { function, thresholds: Thresholds::Whole };
        Some(match operation {
            Operation::Unary(Unary::Abs | Unary::Sign | Unary::Arg, a) if !has_imaginary_constant(graph, a) => {
                at_zero(a)
            }
            Operation::Unary(Unary::Heaviside, a) => at_zero(graph.scale(-1.0, a)),
            Operation::Unary(Unary::Floor | Unary::Ceil, a) => at_whole(a),
            Operation::Unary(Unary::Round, a) => at_whole(graph.shift(0.5, a)),
            Operation::Binary(Binary::Real(Less | AtMost | Min | Max), a, b) => at_zero(graph.sub(a, b)),
            Operation::Binary(Binary::Real(Mod), a, b) => at_whole(graph.div(a, b)),
            _ => return None,
        })
    }
}

fn has_imaginary_constant(graph: &Graph, id: Id) -> bool {
    graph.is_complex(id) && graph.needed(&[id]).into_iter().any(|id| graph.value(id).is_some_and(|z| z.im != 0.0))
}
