//! Gradients against differences of values, and at the points where the plain chain rule fails.

use super::*;
use crate::builtin::{self, Builtin};

#[test]
fn every_function_has_the_slope_of_its_values() {
    let calls = builtin::names().filter_map(|name| match builtin::find(name)? {
        _ if name == "factorial" => None,
        Builtin::Plain(_) | Builtin::Reciprocal(_) => Some(format!("{name}(#)")),
        Builtin::Pair(_) | Builtin::Fold(_) | Builtin::Pow => Some(format!("{name}(#, x/2 - y/3)")),
        Builtin::Hermite | Builtin::Legendre | Builtin::Bessel => Some(format!("{name}(3, #)")),
        Builtin::Laguerre => Some(format!("{name}(3, y, #)")),
        Builtin::If => Some(format!("{name}(x < 0, #, y^2)")),
        Builtin::Delta | Builtin::Polygon => None,
    });
    for call in calls.chain(["(#)^-3", "(#)^2.5", "2^(#)", "(#)^21", "y/(#)", "besselj(0, #)"].map(String::from)) {
        let mut checked = 0;
        for argument in ["x*y", "x*y + i*(x - y)/3"] {
            let text = call.replace('#', argument);
            let expression = compile(&text, 2);
            for point in [[0.3, 0.7], [1.3, 1.8], [-0.9, 0.4], [-1.7, 1.9]] {
                if value_of(&expression, &point).is_nan() {
                    continue;
                }
                for (axis, slope) in gradient(&text, &point).into_iter().enumerate() {
                    let at = |step: f64| {
                        let mut moved = point;
                        moved[axis] += step;
                        value_of(&expression, &moved)
                    };
                    let h = 1e-4;
                    let expected = (8.0 * (at(h) - at(-h)) - (at(2.0 * h) - at(-2.0 * h))) / (12.0 * h);
                    let error = (slope - expected).norm() / (1.0 + expected.norm());
                    assert!(error < 1e-9, "{text} at {point:?}: {slope} is not {expected}");
                    checked += 1;
                }
            }
        }
        assert!(checked >= 8, "{call}");
    }
}

#[test]
fn gradients_are_exact_to_rounding() {
    let psi = "exp(3*i*x - y^2*t)*z";
    let point = [0.2, -0.4, 1.5];
    for (slope, factor) in gradient(psi, &point).into_iter().zip([3.0 * C::I, 0.4.into(), (1.0 / 1.5).into()]) {
        assert_close(slope, factor * value(psi, &point), 1e-15, psi);
    }
    assert_close(gradient("sinc(x)", &[1e-9])[0], -1e-9 / 3.0, 1e-15, "sinc");
    assert_close(gradient("1e-200/(i*x)", &[1e-200])[0], 1e200 * C::I, 1e-15, "quotient");
}

#[test]
fn gradients_are_finite_where_the_function_is_differentiable() {
    let flat = [
        "exp(-sqrt(x^2 + y^2)^2)",
        "besselj(0, hypot(x, y))",
        "hypot(x, y)^2*cos(2*atan2(y, x))",
        "abs(x + i*y)^2 + abs(x)^1.5",
        "sinc(x) + x^0 + x^(y + 2)",
        "if(x < 1, 2, 1/x + log(y) + 0/0*x)",
    ];
    for text in flat {
        assert_eq!(gradient(text, &[0.0, 0.0]), [C::ZERO; 2], "{text}");
    }
    for text in ["1/cosh(x)^2", "cosh(x + i)^-2", "sech(x)", "tanh(x + i)", "1/(1 + exp(2*x))", "exp(-exp(x))"] {
        let expression = compile(text, 1);
        let points: Vec<f64> = (3000..8000).map(|k| f64::from(k) / 10.0).collect();
        let mut slopes = vec![C::ONE; points.len()];
        expression.gradients(&points, 0.0, &mut slopes);
        assert_eq!(
            points.iter().zip(slopes).find(|(_, slope)| slope.is_nan() || slope.norm() > 1e-100),
            None,
            "{text}"
        );
    }
    assert!(gradient("if(0/x, 1, 2)", &[0.0])[0].is_nan());
}
