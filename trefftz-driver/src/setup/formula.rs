//! A function of space and time that a problem gives: an expression, or a function in code.

use std::sync::Arc;

use num_complex::Complex64;
use trefftz_expression::Expression;
use trefftz_runtime::Field;

use super::features;
use crate::error::{Error, Result};
use crate::input::Function;

#[derive(Clone)]
pub enum Formula {
    Expression(Expression),
    /// With the time at which it is held, if it is.
    Function(Arc<dyn Function>, Option<f64>),
}

impl Formula {
    pub fn of_function(function: &Arc<dyn Function>) -> Self {
        Self::Function(function.clone(), None)
    }

    pub fn expression(&self) -> Option<&Expression> {
        if let Self::Expression(expression) = self { Some(expression) } else { None }
    }

    /// The value, if it is known to be the same everywhere and always.
    pub fn constant(&self) -> Option<Complex64> {
        self.expression()?.constant()
    }

    pub fn depends_on_time(&self) -> bool {
        match self {
            Self::Expression(expression) => expression.depends_on_time(),
            Self::Function(function, held) => held.is_none() && function.depends_on_time(),
        }
    }

    /// This with `t` fixed.
    pub fn at_time(&self, t: f64) -> Self {
        match self {
            Self::Expression(expression) => Self::Expression(expression.at_time(t)),
            Self::Function(function, held) => Self::Function(function.clone(), held.or(Some(t))),
        }
    }

    /// Writes the values at `points`, or says which table lacks one.
    pub fn evaluate<const D: usize>(&self, points: &[[f64; D]], t: f64, out: &mut [Complex64]) -> Result {
        let expression = match self {
            Self::Expression(expression) => expression,
            Self::Function(function, held) => {
                let outcome = function.values(points.as_flattened(), held.unwrap_or(t), out);
                return outcome.map_err(|error| Error::bad_input(error.to_string()));
            }
        };
        expression.values(points.as_flattened(), t, out);
        if !expression.table_uses().is_empty()
            && let Some(at) = out.iter().position(|value| value.is_nan())
            && let Some(message) = expression.miss(&points[at], t)
        {
            return Err(Error::bad_input(message));
        }
        Ok(())
    }

    fn gradients(&self, points: &[f64], t: f64, out: &mut [Complex64]) {
        match self {
            Self::Expression(expression) => expression.gradients(points, t, out),
            Self::Function(function, held) => function.gradients(points, held.unwrap_or(t), out),
        }
    }

    /// `factor` times this, with its gradient.
    pub fn field<const D: usize>(&self, factor: f64) -> Field<D> {
        if self.constant() == Some(Complex64::ZERO) {
            return Field::zero();
        }
        let of_values = self.clone();
        let of_gradients = self.clone();
        let scale = move |out: &mut [Complex64]| out.iter_mut().for_each(|value| *value *= factor);
        let field = Field::try_batched(move |points, t, out| -> Result {
            of_values.evaluate(points, t, out)?;
            scale(out);
            Ok(())
        })
        .with_batched_gradient(move |points, t, out| {
            of_gradients.gradients(points.as_flattened(), t, out.as_flattened_mut());
            scale(out.as_flattened_mut());
        });
        self.described(field)
    }

    /// Tells a `field` that has this formula's values where it may be sharp, and whether it is steady.
    pub fn described<const D: usize>(&self, field: Field<D>) -> Field<D> {
        let field = match self.clone() {
            Self::Expression(expression) => field.with_features(move |near| features::of_expression(&expression, near)),
            Self::Function(function, _) if function.is_resolved() => field.with_features(|_| Vec::new()),
            Self::Function(..) => field,
        };
        if self.depends_on_time() { field } else { field.assume_steady() }
    }
}
