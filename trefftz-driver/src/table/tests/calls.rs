//! Tables that are called in expressions: their range and their slopes.

use super::*;

fn called(dim: usize, interpolation: Interpolation) -> Options {
    Options { mesh_bounds: Vec::new(), interpolation, ..options(dim) }
}

#[test]
fn a_call_has_no_value_beyond_the_table() {
    let options = called(1, Interpolation::Linear);
    let table = parse("0 1\n1 3\n2 2", &options);
    close(at(&table, &[2.0001]), 2.0);
    assert!(at(&table, &[2.01]).is_nan() && table.slope(0, &[-0.01]).is_nan());
    let table = parse("0 1\n1 3\n2 2", &Options { outside: Some(7.0), ..options.clone() });
    close(at(&table, &[2.0001]), 7.0);
    close(table.slope(0, &[2.0001]), 0.0);
    refused("1\n3\n2", &options, "`box`");
    refused("0 1\n1 3", &called(2, Interpolation::Linear), "called with 2 arguments");
}

#[test]
fn slopes_are_exact_for_parabolas_even_at_nodes() {
    let file = npz(&[nodes(7, 0.3), nodes(6, 0.0)], |x| x[0] * x[0] + 3.0 * x[0] * x[1] - x[1] * x[1]);
    for interpolation in [Interpolation::Cubic, Interpolation::Monotone] {
        let table = parse(&file, &called(2, interpolation));
        for x in random_points(2).take(50).chain([vec![-1.0, 1.0], vec![1.0, 0.0]]) {
            close(table.slope(0, &x), 2.0 * x[0] + 3.0 * x[1]);
            close(table.slope(1, &x), 3.0 * x[0] - 2.0 * x[1]);
        }
    }
}

#[test]
fn slopes_follow_the_limiter_and_cross_no_jump() {
    let table = parse("-1 0\n-0.5 0\n0 0.1\n0.2 5\n0.5 5.1\n0.5 1\n1 2\n1 9", &called(1, Interpolation::Monotone));
    for x in random_points(1).take(200) {
        let difference = (at(&table, &[x[0] + 1e-7]) - at(&table, &[x[0] - 1e-7])) / 2e-7;
        assert!((table.slope(0, &x) - difference).norm() < 1e-6, "{x:?}");
    }
    close(table.slope(0, &[1.0]), 2.0);
}
