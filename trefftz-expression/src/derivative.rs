//! Exact derivatives with respect to a real coordinate, as further nodes of the graph.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use num_complex::Complex64;

use crate::graph::{Graph, Id, Subexpression};
use crate::operation::{Binary, Operation, RealBinary, Unary};
use crate::table::Lookup;

/// The derivative of `root` along `axis`.
pub fn partial(graph: &mut Graph, root: Id, axis: usize) -> Id {
    let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
    let mut slopes = vec![zero; graph.size()];
    for id in graph.needed(&[root]) {
        slopes[id] = match graph[id].subexpression {
            Subexpression::Axis(along) if along == axis => one,
            // A condition that is NaN must show in the gradient, even between constant branches.
            Subexpression::Apply(Operation::Select(condition, a, b)) if graph[id].in_space => {
                graph.select(condition, slopes[a], slopes[b])
            }
            _ if graph[id].operands().all(|operand| slopes[operand] == zero) => zero,
            Subexpression::Apply(Operation::Unary(function, u)) => unary(graph, function, id, u, slopes[u]),
            Subexpression::Apply(Operation::Binary(function, a, b)) => {
                binary(graph, function, id, (a, slopes[a]), (b, slopes[b]))
            }
            Subexpression::Apply(Operation::Lookup(lookup, arguments)) => table(graph, lookup, arguments, &slopes),
            _ => zero,
        };
    }
    slopes[root]
}

/// `factor*slope`, where a zero slope wins over any factor.
fn chain(graph: &mut Graph, factor: Id, slope: Id) -> Id {
    if graph.real_value(slope) == Some(0.0) { slope } else { graph.binary(Binary::Chain, factor, slope) }
}

/// `slope/divisor`, where a zero slope wins over any divisor.
fn chain_over(graph: &mut Graph, divisor: Id, slope: Id) -> Id {
    let factor = graph.reciprocal(divisor);
    chain(graph, factor, slope)
}

/// The derivative of a table's value at `arguments`.
fn table(graph: &mut Graph, lookup: Lookup, arguments: [Id; 3], slopes: &[Id]) -> Id {
    let mut sum = graph.constant(0.0);
    for (axis, argument) in (0..).zip(arguments) {
        let factor = graph.lookup(Lookup { slope: Some(axis), ..lookup }, arguments);
        let term = chain(graph, factor, slopes[argument]);
        sum = graph.add(sum, term);
    }
    sum
}

/// The derivative of `value = function(u)`.
fn unary(graph: &mut Graph, function: Unary, value: Id, u: Id, du: Id) -> Id {
    use Unary::*;
    let factor = match function {
        Exp => value,
        Log => graph.reciprocal(u),
        Log10 | Log2 => {
            let scaled = graph.scale(if function == Log2 { LN_2 } else { LN_10 }, u);
            graph.reciprocal(scaled)
        }
        Sqrt => {
            let half = graph.constant(0.5);
            graph.div(half, value)
        }
        Cbrt => {
            let (third, square) = (graph.constant(1.0 / 3.0), graph.mul(value, value));
            graph.div(third, square)
        }
        Sin => graph.unary(Cos, u),
        Cos => {
            let sin = graph.unary(Sin, u);
            graph.scale(-1.0, sin)
        }
        Tan | Tanh => {
            let cos = graph.unary(if function == Tan { Cos } else { Cosh }, u);
            let sec = graph.reciprocal(cos);
            graph.mul(sec, sec)
        }
        Sinh => graph.unary(Cosh, u),
        Cosh => graph.unary(Sinh, u),
        Sech => {
            let (tanh, negated) = (graph.unary(Tanh, u), graph.scale(-1.0, value));
            graph.mul(tanh, negated)
        }
        Asin | Acos | Atan | Asinh | Acosh | Atanh => inverse_slope(graph, function, u),
        Sinc => graph.unary(SincSlope, u),
        Erf | Erfc => {
            let square = graph.mul(u, u);
            let exponent = graph.scale(-1.0, square);
            let bell = graph.unary(Exp, exponent);
            graph.scale(if function == Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI }, bell)
        }
        BesselJ(order) => {
            let (below, above) = (graph.unary(BesselJ(order - 1), u), graph.unary(BesselJ(order + 1), u));
            let difference = graph.sub(below, above);
            graph.scale(0.5, difference)
        }
        Re | Im | Conj => return graph.unary(function, du),
        Abs => {
            let sign = graph.unary(Sign, u);
            let back = graph.unary(Conj, sign);
            let turned = chain(graph, back, du);
            return graph.unary(Re, turned);
        }
        Arg | Sign if graph.is_complex(u) => {
            let relative = chain_over(graph, u, du);
            let turning = graph.unary(Im, relative);
            let factor = if function == Arg { graph.constant(1.0) } else { graph.scale(Complex64::I, value) };
            return chain(graph, factor, turning);
        }
        // These are piecewise constant, or never met: `Factorial` takes constants, `SincSlope` is itself a slope.
        Arg | Sign | Floor | Ceil | Round | Heaviside | Factorial | SincSlope => return graph.constant(0.0),
    };
    chain(graph, factor, du)
}

/// The slope of an inverse trigonometric or hyperbolic function, factored so as to share its branch cuts.
fn inverse_slope(graph: &mut Graph, function: Unary, u: Id) -> Id {
    use Unary::*;
    let one = graph.constant(1.0);
    let divisor = match function {
        Atan => {
            let square = graph.mul(u, u);
            graph.add(one, square)
        }
        Asinh if !graph.is_complex(u) => graph.real_binary(RealBinary::Hypot, one, u),
        _ => {
            let w = if function == Asinh { graph.scale(Complex64::I, u) } else { u };
            let minus = if function == Acosh { graph.sub(w, one) } else { graph.sub(one, w) };
            let factors = [minus, graph.add(one, w)];
            let [minus, plus] = if function == Atanh { factors } else { factors.map(|a| graph.unary(Sqrt, a)) };
            graph.mul(minus, plus)
        }
    };
    let sign = graph.constant(if function == Acos { -1.0 } else { 1.0 });
    graph.div(sign, divisor)
}

/// The derivative of `value = function(a, b)`.
fn binary(graph: &mut Graph, function: Binary, value: Id, (a, da): (Id, Id), (b, db): (Id, Id)) -> Id {
    use RealBinary::*;
    match function {
        Binary::Add | Binary::Sub => graph.binary(function, da, db),
        Binary::Mul | Binary::Chain => {
            let (left, right) = (chain(graph, b, da), chain(graph, a, db));
            graph.add(left, right)
        }
        Binary::Div => {
            let right = chain(graph, value, db);
            let numerator = graph.sub(da, right);
            graph.div(numerator, b)
        }
        Binary::Pow => {
            let lowered = graph.shift(-1.0, b);
            let (power, log) = (graph.binary(Binary::Pow, a, lowered), graph.unary(Unary::Log, a));
            let (by_base, by_exponent) = (chain(graph, power, b), chain(graph, value, log));
            let (left, right) = (chain(graph, by_base, da), chain(graph, by_exponent, db));
            graph.add(left, right)
        }
        Binary::Real(Less | AtMost | Equal | Unequal) => graph.constant(0.0),
        Binary::Real(function @ (Min | Max)) => {
            let ordered = graph.real_binary(AtMost, a, b);
            if function == Min { graph.select(ordered, da, db) } else { graph.select(ordered, db, da) }
        }
        Binary::Real(Mod) => {
            let multiple = graph.sub(a, value);
            let ratio = graph.div(multiple, b);
            let periods = graph.unary(Unary::Round, ratio);
            let right = chain(graph, periods, db);
            graph.sub(da, right)
        }
        Binary::Real(function @ (Hypot | Atan2 | Phase | HalfPlaneAngle)) => {
            let radius = graph.real_binary(Hypot, a, b);
            let (sin, cos) = (chain_over(graph, radius, a), chain_over(graph, radius, b));
            if function == Hypot {
                let (left, right) = (chain(graph, sin, da), chain(graph, cos, db));
                return graph.add(left, right);
            }
            let (left, right) = (chain(graph, cos, da), chain(graph, sin, db));
            let across = graph.sub(left, right);
            chain_over(graph, radius, across)
        }
    }
}
