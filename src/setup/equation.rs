//! The `[equation]` section.

use super::formulas::Formulas;
use crate::expression::Expression;
use crate::failure::Outcome;
use crate::input::Node;

pub const KEYS: &[&str] = &["initial", "exact", "normalize"];

#[derive(Clone)]
pub struct EquationSetup {
    pub initial: Expression,
    pub exact: Option<Expression>,
    pub normalize: bool,
}

impl EquationSetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, dim: usize) -> Outcome<Self> {
        let exact = section.read("exact", |node| formulas.expression(node, dim))?;
        let initial = match &exact {
            Some(exact) if section.get("initial").is_none_or(|node| node.is_word("exact")) => exact.clone(),
            _ => {
                formulas.expression(section.need("initial", "initial = \"exp(-x^2)\", or an `exact` solution")?, dim)?
            }
        };
        Ok(Self { initial, exact, normalize: section.read("normalize", Node::flag)?.unwrap_or(false) })
    }
}
