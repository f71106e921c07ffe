//! The interpolants against the functions that were sampled.

use super::*;
use Interpolation::{Cubic, Linear, Monotone, Nearest};

fn sampled(axes: &[Vec<f64>], interpolation: Interpolation, f: impl Fn(&[f64]) -> f64) -> Table {
    parse(npz(axes, f), &Options { interpolation, ..options(axes.len()) })
}

/// The slope of the least-squares line through the logarithms of the largest error where `f` is not NaN.
fn rate(dim: usize, jitter: f64, interpolation: Interpolation, f: impl Fn(&[f64]) -> f64) -> f64 {
    let logs = [12, 17, 24, 34, 48].map(|n| {
        let table = sampled(&vec![nodes(n, jitter); dim], interpolation, &f);
        let errors = random_points(dim).filter(|p| !f(p).is_nan()).map(|p| (at(&table, &p) - f(&p)).norm());
        ((n as f64).ln(), errors.inspect(|error| assert!(error.is_finite())).fold(0.0, f64::max).ln())
    });
    let mean = logs.iter().map(|(x, _)| x).sum::<f64>() / logs.len() as f64;
    -logs.iter().map(|(x, y)| (x - mean) * y).sum::<f64>() / logs.iter().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
}

fn wave(point: &[f64]) -> f64 {
    point.iter().zip([2.5, 1.5, -2.0]).map(|(x, k)| k * x + 0.2).sum::<f64>().cos()
}

#[test]
fn smooth_data_converge_at_each_scheme_s_order() {
    for (interpolation, order) in [(Cubic, 4.0), (Monotone, 4.0), (Linear, 2.0), (Nearest, 1.0)] {
        for dim in 1..=3 {
            for jitter in [0.0, 0.2] {
                let rate = rate(dim, jitter, interpolation, wave);
                assert!((rate - order).abs() < 0.4, "{interpolation:?}, {dim}D, jitter {jitter}: {rate}");
            }
        }
    }
}

#[test]
fn the_order_holds_up_to_the_edge_of_a_mask() {
    let rate = rate(2, 0.0, Cubic, |p| if p[0].hypot(p[1]) < 0.9 { wave(p) } else { f64::NAN });
    assert!(rate > 3.6, "{rate}");
}

#[test]
fn deep_in_a_mask_the_value_is_the_outside_one() {
    let file = npz(&[nodes(20, 0.0)], |p| if p[0] < 0.05 { 3.0 } else { f64::NAN });
    for interpolation in [Cubic, Monotone, Linear, Nearest] {
        let table = parse(&file, &Options { interpolation, outside: Some(7.0), ..options(1) });
        close(at(&table, &[0.08]), 3.0);
        close(at(&table, &[0.15]), 7.0);
    }
}

#[test]
fn monotone_reproduces_parabolas_and_a_monotone_cubic() {
    let functions: [fn(&[f64]) -> f64; 3] =
        [|p| p[0] * p[0] + p[1] * p[1], |p| (p[0] - 0.93).powi(2) - 3.0 * p[0] * p[1] * p[1], |p| p[0].powi(3)];
    for f in functions {
        for (n, jitter) in [(4, 0.0), (7, 0.0), (9, 0.4)] {
            let table = sampled(&vec![nodes(n, jitter); 2], Monotone, f);
            random_points(2).for_each(|p| close(at(&table, &p), f(&p)));
        }
    }
}

#[test]
fn monotone_is_exactly_flat_beside_steps_and_does_not_overshoot() {
    for half_width in [0.05, 0.1, 0.15, 0.52] {
        let f = |p: &[f64]| if (p[0] - 0.04).abs() < half_width && p[1] < 0.33 { 70.3 } else { 0.1 };
        let table = sampled(&vec![nodes(20, 0.0); 2], Monotone, f);
        for p in random_points(2) {
            let [x, y] = [p[0], p[1]].map(|x| (10.0 * x).floor() / 10.0);
            let corners = [[x, y], [x + 0.1, y], [x, y + 0.1], [x + 0.1, y + 0.1]].map(|corner| f(&corner));
            let value = at(&table, &p).re;
            assert!((0.1..=70.3).contains(&value), "{value}");
            assert!(corners != [corners[0]; 4] || value == corners[0], "{value} at {p:?}");
        }
    }
}

#[test]
fn monotone_rises_with_a_rough_staircase() {
    let values = [0.0, 0.01, 0.02, 5.0, 5.0, 5.1, 90.0, 90.001, 91.0, 91.0];
    let x = nodes(9, 0.45);
    let f = |p: &[f64]| values[x.iter().position(|&x| x == p[0]).unwrap()];
    let table = sampled(std::slice::from_ref(&x), Monotone, f);
    assert!(nodes(5000, 0.0).iter().map(|&x| at(&table, &[x]).re).is_sorted());
}

#[test]
fn a_repeated_coordinate_is_a_sharp_jump() {
    let lines = ["-1,1", "-0.5,0.25", "0,0", "0,5", "0.5,5.5", "1,6"];
    for text in [lines.join("\n"), lines.into_iter().rev().collect::<Vec<_>>().join("\n")] {
        for interpolation in [Cubic, Monotone] {
            let table = parse(&text, &Options { interpolation, ..options(1) });
            random_points(1).for_each(|p| close(at(&table, &p), if p[0] < 0.0 { p[0] * p[0] } else { 5.0 + p[0] }));
        }
    }
}
