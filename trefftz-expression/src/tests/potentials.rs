//! `inf` and `delta`.

use super::*;
use crate::{Potential, Variable};

const X: Variable = Variable::Axis(0);

fn potential(text: &str) -> Result<Potential, Fault> {
    let definitions = [("delta", "0.5"), ("shifted", "2*x - 3"), ("pair", "delta(x - 1) + delta(x + 1)")];
    scope(&definitions).unwrap().compile_potential(text, 2)
}

#[test]
fn a_wall_is_infinite_only_where_it_stands() {
    let walls = [
        "if(x > 1, inf, 0)",
        "2*if(x > 1, ∞, 0)",
        "inf*(x > 1)",
        "(x > 1)*3*inf*(x < 5)/2",
        "if(x > 1, inf, 0)*if(x > -1, inf, 0)",
        "heaviside(x - 1)*max(inf, x)",
    ];
    for wall in walls {
        let (constant, rest) = compile(&format!("2*({wall} - i*x^2) + 4"), 1).split_constant();
        assert_eq!(constant + value_of(&rest, &[2.0]), C::new(f64::INFINITY, -8.0), "{wall}");
        assert_eq!(constant + value_of(&rest, &[0.5]), C::new(4.0, -0.5), "{wall}");
    }
    assert!(value("inf*(0/x)", &[0.0]).is_nan());
    assert!(value("(1/x)*x", &[0.0]).is_nan());
    assert_eq!(gradient("exp(-x/inf)*x", &[0.0]), [C::ONE]);
}

#[test]
fn a_definition_of_inf_wins() {
    let expression = scope(&[("inf", "1e6")]).unwrap().compile("inf + 1/∞", 1).unwrap();
    assert_eq!(expression.constant(), Some(1e6.into()));
}

#[test]
fn delta_terms_are_found_however_they_are_written() {
    // The regular part and the coefficient are taken at (0, 3).
    let cases = [
        ("delta(x)", 0.0, X, 0.0, 1.0),
        ("y - delta*delta(shifted)", 3.0, X, 1.5, -0.25),
        ("-(y + delta((1 - x)/4))*y/2", -4.5, X, 1.0, -6.0),
        ("delta(x - 2)/x", 0.0, X, 2.0, 0.5),
        ("if(y > 0, 3*delta(x), 1 + delta(-x))", 0.0, X, 0.0, 3.0),
        ("if(y < 0, 3*delta(x), 1 + delta(-x))", 1.0, X, 0.0, 1.0),
        ("heaviside(y - 1)*delta(y - 1)", 0.0, Variable::Axis(1), 1.0, 0.5),
        ("t*y*delta(t - 2) + 0*delta(x)", 0.0, Variable::Time, 2.0, 6.0),
        ("pair - delta(x + 1)", 0.0, X, 1.0, 1.0),
        ("inf*delta(x)*(y > 0)", 0.0, X, 0.0, f64::INFINITY),
        ("inf*delta(x)*(y < 0)", 0.0, X, 0.0, 0.0),
    ];
    for (text, regular, variable, position, coefficient) in cases {
        let found = potential(text).unwrap();
        let [delta] = &found.deltas[..] else { panic!("{text} has {} terms", found.deltas.len()) };
        assert_eq!((delta.variable, delta.position), (variable, position), "{text}");
        assert_eq!(value_of(&found.regular, &[0.0, 3.0]), regular.into(), "{text}");
        assert_eq!(value_of(&delta.coefficient, &[0.0, 3.0]), coefficient.into(), "{text}");
        assert!(!found.regular.depends_on_time() && !delta.coefficient.depends_on_time(), "{text}");
    }
}

#[test]
fn other_uses_of_delta_are_refused_by_name() {
    let cases = [
        ("1 + delta(x^2 - 1)", "delta(x^2 - 1)", "linear"),
        ("delta(i*x)", "delta(i*x)", "real linear"),
        ("delta(x - t)", "delta(x - t)", "more than one variable"),
        ("delta(x - x)", "delta(x - x)", "constant"),
        ("delta(x - inf)", "delta(x - inf)", "not finite"),
        ("delta(x)*(1 + delta(y))", "delta(y)", "product"),
        ("pair^2", "pair", "power"),
        ("exp(-delta(x))", "delta(x)", "within `exp`"),
        ("delta(delta(x))", "delta(x)", "within `delta`"),
        ("if(delta(x), 1, 0)", "delta(x)", "condition"),
        ("delta(x) > 0", "delta(x)", "condition"),
        ("x and delta(x)", "delta(x)", "condition"),
        ("1/delta(x)", "delta(x)", "denominator"),
        ("sin(t)*delta(x)", "delta(x)", "depends on t"),
        ("i*delta(x)", "delta(x)", "complex"),
        ("delta(x)/x", "delta(x)", "not finite"),
        ("inf*delta(t)", "delta(t)", "not finite"),
        ("delta(z)", "z", "2-dimensional"),
    ];
    for (text, offender, cause) in cases {
        let Fault { message, span, .. } = potential(text).unwrap_err();
        assert_eq!(&text[span], offender, "{text}");
        assert!(message.contains(cause), "{text}: {message}");
    }
    assert!(scope(&[]).unwrap().compile("delta(x)", 1).unwrap_err().message.contains("only in the potential"));
}

#[test]
fn delta_terms_are_limited() {
    let comb = |count: usize| (0..count).map(|k| format!("delta(x - {k})")).collect::<Vec<_>>().join(" + ");
    assert_eq!(potential(&format!("2*y*({})", comb(1000))).unwrap().deltas.len(), 1000);
    assert!(potential(&comb(1001)).unwrap_err().message.contains("more than 1000"));
    let repeated = format!("({}){}", comb(1000), "*1".repeat(2000));
    assert!(potential(&repeated).unwrap_err().message.contains("operations"));
}
