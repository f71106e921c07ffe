//! What a solution tells its caller.

use std::f64::consts::PI;

use trefftz_runtime::prelude::*;

use crate::support::*;

#[test]
fn values_and_gradients_anywhere() {
    let psi = |[x, y]: [f64; 2], t: f64| Complex64::cis(2.0 * x - y - 2.5 * t);
    let problem = posed(distorted_triangles(5, 4), 0.2, 10, &psi.into());
    let solution = Solver::new(&problem, plane(4)).solve().unwrap();
    let mut rng = fastrand::Rng::with_seed(9);
    let corners = [([0.0, 0.0], 0.0), ([1.0, 1.0], 0.2), ([0.5, 1.0], 0.1)];
    for (x, t) in (0..50).map(|_| ([rng.f64(), rng.f64()], 0.2 * rng.f64())).chain(corners) {
        assert!((solution.value(x, t).unwrap() - psi(x, t)).norm() < 1e-7);
        for (got, k) in solution.gradient(x, t).unwrap().into_iter().zip([2.0, -1.0]) {
            assert!((got - Complex64::I * k * psi(x, t)).norm() < 1e-5);
        }
    }
}

#[test]
fn the_lost_mass_is_the_sum_of_the_squared_jumps() {
    let mode =
        |[x, y]: [f64; 2], t: f64| 2.0 * (PI * x).sin() * (2.0 * PI * y).sin() * Complex64::cis(-2.5 * PI * PI * t);
    let time = TimeGrid::from_points([0.0, 0.02, 0.04, 0.07, 0.09]).unwrap();
    let solution = Solver::new(&Problem::new(distorted_triangles(4, 0), time, mode), plane(3)).solve().unwrap();
    let (errors, lost) = (solution.errors(mode).unwrap(), 1.0 - solution.norm().powi(2));
    assert!(lost > 1e-6);
    assert_close(2.0 * errors.dg.powi(2) - errors.l2.powi(2), lost, 1e-6);
    assert_close(2.0 * solution.error_indicator().powi(2), lost, 1e-6);
}

/// For w = x on two cells of (0, 2) and two slabs of (0, 1), each term is a short sum.
#[test]
fn the_dg_norms_of_a_known_function() {
    let problem =
        Problem::new(Mesh::grid([[0.0, 2.0]], [2]).unwrap(), TimeGrid::even(0.0, 1.0, 2).unwrap(), Field::zero());
    let solution = Solver::new(&problem, line(1)).penalty(Penalty::Scaled { alpha: 2.0, beta: 5.0 }).solve().unwrap();
    let errors = solution.errors(Field::steady(|[x]| x).with_gradient(|_, _| [Complex64::ONE])).unwrap();
    let dg = 0.5 * (2.0 * 8.0 / 3.0 + 2.0 * 4.0);
    assert_close(errors.l2.powi(2), 8.0 / 3.0, 1e-14);
    assert_close(errors.dg.powi(2), dg, 1e-14);
    assert_close(errors.dg_plus.unwrap().powi(2), dg + 0.5 * (8.0 / 3.0 + 1.0 / 2.0 + 2.0 / 2.0 + 1.0 / 5.0), 1e-14);
}

#[test]
fn streaming_gives_the_kept_solution() {
    let solver = Solver::new(&posed(unit_grid(3).build().unwrap(), 0.3, 5, &wave()), plane(2));
    let kept = solver.solve().unwrap();
    let mut meter = ErrorMeter::new(wave()).with_dg_plus();
    for (slab, twin) in solver.march().unwrap().zip(kept.slabs()) {
        let slab = slab.unwrap();
        assert_eq!(slab.value([0.2, 0.7], slab.end()).unwrap(), twin.value([0.2, 0.7], twin.end()).unwrap());
        meter.add(&slab).unwrap();
    }
    assert_eq!(meter.errors().unwrap(), kept.errors(wave()).unwrap());
}
