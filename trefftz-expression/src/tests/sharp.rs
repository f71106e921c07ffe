//! Features that lie between samples.

use super::breaks::with_hat;
use crate::SharpPlace;

/// The places in the unit square or interval, up to t = 2.
fn places(text: &str) -> Vec<SharpPlace> {
    let has_y = text.replace("hypot", "").contains('y');
    with_hat(text, 2).sharp_places([[0.0, 1.0], [0.0, has_y.into()], [0.0; 2], [0.0, 2.0]], [0.015; 4])
}

/// Asserts that `distance`, an expression, is within ±1 at some place.
#[track_caller]
fn assert_found(text: &str, distance: &str) {
    let places = places(text);
    let is_near = |place: &SharpPlace| {
        let value = super::value_of(&with_hat(distance, 2).at_time(place.at[3]), &place.at[..2]);
        value.norm() <= 1.0 && place.widths.iter().any(|&width| width < 0.015)
    };
    assert!(places.iter().any(is_near), "{text}: {places:?}");
}

#[test]
fn narrow_features_are_found() {
    let cases = [
        ("x^2/2 - x*exp(-((t - 1.05)/0.002)^2)", "(t - 1.05)/0.004"),
        ("exp(-x^2/4) + exp(-((x - 0.3)/0.006)^2)", "(x - 0.3)/0.012"),
        ("exp(-((x - 1)/1e-4)^2)", "(x - 1)/2e-4"),
        ("tanh((x - 0.3)/1e-4) - tanh((x - 0.301)/1e-4)", "(x - 0.301)/2e-4"),
        ("exp(-((sqrt(x^2 + y^2) - 0.7)/1e-4)^2)", "(hypot(x, y) - 0.7)/2e-4"),
        ("exp(-((x - t)/1e-3)^2)", "(x - t)/2e-3"),
        ("abs(x - t) < 1e-3", "(abs(x - t) - 1e-3)/1e-14"),
        ("sin(1e4*t)", "0"),
        ("sin(5*t)^10000", "cos(5*t)/0.03"),
        ("exp(-(sin(5*t)/0.01)^2)", "sin(5*t)/0.02"),
        ("exp(-((mod(t, 0.3) - 0.1)/1e-3)^2)", "(mod(t, 0.3) - 0.1)/2e-3"),
        ("1/((x - 0.3)^2 + 1e-8)", "(x - 0.3)/3e-4"),
        ("-1/sqrt((x - 0.3)^2 + (y - 0.6)^2 + 1e-8)", "hypot(x - 0.3, y - 0.6)/3e-4"),
        ("1/(1 + exp((x - 0.3)/1e-4))", "(x - 0.3)/3e-4"),
        ("1/cosh((x - 0.3)/1e-4)^2", "(x - 0.3)/3e-4"),
        ("2^(-((x - 0.3)/1e-4)^2)", "(x - 0.3)/3e-4"),
        ("exp(-(x - 0.3)^2/(1e-8*(1 + i)) + 3*i*x)", "(x - 0.3)/3e-4"),
        ("floor(x + t/9)", "(x + t/9 - 1)/1e-14"),
        ("f(2*x - t)", "(2*x - t - 0.3)/1e-14"),
        ("x*f(t)", "(t - 0.3)/1e-14"),
        ("f(x + 0.3)", "x/1e-14"),
    ];
    for (text, distance) in cases {
        assert_found(text, distance);
    }
}

#[test]
fn a_place_is_where_the_other_factors_show_it() {
    let cases = [
        ("exp(-((x - 0.3)/1e-3)^2)*exp(-((t - 1.7)/1e-3)^2)", "hypot(x - 0.3, t - 1.7)/4e-3"),
        ("if(1.04 < t < 1.06, exp(-((x - 0.3)/1e-3)^2), 0)", "hypot(x - 0.3, t - 1.05)/0.011"),
        ("sin(1e4*t)*exp(-((t - 1.7)/0.05)^2)", "(t - 1.7)/0.15"),
        ("0.3 < x < 0.301 and 0.6 < y < 0.601", "2 - 2*(0.3 < x < 0.301 and 0.6 < y < 0.601)"),
    ];
    for (text, distance) in cases {
        assert_found(text, distance);
    }
}

#[test]
fn smooth_and_scale_free_functions_are_quiet() {
    let cases = [
        "x*cos(t) + x^9",
        "exp(-((x - 0.3)/0.05)^2 + 20*i*x)",
        "exp(-(x - 2*t)^2/(0.1 + 2*i*t) + 2*i*(x - t))/sqrt(0.1 + 2*i*t)",
        "-1/hypot(x, y)",
        "-1/sqrt((x - 0.3)^2 + (y - t)^2)",
        "1/(x + 0.001) + log(x) + sqrt(x)",
        "1/sqrt(x^2 + 2)",
        "abs(x) + (x < 1) + (t < 1) + floor(x)",
        "if(x > 2, sin(1e4*x), 0)",
        "exp(-((x - 1.1)/1e-3)^2)",
        "f(x + 1)",
    ];
    for text in cases {
        assert_eq!(places(text), [], "{text}");
    }
}

#[test]
fn random_peaks_in_any_units() {
    let mut random = fastrand::Rng::with_seed(14);
    for (length, time) in [(1.0, 1.0), (1e-9, 1e-15), (1e6, 1e9)] {
        for shape in ["exp(-U^2)", "1/(1 + U^2)", "sech(U)", "erf(U)", "atan(U)", "sinc(U)", "exp(-abs(U))"] {
            for (axis, name, unit) in [(0, "x", length), (3, "t", time)] {
                let centre = unit * random.f64();
                let width = unit * 10_f64.powf(-2.5 - 4.0 * random.f64());
                let peak = shape.replace('U', &format!("(({name} - {centre:e})/{width:e})"));
                let text = format!("1e-20*(cos(x/{length:e}) + 1e-3*{peak})");
                let within = [[0.0, length], [0.0; 2], [0.0; 2], [0.0, time]];
                let places = with_hat(&text, 1).sharp_places(within, [0.02 * length, 0.0, 0.0, 0.02 * time]);
                let fits = |place: &SharpPlace| {
                    (place.at[axis] - centre).abs() < 3.0 * width
                        && (0.1..10.0).contains(&(place.widths[axis] / width))
                        && place.widths[3 - axis].is_infinite()
                };
                assert!(places.iter().any(fits), "{text}: {places:?}");
            }
        }
    }
}

#[test]
fn wild_input_ends() {
    for text in ["sin(1/(x - 0.5))", "exp(1/(x - y))", "mod(x, t - 1)", "tan(x/t)^x", "abs(sin(x)^2 + cos(x)^2 - 1)"] {
        assert!(places(text).len() <= 4, "{text}");
        for spacing in [0.0, f64::NAN, f64::INFINITY] {
            assert!(with_hat(text, 2).sharp_places([[0.0, 1.0]; 4], [spacing; 4]).len() <= 4, "{text}");
        }
    }
}

#[test]
fn random_moving_centres_in_three_dimensions() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let [a, b, c] = [(); 3].map(|()| random.f64());
        let square = format!("((x - {a} - t/50)^2 + (y - {b})^2 + (z - {c})^2)");
        let search = |text: String| {
            with_hat(&text, 3).sharp_places([[0.0, 1.0], [0.0, 1.0], [0.0, 1.0], [0.0, 100.0]], [0.1, 0.1, 0.1, 0.01])
        };
        let is_near = |place: &SharpPlace| {
            let [x, y, z, t] = place.at;
            (x - a - t / 50.0).hypot(y - b).hypot(z - c) < 3e-4
        };
        for text in [format!("exp(-{square}/(1e-8*(1 + i*t/100)))"), format!("1/sqrt({square} + 1e-8)")] {
            assert!(search(text.clone()).iter().any(is_near), "{text}");
        }
        assert_eq!(search(format!("1/sqrt({square})")), [], "{square}");
        assert_eq!(search(format!("exp(-{square}/(1 + i*t) + 3*i*x)")), [], "{square}");
    }
}
