//! Tables in expressions.

use std::sync::Arc;

use super::*;
use crate::{TableUse, Tables};

/// a² + b, for a up to 2.
#[derive(Debug)]
struct Trough;

impl Tables for Trough {
    fn value(&self, _: TableUse, [a, b, _]: [f64; 3]) -> C {
        if a <= 2.0 { a * a + b } else { f64::NAN }.into()
    }

    fn slope(&self, _: TableUse, axis: usize, [a, ..]: [f64; 3]) -> C {
        if a <= 2.0 { [2.0 * a, 1.0, 0.0][axis] } else { f64::NAN }.into()
    }

    fn explain(&self, _: TableUse, [a, ..]: [f64; 3]) -> String {
        a.to_string()
    }
}

fn with_table(text: &str, dim: usize) -> Result<Expression, Fault> {
    let mut scope = Scope::with_tables(&[("twice".into(), "2*f".into())], &[], &["f"])?;
    scope.set_tables(Arc::new(Trough));
    scope.compile(text, dim)
}

#[test]
fn values_and_gradients() {
    let cases = [
        ("twice", 7.0, [4.0, 2.0]),
        ("f(y - x) - f(1)", 1.25, [-3.0, 3.0]),
        ("f(t)*x", 0.25, [0.25, 0.0]),
        ("f(x/2, x*y)", 2.75, [3.0, 1.0]),
        ("if(y < 2, f(y), x)", 1.0, [1.0, 0.0]),
    ];
    for (text, value, gradient) in cases {
        let expression = with_table(text, 2).unwrap();
        let mut found = [C::ZERO; 2];
        expression.gradients(&[1.0, 2.5], 0.5, &mut found);
        assert_eq!((value_of(&expression, &[1.0, 2.5]), found), (value.into(), gradient.map(C::from)), "{text}");
        assert_eq!(expression.depends_on_time(), text.contains("(t)"), "{text}");
    }
    assert_eq!(value_of(&with_table("twice", 1).unwrap(), &[1.5]), 4.5.into());
    assert_eq!(with_table("f(1)", 1).unwrap().constant(), None);
}

#[test]
fn a_miss_is_traced_through_the_chosen_branch() {
    let expression = with_table("1 + if(x > 0, f(x + 1), f(9)*0) + 0/(x - 1)", 1).unwrap();
    assert_eq!(expression.miss(&[3.0], 0.0).unwrap(), "4");
    assert_eq!(expression.miss(&[-1.0], 0.0).unwrap(), "9");
    assert_eq!(expression.miss(&[1.0], 0.0), None);
    assert_eq!(expression.miss(&[0.5], 0.0), None);
}

#[test]
fn refusals() {
    for (text, cause) in [("f()", "0 arguments"), ("f(x, x, x, x)", "4 arguments"), ("f(i)", "real number")] {
        assert!(with_table(text, 1).unwrap_err().message.contains(cause), "{text}");
    }
    for (name, cause) in [("delta", "is a function"), ("x", "built in")] {
        assert!(Scope::with_tables(&[], &[], &[name]).unwrap_err().message.contains(cause), "{name}");
    }
}
