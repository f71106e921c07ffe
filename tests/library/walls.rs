//! Potentials that are so high that they act as walls, against closed forms.

use std::f64::consts::PI;

use trefftz_runtime::Warning;
use trefftz_runtime::prelude::*;

use crate::rough::{closed, line_mesh, measure, root, stationary};
use crate::support::*;

/// The lowest state of a well of width 1, with ψ = 0 on its left and a step of any height on its right.
#[test]
fn a_wall_of_any_height_reflects() {
    for height in [1e2, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6, 1e10, 1e18, 1e300, f64::INFINITY] {
        let k = root(|k| k + (k / (2.0 * height).sqrt()).asin() - PI, [2.0, 3.2]);
        let kappa = (2.0 * height - k * k).sqrt();
        let inside = move |x: f64| if x < 1.0 { (k * x).sin() } else { 0.0 };
        let exact = stationary(0.5 * k * k, move |[x]| {
            inside(x) + if x < 1.0 { 0.0 } else { k.sin() * (kappa * (1.0 - x)).exp() }
        });
        let potential = Field::steady(move |[x]| if x < 1.0 { 0.0 } else { height });
        let solution = Solver::new(&closed(line_mesh(0.0, 2.5, 10), 1.0, 40, &exact).potential(potential), line(6))
            .solve()
            .unwrap();
        // Leaving the tail out shifts the energy by about k²(k/κ)³/2.
        let bound = (20.0 * (k / kappa).powi(3)).clamp(1e-9, 2e-4);
        let error = (solution.value([0.5], 1.0).unwrap() - inside(0.5) * Complex64::cis(-0.5 * k * k)).norm();
        let energy = solution.slab_at(1.0).observables(1.0).unwrap().energy;
        assert!(error < bound && (energy - 0.5 * k * k).abs() < 10.0 * bound, "{height:e}: {error:e}, {energy}");
    }
}

/// V = Fx behind the facet: the tail is an Airy function, with −ψ/ψ′ = 1.3717/(2F)^⅓.
#[test]
fn a_steep_ramp_is_a_wall_at_its_own_depth() {
    let force = 1e9;
    let length = 1.371_721 / (2.0f64 * force).cbrt();
    let k = PI / (1.0 + length);
    let exact = stationary(0.5 * k * k, move |[x]| if x < 1.0 { (k * x).sin() } else { 0.0 });
    let problem = closed(line_mesh(0.0, 1.5, 6), 1.0, 40, &exact)
        .potential(Field::steady(move |[x]: [f64; 1]| force * (x - 1.0).max(0.0)));
    let (error, _) = measure(Solver::new(&problem, line(5)), &exact);
    assert!(error < 1e-4, "{error:e}");
}

/// V passes 10¹⁰⁰, and has no step that would make a wall.
#[test]
fn a_smooth_wall_of_any_height_reflects() {
    let initial = Field::steady(|[x]| packet(x + 4.5, 0.0, 4.0, 0.5));
    let problem = closed(line_mesh(-12.0, 12.0, 96), 2.0, 100, &initial)
        .potential(Field::steady(|[x]: [f64; 1]| (20.0 * x).exp()));
    let solution = Solver::new(&problem, line(6)).solve().unwrap();
    let [first, last] = [0.0, 2.0].map(|t| solution.slab_at(t).observables(t).unwrap());
    assert_close(last.norm, first.norm, 1e-7);
    assert_close(last.energy, first.energy, 1e-4);
    assert!(last.momentum[0] < -2.0);
}

#[test]
fn hard_walls_cut_a_mesh_like_a_boundary() {
    let in_wall = |[x, y]: [f64; 2]| x > 0.5 && y > 0.5;
    let initial = Field::steady(|[x, y]: [f64; 2]| (2.0 * PI * x).sin().max(0.0).powi(3) * (PI * y).sin());
    let drive = |[x, y]: [f64; 2], t: f64| 50.0 * t * (x - y);
    for grid in [unit_grid(4), unit_grid(4).simplices()] {
        let mesh = grid.build().unwrap();
        let solve = |problem: Problem<2>| Solver::new(&problem, plane(3)).solve().unwrap();
        let cut = solve(closed(mesh.without("notch", in_wall).unwrap(), 0.05, 10, &initial).potential(drive));
        let problem = closed(mesh.with_region("wall", in_wall), 0.05, 10, &initial).potential(drive);
        let walled = solve(problem.potential_in("wall", Field::constant(f64::INFINITY)));
        assert!((walled.value([0.7, 0.3], 0.05).unwrap() - cut.value([0.7, 0.3], 0.05).unwrap()).norm() < 1e-9);
        assert_eq!(walled.value([0.7, 0.7], 0.05).unwrap(), Complex64::ZERO);
        assert_close(walled.error_indicator(), cut.error_indicator(), 1e-6);
    }
}

#[test]
fn what_is_high_but_no_wall_stays_open() {
    let lowest = |x: f64| (PI * x).sin();
    // The whole potential rises, which only turns the phase.
    let exact = Field::new(move |[x]: [f64; 1], t: f64| lowest(x) * Complex64::cis(-0.5 * PI * PI * t - 1e7 * t * t));
    let problem = closed(line_mesh(0.0, 1.0, 2), 1e-3, 100, &exact).potential(|_: [f64; 1], t: f64| 2e7 * t);
    assert!(measure(Solver::new(&problem, line(5)), &exact).0 < 1e-8);

    // A packet on each of two plateaus, with steps that follow both.
    let two =
        |x: f64, t: f64| packet(x + 4.0, t, 0.0, 0.4) + 0.5 * packet(x - 4.0, t, 0.0, 0.4) * Complex64::cis(-1e4 * t);
    let exact = Field::new(move |[x], t| two(x, t));
    let problem =
        closed(line_mesh(-8.0, 8.0, 32), 2e-3, 40, &exact).potential(Field::steady(|[x]| 1e4 * f64::from(x > 0.0)));
    assert!(measure(Solver::new(&problem, line(5)), &exact).0 < 1e-6);
}

#[test]
fn a_wall_that_opens_lets_the_wave_out() {
    let initial = Field::steady(|[x]: [f64; 1]| if x < 1.0 { (PI * x).sin().powi(5) } else { 0.0 });
    let solve = |problem: Problem<1>| Solver::new(&problem, line(5)).solve().unwrap();
    let gate = |[x]: [f64; 1], t: f64| if x > 1.0 && t < 0.01 { f64::INFINITY } else { 0.0 };
    let whole = solve(closed(line_mesh(0.0, 2.0, 16), 0.03, 30, &initial).potential(gate));
    let before = solve(closed(line_mesh(0.0, 1.0, 8), 0.01, 10, &initial)).slab_at(0.01).to_field(0.01).unwrap();
    let after = solve(Problem::new(line_mesh(0.0, 2.0, 16), TimeGrid::even(0.01, 0.03, 20).unwrap(), before));
    assert!((whole.value([1.1], 0.03).unwrap() - after.value([1.1], 0.03).unwrap()).norm() < 1e-10);
    assert!(whole.value([1.1], 0.03).unwrap().norm() > 0.01);
}

#[test]
fn walls_are_refused_or_flagged_where_they_would_mislead() {
    let solver = |potential: fn([f64; 1], f64) -> f64| {
        Solver::new(&closed(line_mesh(0.0, 2.0, 4), 1.0, 4, &Field::constant(1.0)).potential(potential), line(3))
    };
    let refusal = |potential| solver(potential).solve().unwrap_err().to_string();
    assert!(refusal(|[x], _| if x > 1.2 { f64::INFINITY } else { 0.0 }).contains("put a facet at x = 1.2"));
    assert!(refusal(|[x], t| if x > 1.0 && t > 0.6 { f64::INFINITY } else { 0.0 }).contains("time point at t = 0.6"));
    assert!(refusal(|_, _| f64::INFINITY).contains("whole mesh"));
    assert!(refusal(|[x], _| if x > 1.0 { f64::NEG_INFINITY } else { 0.0 }).contains("not finite"));
    let found = solver(|[x], _| if x > 1.5 { f64::INFINITY } else { 0.0 }).warnings().unwrap();
    assert!(matches!(found[..], [Warning::StartsInWall { share, .. }] if (share - 0.25).abs() < 1e-12), "{found:?}");
    let found = solver(|[x], _| if x > 1.9999 { f64::INFINITY } else { 0.0 }).warnings().unwrap();
    assert!(matches!(found[..], [Warning::JumpInCell { .. }]), "{found:?}");
}

/// The lowest state of (0, 1), whose right end has ψ + εψ′ = 0: k solves tan k = −εk.
fn state_before_wall<const D: usize>(length: Complex64) -> Field<D> {
    let k = (0..50).fold(Complex64::from(PI), |k, _| PI - (length * k).atan());
    Field::new(move |x: [f64; D], t| f64::from(x[0] < 1.0) * (k * x[0]).sin() * (-0.5 * Complex64::I * k * k * t).exp())
}

#[test]
fn a_complex_wall_absorbs() {
    for height in [Complex64::new(1e6, -1e6), Complex64::new(0.0, -1e6)] {
        let exact = state_before_wall((2.0 * height).sqrt().inv());
        let problem = closed(line_mesh(0.0, 1.5, 6), 1.0, 40, &exact)
            .potential(Field::steady(move |[x]| f64::from(x > 1.0) * height));
        let solution = Solver::new(&problem, line(5)).solve().unwrap();
        assert!(solution.errors(exact).unwrap().l2 < 1e-6 && solution.error_indicator() < 1e-5, "{height}");
        assert!(solution.norm() < 0.999 * 0.5f64.sqrt());
    }
}

#[test]
fn thin_cells_do_not_hide_a_wall() {
    let length = Complex64::from(2e6f64.sqrt().recip());
    let wall = |x: f64| 1e6 * f64::from(x > 1.0);
    let value = |solution: &Solution<1>| solution.value([0.5], 1.0).unwrap();
    let solve = |nodes: Vec<f64>| {
        let problem = closed(Grid::from_nodes([nodes]).build().unwrap(), 1.0, 40, &state_before_wall(length));
        Solver::new(&problem.potential(Field::steady(move |[x]| wall(x))), line(5)).solve().unwrap()
    };
    let wanted = value(&solve(vec![0.0, 0.25, 0.5, 0.75, 1.0, 1.5]));
    for thin in [vec![1e-5], vec![1e-4, 1e-3], vec![1e-3, 4e-3, 2e-2]] {
        let nodes = [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().chain(thin.iter().map(|x| 1.0 + x)).chain([1.25, 1.5]);
        let solution = solve(nodes.collect());
        // The initial state lacks its tail, which these cells could hold.
        assert!((value(&solution) - wanted).norm() < 3e-4, "{thin:?}: {} {wanted}", value(&solution));
        assert!(solution.value([1.0 + 0.5 * thin[0]], 1.0).unwrap().norm() > 1e-4);
    }

    let exact = state_before_wall(length);
    let problem = closed(Mesh::grid([[0.0, 2.0], [0.0, 0.004]], [8, 1]).unwrap(), 0.3, 12, &exact);
    let problem =
        problem.boundary("ymin", Boundary::neumann(Field::zero())).boundary("ymax", Boundary::neumann(Field::zero()));
    let error = measure(Solver::new(&problem.potential(Field::steady(move |[x, _]| wall(x))), plane(4)), &exact).0;
    assert!(error < 1e-6, "{error:e}");
}

#[test]
fn a_sheet_can_cancel_the_wall_behind_it() {
    // With λ = −κ/2 the right end has ψ′ = 0, up to k²/2κ.
    let exact = stationary(PI * PI / 8.0, |[x]| f64::from(x < 1.0) * (0.5 * PI * x).sin());
    let problem =
        closed(line_mesh(0.0, 1.5, 6), 0.5, 20, &exact).potential(Field::steady(|[x]| 5e7 * f64::from(x > 1.0)));
    let solution = Solver::new(&problem.sheet(0, 1.0, Field::constant(-5e3)).unwrap(), line(5)).solve().unwrap();
    assert!(solution.errors(exact).unwrap().l2 < 1e-3);
}

/// Behind the step the wave is long, so coarse cells suit it.
#[test]
fn a_step_that_the_wave_can_cross_is_no_wall() {
    let (k, height) = (14.8, 100.0);
    let q = f64::sqrt(k * k - 2.0 * height);
    let exact = Field::new(move |[x]: [f64; 1], t: f64| {
        let before = Complex64::cis(k * x) + (k - q) / (k + q) * Complex64::cis(-k * x);
        Complex64::cis(-0.5 * k * k * t) * if x < 0.0 { before } else { 2.0 * k / (k + q) * Complex64::cis(q * x) }
    });
    let nodes: Vec<f64> = (-5..=0).map(|j| 0.2 * f64::from(j)).chain([1.6, 3.2]).collect();
    let mesh = Grid::from_nodes([nodes]).build().unwrap();
    let step = Field::steady(move |[x]| height * f64::from(x > 0.0));
    let empty = Field::steady(move |[x]: [f64; 1]| f64::from(x < 0.0) * (PI * x).sin().powi(4) * Complex64::cis(k * x));
    let arriving =
        Solver::new(&closed(mesh.clone(), 0.2, 25, &empty).potential(step.clone()), line(4)).solve().unwrap();
    assert!(arriving.slab_at(0.2).probability_where(&Field::steady(|[x]| f64::from(x > 0.0)), 0.2).unwrap() > 0.05);
    let error =
        Solver::new(&posed(mesh, 0.2, 25, &exact).potential(step), line(6)).solve().unwrap().errors(exact).unwrap().l2;
    assert!(error < 1e-2, "{error:e}");
}
