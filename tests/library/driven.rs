//! Potentials that change with time, over many steps and across a stop.

use std::f64::consts::PI;

use trefftz_runtime::io::Checkpoint;
use trefftz_runtime::prelude::*;

use crate::support::*;

/// The ground state of V = x²/2 − `force` x sin 2t, which follows the classical path.
fn shaken_trap(force: f64) -> (Field<1>, Field<1>) {
    let exact = move |[x]: [f64; 1], t: f64| {
        let c = -force / 3.0;
        let q = c * ((2.0 * t).sin() - 2.0 * t.sin());
        let momentum = 2.0 * c * ((2.0 * t).cos() - t.cos());
        let action =
            0.5 * momentum * q + 0.5 * force * c * (0.5 * t - (4.0 * t).sin() / 8.0 - t.sin() + (3.0 * t).sin() / 3.0);
        Complex64::new(-0.5 * (x - q).powi(2), momentum * (x - q) + action - 0.5 * t).exp() / PI.powf(0.25)
    };
    (Field::new(exact), Field::new(move |[x]: [f64; 1], t: f64| 0.5 * x * x - force * x * (2.0 * t).sin()))
}

#[test]
fn the_norm_never_grows_under_a_strong_drive() {
    let (exact, potential) = shaken_trap(2.0);
    let problem = Problem::new(
        Mesh::grid([[-8.0, 8.0]], [14]).unwrap(),
        TimeGrid::even(0.0, 400.0, 10_000).unwrap(),
        exact.clone(),
    );
    let mut norm = 1.0;
    let mut march = Solver::new(&problem.potential(potential), line(5)).tolerance(1e-10).march().unwrap();
    for slab in march.by_ref().map(Result::unwrap) {
        assert!(slab.norm() <= norm * (1.0 + 1e-13), "{} after {norm} in {slab:?}", slab.norm());
        norm = slab.norm();
    }
    let overlap = march.latest().unwrap().overlap(&exact, 400.0).unwrap();
    assert!((overlap - 1.0).norm() < 1e-6, "{overlap}");
}

/// Whatever the size of the drive against the step, and whichever solver does the work.
#[test]
fn a_drive_of_any_strength_keeps_the_accuracy() {
    let (exact, potential) = shaken_trap(2.0);
    for (half, solver) in [
        (8.0, LinearSolver::Iterative),
        (8.0, LinearSolver::SparseLu),
        (40.0, LinearSolver::Auto),
        (400.0, LinearSolver::Auto),
    ] {
        let time =
            TimeGrid::from_points((0..=20).map(|k| 0.1 * f64::from(k) + 0.02 * f64::from(k % 2)).collect::<Vec<_>>());
        let problem =
            Problem::new(Mesh::grid([[-half, half]], [2 * half as usize]).unwrap(), time.unwrap(), exact.clone());
        let solution =
            Solver::new(&problem.potential(potential.clone()), line(6)).linear_solver(solver).solve().unwrap();
        let error = solution.errors(exact.clone()).unwrap().l2;
        assert!(error < 3e-7, "{half}, {solver:?}: {error:e}");
    }
}

/// ψ = exp(−a(t) |x − 0.3|^1.5 − x²) fixes a V that is singular at x = 0.3, with a strength that changes.
#[test]
fn a_singularity_whose_strength_changes() {
    let parts = |x: f64, t: f64| {
        let r = (x - 0.3).abs();
        let a = 0.5 + 0.4 * t;
        let slope = -1.5 * a * r.sqrt().copysign(x - 0.3) - 2.0 * x;
        let curvature = -0.75 * a / r.sqrt() - 2.0;
        ((-a * r.powf(1.5) - x * x).exp(), Complex64::new(0.5 * (slope * slope + curvature), -0.4 * r.powf(1.5)))
    };
    let exact = Field::new(move |[x], t| parts(x, t).0);
    let problem = posed(Mesh::grid([[-2.0, 2.0]], [8]).unwrap(), 1.0, 20, &exact)
        .potential(move |[x]: [f64; 1], t: f64| parts(x, t).1);
    let error = Solver::new(&problem, line(8)).solve().unwrap().errors(exact).unwrap().l2;
    assert!(error < 1e-3, "{error:e}");
}

/// The pulse is so weak that ψ only turns, by the integral of the mean of V.
#[test]
fn a_singular_pulse_is_integrated_whenever_it_comes() {
    let envelope = |t: f64| (-200.0 * (t - 0.6).powi(2)).exp();
    let pulse = move |[x]: [f64; 1], t: f64| -1e-4 * envelope(t) / (x - 0.41).abs().sqrt() + 1e-9 * t;
    let problem = Problem::new(
        Mesh::grid([[0.0, 1.0]], [2]).unwrap(),
        TimeGrid::even(0.0, 1.0, 40).unwrap(),
        Field::constant(1.0),
    );
    let problem = problem.default_boundary(Boundary::neumann(Field::zero())).potential(pulse);
    let solution = Solver::new(&problem, line(5)).solve().unwrap();
    let mean = -2e-4 * (0.41f64.sqrt() + 0.59f64.sqrt());
    let phase = solution.slab_at(1.0).autocorrelation(1.0).unwrap().arg();
    assert_close(-phase, mean * (PI / 200.0).sqrt(), 1e-4);
    for t in [0.55, 0.6] {
        assert_close(solution.slab_at(t).observables(t).unwrap().potential_energy, mean * envelope(t), 1e-4);
    }
}

#[test]
fn a_march_with_every_kind_of_potential_continues_exactly() {
    let potential =
        |[x]: [f64; 1], t: f64| if x > 5.0 { 1e8 } else { (x - 0.2).abs() + 30.0 * x * (t.min(0.6) - 0.1).max(0.0) };
    let initial = Field::steady(|[x]| packet(x, 0.0, 1.0, 0.6));
    let problem =
        Problem::new(Mesh::grid([[-6.0, 6.0]], [12]).unwrap(), TimeGrid::even(0.0, 1.2, 24).unwrap(), initial);
    let problem = problem.potential(potential).absorber(&Absorber::new(2.0, 3.0).along(["xmin"])).unwrap();
    let problem = problem.sheet(0, 1.3, Field::constant(2.0)).unwrap().kick(0.33, Field::steady(|[x]| x)).unwrap();
    let solver = Solver::new(&problem, line(4));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let figures =
        |slab: Slab<1>| (slab.value([-0.4], 1.2).unwrap(), slab.error_indicator(), slab.observables(1.2).unwrap());
    let wanted = figures(solver.march().unwrap().last().unwrap().unwrap());
    let mut march = solver.march().unwrap();
    while march.next().is_some() {
        march.checkpoint().save(&path).unwrap();
        let mut resumed = solver.resume(&Checkpoint::load(&path).unwrap()).unwrap();
        resumed.by_ref().for_each(|slab| drop(slab.unwrap()));
        assert_eq!(figures(resumed.latest().unwrap()), wanted, "{march:?}");
    }
}
