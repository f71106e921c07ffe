//! A team of any size gives the results of one rank.

use std::f64::consts::TAU;

use super::random::random_counts;
use crate::io::Checkpoint;
use crate::prelude::*;
use crate::team::threads::on_ranks;
use crate::{Error, Probes};

fn wave([x, y]: [f64; 2], t: f64) -> Complex64 {
    Complex64::cis(TAU * x + y - 0.5 * (TAU * TAU + 1.0) * t)
}

fn problem(grid: Grid<2>) -> Problem<2> {
    Problem::new(grid.build().unwrap().periodic(0).unwrap(), TimeGrid::even(0.0, 0.06, 6).unwrap(), wave)
}

fn grid() -> Grid<2> {
    Grid::even([[0.0, 1.0]; 2], [4, 3])
}

/// A wall, a sheet, a kick, a kink and a drive.
fn with_everything() -> Problem<2> {
    let potential =
        |[x, y]: [f64; 2], t: f64| if y > 2.0 / 3.0 && x < 0.5 { 1e7 } else { (y - 0.2).abs() + 40.0 * t * y };
    let problem = problem(grid()).potential(potential).sheet(0, 0.75, Field::steady(|[_, y]| 1.0 + y)).unwrap();
    problem.kick(0.025, Field::steady(|[_, y]| y)).unwrap()
}

fn solver(problem: &Problem<2>) -> Solver<2> {
    Solver::new(problem, trefftz_basis!(d = 2, p = 2))
}

/// A little of everything that is summed or sampled across the ranks.
fn figures(problem: &Problem<2>, solver: Solver<2>) -> Vec<f64> {
    let solution = solver.solve().unwrap();
    let (slab, errors, fit) = (solution.slab_at(0.06), solution.errors(wave).unwrap(), solver.initial_fit().unwrap());
    let probes = Probes::new(&problem.mesh(), &[[0.1, 0.2], [0.9, 0.7]]).values(slab, 0.06).unwrap();
    let mut figures =
        vec![solution.norm(), solution.error_indicator(), errors.dg, errors.l2, fit.misfit, solution.dofs() as f64];
    figures.extend([slab.observables(0.06).unwrap().energy, slab.autocorrelation(0.06).unwrap().im]);
    figures.extend([slab.value([0.6, 0.4], 0.06).unwrap().re, probes[0].unwrap().re, probes[1].unwrap().im]);
    figures.extend(solution.cell_indicators().unwrap());
    figures.push(slab.overlap(&slab.to_field(0.055).unwrap(), 0.06).unwrap().im);
    figures
}

#[test]
fn a_team_reaches_an_accuracy_from_a_single_cell() {
    let problem =
        Problem::new(Mesh::grid([[0.0, 1.0]; 2], [1, 1]).unwrap(), TimeGrid::even(0.0, 0.06, 1).unwrap(), wave);
    let solver = Solver::polynomial(&problem.dirichlet(wave), Polynomials::Trefftz, 7);
    for (estimate, error) in on_ranks(3, |team| {
        let solution = solver.clone().in_team(team).tuned(1e-7).and_then(crate::Tuned::into_solution).unwrap();
        (solution.error_estimate(), solution.errors(wave).unwrap().l2)
    }) {
        assert!(estimate < Some(1e-7) && error < 1e-7, "{estimate:?} {error:e}");
    }
}

#[test]
fn results_do_not_depend_on_the_ranks() {
    let driven = |[x, y]: [f64; 2], t: f64| if y > 0.7 { Complex64::new(100.0 * t * x, -1.0) } else { Complex64::ZERO };
    for problem in [
        problem(grid()),
        problem(grid().simplices()).dirichlet(wave),
        problem(grid()).potential(driven),
        with_everything(),
    ] {
        let alone = figures(&problem, solver(&problem));
        for (ranks, choice) in
            [(2, LinearSolver::Auto), (3, LinearSolver::Iterative), (12, LinearSolver::Auto), (3, LinearSolver::Direct)]
        {
            for shared in
                on_ranks(ranks, |team| figures(&problem, solver(&problem).linear_solver(choice).in_team(team)))
            {
                assert!(
                    shared.iter().zip(&alone).all(|(a, b)| (a - b).abs() < 1e-9),
                    "{ranks}, {choice:?}: {shared:?} {alone:?}"
                );
            }
        }
    }
}

#[test]
fn nor_do_they_with_further_terms() {
    let field = [Field::steady(|[_, y]| 3.0 * y), Field::constant(0.5)];
    let layers = Field::steady(|[_, y]| if y > 1.0 / 3.0 { 2.0 } else { 1.0 });
    let layered = problem(grid()).vector_potential(field).varying_mass(layers).unwrap().bloch([0.7, 0.0]);
    let all_figures = |problem: &Problem<2>, solver: Solver<2>| {
        let part = crate::Subdomain::new(&problem.mesh(), &Field::steady(|[x, _]| f64::from(x > 0.5))).unwrap();
        let flux = solver.solve().unwrap().slab_at(0.055).flux_into(&part, 0.055).unwrap();
        [figures(problem, solver), vec![flux.current, flux.crossed]].concat()
    };
    for problem in [layered, problem(grid()).nonlinearity(4.0)] {
        let alone = all_figures(&problem, solver(&problem));
        for shared in on_ranks(3, |team| all_figures(&problem, solver(&problem).in_team(team))) {
            assert!(shared.iter().zip(&alone).all(|(a, b)| (a - b).abs() < 1e-9), "{shared:?} {alone:?}");
        }
    }
}

/// With orders and sub-steps that differ from cell to cell, and a refinement that moves.
fn local_solver(problem: &Problem<2>) -> Solver<2> {
    let front = |[x, _]: [f64; 2], t: f64| f64::from((x - 15.0 * t).abs() < 0.2);
    solver(problem).p(random_counts(2, 1)).substeps(random_counts(3, 2)).refine_where(front)
}

#[test]
fn nor_do_they_with_blocks_of_different_sizes() {
    let graded = grid().build().unwrap().graded(&Grading::point([0.5, 0.4]).levels(4)).unwrap();
    for problem in [with_everything(), Problem::new(graded, TimeGrid::even(0.0, 0.06, 6).unwrap(), wave)] {
        let alone = figures(&problem, local_solver(&problem));
        for (ranks, choice) in [(2, LinearSolver::Auto), (3, LinearSolver::Direct), (3, LinearSolver::SparseLu)] {
            for shared in
                on_ranks(ranks, |team| figures(&problem, local_solver(&problem).linear_solver(choice).in_team(team)))
            {
                assert!(
                    shared.iter().zip(&alone).all(|(a, b)| (a - b).abs() < 1e-8),
                    "{choice:?}: {shared:?} {alone:?}"
                );
            }
        }
    }
}

#[test]
fn a_checkpoint_moves_between_teams() {
    assert_moves_between_teams(&solver(&problem(grid().simplices())));
    assert_moves_between_teams(&solver(&with_everything()));
    assert_moves_between_teams(&local_solver(&with_everything()));
}

fn assert_moves_between_teams(alone: &Solver<2>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let wanted = alone.solve().unwrap().norm();
    for (before, after) in [(3, 1), (1, 2), (2, 3)] {
        let solver = |team| alone.clone().linear_solver(LinearSolver::Iterative).in_team(team);
        on_ranks(before, |team| {
            let mut march = solver(team).march().unwrap();
            march.nth(2);
            march.checkpoint().save(&path).unwrap();
        });
        let finish =
            |team| solver(team).resume(&Checkpoint::load(&path).unwrap()).unwrap().last().unwrap().unwrap().norm();
        assert!(on_ranks(after, finish).iter().all(|norm| (norm - wanted).abs() < 1e-10));
    }
}

#[test]
fn a_failure_on_one_rank_reaches_all() {
    let spot = |[x, y]: [f64; 2], t: f64| if x < 0.2 && y < 0.01 && t > 0.03 { f64::NAN } else { 0.0 };
    let inside = move |[x, y]: [f64; 2], t: f64| spot([x, y - 0.2], t);
    for problem in [problem(grid()).dirichlet(spot), problem(grid()).potential(inside)] {
        let errors = on_ranks(3, |team| solver(&problem).in_team(team).solve().unwrap_err());
        assert_eq!(errors.iter().filter(|error| matches!(error, Error::NotFinite { .. })).count(), 1);
        assert!(errors.iter().all(|error| error.to_string().contains("not finite")));
    }
    let crowded = on_ranks(13, |team| solver(&problem(grid())).in_team(team).solve().unwrap_err().to_string());
    assert!(crowded.iter().all(|message| message.contains("13 ranks for 12 cells")));
}
