//! Refusals: what they point at and what they advise.

use super::*;

fn fault(text: &str) -> Fault {
    scope(&[("sigma", "2"), ("k", "1"), ("r", "x + y")]).unwrap().compile(text, 1).unwrap_err()
}

#[test]
fn a_fault_points_at_the_slip_and_says_what_to_write() {
    let cases = [
        ("1 + 2x", "2x", "`2*x`"),
        ("2 π", "2 π", "`2*π`"),
        ("3j", "3j", "`3*i`"),
        ("0.5d0*x", "0.5d0", "`0.5e0`"),
        ("x + 1D-3", "1D-3", "`1e-3`"),
        ("2d", "2d", "`2*d`"),
        ("1.0_dp", "1.0_dp", "no suffix"),
        ("(x)(x)", ")(", "`)*(`"),
        ("sin x", "sin x", "`sin(x)`"),
        ("k(x + 1)", "k", "`k*(...)`"),
        ("1,5*x", ",", "`1.5`"),
        ("exp(0,25*x)", "exp(0,25*x)", "`0.25`"),
        ("x/simga", "simga", "`sigma`"),
        ("Pi", "Pi", "`pi`"),
        ("exp(kx)", "kx", "`k*x`"),
        ("omega", "omega", "[define]"),
        ("sqtr(x)", "sqtr", "`sqrt`"),
        ("2*cos", "cos", "`cos(...)`"),
        ("sin()", "sin()", "`sin(a)`"),
        ("if(x < 0, 1)", "if(x < 0, 1)", "condition, a, b"),
        ("x = 1", "=", "`==`"),
        ("√x", "√", "sqrt"),
        ("exp(x", "(", "never closed"),
        ("x)", ")", "closes nothing"),
        ("x −", "−", "ends too early"),
        ("x * / 2", "/", "expected a value"),
        (" ", " ", "empty"),
        ("1e999", "1e999", "too large"),
        ("x*y", "y", "1-dimensional"),
        ("2*r", "r", "depends on `y`"),
        ("x < 2*i", "2*i", "real number"),
        ("hermite(x, 2)", "x", "whole number"),
        ("legendre(501, x)", "501", "0 to 500"),
        ("factorial(x)", "x", "constant"),
    ];
    for (text, offender, advice) in cases {
        let Fault { message, help, span, definition } = fault(text);
        assert_eq!((&text[span], definition), (offender, None), "{text}");
        assert!(message.contains(advice) || help.contains(advice), "{text}: {message}; {help}");
    }
}

#[test]
fn unused_definitions_are_checked_too() {
    let cases: [(&[_], &str, &str); 7] = [
        (&[("a", "b"), ("b", "c + 1"), ("c", "d"), ("d", "2*b")], "d", "b → c → d → b"),
        (&[("hbar", "hbar")], "hbar", "hbar → hbar"),
        (&[("a", "widht"), ("width", "1")], "a", "`width`"),
        (&[("a", "1"), ("b", "1 +")], "b", "ends too early"),
        (&[("pi", "3")], "pi", "built in"),
        (&[("a-b", "3")], "a-b", "not a valid name"),
        (&[("a", "1"), ("a", "2")], "a", "twice"),
    ];
    for (definitions, name, advice) in cases {
        let Fault { message, help, definition, .. } = scope(definitions).unwrap_err();
        assert_eq!(definition.as_deref(), Some(name));
        assert!(message.contains(advice) || help.contains(advice), "{message}; {help}");
    }
}

#[test]
fn limits_are_enforced() {
    let nested = |depth| format!("{}x{}", "abs(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(255), &[-1.0]), C::ONE);
    for text in [nested(256), "(".repeat(50_000), "-".repeat(50_000), "x^".repeat(40_000), "not ".repeat(20_000)] {
        assert!(fault(&text).message.contains("nested"));
    }
    assert!(fault(&"x+".repeat(50_001)).message.contains("bytes long"));
    let polynomials: Vec<_> = (0..200).map(|k| format!("legendre(500, x + {k})")).collect();
    assert!(fault(&polynomials.join("+")).message.contains("operations"));
}
