//! Tests of the language through its public interface.

mod bounds;
mod breaks;
mod conditions;
mod faults;
mod functions;
mod gradients;
mod polygons;
mod potentials;
mod random;
mod semantics;
mod sharp;
mod tables;

use num_complex::Complex64 as C;

use super::{Expression, Fault, Scope};

fn scope(definitions: &[(&str, &str)]) -> Result<Scope, Fault> {
    let owned: Vec<_> = definitions.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect();
    Scope::new(&owned, &[("hbar", 0.25)])
}

fn compile(text: &str, dim: usize) -> Expression {
    scope(&[]).unwrap().compile(text, dim).unwrap_or_else(|fault| panic!("{text}: {fault:?}"))
}

fn value_of(expression: &Expression, point: &[f64]) -> C {
    let mut out = [C::ZERO];
    expression.values(point, 0.5, &mut out);
    out[0]
}

/// The value at `point` and t = 0.5.
fn value(text: &str, point: &[f64]) -> C {
    value_of(&compile(text, point.len()), point)
}

/// The gradient at `point` and t = 0.5.
fn gradient(text: &str, point: &[f64]) -> Vec<C> {
    let mut out = vec![C::ZERO; point.len()];
    compile(text, point.len()).gradients(point, 0.5, &mut out);
    out
}

#[track_caller]
fn assert_close(found: C, expected: impl Into<C>, tolerance: f64, context: &str) {
    let expected = expected.into();
    assert!((found - expected).norm() <= tolerance * expected.norm(), "{context}: {found:e} is not {expected:e}");
}
