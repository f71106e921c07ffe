//! Several initial states on one factorisation.

use std::f64::consts::PI;

use trefftz_runtime::prelude::*;

use crate::support::*;

fn mode(n: f64) -> Field<2> {
    Field::steady(move |[x, y]: [f64; 2]| (n * PI * x).sin() * (PI * y).sin())
}

fn on_triangles(initial: Field<2>) -> Problem<2> {
    Problem::new(distorted_triangles(3, 2), TimeGrid::even(0.0, 0.04, 6).unwrap(), initial)
}

#[test]
fn each_state_turns_with_its_own_energy() {
    let solver = Solver::new(&on_triangles(Field::zero()), plane(5));
    for (linear, tolerance) in
        [(LinearSolver::Direct, 1e-12), (LinearSolver::Direct, 1e-8), (LinearSolver::Iterative, 1e-9)]
    {
        let solver = solver.clone().linear_solver(linear).tolerance(tolerance);
        let solutions = solver.solve_each([mode(1.0), Field::zero(), mode(2.0)]).unwrap();
        assert_eq!(solutions[1].norm(), 0.0);
        for (n, solution) in [(1.0, &solutions[0]), (2.0, &solutions[2])] {
            let phase = Complex64::cis(-0.5 * (n * n + 1.0) * PI * PI * 0.04);
            let exact = phase * (n * PI * 0.3).sin() * (PI * 0.6).sin();
            assert!((solution.value([0.3, 0.6], 0.04).unwrap() - exact).norm() < 1e-6, "{n} {linear:?}");
            let overlap = solution.slabs()[5].autocorrelation(0.04).unwrap();
            assert!((overlap / overlap.norm() - phase).norm() < 1e-6);
        }
    }
}

#[test]
fn the_runs_are_those_of_each_state_alone() {
    type Change = fn(Problem<2>) -> Problem<2>;
    let changes: [Change; 6] = [
        |problem| problem.normalize(),
        |problem| problem.dirichlet(|[x, _]: [f64; 2], t: f64| x * t * t),
        |problem| problem.potential(Field::steady(|[x, _]: [f64; 2]| 3.0 * x * x)),
        // Here the states differ too much in their mean V to share a matrix.
        |problem| problem.potential(Field::steady(|[x, _]: [f64; 2]| 2000.0 * (x - 0.5).powi(2))),
        |problem| problem.potential(|[x, y]: [f64; 2], t: f64| 40.0 * x * y * (50.0 * t).sin()),
        |problem| problem.nonlinearity(2.0),
    ];
    for (case, change) in changes.into_iter().enumerate() {
        let solver = |initial| Solver::new(&change(on_triangles(initial)), plane(4));
        let together = solver(mode(3.0)).solve_each([1.0, 2.0].map(mode)).unwrap();
        for (n, scanned) in [1.0, 2.0].into_iter().zip(together) {
            let alone = solver(mode(n)).solve().unwrap();
            let [got, wanted] = [&scanned, &alone].map(|solution| solution.value([0.3, 0.6], 0.04).unwrap());
            // Only a V̄ that it has taken from the first state can make a difference.
            let allowed = if n == 1.0 || case < 2 { 1e-10 } else { 0.1 * alone.error_indicator() };
            assert!((got - wanted).norm() < allowed, "case {case}, state {n}: {got} is not {wanted}");
        }
    }
}

/// With four states or more, the products are those of matrices. The ring has a cell that is its own neighbour.
#[test]
fn many_states_add_up() {
    let ring = Grid::from_nodes([vec![0.0, 0.25, 0.6, 1.0], vec![0.0, 0.3]]).build().unwrap().periodic(1).unwrap();
    for mesh in [distorted_triangles(3, 2), ring] {
        let problem = Problem::new(mesh, TimeGrid::even(0.0, 0.04, 6).unwrap(), mode(1.0));
        for tolerance in [1e-12, 1e-8] {
            let solver = Solver::new(&problem, plane(4)).linear_solver(LinearSolver::Direct).tolerance(tolerance);
            let wanted = solver.solve().unwrap().value([0.4, 0.2], 0.04).unwrap();
            let mixed = |weight: f64| {
                Field::steady(move |[x, y]: [f64; 2]| ((PI * x).sin() + weight * (2.0 * PI * x).sin()) * (PI * y).sin())
            };
            let solutions = solver.solve_each([-2.0, -1.0, 0.0, 1.0, 2.0].map(mixed)).unwrap();
            let sum: Complex64 = solutions.iter().map(|solution| solution.value([0.4, 0.2], 0.04).unwrap()).sum();
            assert!((sum / 5.0 - wanted).norm() < 100.0 * tolerance, "{sum} {wanted}");
        }
    }
}

#[test]
fn a_scan_ends_with_its_first_error() {
    let solver = Solver::new(&on_triangles(Field::zero()), plane(2));
    let mut scan = solver.march_each([mode(1.0), Field::steady(|_: [f64; 2]| f64::NAN)]).unwrap();
    assert!(scan.next().unwrap().unwrap_err().to_string().contains("initial state"));
    assert!(scan.next().is_none());
    assert!(solver.solve_each(Vec::<Field<2>>::new()).unwrap().is_empty());
}
