//! The `[boundary]` section.

use trefftz_runtime::{Field, Problem};

use super::formulas::{Formulas, field};
use crate::expression::Expression;
use crate::failure::Outcome;
use crate::input::Node;

#[derive(Clone, Default)]
pub struct BoundarySetup {
    default: Option<Data>,
}

#[derive(Clone)]
enum Data {
    Exact,
    Given(Expression),
}

impl BoundarySetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, dim: usize, has_exact: bool) -> Outcome<Self> {
        section.allow(&["default"])?;
        let default = section.read("default", |condition| {
            condition.allow(&["dirichlet"])?;
            let data = condition.need("dirichlet", "dirichlet = \"0\"")?;
            match (data.is_word("exact"), has_exact) {
                (true, true) => Ok(Data::Exact),
                (true, false) => {
                    Err(data.fail("there is no exact solution", "add `exact` to [equation], or write the data here"))
                }
                (false, _) => formulas.expression(data, dim).map(Data::Given),
            }
        })?;
        Ok(Self { default })
    }

    pub fn is_zero(&self) -> bool {
        self.default.iter().all(|data| matches!(data, Data::Given(data) if data.constant() == Some(0.0.into())))
    }

    pub fn apply<const D: usize>(&self, problem: Problem<D>, exact: Option<&Field<D>>) -> Problem<D> {
        match (&self.default, exact) {
            (Some(Data::Given(data)), _) => problem.dirichlet(field(data, 1.0)),
            (Some(Data::Exact), Some(exact)) => problem.dirichlet(exact.clone()),
            _ => problem,
        }
    }
}
