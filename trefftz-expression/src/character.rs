//! Which nodes have branches, and which are conditions.

use crate::graph::{Graph, Id, Subexpression};
use crate::operation::{Binary, Operation, RealBinary, Unary};

#[derive(Clone, Copy, Debug, Default)]
pub struct Character {
    /// It or a part of it has a kink or a jump that can be expanded into branches.
    pub has_branches: bool,
    /// It takes only the values 0 and 1.
    pub is_boolean: bool,
    /// It is Boolean, or would be but for the value of `heaviside` at zero.
    pub is_condition: bool,
    /// A table or an imaginary constant may give it an imaginary part.
    pub is_complex: bool,
    /// It or a part of it is an `atan2`.
    pub has_angle: bool,
}

impl Character {
    /// That of node `id`, from those of the `earlier` nodes.
    pub fn of(graph: &Graph, id: Id, earlier: &[Self]) -> Self {
        use RealBinary::*;
        let Subexpression::Apply(operation) = graph[id].subexpression else {
            let is_boolean = matches!(graph.real_value(id), Some(0.0 | 1.0));
            return Self { is_boolean, is_condition: is_boolean, is_complex: graph.is_complex(id), ..Self::default() };
        };
        let any = |test: fn(Self) -> bool| operation.operands().any(|operand| test(earlier[operand]));
        let branches = match operation {
            Operation::Unary(Unary::Abs | Unary::Sign | Unary::Arg, a) => !earlier[a].is_complex,
            Operation::Unary(Unary::Floor | Unary::Ceil | Unary::Round | Unary::Heaviside, _) => true,
            Operation::Binary(Binary::Real(function), ..) => !matches!(function, Hypot | Phase | HalfPlaneAngle),
            Operation::Select(..) | Operation::Polygon(..) => true,
            _ => false,
        };
        let is_logical = |test: fn(Self) -> bool| match operation {
            Operation::Binary(Binary::Real(Less | AtMost | Equal | Unequal), ..) | Operation::Polygon(..) => true,
            Operation::Binary(Binary::Mul | Binary::Real(Min | Max), a, b) | Operation::Select(_, a, b) => {
                test(earlier[a]) && test(earlier[b])
            }
            Operation::Binary(Binary::Sub, a, b) => graph.real_value(a) == Some(1.0) && test(earlier[b]),
            _ => false,
        };
        let is_step = matches!(operation, Operation::Unary(Unary::Heaviside, _));
        let is_lookup = matches!(operation, Operation::Lookup(..));
        Self {
            has_branches: branches || any(|a| a.has_branches),
            is_boolean: is_logical(|a| a.is_boolean),
            is_condition: is_step || is_logical(|a| a.is_condition),
            is_complex: graph.is_complex(id) && (is_lookup || any(|a| a.is_complex)),
            has_angle: matches!(operation, Operation::Binary(Binary::Real(Atan2), ..)) || any(|a| a.has_angle),
        }
    }
}
