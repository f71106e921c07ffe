//! A function of `[output]`, ready to be integrated at any time.

use trefftz_expression::Expression;
use trefftz_runtime::{Field, Mesh};

use crate::setup::observable;

pub enum Observable<const D: usize> {
    /// It keeps its quadrature rules.
    Steady(Field<D>),
    /// Its edges are found anew at each time.
    Moving(Expression, Mesh<D>),
}

impl<const D: usize> Observable<D> {
    pub fn new(expression: &Expression, mesh: &Mesh<D>) -> Self {
        if expression.depends_on_time() {
            Self::Moving(expression.clone(), mesh.clone())
        } else {
            Self::Steady(observable(expression, mesh))
        }
    }

    pub fn at(&self, t: f64) -> Field<D> {
        match self {
            Self::Steady(field) => field.clone(),
            Self::Moving(expression, mesh) => observable(&expression.at_time(t), mesh),
        }
    }
}
