//! Orders, sub-steps and meshes that differ between cells and between slabs.

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Probes, Shape};

use crate::support::{
    assert_close, distorted_tetrahedra, distorted_triangles, packet, plane, posed, trefftz_polynomial, unit_grid, wave,
};

/// A whole number in a range, at each place and time.
fn random<const D: usize>(range: std::ops::RangeInclusive<u64>, seed: u64) -> Field<D> {
    Field::new(move |x: [f64; D], t| {
        let seed = x.iter().chain([&t]).fold(seed, |seed, x| seed.wrapping_mul(1009) + (x * 1e3 + 1e4) as u64);
        fastrand::Rng::with_seed(seed).u64(range.clone()) as f64
    })
}

/// The same on all slabs.
fn steady_random<const D: usize>(range: std::ops::RangeInclusive<u64>, seed: u64) -> Field<D> {
    Field::steady(move |x: [f64; D]| {
        let seed = x.iter().fold(seed, |seed, x| seed.wrapping_mul(1009) + (x * 1e3 + 1e4) as u64);
        fastrand::Rng::with_seed(seed).u64(range.clone()) as f64
    })
}

fn disc() -> Mesh<2> {
    let rim = Shape::new(|[x, y]: [f64; 2]| (x - 0.5).hypot(y - 0.5) - 0.47);
    unit_grid(3).build().unwrap().inside(&rim).unwrap()
}

fn assert_reproduces<const D: usize>(mesh: Mesh<D>, p: u64) {
    let exact = trefftz_polynomial(p as usize, 5);
    let solver = Solver::polynomial(&posed(mesh, 0.3, 3, &exact), Polynomials::Trefftz, p as usize + 1);
    let fixed = solver.clone().p(steady_random(p..=p + 1, 1)).substeps(steady_random(1..=4, 2));
    let changing = solver.p(random(p..=p + 1, 3)).substeps(random(1..=3, 4)).refine_where(random(0..=1, 5));
    for solver in [fixed, changing] {
        let solution = solver.solve().unwrap();
        let errors = solution.errors(exact.clone()).unwrap();
        assert!(errors.dg < 1e-9 && solution.error_indicator() < 1e-9, "{D}D: {errors:?}");
    }
}

#[test]
fn a_trefftz_polynomial_is_reproduced() {
    assert_reproduces(unit_grid::<1>(7).build().unwrap(), 3);
    assert_reproduces(unit_grid::<2>(3).build().unwrap(), 2);
    assert_reproduces(distorted_triangles(2, 1), 2);
    assert_reproduces(disc(), 2);
    assert_reproduces(distorted_tetrahedra(1, 2), 1);
}

fn bump() -> Field<2> {
    Field::steady(|[x, y]: [f64; 2]| (x * (1.0 - x) * y * (1.0 - y)).powi(2) * Complex64::new(4.0, 3.0 * x).exp())
}

/// The indicator is summed here from the jumps, on every slab.
#[test]
fn the_lost_mass_is_the_sum_of_the_squared_jumps() {
    let free = Problem::new(distorted_triangles(3, 4), TimeGrid::even(0.0, 0.1, 4).unwrap(), bump()).normalize();
    let trapped = free.clone().potential(Field::steady(|[x, y]: [f64; 2]| 20.0 * x * y));
    let driven = free.clone().potential(|[x, _]: [f64; 2], t: f64| 30.0 * x * t);
    for problem in [free, trapped, driven] {
        let solver = Solver::new(&problem, plane(3));
        let fixed = solver.clone().p(steady_random(1..=3, 1)).substeps(steady_random(1..=4, 2));
        let changing = solver.p(random(1..=3, 3)).substeps(random(1..=3, 4)).refine_where(random(0..=1, 5));
        for solver in [fixed, changing] {
            let solution = solver.solve().unwrap();
            // The initial state is no polynomial, so the first slab's jump has an error of quadrature.
            for pair in solution.slabs().windows(2) {
                let jumps: f64 = pair[1].cell_indicators().unwrap().iter().map(|part| part * part).sum();
                assert_close(pair[0].norm().powi(2) - pair[1].norm().powi(2), 2.0 * jumps, 1e-7);
            }
            let jumps: f64 = solution.cell_indicators().unwrap().iter().map(|part| part * part).sum();
            assert_close(jumps.sqrt(), solution.error_indicator(), 1e-7);
        }
    }
}

#[test]
fn substeps_on_all_cells_are_shorter_steps() {
    let walled = |[x, y]: [f64; 2]| if x > 2.0 / 3.0 && y > 2.0 / 3.0 { 1e9 } else { 10.0 * (x - 0.4).abs() };
    let variants: [&dyn Fn(Problem<2>) -> Problem<2>; 6] = [
        &|problem| problem.dirichlet(wave()).boundary("xmax", Boundary::robin(2.0, wave())),
        &|problem| problem.potential(Field::steady(walled)),
        &|problem| problem.potential(Field::steady(|[x, _]: [f64; 2]| Complex64::new(x, -9.0 * x))),
        &|problem| problem.potential(Field::steady(|[x, _]: [f64; 2]| Complex64::new(x, -900.0 * x))),
        &|problem| problem.sheet(0, 0.5, Field::constant(3.0)).unwrap().kick(0.06, Field::steady(|[_, y]| y)).unwrap(),
        // It changes so fast that each slab holds all of it.
        &|problem| problem.potential(|[x, _]: [f64; 2], t: f64| 1e3 * (1.0 + x) * (200.0 * t).sin()),
    ];
    for (k, variant) in variants.into_iter().enumerate() {
        let solve = |steps: usize, substeps: f64| {
            let problem =
                Problem::new(unit_grid(3).build().unwrap(), TimeGrid::even(0.0, 0.12, steps).unwrap(), bump());
            let solver = Solver::new(&variant(problem), plane(3)).p(steady_random(2..=3, 1));
            solver.substeps(Field::constant(substeps)).solve().unwrap()
        };
        let [short, divided] = [solve(6, 1.0), solve(2, 3.0)];
        assert_eq!(short.dofs(), divided.dofs());
        assert_close(divided.error_indicator(), short.error_indicator(), 1e-7);
        for t in [0.013, 0.02, 0.09, 0.12] {
            let difference = (short.value([0.3, 0.4], t).unwrap() - divided.value([0.3, 0.4], t).unwrap()).norm();
            assert!(difference < 1e-9, "variant {k}, t = {t}: {difference:e}");
            let energy = |solution: &Solution<2>| solution.slab_at(t).observables(t).unwrap().energy;
            assert_close(energy(&divided), energy(&short), 1e-7);
        }
    }
}

/// V = F x moves a free packet by −F t²/2, and adds a phase.
#[test]
fn a_driven_packet_needs_short_steps_only_where_it_is() {
    let force = |t: f64| 3.0 * t;
    let exact = |[x]: [f64; 1], t: f64| {
        let momentum = -1.5 * t * t;
        packet(x - 6.0 + 0.5 * t.powi(3), t, 2.0, 0.6) * Complex64::cis(momentum * x - 0.225 * t.powi(5))
    };
    let problem = posed(Mesh::grid([[-12.0, 12.0]], [32]).unwrap(), 0.6, 4, &Field::new(exact));
    let solver =
        Solver::polynomial(&problem.potential(move |[x]: [f64; 1], t: f64| force(t) * x), Polynomials::Trefftz, 7);
    let solver = solver.p(Field::steady(|[x]: [f64; 1]| if x > 0.0 { 7.0 } else { 2.0 }));
    let error = |solver: Solver<1>| solver.solve().unwrap().errors(exact).unwrap().l2;
    let divided = error(solver.clone().substeps(Field::steady(|[x]: [f64; 1]| if x > 0.0 { 5.0 } else { 1.0 })));
    assert!(divided < 1e-7 && 100.0 * divided < error(solver), "{divided:e}");
}

#[test]
fn all_solvers_and_spaces_take_blocks_of_different_sizes() {
    let problem = posed(disc(), 0.1, 3, &wave()).potential(Field::steady(|[x, _]: [f64; 2]| x));
    for space in [Polynomials::Trefftz, Polynomials::QuasiTrefftz, Polynomials::Full] {
        let solver =
            Solver::polynomial(&problem, space, 3).p(steady_random(1..=3, 1)).substeps(steady_random(1..=3, 2));
        let value = |choice: LinearSolver, tolerance: f64| {
            let mut march = solver.clone().linear_solver(choice).tolerance(tolerance).march().unwrap();
            let value = march.by_ref().last().unwrap().unwrap().value([0.4, 0.6], 0.1).unwrap();
            assert_eq!(march.profile().solver, choice);
            value
        };
        let wanted = value(LinearSolver::SparseLu, 1e-12);
        for (choice, tolerance) in
            [(LinearSolver::Iterative, 1e-12), (LinearSolver::Direct, 1e-12), (LinearSolver::Direct, 1e-8)]
        {
            assert!((value(choice, tolerance) - wanted).norm() < 1e3 * tolerance, "{space:?}, {choice:?}");
        }
    }
}

/// The second slab is so short that ψ does not move, so what it starts with is what it was given.
#[test]
fn a_state_passes_exactly_into_a_space_that_holds_it() {
    for mesh in [unit_grid(3).build().unwrap(), distorted_triangles(2, 3)] {
        let problem = Problem::new(mesh, TimeGrid::from_points([0.0, 0.01, 0.01 + 1e-14]).unwrap(), bump());
        let solver = Solver::new(&problem, plane(3)).p(|_: [f64; 2], t: f64| if t < 0.01 { 2.0 } else { 3.0 });
        let solution = solver.refine_where(|[x, _]: [f64; 2], t: f64| f64::from(t > 0.01 && x < 0.6)).solve().unwrap();
        let [before, after] = solution.slabs() else { panic!("two slabs") };
        assert!(after.mesh().cell_count() > before.mesh().cell_count() && after.p().iter().all(|&p| p == 3));
        assert!(after.l2_distance(&before.to_field(0.01).unwrap()).unwrap() < 1e-10 * before.norm());
    }
}

#[test]
fn cells_that_follow_a_packet_are_as_good_as_fine_ones_everywhere() {
    let exact = |[x]: [f64; 1], t: f64| packet(x, t, 5.0, 0.8);
    let near = |width: f64| move |[x]: [f64; 1], t: f64| f64::from((x - 5.0 * t).abs() < width);
    let problem = posed(Mesh::grid([[-30.0, 42.0]], [24]).unwrap(), 2.0, 60, &Field::new(exact));
    let solver = Solver::polynomial(&problem, Polynomials::Trefftz, 6);
    let fine = solver.clone().refine_where(Field::constant(1.0)).refine_where(Field::constant(1.0)).solve().unwrap();
    let following = solver.refine_where(near(12.0)).refine_where(near(11.0));
    let following = following.p(move |x: [f64; 1], t: f64| 1.0 + 5.0 * near(11.0)(x, t));
    let solution = following.solve().unwrap();
    let [error, least] = [&solution, &fine].map(|solution| solution.errors(exact).unwrap().l2);
    assert!(error < 1.5 * least && least < 1e-4 && 2 * solution.dofs() < fine.dofs(), "{error:e} {least:e}");

    let probes = Probes::new(&problem.mesh(), &[[4.0], [10.0]]);
    for t in [1.0, 2.0] {
        let values = probes.values(solution.slab_at(t), t).unwrap();
        assert!((values[0].unwrap() - exact([4.0], t)).norm() + (values[1].unwrap() - exact([10.0], t)).norm() < 1e-4);
    }
    for done in [1, 17, 40] {
        let mut march = following.march().unwrap();
        march.nth(done - 1);
        let last = following.resume(&march.checkpoint()).unwrap().last().unwrap().unwrap();
        assert_eq!(last.value([10.0], 2.0).unwrap(), solution.value([10.0], 2.0).unwrap());
        let refusal = following.clone().substeps(Field::constant(2.0)).resume(&march.checkpoint()).unwrap_err();
        assert!(refusal.to_string().contains("sub-steps"), "{refusal}");
    }
}

#[test]
fn bad_values_name_a_cell() {
    let problem = posed(unit_grid::<2>(2).build().unwrap(), 1.0, 2, &wave());
    let solver = || Solver::new(&problem, plane(3));
    let on_last = |value: f64| Field::steady(move |[x, y]: [f64; 2]| if x > 0.5 && y > 0.5 { value } else { 1.0 });
    let mut cases: Vec<_> = [0.0, 2.5, 4.0, -1.0, f64::NAN].map(|value| ("p is", solver().p(on_last(value)))).into();
    cases
        .extend([0.0, 1.5, 200.0, 1e30, f64::INFINITY].map(|value| ("substeps is", solver().substeps(on_last(value)))));
    cases.push(("refine_where is 0.5", solver().refine_where(on_last(0.5))));
    for (start, solver) in cases {
        let message = solver.solve().unwrap_err().to_string();
        assert!(
            message.starts_with(start) && message.contains("cell 3, whose centre is at x = 0.75, y = 0.75"),
            "{message}"
        );
    }
    let late = solver().p(|_: [f64; 2], t: f64| if t < 0.5 { 2.0 } else { 9.0 }).solve().unwrap_err().to_string();
    assert!(late.contains("p is 9 on cell 0") && late.contains("t = 0.75"), "{late}");

    let driven = problem.clone().potential(|_: [f64; 2], t: f64| t);
    let refusal = Solver::polynomial(&driven, Polynomials::Full, 2).substeps(Field::constant(2.0)).solve().unwrap_err();
    assert!(refusal.to_string().contains("only in the Trefftz space"), "{refusal}");
}
