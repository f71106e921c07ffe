//! Bounds over boxes against values and symbolic gradients at points.

use fastrand::Rng;

use super::*;
use crate::tape::Tape;
use crate::{Condition, Level, jet, rewrite};

const UNARY: &str = "exp log log10 log2 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh sech asinh acosh atanh \
                     sinc erf erfc abs sign floor ceil round heaviside -";

/// A random real expression in x and y.
pub fn formula(random: &mut Rng, depth: usize, functions: &[&str]) -> String {
    if depth == 0 {
        return ["x", "y", "x", "y", "(x - 0.3)", "0.7", "2"][random.usize(..7)].to_owned();
    }
    let [a, b, c] = [depth - 1, random.usize(..depth), 0].map(|depth| formula(random, depth, functions));
    match random.usize(..18) {
        0..5 => format!("({a} {} {b})", ["+", "-", "*", "*", "/"][random.usize(..5)]),
        5..9 => format!("{}({a}, {b})", ["hypot", "min", "max", "atan2", "mod", "pow"][random.usize(..6)]),
        9 => format!("({a})^{}", [2.0, 3.0, -2.0, 1.5, 18.0][random.usize(..5)]),
        10 => format!("sqrt(({a})^2 + 2*({b})^2)"),
        11 => format!("if({c} < 0.4, {a}, {b})"),
        12 => format!("cos(3*atan2({a}, {b}) + besselj(1, {c}))"),
        _ => format!("{}({a})", functions[random.usize(..functions.len())]),
    }
}

#[test]
fn bounds_hold_values_and_gradients() {
    let mut random = Rng::with_seed(1);
    let functions: Vec<&str> = UNARY.split_whitespace().collect();
    let mut checked = 0;
    for _ in 0..3000 {
        let text = formula(&mut random, 3, &functions);
        let Ok(expression) = scope(&[]).unwrap().compile(&text, 2) else { continue };
        let (graph, root) = expression.node();
        let mut rewriter = rewrite::Rewriter::new(graph.clone());
        let root = rewriter.simplify(root);
        let nodes = rewriter.nodes(root);
        let Some(tape) = Tape::new(&rewriter.graph, &nodes) else { continue };
        for width in [2.0, 0.5, 0.05, 0.001] {
            let cell = [0, 1].map(|_| 4.0 * random.f64() - 2.5).map(|low| [low, low + width]);
            let Some(jet) = tape.bounds(&jet::cell(&cell)) else { continue };
            for _ in 0..8 {
                let point = cell.map(|[low, high]| low + (high - low) * random.f64());
                let mut slopes = [C::ZERO; 2];
                expression.gradients(&point, 0.0, &mut slopes);
                let found = [value_of(&expression, &point), slopes[0], slopes[1]];
                for (found, range) in found.into_iter().zip([jet.value, jet.slopes[0], jet.slopes[1]]) {
                    assert!(range.low <= range.high, "{text}");
                    if found.norm() < 1e6 && value_of(&expression, &point).is_finite() {
                        let slack = 1e-7 * (1.0 + found.norm());
                        let holds = range.low - slack <= found.re && found.re <= range.high + slack;
                        assert!(holds, "{text} at {point:?} in {cell:?}: {found} is not in {range:?}");
                        checked += 1;
                    }
                }
            }
        }
    }
    assert!(checked > 100_000, "{checked}");
}

fn level(text: &str) -> Level {
    match compile(text, 2).condition(&[[-9.0, 9.0]; 2]).unwrap() {
        Condition::Negative(level) => level,
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn bounds_are_tight() {
    let infinity = f64::INFINITY;
    for text in ["hypot(x, y) < 1", "sqrt(x^2 + y^2) < 1"] {
        let bounds = level(text).bounds(&[[0.0, 3.0], [-4.0, 4.0]]).unwrap();
        assert_eq!((bounds.value, bounds.slopes), ([-1.0, 4.0], [[0.0, 1.0], [-1.0, 1.0], [0.0; 2]]));
        assert_eq!(level(text).bounds(&[[-3.0, 3.0], [4.0, 5.0]]).unwrap().slopes[0], [-0.6, 0.6]);
    }
    assert_eq!(level("y + x^3 < 0").bounds(&[[-1.0, 1.0]; 2]).unwrap().slopes[0], [0.0, 3.0]);
    let root = level("y + sqrt(x) < 1");
    assert_eq!(root.bounds(&[[-1e-12, 1.0], [0.0, 1.0]]).unwrap().slopes, [[0.5, infinity], [1.0; 2], [0.0; 2]]);
    assert_eq!(root.bounds(&[[-0.1, 1.0], [0.0, 1.0]]).unwrap().value, [-infinity, infinity]);
    assert!(root.value(&[-1.0, 0.0]).is_nan());
    let flower = level("hypot(x, y) < 1 + 0.2*cos(5*atan2(y, x))").bounds(&[[-0.9, -0.7], [-0.05, 0.05]]).unwrap();
    assert!(flower.slopes[0][1] < -0.9, "{flower:?}");
    let complex = level("abs(x + i*y) < 1");
    assert_eq!((complex.value(&[3.0, 4.0]), complex.bounds(&[[0.0, 1.0]; 2])), (4.0, None));
}
