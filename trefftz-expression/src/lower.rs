//! Postfix terms to nodes of the graph, resolving names and checking arguments.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::builtin::{self, Builtin};
use crate::fault::Fault;
use crate::graph::{Graph, Id};
use crate::lexer::{Infix, Relation};
use crate::operation::{Binary, RealBinary, Unary};
use crate::parser::{Term, Terms};
use crate::{polynomial, suggest};

/// The most nodes in an expression together with all definitions.
const MAX_NODES: usize = 200_000;
/// The highest degree of a polynomial, and order of a Bessel function.
const MAX_ORDER: i32 = 500;

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub id: Id,
    /// The least dimension that has all the axes in its text.
    pub dim: usize,
}

pub type Names = BTreeMap<String, Binding>;

/// A node, and the bytes that it came from.
type Value = (Id, Range<usize>);

/// Adds the `terms` of `text` to `graph`, allowing the first `dim` axes.
pub fn lower(graph: &mut Graph, names: &Names, text: &str, terms: &Terms, dim: usize) -> Result<Binding, Fault> {
    let mut lowering = Lowering { graph, names, text };
    let mut stack: Vec<Value> = Vec::new();
    let mut least_dim = 0;
    for (term, span) in terms {
        let count = match term {
            Term::Number(_) | Term::Name(_) => 0,
            Term::Negate | Term::Not => 1,
            Term::Infix(_) => 2,
            Term::Call(_, count) => *count,
            Term::Chain(relations) => relations.len() + 1,
        };
        let operands = stack.split_off(stack.len() - count);
        let id = match term {
            Term::Number(value) => lowering.graph.constant(*value),
            Term::Name(name) => {
                let binding = lowering.name(name, span, dim)?;
                least_dim = least_dim.max(binding.dim);
                binding.id
            }
            Term::Negate => lowering.graph.scale(-1.0, operands[0].0),
            Term::Not => lowering.against_zero(RealBinary::Equal, &operands[0])?,
            Term::Infix(infix) => lowering.infix(*infix, &operands[0], &operands[1])?,
            Term::Call(name, _) => lowering.call(name, &operands, span)?,
            Term::Chain(relations) => lowering.chain(relations, &operands)?,
        };
        if lowering.graph.size() > MAX_NODES {
            let message = format!("this expression and the definitions need more than {MAX_NODES} operations");
            return Err(Fault::new(message, "use fewer terms, or polynomials of lower degree", span.clone()));
        }
        stack.push((id, span.clone()));
    }
    Ok(Binding { id: stack[0].0, dim: least_dim })
}

struct Lowering<'a> {
    graph: &'a mut Graph,
    names: &'a Names,
    text: &'a str,
}

impl Lowering<'_> {
    fn known(&self) -> Vec<&str> {
        self.names.keys().map(String::as_str).collect()
    }

    fn name(&self, name: &str, span: &Range<usize>, dim: usize) -> Result<Binding, Fault> {
        let Some(&binding) = self.names.get(name) else {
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

    fn infix(&mut self, infix: Infix, left: &Value, right: &Value) -> Result<Id, Fault> {
        let function = match infix {
            Infix::Plus => Binary::Add,
            Infix::Minus => Binary::Sub,
            Infix::Times => Binary::Mul,
            Infix::Divide => Binary::Div,
            Infix::Power => Binary::Pow,
            Infix::And | Infix::Or => {
                let (left, right) = (self.real(left)?, self.against_zero(RealBinary::Unequal, right)?);
                let settled = self.graph.constant(f64::from(infix == Infix::Or));
                let (a, b) = if infix == Infix::Or { (settled, right) } else { (right, settled) };
                return Ok(self.graph.select(left, a, b));
            }
        };
        Ok(self.graph.binary(function, left.0, right.0))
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

    fn call(&mut self, name: &str, arguments: &[Value], span: &Range<usize>) -> Result<Id, Fault> {
        let builtin = self.function(name, arguments.len(), span)?;
        let (first, id) = (&arguments[0], |position: usize| arguments[position].0);
        Ok(match builtin {
            Builtin::Plain(Unary::Factorial) if self.graph.value(id(0)).is_none() => {
                let message = "the argument of `factorial` must be constant";
                return Err(Fault::new(message, "it cannot depend on x, y, z or t", first.1.clone()));
            }
            Builtin::Plain(function) if function.is_real_only() => self.graph.unary(function, self.real(first)?),
            Builtin::Plain(function) => self.graph.unary(function, id(0)),
            Builtin::Reciprocal(function) => {
                let value = self.graph.unary(function, id(0));
                self.graph.reciprocal(value)
            }
            Builtin::Pair(function) | Builtin::Fold(function) => {
                let mut value = self.real(first)?;
                for argument in &arguments[1..] {
                    value = self.graph.real_binary(function, value, self.real(argument)?);
                }
                value
            }
            Builtin::Pow => self.graph.binary(Binary::Pow, id(0), id(1)),
            Builtin::If => self.graph.select(self.real(first)?, id(1), id(2)),
            Builtin::Hermite => polynomial::hermite(self.graph, self.order(first, 0)?, id(1)),
            Builtin::Legendre => polynomial::legendre(self.graph, self.order(first, 0)?, id(1)),
            Builtin::Laguerre => polynomial::laguerre(self.graph, self.order(first, 0)?, id(1), id(2)),
            Builtin::Bessel => {
                self.graph.unary(Unary::BesselJ(self.order(first, -MAX_ORDER)?), self.real(&arguments[1])?)
            }
        })
    }
}
