//! Neumann, Robin and periodic conditions.

use std::f64::consts::TAU;

use trefftz_runtime::Error;
use trefftz_runtime::prelude::*;

use crate::support::*;

#[test]
fn each_condition_converges_at_rate_p() {
    for p in 1..=3 {
        for condition in [Boundary::neumann_of(wave()), Boundary::robin_of(3.0, wave())] {
            let rate = rate(&[2, 4, 8], |n| {
                let problem =
                    posed(unit_grid::<2>(n).build().unwrap(), 0.1, n, &wave()).default_boundary(condition.clone());
                Solver::new(&problem, plane(p)).solve().unwrap().errors(wave()).unwrap().dg
            });
            assert!(rate >= p as f64, "p = {p}, {condition:?}: {rate}");
        }
        let exact = exponential([Complex64::new(0.0, TAU), Complex64::ONE]);
        let rate = rate(&[4, 8, 12], |n| {
            let mesh = unit_grid(n).simplices().build().unwrap().periodic(0).unwrap();
            Solver::new(&posed(mesh, 0.02, n / 2, &exact), plane(p)).solve().unwrap().errors(exact.clone()).unwrap().dg
        });
        assert!(rate >= p as f64, "p = {p}, periodic: {rate}");
    }
}

/// For ψ = x² + it on (0, 1): ∂ₙψ = 0 on the left, and ∂ₙψ − 3iψ = 2 − 3i + 3t on the right.
#[test]
fn data_have_the_documented_signs() {
    let exact = Field::new(|[x]: [f64; 1], t| Complex64::new(x * x, t));
    let problem = Problem::new(unit_grid(3).build().unwrap(), TimeGrid::even(0.0, 1.0, 2).unwrap(), exact)
        .boundary("xmin", Boundary::neumann(Field::zero()))
        .boundary("xmax", Boundary::robin(3.0, |_: [f64; 1], t: f64| Complex64::new(2.0 + 3.0 * t, -3.0)));
    let solution = Solver::new(&problem, line(1)).solve().unwrap();
    assert!((solution.value([0.5], 1.0).unwrap() - Complex64::new(0.25, 1.0)).norm() < 1e-13);
    assert!(solution.error_indicator() < 1e-13);
}

#[test]
fn a_packet_crosses_a_seam_that_is_periodic_in_x_alone() {
    let exact = |[x, y]: [f64; 2], t: f64| {
        (-3..=3).map(|m| packet(x + 8.0 * f64::from(m), t, 4.0, 0.6)).sum::<Complex64>()
            * y.sin()
            * Complex64::cis(-0.5 * t)
    };
    let mesh = Mesh::grid([[-4.0, 4.0], [0.0, TAU / 2.0]], [16, 2]).unwrap().periodic(0).unwrap();
    let solution =
        Solver::new(&Problem::new(mesh, TimeGrid::even(0.0, 1.5, 75).unwrap(), exact), plane(4)).solve().unwrap();
    assert!(solution.errors(exact).unwrap().l2 < 1e-3);
    assert!(solution.value([-2.0, 1.5], 1.5).unwrap().norm() > 0.5);
}

#[test]
fn one_or_two_cells_can_be_their_own_neighbours() {
    let exact = exponential([Complex64::I]);
    for cells in 1..=2 {
        let mesh = Mesh::grid([[0.0, TAU]], [cells]).unwrap().periodic(0).unwrap();
        let problem = Problem::new(mesh, TimeGrid::even(0.0, 1.0, 4).unwrap(), exact.clone());
        assert!(Solver::new(&problem, line(10)).solve().unwrap().errors(exact.clone()).unwrap().l2 < 1e-9);
    }
}

/// A wall reflects wavenumber k with probability ((k − θ)/(k + θ))².
#[test]
fn a_robin_wall_absorbs_the_matching_wavenumber() {
    let (k, width) = (6.0, 1.5);
    for theta in [k, 2.0] {
        let mesh = Mesh::grid([[-25.0, 10.0]], [70]).unwrap();
        let problem = Problem::new(
            mesh,
            TimeGrid::even(0.0, 4.0, 200).unwrap(),
            Field::steady(move |[x]| packet(x, 0.0, k, width)),
        );
        let solver = Solver::new(&problem.boundary("xmax", Boundary::robin(theta, Field::zero())), line(6));
        let left = (solver.solve().unwrap().norm() / solver.initial_fit().unwrap().norm).powi(2);
        let spectrum = (-400..=400).map(|j| f64::from(j) / 100.0).map(|q| (k + q, (-2.0 * (width * q).powi(2)).exp()));
        let (reflected, all) =
            spectrum.fold((0.0, 0.0), |(r, all), (k, w)| (r + w * ((k - theta) / (k + theta)).powi(2), all + w));
        assert_close(left, reflected / all, 0.01);
        assert_eq!(left < 1e-3, theta == k);
    }
}

#[test]
fn names_are_checked_and_the_smaller_set_decides() {
    let mesh = unit_grid::<2>(2).build().unwrap().periodic(0).unwrap();
    let mesh = mesh.with_boundary("all", |_| true).with_boundary("left half", |[x, _]| x < 0.5);
    let exact = Field::steady(|[_, y]| y);
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 1.0, 1).unwrap(), exact.clone());
    let solve = |conditions: &[(&str, Boundary<2>)]| {
        let problem = conditions
            .iter()
            .fold(problem.clone(), |problem, (name, condition)| problem.boundary(name, condition.clone()));
        Solver::new(&problem, plane(1)).solve()
    };
    let (slope, zero) = (Boundary::neumann(Field::steady(|_| 1.0)), Boundary::dirichlet(Field::zero()));
    assert!(solve(&[("ymax", slope.clone()), ("all", zero.clone())]).unwrap().errors(exact).unwrap().dg < 1e-13);
    assert!(matches!(solve(&[("top", zero.clone())]), Err(Error::UnknownName { known, .. }) if known.len() == 6));
    assert!(solve(&[("xmin", zero.clone())]).unwrap_err().to_string().contains("periodic"));
    assert!(solve(&[("ymax", slope), ("left half", zero)]).unwrap_err().to_string().contains("overlap"));
    assert!(solve(&[("ymax", Boundary::robin(-1.0, Field::zero()))]).unwrap_err().to_string().contains("theta"));
}
