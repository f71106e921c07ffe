//! Functions against num-complex, closed forms and tabulated values.

use std::f64::consts::{FRAC_PI_2, LN_2};

use super::*;

#[test]
fn complex_functions_agree_with_num_complex() {
    type Function = fn(C) -> C;
    let functions: [(&str, Function); 21] = [
        ("exp", C::exp),
        ("ln", C::ln),
        ("log10", C::log10),
        ("log2", C::log2),
        ("sqrt", C::sqrt),
        ("sin", C::sin),
        ("cos", C::cos),
        ("tan", C::tan),
        ("asin", C::asin),
        ("acos", C::acos),
        ("atan", C::atan),
        ("sinh", C::sinh),
        ("cosh", C::cosh),
        ("tanh", C::tanh),
        ("asinh", C::asinh),
        ("acosh", C::acosh),
        ("atanh", C::atanh),
        ("sech", |z| z.cosh().inv()),
        ("cot", |z| z.cos() / z.sin()),
        ("sinc", |z| z.sin() / z),
        ("sign", |z| z / z.norm()),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (name, function) in functions {
        let expression = compile(&format!("{name}(x + i*y)"), 2);
        for _ in 0..200 {
            let [x, y] = [(); 2].map(|()| 6.0 * random.f64() - 3.0);
            assert_close(value_of(&expression, &[x, y]), function(C::new(x, y)), 1e-12, name);
        }
    }
}

#[test]
fn tiny_and_huge_arguments_keep_their_precision() {
    for name in ["sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh"] {
        assert_close(value(&format!("{name}(x + 2*i*x)"), &[1e-200]), C::new(1e-200, 2e-200), 1e-15, name);
    }
    assert_close(value("sqrt(2*i*x)", &[1e-300]), C::new(1e-150, 1e-150), 1e-15, "sqrt");
    assert_close(value("abs(3*x + 4*i*x)", &[1e200]), 5e200, 1e-15, "abs");
    assert_close(value("asinh(i*x)", &[1e200]), C::new(LN_2 + 1e200_f64.ln(), FRAC_PI_2), 1e-15, "asinh");
}

#[test]
fn functions_match_closed_forms_and_tables() {
    let pairs = [
        ("hermite(4, x + i)", "16*(x + i)^4 - 48*(x + i)^2 + 12"),
        ("hermite(0, x) + hermite(1, x)", "1 + 2*x"),
        ("legendre(5, x)", "(63*x^5 - 70*x^3 + 15*x)/8"),
        ("laguerre(2, t, x)", "x^2/2 - (t + 2)*x + (t + 1)*(t + 2)/2"),
        ("legendre(500, 1)", "1"),
        ("besselj(0, 1)", "0.7651976865579666"),
        ("besselj(-1, 1)", "-0.4400505857449335"),
        ("erf(1) - erfc(1)", "2*0.8427007929497149 - 1"),
        ("factorial(10)", "3628800"),
        ("factorial(-1/2)", "sqrt(pi)"),
        ("cbrt(-8)", "-2"),
        ("(-8)^(1/3)", "1 + sqrt(3)*i"),
        ("pow(i, i)", "exp(-pi/2)"),
        ("hypot(2, 3, 6) + min(3, 1, 2) + max(-1, -2)", "7"),
        ("floor(-x) + 10*ceil(x) + 100*round(2.5)", "309"),
        ("asin(2)", "-i*log(2*i + sqrt(-3))"),
        ("acosh(-2)", "log(2 + sqrt(3)) + i*pi"),
        ("atanh(2)", "(log(3) - log(-1))/2"),
    ];
    for (text, expected) in pairs {
        assert_close(value(text, &[0.7]), value(expected, &[0.7]), 1e-13, text);
    }
}
