//! Closures can only be sampled: what a closer search finds in them.

use trefftz_runtime::Warning;
use trefftz_runtime::prelude::*;

use crate::rough::{closed, line_mesh};
use crate::support::*;

fn bump(x: f64, width: f64) -> f64 {
    (-(x / width).powi(2)).exp()
}

fn ground_state() -> Problem<1> {
    closed(line_mesh(-8.0, 8.0, 16), 2.0, 20, &Field::steady(|[x]| bump(x, 1.4)))
}

#[test]
fn narrow_and_brief_features_are_found() {
    let warnings = |problem: Problem<1>| Solver::new(&problem, line(4)).warnings().unwrap();
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..20 {
        let place = 0.1 + 1.8 * rng.f64();
        let barrier = Field::steady(move |[x]: [f64; 1]| x * x + 50.0 * bump(x - place, 0.003));
        let found = warnings(ground_state().potential(barrier));
        assert!(
            found.iter().any(|w| matches!(w, Warning::Narrow { x, .. } if (x[0] - place).abs() < 0.02)),
            "{place}: {found:?}"
        );
        let found = warnings(ground_state().potential(move |[x]: [f64; 1], t: f64| x * bump(t - place, 5e-4) * 100.0));
        assert!(
            found.iter().any(|w| matches!(w, Warning::Brief { t, .. } if (t - place).abs() < 0.003)),
            "{place}: {found:?}"
        );
    }
    assert_eq!(warnings(ground_state().potential(|[x]: [f64; 1], t: f64| x * x + x * (9.0 * t).sin())), []);
}

#[test]
fn a_narrow_kick_is_found_after_many_smooth_ones() {
    let smooth =
        |problem: Problem<1>, k| problem.kick(0.1 * f64::from(k), Field::steady(|[x]: [f64; 1]| 0.01 * x)).unwrap();
    let train = (1..=12).fold(ground_state(), smooth);
    assert_eq!(Solver::new(&train, line(4)).warnings().unwrap(), []);
    let narrow = train.kick(1.5, Field::steady(|[x]: [f64; 1]| 3.0 * bump(x - 0.27, 0.003))).unwrap();
    let found = Solver::new(&narrow, line(4)).warnings().unwrap();
    assert!(matches!(&found[..], [Warning::Narrow { x, .. }] if (x[0] - 0.27).abs() < 0.02), "{found:?}");
}

#[test]
fn parts_that_end_inside_a_cell() {
    let uniform = closed(line_mesh(0.0, 6.0, 2), 1.0, 1, &Field::constant(1.0));
    let solution = Solver::new(&uniform.default_boundary(Boundary::neumann(Field::zero())), line(4)).solve().unwrap();
    let slab = solution.slab_at(1.0);
    let window = Field::steady(|[x]| f64::from(0.2 < x && x < 0.3));
    assert_close(slab.probability_where(&window, 1.0).unwrap(), 0.1, 1e-6);
    assert_close(slab.expectation(&Field::steady(|[x]: [f64; 1]| (x - 1.0).abs()), 1.0).unwrap().re, 13.0 / 6.0, 1e-7);
}

#[test]
fn steps_are_cut_only_where_no_point_is() {
    let grid =
        TimeGrid::even(0.0, 1.0, 10).unwrap().with_points(&[0.35, 0.1 + 0.2, -1.0, 1.0, 0.35, f64::NAN]).unwrap();
    assert_eq!((grid.steps(), grid.point(3), grid.point(4)), (11, 0.3, 0.35));
}
