//! Precedence, pasted symbols, special values, definitions and the constant part.

use std::f64::consts::PI;

use super::*;

#[test]
fn operators_and_pasted_symbols_read_as_in_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("2^x^2", 512.0),
        ("2**-x*8", 1.0),
        ("12/x/2 - 1 - 1", 0.0),
        ("+x - -x", 6.0),
        ("1 < x < 2", 0.0),
        ("4 > x >= 3 != 2", 1.0),
        ("not x == 2 and 7", 1.0),
        ("1 or 0 and 0", 1.0),
        ("not not x", 1.0),
        ("−x² × 2 ÷ 3 – 1", -7.0),
        ("2·x³\u{a0}+\u{200b}\n2⁻¹", 54.5),
        ("x^2²", 81.0),
        ("(2 ≤ x) + (x ≥ 4) + (x ≠ 3)", 1.0),
        ("25e−2 + .5 + 1. + 1E+1", 11.75),
        ("π", PI),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text, &[3.0]), expected.into(), "{text}");
    }
}

#[test]
fn special_values_are_exact_whether_folded_or_not() {
    let cases = [
        ("sqrt(x)", -4.0, C::new(0.0, 2.0)),
        ("sqrt(conj(-x + 0*i*x))", 4.0, C::new(0.0, 2.0)),
        ("x^1.5", -4.0, C::new(0.0, -8.0)),
        ("log(x)", -1.0, C::new(0.0, PI)),
        ("atan2(-x, -1)", 0.0, PI.into()),
        ("x^x", 0.0, C::ONE),
        ("x^2.5 + x^(1 + i)", 0.0, C::ZERO),
        ("x^x", -2.0, 0.25.into()),
        ("(-1)^x", 100_001.0, -C::ONE),
        ("(x*i)^18", 1.0, -C::ONE),
        ("1/cosh(x)^2 + sech(x) + 1/cosh(x + i)^3 + sech(x + i) + 1/(i + exp(x))", 1e3, C::ZERO),
        ("tanh(x + i) + tan(1 + i*x)", 1e3, C::new(1.0, 1.0)),
        ("(x*i)/(x + x*i)", 1e-200, C::new(0.5, 0.5)),
        ("(x*i)/(x + x*i)", 1e200, C::new(0.5, 0.5)),
        ("exp(-1/sqrt(x))", 0.0, C::ZERO),
        ("if(x > 0, 0/0, 2) + if(x == 0, 1, 1/x)", 0.0, 3.0.into()),
        ("x > 0 and 0/0", 0.0, C::ZERO),
        ("mod(x, 3) + mod(-x, -3)/2", -1.0, C::ONE),
        ("heaviside(x) + sign(x) + sinc(x)", 0.0, 1.5.into()),
    ];
    for (text, x, expected) in cases {
        assert_eq!(value(text, &[x]), expected, "{text}");
        let spelt = text.replace("exp", "EXP").replace('x', &format!("({x:e})")).replace("EXP", "exp");
        assert_eq!(compile(&spelt, 0).constant(), Some(expected), "{spelt}");
    }
}

#[test]
fn nothing_hides_a_value_that_is_not_finite() {
    let poisoned = ["0*#", "#^0", "1^#", "im(#)", "min(#, 1)", "hypot(#, 1/0)", "# < 1", "if(#, 1, 1)", "not #"];
    for text in poisoned.into_iter().chain(["sign(#)", "hermite(0, #)", "1/(# + i/0)", "# - #"]) {
        for nan in ["(0/0)", "(0/(x - x))", "(0/(i*t - i*t))"] {
            assert!(value(&text.replace('#', nan), &[1.0]).is_nan(), "{text} with {nan}");
        }
    }
    for text in ["1/(x - x)", "i*x < 1", "floor(sqrt(-x))", "if(i*x, 1, 2)", "max(i*t, 0)"] {
        assert!(!value(text, &[1.0]).is_finite(), "{text}");
    }
}

#[test]
fn definitions_come_in_any_order_and_shadow() {
    let definitions = [("ψ₀", "e*ω + hbar"), ("ω", "sign*sign(x)"), ("e", "3"), ("sign", "2"), ("unused", "z*t")];
    let expression = scope(&definitions).unwrap().compile("ψ₀", 1).unwrap();
    assert_eq!(value_of(&expression, &[-5.0]), (-5.75).into());
    assert!(!expression.depends_on_time() && expression.constant().is_none());
    assert_eq!(scope(&[("hbar", "2")]).unwrap().compile("hbar", 0).unwrap().constant(), Some(2.0.into()));
    assert!(compile("2*t", 0).depends_on_time());
    assert_eq!(value("2*t", &[]), C::ONE);
}

#[test]
fn the_constant_part_is_split_off_without_loss() {
    let scope = scope(&[("well", "x^2 + 1e15")]).unwrap();
    let cases = [
        ("well", 1e15.into(), 0.01),
        ("3 - (2*well - t)/4", (3.0 - 5e14).into(), 0.12),
        ("-i + x", -C::I, 0.1),
        ("7", 7.0.into(), 0.0),
        ("x*(x + 1)", C::ZERO, 0.11),
    ];
    for (text, constant, rest) in cases {
        let parts = scope.compile(text, 1).unwrap().split_constant();
        assert_eq!(parts.0, constant, "{text}");
        assert_close(value_of(&parts.1, &[0.1]), rest, 1e-15, text);
    }
    assert!(!value_of(&compile("x + 1/0", 1).split_constant().1, &[0.1]).is_finite());
}

#[test]
fn long_sums_and_chains_of_definitions_need_no_stack_and_stay_small() {
    let sum = vec!["x"; 40_000].join("+");
    assert_eq!((value(&sum, &[1.0]), gradient(&sum, &[1.0])[0]), (4e4.into(), 4e4.into()));

    // Written out as a tree, this would have 2^20000 leaves.
    let mut definitions: Vec<_> = (0..20_000).map(|k| (format!("a{k}"), format!("(a{0} + a{0})/2", k + 1))).collect();
    definitions.push(("a20000".into(), "x + 3".into()));
    let (constant, rest) = Scope::new(&definitions, &[]).unwrap().compile("a0", 1).unwrap().split_constant();
    let mut slope = [C::ZERO];
    rest.gradients(&[2.0], 0.0, &mut slope);
    assert_eq!([constant, value_of(&rest, &[2.0]), slope[0]], [3.0, 2.0, 1.0].map(C::from));
}
