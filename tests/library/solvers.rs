//! All linear solvers give the same solution.

use trefftz_runtime::prelude::*;

use crate::support::*;

/// Each solver, with a tolerance that selects each of its precisions, and the error that this allows.
const SOLVERS: [(LinearSolver, f64, f64); 4] = [
    (LinearSolver::Direct, 1e-12, 1e-9),
    (LinearSolver::Direct, 1e-8, 1e-6),
    (LinearSolver::Iterative, 1e-12, 1e-9),
    (LinearSolver::Auto, 1e-12, 1e-9),
];

/// With `kept`, no solver may have handed over to another.
fn assert_agree<const D: usize>(name: &str, solver: &Solver<D>, kept: bool) {
    let finish = |solver: Solver<D>| {
        let mut march = solver.march().unwrap();
        let slab = march.by_ref().last().unwrap().unwrap();
        (slab, march.profile())
    };
    let reference = finish(solver.clone().linear_solver(LinearSolver::SparseLu)).0;
    for (choice, tolerance, allowed) in SOLVERS {
        let (slab, profile) = finish(solver.clone().linear_solver(choice).tolerance(tolerance));
        assert!(
            !kept || choice == LinearSolver::Auto || profile.solver == choice,
            "{name}: {choice:?} became {profile:?}"
        );
        for x in [0.013, 0.31, 0.77] {
            let [got, wanted] = [&slab, &reference].map(|slab| slab.value([x; D], slab.end()).unwrap());
            assert!((got - wanted).norm() < allowed, "{name}, {choice:?}, {tolerance:e}: {got} against {wanted}");
        }
        assert!((slab.error_indicator() - reference.error_indicator()).abs() < 100.0 * allowed, "{name}, {choice:?}");
    }
}

#[test]
fn on_stretched_cells_and_with_very_long_and_very_short_steps() {
    let graded = || Grid::from_nodes([vec![0.0, 0.001, 0.01, 0.1, 0.5, 1.0], vec![0.0, 0.4, 1.0]]);
    let meshes = [
        ("grid", unit_grid(6).build().unwrap()),
        ("stretched", Mesh::grid([[0.0, 1.0]; 2], [50, 1]).unwrap()),
        ("graded", graded().build().unwrap()),
        ("slivers", graded().simplices().build().unwrap()),
        ("distorted", distorted_triangles(3, 0)),
    ];
    for (name, mesh) in meshes {
        for end in [1e-9, 0.05, 100.0] {
            let solver = Solver::new(&posed(mesh.clone(), end, 3, &wave()), plane(3));
            assert_agree(&format!("{name} to t = {end}"), &solver, end < 1.0 && !["graded", "slivers"].contains(&name));
        }
    }
}

#[test]
fn in_other_dimensions_and_with_seams() {
    assert_agree("line", &Solver::new(&posed(unit_grid(9).build().unwrap(), 0.1, 5, &wave()), line(5)), true);
    assert_agree("cube", &Solver::new(&posed(unit_grid(3).build().unwrap(), 0.1, 3, &wave()), space(2)), true);
    for cells in 1..=3 {
        let mesh = unit_grid(cells).build().unwrap().periodic(0).unwrap();
        assert_agree("seam", &Solver::new(&posed(mesh, 0.05, 3, &wave()), plane(3)), true);
    }
}

#[test]
fn where_the_matrix_is_not_symmetric() {
    let problem = posed(distorted_triangles(3, 2), 0.1, 6, &wave());
    let absorbing = problem.clone().potential(Field::steady(|[x, y]| Complex64::new(5.0 * y, -9.0 * x * x)));
    assert_agree("absorbing", &Solver::new(&absorbing, plane(3)), true);
    assert_agree("driven", &Solver::new(&problem.potential(|[x, _]: [f64; 2], t: f64| 50.0 * t * x), plane(2)), true);
    assert_agree(
        "waves",
        &Solver::with_space(&posed(unit_grid(4).build().unwrap(), 0.1, 3, &wave()), PlaneWaves::paper(2)),
        true,
    );
}

fn closed_box(cells: usize, steps: usize) -> Solver<2> {
    let initial = Field::steady(|[x, y]| packet(x, 0.0, 2.0, 0.5) * packet(y, 0.0, 1.0, 0.5));
    let mesh = Mesh::grid([[-5.0, 5.0]; 2], [cells; 2]).unwrap();
    Solver::new(&Problem::new(mesh, TimeGrid::even(0.0, 0.01 * steps as f64, steps).unwrap(), initial), plane(3))
}

#[test]
fn earlier_slabs_save_most_of_the_iterations() {
    let mut march = closed_box(12, 30).linear_solver(LinearSolver::Iterative).tolerance(1e-8).march().unwrap();
    let mut iterations = |slabs: usize| {
        march.nth(slabs - 1).unwrap().unwrap();
        march.profile().iterations
    };
    let (first, warm, all) = (iterations(1), iterations(19), iterations(10));
    assert!(all - warm < 5 * first, "{first} for the first slab, {} for the last ten", all - warm);
}

/// Against the zero solution, the DG error integrates every jump, and adds half of the first and last mass.
#[test]
fn the_indicator_from_the_lost_mass_equals_the_integrated_jumps() {
    for choice in [LinearSolver::Direct, LinearSolver::Iterative] {
        let solution = closed_box(12, 12).linear_solver(choice).tolerance(1e-6).solve().unwrap();
        let (first, errors) = (&solution.slabs()[0], solution.errors(Field::zero()).unwrap());
        let mut meter = ErrorMeter::new(Field::zero());
        meter.add(first).unwrap();
        let open_ended = |errors: Errors| errors.dg.powi(2) - 0.5 * errors.l2.powi(2);
        let later_jumps = open_ended(errors) - open_ended(meter.errors().unwrap());
        assert_close(solution.error_indicator().powi(2) - first.error_indicator().powi(2), later_jumps, 1e-9);
    }
}

#[test]
fn the_automatic_choice_follows_the_size() {
    assert_eq!(closed_box(2, 5).estimate().unwrap().solver, LinearSolver::Direct);
    let large = closed_box(190, 5).estimate().unwrap();
    assert!(large.solver == LinearSolver::Iterative && large.unknowns > 1_000_000 && large.bytes < 2e9, "{large:?}");
}

#[test]
fn every_solver_resumes_exactly() {
    for (choice, tolerance, _) in SOLVERS {
        let solver = closed_box(6, 25).linear_solver(choice).tolerance(tolerance);
        let mut march = solver.march().unwrap();
        march.nth(19);
        let resumed = solver.resume(&march.checkpoint()).unwrap();
        let [a, b] = [march, resumed].map(|march| march.last().unwrap().unwrap());
        assert_eq!(
            (a.value([0.1; 2], 0.25).unwrap(), a.error_indicator()),
            (b.value([0.1; 2], 0.25).unwrap(), b.error_indicator())
        );
    }
}
