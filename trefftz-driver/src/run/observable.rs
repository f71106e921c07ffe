//! A function of `[output]`, ready to be integrated at any time.

use trefftz_runtime::{Field, Mesh};

use crate::setup::{Formula, observable};

pub enum Observable<const D: usize> {
    /// It keeps its quadrature rules.
    Steady(Field<D>),
    /// Its edges are found anew at each time.
    Moving(Formula, Mesh<D>),
}

impl<const D: usize> Observable<D> {
    pub fn new(formula: &Formula, mesh: &Mesh<D>) -> Self {
        if formula.depends_on_time() {
            Self::Moving(formula.clone(), mesh.clone())
        } else {
            Self::Steady(observable(formula, mesh))
        }
    }

    pub fn at(&self, t: f64) -> Field<D> {
        match self {
            Self::Steady(field) => field.clone(),
            Self::Moving(formula, mesh) => observable(&formula.at_time(t), mesh),
        }
    }
}
