//! Postfix terms to nodes of the graph, resolving names and checking arguments.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::builtin::{self, Builtin};
use crate::fault::Fault;
use crate::graph::{Graph, Id};
use crate::lexer::{Infix, Relation};
use crate::operation::{Binary, RealBinary, Unary};
use crate::parser::{Term, Terms};
use crate::sum::Sum;
use crate::table::{EIGENSTATE, Lookup, TableUse};
use crate::{polygon, polynomial, suggest};

/// The most nodes in an expression together with all definitions.
const MAX_NODES: usize = 200_000;
/// The most planes and instants in the delta terms of one expression.
const MAX_DELTAS: usize = 1000;
/// The most steps spent on the delta terms of an expression together with all definitions.
const MAX_EFFORT: usize = 1_000_000;
/// The highest degree of a polynomial, and order of a Bessel function.
const MAX_ORDER: i32 = 500;
const MAX_EIGENSTATES: f64 = 2000.0;

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// What a name stands for.
#[derive(Clone, Debug)]
pub struct Binding {
    pub sum: Sum,
    /// The least dimension that has all the axes in its text.
    pub dim: usize,
    /// The position of a table, whose name can also be called.
    pub table: Option<usize>,
}

pub type Names = BTreeMap<String, Binding>;

/// A subexpression, and the bytes that it came from.
type Operand = (Sum, Range<usize>);

/// A node, and the bytes that it came from.
type Value = (Id, Range<usize>);

/// Adds the `terms` of `text` to `graph`, allowing the first `dim` axes.
pub fn lower(graph: &mut Graph, names: &Names, text: &str, terms: &Terms, dim: usize) -> Result<Binding, Fault> {
    let mut lowering = Lowering { graph, names, text };
    let mut stack: Vec<Operand> = Vec::new();
    let mut least_dim = 0;
    for (term, span) in terms {
        let count = match term {
            Term::Number(_) | Term::Name(_) => 0,
            Term::Negate | Term::Not => 1,
            Term::Infix(_) => 2,
            Term::Call(_, count) => *count,
            Term::Chain(relations) => relations.len() + 1,
        };
        let mut operands = stack.split_off(stack.len() - count);
        let sum = match term {
            Term::Number(value) => Sum::number(lowering.graph, *value),
            Term::Name(name) => {
                let binding = lowering.name(name, span, dim)?;
                least_dim = least_dim.max(binding.dim);
                binding.sum.named_at(lowering.graph, span)
            }
            Term::Negate => operands.remove(0).0.negated(lowering.graph),
            Term::Not => {
                let value = regular(&operands[0], CONDITION)?;
                Sum::plain(lowering.against_zero(RealBinary::Equal, &value)?)
            }
            Term::Infix(infix) => lowering.infix(*infix, operands.remove(0), operands.remove(0))?,
            Term::Call(name, _) => {
                if *name == builtin::POLYGON {
                    least_dim = least_dim.max(2);
                }
                lowering.call(name, operands, span, dim)?
            }
            Term::Chain(relations) => Sum::plain(lowering.chain(relations, &all_regular(&operands, CONDITION)?)?),
        };
        if lowering.graph.size() > MAX_NODES {
            let message = format!("this expression and the definitions need more than {MAX_NODES} operations");
            return Err(Fault::new(message, "use fewer terms, or polynomials of lower degree", span.clone()));
        }
        if sum.deltas.len() > MAX_DELTAS {
            let message = format!("this has more than {MAX_DELTAS} `delta` terms");
            return Err(Fault::new(message, "use fewer, or a periodic potential of thin barriers", span.clone()));
        }
        check_effort(lowering.graph, span)?;
        stack.push((sum, span.clone()));
    }
    Ok(Binding { sum: stack.remove(0).0, dim: least_dim, table: None })
}

/// Refuses delta terms that have taken too long.
pub fn check_effort(graph: &Graph, span: &Range<usize>) -> Result<(), Fault> {
    if graph.effort() <= MAX_EFFORT {
        return Ok(());
    }
    let message = format!("the `delta` terms here and in the definitions need more than {MAX_EFFORT} operations");
    Err(Fault::new(message, "use fewer terms, with simpler factors", span.clone()))
}

const CONDITION: &str = "in a condition";

/// Refuses delta terms in an `operand`, which stands at `place`.
fn regular((sum, span): &Operand, place: &str) -> Result<Value, Fault> {
    let Some(delta) = sum.delta_span() else { return Ok((sum.regular, span.clone())) };
    let help = "write the potential as a sum of terms with at most one `delta` as a factor, \
                as in `x^2 + 3*delta(x - 1)`, or use a thin barrier or a short pulse";
    Err(Fault::new(format!("`delta` cannot stand {place}"), help, delta))
}

fn all_regular(operands: &[Operand], place: &str) -> Result<Vec<Value>, Fault> {
    operands.iter().map(|operand| regular(operand, place)).collect()
}

struct Lowering<'a> {
    graph: &'a mut Graph,
    names: &'a Names,
    text: &'a str,
}

impl<'a> Lowering<'a> {
    fn known(&self) -> Vec<&str> {
        self.names.keys().map(String::as_str).collect()
    }

    fn name(&self, name: &str, span: &Range<usize>, dim: usize) -> Result<&'a Binding, Fault> {
        let Some(binding) = self.names.get(name) else {
            let help = suggest::for_name(name, &self.known());
            return Err(Fault::new(format!("unknown name `{name}`"), help, span.clone()));
        };
        if binding.dim <= dim {
            return Ok(binding);
        }
        let axis = AXES[binding.dim - 1];
        let subject = if name == axis { format!("`{axis}`") } else { format!("`{name}` depends on `{axis}`, which") };
        let (message, help) = if dim == 0 {
            (format!("{subject} cannot be used here"), "this value must not depend on position".to_owned())
        } else {
            let help = format!("use only {}, or give the mesh more axes", AXES[..dim].join(" and "));
            (format!("{subject} is not an axis of a {dim}-dimensional problem"), help)
        };
        Err(Fault::new(message, help, span.clone()))
    }

    /// Refuses a constant with an imaginary part. One that varies gives NaN when it is evaluated.
    fn real(&self, (id, span): &Value) -> Result<Id, Fault> {
        match self.graph.value(*id) {
            Some(value) if value.im != 0.0 => {
                let message = format!("a real number is needed here, but this is {value}");
                Err(Fault::new(message, "take `re(...)`, `im(...)` or `abs(...)` of it", span.clone()))
            }
            _ => Ok(*id),
        }
    }

    /// A constant whole number from `lowest` to the highest order.
    fn order(&self, (id, span): &Value, lowest: i32) -> Result<i32, Fault> {
        let range = f64::from(lowest)..=f64::from(MAX_ORDER);
        let order = self.graph.real_value(*id).filter(|n| n.fract() == 0.0 && range.contains(n));
        order.map(|n| n as i32).ok_or_else(|| {
            let message = format!("the order must be a constant whole number from {lowest} to {MAX_ORDER}");
            Fault::new(message, "the order comes first, as in `hermite(2, x)`", span.clone())
        })
    }

    fn against_zero(&mut self, relation: RealBinary, value: &Value) -> Result<Id, Fault> {
        let (id, zero) = (self.real(value)?, self.graph.constant(0.0));
        Ok(self.graph.real_binary(relation, id, zero))
    }

    fn infix(&mut self, infix: Infix, left: Operand, right: Operand) -> Result<Sum, Fault> {
        Ok(match infix {
            Infix::Plus => left.0.plus(self.graph, right.0),
            Infix::Minus => left.0.minus(self.graph, right.0),
            Infix::Times if left.0.deltas.is_empty() && !right.0.deltas.is_empty() => {
                right.0.times(self.graph, &left.0)
            }
            Infix::Times => {
                regular(&right, "in a product with another `delta`")?;
                left.0.times(self.graph, &right.0)
            }
            Infix::Divide => {
                regular(&right, "in a denominator")?;
                left.0.over(self.graph, &right.0)
            }
            Infix::Power => {
                let (base, _) = regular(&left, "in a power")?;
                let (exponent, _) = regular(&right, "in a power")?;
                let power = self.graph.binary(Binary::Pow, base, exponent);
                Sum { has_inf: left.0.has_inf || right.0.has_inf, ..Sum::plain(power) }
            }
            Infix::And | Infix::Or => {
                let left = self.real(&regular(&left, CONDITION)?)?;
                let right = self.against_zero(RealBinary::Unequal, &regular(&right, CONDITION)?)?;
                let settled = self.graph.constant(f64::from(infix == Infix::Or));
                let (a, b) = if infix == Infix::Or { (settled, right) } else { (right, settled) };
                Sum::plain(self.graph.select(left, a, b))
            }
        })
    }

    fn chain(&mut self, relations: &[Relation], operands: &[Value]) -> Result<Id, Fault> {
        let zero = self.graph.constant(0.0);
        let mut all = self.graph.constant(1.0);
        for (relation, pair) in relations.iter().zip(operands.windows(2)) {
            let (a, b) = (self.real(&pair[0])?, self.real(&pair[1])?);
            let holds = match relation {
                Relation::Less => self.graph.real_binary(RealBinary::Less, a, b),
                Relation::Greater => self.graph.real_binary(RealBinary::Less, b, a),
                Relation::AtMost => self.graph.real_binary(RealBinary::AtMost, a, b),
                Relation::AtLeast => self.graph.real_binary(RealBinary::AtMost, b, a),
                Relation::Equal => self.graph.real_binary(RealBinary::Equal, a, b),
                Relation::Unequal => self.graph.real_binary(RealBinary::Unequal, a, b),
            };
            all = self.graph.select(all, holds, zero);
        }
        Ok(all)
    }

    /// The function `name`, if it takes `count` arguments.
    fn function(&self, name: &str, count: usize, span: &Range<usize>) -> Result<Builtin, Fault> {
        let Some(builtin) = builtin::find(name) else {
            let help = suggest::for_function(name, &self.known());
            return Err(Fault::new(format!("unknown function `{name}`"), help, span.start..span.start + name.len()));
        };
        let (counts, parameters) = builtin.parameters();
        if counts.contains(&count) {
            return Ok(builtin);
        }
        let mut help = format!("write `{name}({parameters})`");
        if count > *counts.end()
            && let Some(decimal) = suggest::for_decimal_comma(&self.text[span.clone()])
        {
            help = format!("{help}; {decimal}");
        }
        let plural = if count == 1 { "" } else { "s" };
        Err(Fault::new(format!("`{name}` does not take {count} argument{plural}"), help, span.clone()))
    }

    /// The table at position `table`, called with `arguments`.
    fn lookup(&mut self, name: &str, table: usize, arguments: &[Value], span: &Range<usize>) -> Result<Id, Fault> {
        if !(1..=AXES.len()).contains(&arguments.len()) {
            let message = format!("the table `{name}` does not take {} arguments", arguments.len());
            let help = format!("give one for each of its axes, as in `{name}(x)`, or write `{name}` alone");
            return Err(Fault::new(message, help, span.clone()));
        }
        let mut point = [self.graph.constant(0.0); 3];
        for (coordinate, argument) in point.iter_mut().zip(arguments) {
            *coordinate = self.real(argument)?;
        }
        let table = TableUse { table, arguments: Some(arguments.len()) };
        Ok(self.graph.lookup(Lookup { table, slope: None }, point))
    }

    fn eigenstate(&mut self, arguments: &[Value], span: &Range<usize>) -> Result<Id, Fault> {
        let number = if let [argument] = arguments { self.graph.real_value(self.real(argument)?) } else { None };
        let Some(n) = number.filter(|n| n.fract() == 0.0 && (0.0..MAX_EIGENSTATES).contains(n)) else {
            let message = format!("`{EIGENSTATE}` takes one whole number from 0 to {}", MAX_EIGENSTATES - 1.0);
            return Err(Fault::new(message, format!("write `{EIGENSTATE}(0)` for the ground state"), span.clone()));
        };
        let point = [0, 1, 2].map(|axis| self.graph.axis(axis));
        Ok(self.graph.lookup(Lookup { table: TableUse::of_eigenstate(n as usize), slope: None }, point))
    }

    /// The polygon with these `coordinates`, two for each corner.
    fn polygon(&mut self, coordinates: &[Value], span: &Range<usize>, dim: usize) -> Result<Id, Fault> {
        let fault = |message: &str, help: &str| Err(Fault::new(message, help, span.clone()));
        let example = "write the corners in order, as in `polygon([0, 0], [1, 0], [0, 1])`";
        if dim < 2 {
            return fault("`polygon` needs the axes x and y", "use it in 2 or 3 dimensions; in 1, write `a < x < b`");
        }
        let numbers: Vec<f64> = coordinates.iter().map(|value| self.coordinate(value)).collect::<Result<_, _>>()?;
        let (mut corners, []) = numbers.as_chunks::<2>() else {
            return fault("a corner needs 2 numbers, but the last of this polygon has 1", example);
        };
        if corners.len() > 1 && corners.first() == corners.last() {
            corners = &corners[..corners.len() - 1];
        }
        if corners.len() < 3 {
            fault(&format!("a polygon needs at least 3 corners, but this has {}", corners.len()), example)
        } else if corners.len() > polygon::MAX_CORNERS {
            fault(&format!("this polygon has more than {} corners", polygon::MAX_CORNERS), "use fewer, or a mesh file")
        } else if polygon::is_degenerate(corners) {
            fault("this polygon has zero area", "give corners that are not on one line, and do not retrace the edges")
        } else {
            Ok(self.graph.polygon(corners.into()))
        }
    }

    /// A finite real constant.
    fn coordinate(&self, value: &Value) -> Result<f64, Fault> {
        let (message, help) = match self.graph.real_value(self.real(value)?) {
            Some(number) if number.is_finite() => return Ok(number),
            Some(_) => ("the corners of a polygon must be finite", "look for a division by zero or an overflow"),
            None => ("the corners of a polygon must be constant", "they cannot depend on x, y, z, t or a table"),
        };
        Err(Fault::new(message, help, value.1.clone()))
    }

    fn call(&mut self, name: &str, mut operands: Vec<Operand>, span: &Range<usize>, dim: usize) -> Result<Sum, Fault> {
        let within = format!("within `{name}`");
        if let Some(table) = self.names.get(name).and_then(|binding| binding.table) {
            return self.lookup(name, table, &all_regular(&operands, &within)?, span).map(Sum::plain);
        }
        if name == EIGENSTATE {
            return self.eigenstate(&all_regular(&operands, &within)?, span).map(Sum::plain);
        }
        let builtin = self.function(name, operands.len(), span)?;
        let arguments = match builtin {
            Builtin::If => all_regular(&operands[..1], CONDITION)?,
            _ => all_regular(&operands, &within)?,
        };
        let id = |position: usize| arguments[position].0;
        let value = match builtin {
            Builtin::Delta => return Sum::delta(self.graph, id(0), span),
            Builtin::If => {
                let condition = self.real(&arguments[0])?;
                return Ok(Sum::select(self.graph, condition, operands.remove(1).0, operands.remove(1).0));
            }
            Builtin::Plain(Unary::Factorial) if self.graph.value(id(0)).is_none() => {
                let message = "the argument of `factorial` must be constant";
                return Err(Fault::new(message, "it cannot depend on x, y, z or t", arguments[0].1.clone()));
            }
            Builtin::Plain(function) if function.is_real_only() => {
                self.graph.unary(function, self.real(&arguments[0])?)
            }
            Builtin::Plain(function) => self.graph.unary(function, id(0)),
            Builtin::Reciprocal(function) => {
                let value = self.graph.unary(function, id(0));
                self.graph.reciprocal(value)
            }
            Builtin::Pair(function) | Builtin::Fold(function) => {
                let mut value = self.real(&arguments[0])?;
                for argument in &arguments[1..] {
                    value = self.graph.real_binary(function, value, self.real(argument)?);
                }
                value
            }
            Builtin::Polygon => self.polygon(&arguments, span, dim)?,
            Builtin::Pow => self.graph.binary(Binary::Pow, id(0), id(1)),
            Builtin::Hermite => polynomial::hermite(self.graph, self.order(&arguments[0], 0)?, id(1)),
            Builtin::Legendre => polynomial::legendre(self.graph, self.order(&arguments[0], 0)?, id(1)),
            Builtin::Laguerre => polynomial::laguerre(self.graph, self.order(&arguments[0], 0)?, id(1), id(2)),
            Builtin::Bessel => {
                self.graph.unary(Unary::BesselJ(self.order(&arguments[0], -MAX_ORDER)?), self.real(&arguments[1])?)
            }
        };
        Ok(Sum { has_inf: operands.iter().any(|(sum, _)| sum.has_inf), ..Sum::plain(value) })
    }
}
