//! The `[method]` section.

use trefftz_runtime::{Penalty, Problem, Scaling, Solver};

use super::formulas::Formulas;
use crate::failure::Outcome;
use crate::input::{Node, Value};
use crate::kernels;

pub const KEYS: &[&str] = &["p", "space", "penalty", "scaling"];

#[derive(Clone)]
pub struct MethodSetup {
    pub p: usize,
    penalty: Penalty,
    scaling: Scaling,
}

impl MethodSetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, dim: usize) -> Outcome<Self> {
        let p = formulas.count(section.need("p", "p = 4")?, 1..=kernels::max_order(dim))?;
        section.read("space", |node| node.choice(&[("trefftz", ())]))?;
        let penalty = section.read("penalty", |node| {
            if !matches!(node.value, Value::Table(_)) {
                return node.choice(&[("auto", Penalty::Auto), ("paper", Penalty::Paper)]);
            }
            node.allow(&["alpha", "beta"])?;
            let factor = |name| formulas.positive(node.need(name, "both, as in { alpha = 8, beta = 0.0625 }")?);
            Ok(Penalty::Scaled { alpha: factor("alpha")?, beta: factor("beta")? })
        })?;
        let scalings =
            [("orthonormal", Scaling::Orthonormal), ("unit", Scaling::Unit), ("balanced", Scaling::Balanced)];
        let scaling = section.read("scaling", |node| node.choice(&scalings))?;
        Ok(Self { p, penalty: penalty.unwrap_or_default(), scaling: scaling.unwrap_or_default() })
    }

    pub fn solver<const D: usize>(&self, problem: &Problem<D>) -> Solver<D> {
        Solver::new(problem, kernels::basis::<D>(self.p)).penalty(self.penalty).scaling(self.scaling)
    }
}
