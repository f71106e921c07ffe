//! Potentials, against closed forms.

use std::f64::consts::PI;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Error, Units, Warning};

use crate::support::*;

pub const OMEGA: f64 = 1.5;

/// A coherent state of the oscillator, released from rest at `start`.
pub fn coherent(x: f64, t: f64, start: f64) -> Complex64 {
    let (q, p) = (start * (OMEGA * t).cos(), -OMEGA * start * (OMEGA * t).sin());
    (OMEGA / PI).powf(0.25) * Complex64::new(-0.5 * OMEGA * (x - q).powi(2), p * (x - 0.5 * q) - 0.5 * OMEGA * t).exp()
}

pub fn trap<const D: usize>() -> Field<D> {
    Field::steady(|x: [f64; D]| 0.5 * OMEGA * OMEGA * x.iter().map(|x| x * x).sum::<f64>())
}

fn oscillator<const D: usize>() -> Field<D> {
    Field::new(|x: [f64; D], t| (0..D).map(|l| coherent(x[l], t, 1.0 / (l + 1) as f64)).product::<Complex64>())
}

/// A packet in V = 2tx.
fn ramped([x]: [f64; 1], t: f64) -> Complex64 {
    packet(x + t.powi(3) / 3.0, t, 2.0, 0.7) * Complex64::cis(-x * t * t - 0.1 * t.powi(5))
}

fn on_line(cells: usize, steps: usize, exact: &Field<1>) -> Problem<1> {
    posed(Mesh::grid([[-4.0, 4.0]], [cells]).unwrap(), 0.5, steps, exact)
}

fn l2<const D: usize>(solver: Solver<D>, exact: &Field<D>) -> f64 {
    solver.solve().unwrap().errors(exact.clone()).unwrap().l2
}

#[test]
fn rates_are_at_least_p() {
    let reflectionless =
        Field::new(|[x]: [f64; 1], t| Complex64::new(-x.tanh(), 2.0) * Complex64::cis(2.0 * x - 2.0 * t));
    let cases = [
        ("oscillator", oscillator(), trap()),
        ("well", reflectionless, Field::steady(|[x]: [f64; 1]| -x.cosh().powi(-2))),
        ("ramp", ramped.into(), Field::new(|[x], t| 2.0 * t * x)),
    ];
    for p in 1..=4 {
        for (name, exact, potential) in &cases {
            let rate = rate(&[8, 16, 32], |n| {
                let problem = on_line(n, n, exact).potential(potential.clone());
                Solver::new(&problem, line(p)).solve().unwrap().errors(exact.clone()).unwrap().dg
            });
            assert!(rate >= p as f64, "{name}, p = {p}: {rate}");
        }
    }
    for p in 1..=3 {
        let rate = rate(&[4, 6, 8], |n| {
            let problem =
                posed(Mesh::grid([[-2.0, 2.0]; 2], [n; 2]).unwrap(), 0.1, n / 2, &oscillator()).potential(trap());
            Solver::new(&problem, plane(p)).solve().unwrap().errors(oscillator()).unwrap().dg
        });
        assert!(rate >= p as f64, "2D, p = {p}: {rate}");
    }
}

#[test]
fn the_adapted_space_is_a_hundred_times_better_than_the_quasi_trefftz_one() {
    let problem = posed(Mesh::grid([[-7.0, 7.0]], [28]).unwrap(), 2.0, 56, &oscillator()).potential(trap());
    let [quasi, full] =
        [Polynomials::QuasiTrefftz, Polynomials::Full].map(|space| Solver::polynomial(&problem, space, 4));
    assert_eq!(quasi.estimate().unwrap().unknowns, 28 * 9);
    let (ours, quasi) = (l2(Solver::new(&problem, line(4)), &oscillator()), l2(quasi, &oscillator()));
    assert!(100.0 * ours < quasi && quasi < 2e-3 && l2(full, &oscillator()) < 2e-3, "{ours:e} {quasi:e}");
}

#[test]
fn a_varying_complex_potential_on_slanted_cells() {
    let exact = Field::new(|[x, y]: [f64; 2], t| ramped([0.6 * x + 0.8 * y], t) * (-t * t).exp());
    let potential = |[x, y]: [f64; 2], t: f64| Complex64::new(2.0 * t * (0.6 * x + 0.8 * y), -2.0 * t);
    let rate = rate(&[1, 2, 3], |n| {
        let problem = posed(distorted_triangles(n, 1), 0.3, 6 * n, &exact).potential(potential);
        Solver::new(&problem, plane(3)).solve().unwrap().errors(exact.clone()).unwrap().dg
    });
    assert!(rate >= 3.0, "{rate}");
}

#[test]
fn a_constant_changes_only_the_phase() {
    let problem =
        Problem::new(Mesh::grid([[-6.0, 6.0]], [12]).unwrap(), TimeGrid::even(0.0, 1.0, 10).unwrap(), oscillator());
    let value = |potential| {
        Solver::new(&problem.clone().potential(potential), line(3)).solve().unwrap().value([0.3], 1.0).unwrap()
    };
    let plain = value(trap());
    for constant in [-7.0, 1e6, 1e18] {
        assert!((value(trap().plus(constant)) - plain * Complex64::cis(-constant)).norm() < 1e-14);
    }
    assert!(
        (value(Field::steady(|[x]: [f64; 1]| 1e4 + 0.5 * (OMEGA * x).powi(2))) - plain * Complex64::cis(-1e4)).norm()
            < 1e-10
    );
}

#[test]
fn a_potential_across_a_seam_gives_the_shifted_result() {
    let wrapped = |x: f64| (x + 4.0).rem_euclid(8.0) - 4.0;
    let [middle, seam] = [0.0, 4.0].map(|shift| {
        let mesh = Mesh::grid([[-4.0, 4.0]], [16]).unwrap().periodic(0).unwrap();
        let initial = Field::steady(move |[x]| packet(wrapped(x - shift + 2.0), 0.0, 3.0, 0.4));
        let problem = Problem::new(mesh, TimeGrid::even(0.0, 1.0, 30).unwrap(), initial);
        Solver::new(
            &problem.potential(Field::steady(move |[x]| 5.0 * (-2.0 * wrapped(x - shift).powi(2)).exp())),
            line(4),
        )
        .solve()
        .unwrap()
    });
    for x in [-3.9, -1.1, 0.1, 2.3] {
        assert!((middle.value([x], 1.0).unwrap() - seam.value([wrapped(x + 4.0)], 1.0).unwrap()).norm() < 1e-11);
    }
}

#[test]
fn si_and_atomic_units_give_the_same_answer() {
    let [si, atomic] = [Units::Si, Units::Atomic].map(|units| {
        let [bohr, tick, hartree] = [0, 1, 2].map(|k| Units::Atomic.in_si()[k] / units.in_si()[k]);
        let (mesh, time) =
            (Mesh::grid([[-5.0 * bohr, 5.0 * bohr]], [10]).unwrap(), TimeGrid::even(0.0, tick, 10).unwrap());
        let problem = Problem::new(mesh, time, Field::steady(move |[x]| packet(x / bohr, 0.0, 1.0, 0.7) / bohr.sqrt()))
            .units(units)
            .potential(move |[x]: [f64; 1], t: f64| hartree * (x / bohr).powi(2) * (1.0 + t / tick))
            .boundary("xmax", Boundary::robin(1.0 / bohr, Field::zero()));
        let problem = problem.absorber(&Absorber::new(2.0 * bohr, 2.0 / bohr).along(["xmin"])).unwrap();
        let solution = Solver::new(&problem, line(3)).solve().unwrap();
        let seen = solution.slab_at(tick).observables(tick).unwrap();
        let psi = solution.value([0.4 * bohr], tick).unwrap() * bohr.sqrt();
        [psi.re, psi.im, solution.error_indicator(), seen.energy / hartree, seen.momentum[0] * bohr / (hartree * tick)]
    });
    si.into_iter().zip(atomic).for_each(|(si, atomic)| assert_close(si, atomic, 1e-10));
    assert_close(Units::Atomic.in_si()[2] / Units::EvNmFs.in_si()[2], 27.211386245981, 1e-10);
}

#[test]
fn a_steady_potential_is_sampled_once_and_equals_an_undeclared_one() {
    let calls = [2, 20].map(|steps| {
        let count = Arc::new(AtomicUsize::new(0));
        let seen = count.clone();
        let counted = Field::steady(move |[x]: [f64; 1]| x * x + 0.0 * seen.fetch_add(1, Ordering::Relaxed) as f64);
        let norm = |potential| {
            Solver::new(&on_line(4, steps, &oscillator()).potential(potential), line(2)).solve().unwrap().norm()
        };
        assert_eq!(norm(counted), norm(Field::new(|[x]: [f64; 1], _| x * x)));
        count.load(Ordering::Relaxed)
    });
    assert_eq!(calls[0], calls[1]);
}

#[test]
fn jumps_and_gain_draw_warnings_and_nothing_else_does() {
    let warnings = |potential: Field<1>| {
        Solver::new(&on_line(8, 4, &oscillator()).potential(potential), line(2)).warnings().unwrap()
    };
    let harmless = [
        trap(),
        Field::steady(|[x]: [f64; 1]| (x - 0.3).abs() + (9.0 * x).tanh()),
        Field::steady(|[x]| f64::from(x > 1.0)),
    ];
    assert!(harmless.into_iter().all(|potential| warnings(potential).is_empty()));
    for place in [0.3, 0.5, -1.001] {
        let mut found = warnings(Field::steady(move |[x]| 30.0 * x * x + f64::from(x > place)));
        // No quadrature point lies between this jump and the facet at −1.
        if place == -1.001 {
            assert!(matches!(found.pop(), Some(Warning::Narrow { x, .. }) if (x[0] - place).abs() < 1e-8));
        }
        assert!(
            matches!(&found[..], [Warning::JumpInCell { places, cells: 1, .. }] if (places[0][0] - place).abs() < 1e-8),
            "{found:?}"
        );
    }
    assert!(
        matches!(warnings(Field::new(|_, t| Complex64::new(0.0, t - 0.4)))[..], [Warning::Gain { t, .. }] if t > 0.4)
    );

    let solve = |problem: Problem<1>| Solver::new(&problem, line(1)).solve();
    assert!(matches!(
        solve(on_line(4, 4, &oscillator()).potential(|_: [f64; 1], t: f64| (0.3 - t).ln())),
        Err(Error::NotFinite { .. })
    ));
    assert!(matches!(solve(on_line(4, 4, &oscillator()).potential_in("dot", trap())), Err(Error::UnknownName { .. })));
    assert!(matches!(solve(on_line(4, 4, &oscillator()).mass(-1.0)), Err(Error::BadSetting(_))));
}
