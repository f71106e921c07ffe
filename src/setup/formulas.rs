//! Reads the values that may be expressions: numbers, counts and fields.

use std::ops::RangeInclusive;

use num_complex::Complex64;
use trefftz_runtime::Field;

use crate::expression::{Expression, Fault, Scope};
use crate::failure::{Failure, Outcome};
use crate::input::{Node, Value};

/// The names of `[define]`.
pub struct Formulas<'a> {
    scope: Scope,
    definitions: Option<&'a Node>,
}

impl<'a> Formulas<'a> {
    pub fn new(root: &'a Node) -> Outcome<Self> {
        let definitions = root.get("define");
        let entries = definitions.map_or(Ok(&[][..]), Node::entries)?;
        let texts = entries.iter().map(|(name, node)| Ok((name.clone(), text(node)?))).collect::<Outcome<Vec<_>>>()?;
        let scope =
            Scope::new(&texts, &[]).map_err(|fault| locate(&fault, definitions, definitions.unwrap_or(root)))?;
        Ok(Self { scope, definitions })
    }

    /// A function of `dim` coordinates and time.
    pub fn expression(&self, node: &Node, dim: usize) -> Outcome<Expression> {
        self.scope.compile(&text(node)?, dim).map_err(|fault| locate(&fault, self.definitions, node))
    }

    pub fn real(&self, node: &Node) -> Outcome<f64> {
        let value = match node.value {
            Value::Number(x) => x.into(),
            _ => self
                .expression(node, 3)?
                .constant()
                .ok_or_else(|| node.fail("this must be a constant", "remove x, y, z and t from it"))?,
        };
        if !value.is_finite() || value.im != 0.0 {
            return Err(node.fail("this is not a finite real number", "write one, such as 1.5 or \"2*pi\""));
        }
        Ok(value.re)
    }

    pub fn positive(&self, node: &Node) -> Outcome<f64> {
        let value = self.real(node)?;
        if value > 0.0 {
            Ok(value)
        } else {
            Err(node.fail(&format!("{value} is not positive"), "write a number above 0"))
        }
    }

    pub fn count(&self, node: &Node, range: RangeInclusive<usize>) -> Outcome<usize> {
        let value = self.real(node)?;
        let (whole, low, high) = (value.round(), *range.start(), *range.end());
        if (value - whole).abs() > 1e-14 * whole.abs() || whole < low as f64 || whole > high as f64 {
            return Err(
                node.fail(&format!("{value} is not allowed"), &format!("write a whole number from {low} to {high}"))
            );
        }
        Ok(whole as usize)
    }

    pub fn reals(&self, node: &Node) -> Outcome<Vec<f64>> {
        node.items().iter().map(|item| self.real(item)).collect()
    }

    /// One coordinate for each axis.
    pub fn point(&self, node: &Node, dim: usize) -> Outcome<Vec<f64>> {
        let point = self.reals(node)?;
        if point.len() == dim { Ok(point) } else { Err(wrong_length(node, dim)) }
    }

    /// One count for each axis, or a lone count for all.
    pub fn counts(&self, node: &Node, dim: usize, range: RangeInclusive<usize>) -> Outcome<Vec<usize>> {
        match &node.value {
            Value::List(items) if items.len() != dim => Err(wrong_length(node, dim)),
            Value::List(items) => items.iter().map(|item| self.count(item, range.clone())).collect(),
            _ => Ok(vec![self.count(node, range)?; dim]),
        }
    }
}

fn wrong_length(node: &Node, dim: usize) -> Failure {
    let message = format!("the mesh has {dim} dimension(s), and this has {} number(s)", node.items().len());
    node.fail(&message, "write one number for each axis")
}

fn text(node: &Node) -> Outcome<String> {
    match &node.value {
        Value::Text(text) => Ok(text.clone()),
        Value::Number(x) if x.is_finite() => Ok(format!("{x:?}")),
        Value::Number(_) => Err(node.fail("this is not finite", "write a finite number")),
        _ => Err(node.wrong_kind("a number, or an expression in quotes")),
    }
}

/// Points at a fault in `node`, or in a definition that it uses.
fn locate(fault: &Fault, definitions: Option<&Node>, node: &Node) -> Failure {
    match fault.definition.as_ref().and_then(|name| definitions?.get(name)) {
        Some(definition) if node.key != "define" => {
            definition.fail_within(&fault.span, &format!("{} (used by {})", fault.message, node.key), &fault.help)
        }
        found => found.unwrap_or(node).fail_within(&fault.span, &fault.message, &fault.help),
    }
}

/// `factor` times an expression, with its gradient.
pub fn field<const D: usize>(expression: &Expression, factor: f64) -> Field<D> {
    if expression.constant() == Some(Complex64::ZERO) {
        return Field::zero();
    }
    let (values, gradients) = (expression.clone(), expression.clone());
    let scale = move |out: &mut [Complex64]| out.iter_mut().for_each(|value| *value *= factor);
    Field::batched(move |points, t, out| {
        values.values(points.as_flattened(), t, out);
        scale(out);
    })
    .with_batched_gradient(move |points, t, out| {
        gradients.gradients(points.as_flattened(), t, out.as_flattened_mut());
        scale(out.as_flattened_mut());
    })
}
