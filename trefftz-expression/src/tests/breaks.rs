//! Jumps and kinks in space and in time.

use std::f64::consts::PI;
use std::sync::Arc;

use super::*;
use crate::{Condition, TableUse, Tables};

/// A hat of half-width 0.001 at a = 0.3.
#[derive(Debug)]
struct Hat;

impl Tables for Hat {
    fn value(&self, _: TableUse, [a, ..]: [f64; 3]) -> C {
        (1.0 - (a - 0.3).abs() / 1e-3).max(0.0).into()
    }

    fn slope(&self, _: TableUse, _: usize, _: [f64; 3]) -> C {
        C::ZERO
    }

    fn explain(&self, _: TableUse, _: [f64; 3]) -> String {
        String::new()
    }

    fn kinks(&self, _: TableUse, axis: usize) -> Vec<f64> {
        if axis == 0 { vec![0.299, 0.3, 0.301, 50.0] } else { Vec::new() }
    }

    fn sharpest(&self, _: TableUse, [[low, high], ..]: [[f64; 2]; 3], _: [f64; 3]) -> Option<([f64; 3], usize)> {
        (low..=high).contains(&0.3).then_some(([0.3, 0.0, 0.0], 0))
    }
}

pub fn with_hat(text: &str, dim: usize) -> Expression {
    let mut scope = Scope::with_tables(&[], &[], &["f"]).unwrap();
    scope.set_tables(Arc::new(Hat));
    scope.compile(text, dim).unwrap()
}

#[test]
fn kinks_and_rows_are_breaks() {
    let cases: [(&str, usize, &[f64]); 7] = [
        ("abs(x - 0.5)*t", 3, &[0.5]),
        ("max(x, 0.25) + (x > 0.75)", 3, &[0.25, 0.75]),
        ("abs(x - t) + x^2", 3, &[]),
        ("f", 3, &[0.299, 0.3, 0.301]),
        ("t*f(2*x, t)", 3, &[0.1495, 0.15, 0.1505]),
        ("f(x)", 2, &[]),
        ("f(x - t)", 9, &[]),
    ];
    for (text, max_rows, edges) in cases {
        let breaks = with_hat(text, 1).breaks(&[[0.0, 1.0]], max_rows).unwrap();
        assert_eq!(breaks.len(), edges.len(), "{text}");
        for &edge in edges {
            assert!(breaks.iter().any(|condition| has_edge(condition, edge)), "{text} at {edge}");
        }
    }
    assert!(compile("abs(x - 0.5)", 1).jumps(&[[0.0, 1.0]]).unwrap().is_empty());
}

fn has_edge(condition: &Condition, x: f64) -> bool {
    match condition {
        Condition::Negative(level) => level.value(&[x]).abs() < 1e-14,
        Condition::Not(part) => has_edge(part, x),
        _ => false,
    }
}

#[test]
fn round_times_are_exact() {
    let cases: [(&str, &[f64]); 12] = [
        ("1.04 < t < 1.06", &[1.04, 1.06]),
        ("mod(t, 0.6) < 0.01", &[0.01, 0.6, 0.61, 1.2, 1.21, 1.8, 1.81]),
        ("abs(t - 1) + sqrt((t - 0.5)^2)", &[0.5, 1.0]),
        ("x > 0 and t < 1/3", &[1.0 / 3.0]),
        ("abs(t - 0.7) < 1e-9", &[0.699999999, 0.7, 0.700000001]),
        ("round(t) + ceil(t) + heaviside(t) + sign(t - 2)", &[0.5, 1.0, 1.5]),
        ("min(t, 0.1)*x", &[0.1]),
        ("f(t - 1)", &[1.299, 1.3, 1.301]),
        ("f(t) > 0.5", &[0.299, 0.2995, 0.3, 0.3005, 0.301]),
        ("sqrt(t - 1) < 0.5", &[1.25]),
        ("abs(x - t) + abs(exp(i*t))", &[]),
        ("x*cos(t)", &[]),
    ];
    for (text, times) in cases {
        assert_eq!(with_hat(text, 1).time_breaks([0.0, 2.0], 3).unwrap(), times, "{text}");
    }
    assert_eq!(with_hat("f(t)", 1).time_breaks([0.0, 2.0], 2).unwrap(), []);
    assert_eq!(compile("t > 1.5e-15", 1).time_breaks([0.0, 2e-15], 0).unwrap(), [1.5e-15]);
}

#[test]
fn periodic_switches() {
    let times = compile("sin(5*t) > 0", 1).time_breaks([0.0, 100.0], 0).unwrap();
    assert_eq!(times.len(), 159);
    assert!(times.iter().zip(1..).all(|(t, k)| (t - f64::from(k) * PI / 5.0).abs() < 1e-13));
    assert!(compile("mod(t, 1e-9)", 1).time_breaks([0.0, 2.0], 0).unwrap_err().contains("100000 times"));
    assert!(compile("t", 1).time_breaks([0.0, f64::NAN], 0).is_err());
}

#[test]
fn a_fixed_time() {
    let fixed = with_hat("x*t + f(t) + (x < t) + polygon([0, 0], [1, 0], [0, 1])", 2).at_time(0.3);
    assert!(!fixed.depends_on_time());
    assert_close(value_of(&fixed, &[0.1, 0.1]), 3.03, 1e-15, "at t = 0.3");
    assert_eq!(compile("if(t < 1, 2, x)", 1).at_time(0.0).constant(), Some(2.0.into()));
}
