//! An accuracy on request.

#[path = "../../benches/accuracy/drawn.rs"]
mod drawn;

use std::time::Duration;

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Obstacle, Warning};

use crate::support::packet;

fn on_line(bounds: [f64; 2], end: f64, initial: impl Into<Field<1>>) -> Problem<1> {
    Problem::new(Mesh::grid([bounds], [1]).unwrap(), TimeGrid::even(0.0, end, 1).unwrap(), initial)
}

fn obstacle(solution: &Solution<1>) -> Option<Obstacle> {
    let Some(Warning::OutOfReach { obstacle, .. }) = solution.shortfall() else { return None };
    Some(*obstacle)
}

#[test]
fn drawn_problems_meet_their_accuracy() {
    let mut ratios = Vec::new();
    for seed in (0..19).chain(20..32).chain(40..52).chain([59]) {
        let drawn::Verdict { name, accuracy, estimate, error, has_warned } = drawn::verdict(seed).unwrap();
        assert!(!has_warned && estimate <= accuracy && error <= accuracy, "{seed}, {name}: {error:e} for {accuracy:e}");
        ratios.push(estimate / error);
    }
    ratios.sort_by(f64::total_cmp);
    assert!(ratios[0] > 0.5 && ratios[ratios.len() / 2] < 5.0, "{ratios:?}");
}

#[test]
fn cells_that_the_wave_never_reaches_cost_next_to_nothing() {
    let dofs = |half: f64| {
        on_line([-half, half], 1.0, |[x]: [f64; 1], t| packet(x, t, 3.0, 0.7)).solve_to(1e-8).unwrap().dofs()
    };
    assert!(dofs(16384.0) < 2 * dofs(16.0));
}

#[test]
fn a_short_pulse_gets_short_steps_only_while_it_lasts() {
    let pulse = |[x]: [f64; 1], t: f64| {
        0.5 * x * x - x * (-((t - 3.1) / 0.01).powi(2)).exp() / (0.01 * std::f64::consts::PI.sqrt())
    };
    let solution =
        on_line([-9.0, 9.0], 6.0, Field::steady(|[x]| (-0.5 * x * x).exp())).potential(pulse).solve_to(1e-6).unwrap();
    let length = |t| solution.slab_at(t).end() - solution.slab_at(t).start();
    assert!(length(3.1) < 0.03 && length(1.0) > 8.0 * length(3.1) && length(5.0) > 4.0 * length(3.1));
    // The pulse hands over its spectrum at the trap's frequency as momentum.
    let energy = solution.slab_at(6.0).observables(6.0).unwrap().energy;
    assert!((energy - 0.5 - 0.5 * (-0.5e-4f64).exp()).abs() < 1e-5, "{energy}");
}

#[test]
fn a_faint_short_wave_is_not_damped_away_unseen() {
    let modes = |[x]: [f64; 1], t: f64| {
        x.sin() * Complex64::cis(-0.5 * t) + 1e-5 * (40.0 * x).sin() * Complex64::cis(-800.0 * t)
    };
    let solution = on_line([0.0, std::f64::consts::PI], 2.0, modes).solve_to(Accuracy::new(1e-6).at_times([])).unwrap();
    assert!(solution.errors(modes).unwrap().l2 < 1e-6);
}

#[test]
fn the_tail_in_a_high_wall_is_resolved_if_it_matters() {
    for (height, accuracy) in [(3e3, 1e-4), (1e4, 1e-7), (1e9, 1e-4f64)] {
        // The ground state between a hard wall at −1 and a step at 0 has tan k = −k/κ.
        let decay = |k: f64| (2.0 * height - k * k).sqrt();
        let k = (0..20).fold(3.0, |k: f64, _| std::f64::consts::PI - (k / decay(k)).atan());
        let kappa = decay(k);
        let shape = move |x: f64| if x < 0.0 { (k * (x + 1.0)).sin() } else { k.sin() * (-kappa * x).exp() };
        let exact = move |[x]: [f64; 1], t: f64| shape(x) * Complex64::cis(-0.5 * k * k * t);
        let mesh = Grid::from_nodes([vec![-1.0, 0.0, 4.0]]).build().unwrap();
        let problem = Problem::new(mesh, TimeGrid::even(0.0, 2.0, 1).unwrap(), exact);
        let solution =
            problem.potential(Field::steady(move |[x]| if x < 0.0 { 0.0 } else { height })).solve_to(accuracy).unwrap();
        assert!(solution.shortfall().is_none(), "{height}: {:?}", solution.shortfall());
        let miss = |x: f64| (solution.value([x], 2.0).unwrap() - exact([x], 2.0)).norm();
        assert!(miss(-0.5) < 2.0 * accuracy && miss(0.3 / kappa) / kappa.sqrt() < 2.0 * accuracy, "{height}");
    }
}

#[test]
fn what_starts_in_a_hard_wall_is_no_error() {
    let mode = |[x]: [f64; 1], t: f64| {
        (std::f64::consts::PI * x).sin() * Complex64::cis(-0.5 * std::f64::consts::PI.powi(2) * t)
    };
    let problem = Problem::new(Mesh::grid([[-1.0, 2.0]], [3]).unwrap(), TimeGrid::even(0.0, 1.0, 1).unwrap(), mode);
    let walls = Field::steady(|[x]| if (0.0..1.0).contains(&x) { 0.0 } else { f64::INFINITY });
    let solution = problem.potential(walls).solve_to(1e-8).unwrap();
    assert!(solution.shortfall().is_none() && (solution.value([0.4], 1.0).unwrap() - mode([0.4], 1.0)).norm() < 2e-8);
}

#[test]
fn a_weak_fast_drive_is_not_taken_for_rough_data() {
    let lattice = |[x]: [f64; 1], t: f64| 0.3 * (25.0 * x).cos() * (312.0 * t).cos();
    let solution =
        on_line([-8.0, 8.0], 0.5, |[x]: [f64; 1], t| packet(x, t, 0.0, 0.7)).potential(lattice).solve_to(1e-3).unwrap();
    assert_eq!(obstacle(&solution), None);
}

#[test]
fn a_jump_ends_with_an_honest_estimate() {
    let inside = |[x]: [f64; 1]| f64::from(0.3 < x && x < 0.6);
    let solution = on_line([0.0, 1.0], 0.01, Field::steady(inside)).solve_to(Accuracy::new(1e-8).at_times([])).unwrap();
    assert_eq!(obstacle(&solution), Some(Obstacle::RoughData));
    // The distance from the sine series, whose squares add up to 0.3.
    let last = solution.slab_at(0.01);
    let mut squared_error = 0.3 + last.norm().powi(2);
    let mesh = last.mesh();
    let rules: Vec<_> = (0..mesh.cell_count()).map(|cell| mesh.cell_quadrature(cell, 400).unwrap()).collect();
    let samples = rules.iter().flat_map(|rule| rule.points.iter().zip(&rule.weights));
    let samples: Vec<(f64, Complex64)> = samples.map(|(&x, w)| (x[0], w * last.value(x, 0.01).unwrap())).collect();
    for k in (1..1500).map(|n| f64::from(n) * std::f64::consts::PI) {
        let exact = 2.0 * ((0.3 * k).cos() - (0.6 * k).cos()) / k * Complex64::cis(-0.005 * k * k);
        squared_error -=
            2.0 * (exact.conj() * samples.iter().map(|(x, psi)| psi * (k * x).sin()).sum::<Complex64>()).re;
    }
    let ratio = solution.error_estimate().unwrap() / (squared_error / 0.3).sqrt();
    assert!((0.7..10.0).contains(&ratio), "{ratio}");
}

#[test]
fn rounding_and_a_time_limit_end_the_search() {
    let exact = |[x]: [f64; 1], t| packet(x, t, 3.0, 0.7);
    let problem = on_line([-16.0, 16.0], 1.0, exact);
    for (request, cause) in [
        (Accuracy::new(1e-15), Obstacle::Rounding),
        (Accuracy::new(1e-10).time_limit(Duration::ZERO), Obstacle::TimeLimit),
    ] {
        let solution = problem.solve_to(request).unwrap();
        assert_eq!(obstacle(&solution), Some(cause));
        assert!(solution.errors(exact).unwrap().l2 < 2.0 * solution.error_estimate().unwrap());
    }
}

#[test]
fn the_tuned_solver_repeats_the_result() {
    let problem = on_line([-16.0, 16.0], 1.0, |[x]: [f64; 1], t| packet(x, t, 3.0, 0.7))
        .kick(0.3, Field::steady(|[x]| x))
        .unwrap();
    let tuned = Solver::new(&problem, trefftz_basis!(d = 1, p = 6)).tuned(1e-6).unwrap();
    let again = tuned.solver().solve().unwrap();
    let result = tuned.into_solution().unwrap();
    assert_eq!(result.value([2.0], 1.0).unwrap(), again.value([2.0], 1.0).unwrap());
    assert!((result.slab_at(1.0).observables(1.0).unwrap().momentum[0] - 2.0).abs() < 1e-5);
}

#[test]
fn what_an_accuracy_cannot_go_with_is_refused() {
    let problem = on_line([0.0, 1.0], 1.0, Field::steady(|[x]| x * (1.0 - x)));
    let solver = |space| Solver::polynomial(&problem, space, 5);
    for (solver, accuracy, cause) in [
        (solver(Polynomials::Trefftz), Accuracy::new(f64::NAN), "from 1e-15 to 0.5"),
        (solver(Polynomials::Trefftz), Accuracy::new(1e-3).at_times([2.0]), "t = 2"),
        (solver(Polynomials::Full), Accuracy::new(1e-3), "Trefftz polynomials"),
        (solver(Polynomials::Trefftz).substeps(Field::constant(2.0)), Accuracy::new(1e-3), "substeps"),
    ] {
        let message = solver.tuned(accuracy).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
