//! Runs on grids that shapes have cut, against exact solutions.

use std::f64::consts::PI;

use trefftz_runtime::Shape;
use trefftz_runtime::prelude::*;

use crate::rough::{closed, measure, root, stationary};
use crate::shape_measures::{ball, below, grid, slab, wall};
use crate::support::*;

/// The first zero of J₀.
const ZERO: f64 = 2.404_825_557_695_773;

/// J₀, by its series.
fn bessel(x: f64) -> f64 {
    (1..40).rev().fold(1.0, |tail, k| 1.0 - tail * (0.5 * x / f64::from(k)).powi(2))
}

/// The ground state of a disc of radius 1, which is zero outside.
fn drum(centre: [f64; 2]) -> Field<2> {
    stationary(0.5 * ZERO * ZERO, move |[x, y]| bessel(ZERO * (x - centre[0]).hypot(y - centre[1]).min(1.0)))
}

/// The L² error at the end.
fn error<const D: usize>(solver: Solver<D>, exact: &Field<D>) -> f64 {
    let mut meter = ErrorMeter::new(exact.clone());
    solver.march().unwrap().for_each(|slab| meter.add(&slab.unwrap()).unwrap());
    meter.errors().unwrap().l2
}

#[test]
fn the_error_on_a_disc_falls_exponentially_in_p() {
    let centre = [0.07, -0.11];
    let exact = drum(centre);
    let problem = closed(grid(7).inside(&ball(centre, 1.0)).unwrap(), 0.4, 10, &exact);
    let errors = [1, 2, 3, 4, 5, 6].map(|p| error(Solver::new(&problem, plane(p)).tolerance(1e-13), &exact));
    assert!(errors.windows(2).all(|pair| pair[1] < 0.1 * pair[0]) && errors[5] < 1e-10, "{errors:?}");
}

#[test]
fn a_trefftz_polynomial_is_reproduced() {
    let exact = trefftz_polynomial::<2>(3, 1);
    let notch = Shape::polygon(&[[0.1, 0.05], [2.0, -0.3], [2.0, 0.5]]).unwrap();
    let mesh = grid(4).inside(&(ball([0.0; 2], 1.2) & !notch & !ball([-0.4, 0.3], 0.1))).unwrap();
    let mesh = mesh.split_along(&[ball([-0.5, -0.5], 0.6)]).unwrap();
    assert!(error(Solver::new(&posed(mesh, 0.2, 2, &exact), plane(3)).tolerance(1e-13), &exact) < 1e-9);

    let exact = trefftz_polynomial::<3>(1, 2);
    let mesh = grid(3).inside(&(ball([0.0; 3], 1.2) & below([0.3, 0.4, 0.9], 0.4))).unwrap();
    assert!(error(Solver::new(&posed(mesh, 0.2, 2, &exact), space(1)).tolerance(1e-13), &exact) < 1e-9);
}

/// A square with a hole, and a half disc, are shifted and turned at random.
#[test]
fn neither_error_nor_iterations_depend_much_on_the_cut() {
    let mut rng = fastrand::Rng::with_seed(7);
    for is_square in [true, false] {
        let mut errors = Vec::new();
        let mut iterations = Vec::new();
        for case in 0..16 {
            // The first few lie along grid lines, or a hair off them.
            let size = [0.0, 1e-10, 1e-4].get(case).copied().unwrap_or(1.0);
            let (sin, cos) = (size * 2.0 * PI * rng.f64()).sin_cos();
            let centre = [0; 2].map(|_| size * 0.3 * (rng.f64() - 0.5));
            let along = |[a, b]: [f64; 2]| a * centre[0] + b * centre[1];
            let [u, v] = [[cos, sin], [-sin, cos]];
            let shape = match is_square {
                true => slab(u, along(u), 0.9) & slab(v, along(v), 0.9) & !ball(centre, 0.4),
                false => ball(centre, 1.2) & below(v, along(v)),
            };
            let exact = exponential(u.map(|k| Complex64::new(0.0, 5.0 * k)));
            let problem = posed(grid(10).inside(&shape).unwrap(), 0.02, 4, &exact);
            let solver = Solver::new(&problem, plane(3)).linear_solver(LinearSolver::Iterative).tolerance(1e-10);
            let mut march = solver.march().unwrap();
            let mut meter = ErrorMeter::new(exact);
            march.by_ref().for_each(|slab| meter.add(&slab.unwrap()).unwrap());
            assert_eq!(march.profile().solver, LinearSolver::Iterative);
            errors.push(meter.errors().unwrap().l2);
            iterations.push(march.profile().iterations as f64);
        }
        let spread =
            |all: &[f64]| all.iter().copied().fold(0.0, f64::max) / all.iter().copied().fold(f64::MAX, f64::min);
        assert!(spread(&errors) < 3.5 && spread(&iterations) < 1.5, "{errors:?} {iterations:?}");
    }
}

#[test]
fn the_edge_of_an_infinite_potential_is_a_wall() {
    let exact = drum([0.0; 2]);
    for height in [f64::INFINITY, 1e20] {
        let potential = Field::steady(move |[x, y]: [f64; 2]| if x.hypot(y) < 1.0 { 0.0 } else { height });
        let mesh = grid(6).split_along(&[ball([0.0; 2], 1.0)]).unwrap();
        let solver = Solver::new(&closed(mesh, 0.4, 8, &exact).potential(potential), plane(5));
        assert_eq!(solver.warnings().unwrap(), []);
        let error = error(solver, &exact);
        assert!(error < 1e-7, "{height}: {error:e}");
    }
}

/// The ground state of a square well whose edges lie inside cells.
#[test]
fn a_jump_within_a_cell_costs_nothing() {
    let depth = 20.0;
    let k = root(|k| k * (0.7 * k).tan() - (2.0 * depth - k * k).sqrt(), [0.1, 2.2]);
    let kappa = (2.0 * depth - k * k).sqrt();
    let exact = stationary(0.5 * k * k - depth, move |[x]: [f64; 1]| {
        (k * x.abs().min(0.7)).cos() * (-kappa * (x.abs() - 0.7).max(0.0)).exp()
    });
    let mesh = Mesh::grid([[-6.0, 6.0]], [40]).unwrap().split_along(&[slab([1.0], 0.0, 0.7)]).unwrap();
    let potential = Field::steady(move |[x]: [f64; 1]| if x.abs() < 0.7 { -depth } else { 0.0 });
    let (error, _) = measure(Solver::new(&closed(mesh, 1.0, 20, &exact).potential(potential), line(6)), &exact);
    assert!(error < 1e-8, "{error:e}");
}

/// A wavy channel, with a hole on the seam and one that cuts only one end.
#[test]
fn periodic_ends_are_cut_too() {
    let k = 2.0 * PI / 3.0;
    let exact = exponential([Complex64::new(0.0, k), Complex64::new(0.0, 1.0)]);
    let channel = Shape::new(move |[x, y]: [f64; 2]| y - 1.0 - 0.3 * (k * x).sin());
    let shape = channel & !ball([1.5, 0.1], 0.3) & !ball([-1.5, 0.1], 0.3) & !ball([1.5, -0.9], 0.2);
    let before = grid(6).periodic(0).unwrap().inside(&shape).unwrap();
    let after = grid(6).inside(&shape).unwrap().periodic(0).unwrap();
    for mesh in [before, after] {
        assert!((mesh.measure() - (7.5 - 0.11 * PI)).abs() < 1e-11);
        assert!((wall(&mesh, "xmax") - 1.9).abs() < 1e-11);
        let error = error(Solver::new(&posed(mesh, 0.2, 4, &exact), plane(4)), &exact);
        assert!(error < 1e-6, "{error:e}");
    }
}

/// The bound state of a delta well, in a channel whose walls keep it whole.
#[test]
fn a_sheet_crosses_a_cut_grid() {
    let exact = stationary(-2.0, |[x, _]: [f64; 2]| (-2.0 * (x - 0.55).abs()).exp());
    let problem = posed(grid(6).inside(&ball([0.0; 2], 1.2)).unwrap(), 0.2, 4, &exact);
    let problem = problem.sheet(0, 0.55, Field::constant(-2.0)).unwrap();
    let error = error(Solver::new(&problem, plane(4)), &exact);
    assert!(error < 1e-6, "{error:e}");
}

#[test]
fn an_absorber_lies_along_a_round_wall() {
    let mesh = Mesh::grid([[-6.5, 6.5]; 2], [10, 10]).unwrap().inside(&ball([0.0; 2], 6.0)).unwrap();
    let initial = Field::steady(|[x, y]| packet(x, 0.0, 4.0, 0.7) * packet(y, 0.0, 0.0, 0.7));
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 3.0, 45).unwrap(), initial).normalize();
    assert!(problem.clone().absorber(&Absorber::new(3.0, 4.0)).unwrap_err().to_string().contains("`along`"));
    let norm = |problem: &Problem<2>| Solver::new(problem, plane(4)).march().unwrap().last().unwrap().unwrap().norm();
    let norms = [norm(&problem), norm(&problem.absorber(&Absorber::new(3.0, 4.0).along(["cut"])).unwrap())];
    assert!(norms[0] > 0.9 && norms[1] < 0.06, "{norms:?}");
}
