//! Compiles and evaluates `potential;name=definition;...`. Nothing may panic, every fault must point into its text,
//! and a point must have the same value alone as in a batch.

#![no_main]

use num_complex::Complex64;
use trefftz_expression::{Expression, Scope};

const POINTS: [f64; 12] = [0.3, -1.7, 2.0, 0.0, 0.0, 0.0, -1.0, 1e-200, 1e200, 800.0, 1.0, -0.5];

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut parts = input.split(';');
    let text = parts.next().unwrap_or_default();
    let definitions: Vec<(String, String)> =
        parts.filter_map(|part| part.split_once('=')).map(|(name, text)| (name.into(), text.into())).collect();
    let dim = input.len() % 4;
    let scope = Scope::with_tables(&definitions, &[("hbar", 1e-34)], &["table"]);
    match scope.and_then(|scope| scope.compile_potential(text, dim)) {
        Ok(potential) => {
            for delta in &potential.deltas {
                assert!(delta.position.is_finite() && !delta.coefficient.depends_on_time());
                assert!(text.get(delta.span.clone()).is_some());
                evaluate(&delta.coefficient, dim);
            }
            let expression = potential.regular;
            let (constant, rest) = expression.split_constant();
            assert!(constant.is_finite());
            evaluate(&expression, dim);
            evaluate(&rest, dim);
        }
        Err(fault) => {
            assert!(!fault.message.is_empty() && !fault.help.is_empty());
            let holds_span = |text: &str| text.get(fault.span.clone()).is_some();
            assert!(match &fault.definition {
                Some(name) => definitions.iter().any(|(other, text)| other == name && holds_span(text)),
                None => holds_span(text),
            });
        }
    }
});

fn evaluate(expression: &Expression, dim: usize) {
    let points = &POINTS[..4 * dim];
    let mut values = [Complex64::ZERO; 4];
    expression.values(points, 0.5, &mut values);
    expression.gradients(points, 0.5, &mut vec![Complex64::ZERO; points.len()]);

    let mut last = [Complex64::ZERO];
    expression.values(&points[3 * dim..], if expression.depends_on_time() { 0.5 } else { 7.0 }, &mut last);
    for value in expression.constant().into_iter().chain(last) {
        assert!(value == values[3] || value.is_nan() && values[3].is_nan());
    }
}
