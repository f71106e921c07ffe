//! Identities and bounds of the form, checked on discrete functions that are not solutions.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::random::random_counts;
use crate::linear::BlockMatrix;
use crate::prelude::*;
use crate::solver::{Control, Plan, Stage, StageLayout, State, Step};

fn first_stage(plan: &Plan) -> Stage {
    let splitting = Control::new(plan).first_splitting(plan).unwrap();
    Stage::new(plan, StageLayout::new(plan, 0, splitting).unwrap()).unwrap()
}

/// Slabs with the given unknowns.
fn slabs<const D: usize>(stage: &Stage, unknowns: &[Vec<Complex64>]) -> Vec<Slab<D>> {
    let slab = |(index, unknowns): (usize, &Vec<Complex64>)| {
        let coefficients = stage.subspace.expand(&stage.form.space, Arc::new(unknowns.clone()));
        Slab(Step::restored(State { form: stage.form.clone(), index, coefficients }, Default::default()))
    };
    unknowns.iter().enumerate().map(slab).collect()
}

fn errors<const D: usize>(slabs: &[Slab<D>], exact: Field<D>) -> Errors {
    let mut meter = ErrorMeter::new(exact).with_dg_plus();
    slabs.iter().for_each(|slab| meter.add(slab).unwrap());
    meter.errors().unwrap()
}

fn dense(matrix: &BlockMatrix) -> Mat<Complex64> {
    let mut all = Mat::zeros(matrix.size(), matrix.size());
    matrix.for_each_scalar(|i, j, value| all[(i, j)] += value);
    all
}

fn plans() -> Vec<Plan> {
    let uneven = || Grid::from_nodes([vec![0.0, 0.3, 1.0], vec![-0.2, 0.5, 0.9]]);
    let mut plans = Vec::new();
    for grid in [uneven(), uneven().simplices()] {
        let problem = Problem::new(grid.build().unwrap(), TimeGrid::even(0.0, 0.3, 3).unwrap(), Field::zero());
        let problem = problem
            .boundary("ymin", Boundary::neumann(Field::zero()))
            .boundary("xmax", Boundary::robin(3.0, Field::zero()));
        let solver = Solver::new(&problem, trefftz_basis!(d = 2, p = 2));
        let trapped = problem.clone().potential(Field::steady(|[x, y]: [f64; 2]| 9.0 * x * x - y));
        let walled =
            Field::steady(|[x, y]: [f64; 2]| if y > 0.5 && x < 0.3 { 1e5 * (1.0 + x) } else { f64::from(y > 0.5) });
        let sheet = problem.clone().potential(walled).sheet(1, 0.5, Field::steady(|[x, _]| 30.0 * x - 2.0)).unwrap();
        let solvers = [
            Solver::new(&trapped, trefftz_basis!(d = 2, p = 2)),
            Solver::new(&sheet, trefftz_basis!(d = 2, p = 2)),
            Solver::polynomial(&problem, Polynomials::Full, 3),
            solver.clone(),
            solver.penalty(Penalty::Paper).scaling(Scaling::Balanced),
        ];
        for (seed, solver) in (0..).zip(solvers) {
            plans.push(solver.plan().unwrap());
            plans.push(solver.p(random_counts(2, seed)).substeps(random_counts(4, seed + 9)).plan().unwrap());
        }
    }
    plans
}

#[test]
fn the_imaginary_part_of_the_form_is_the_squared_dg_norm() {
    let mut rng = fastrand::Rng::with_seed(1);
    for plan in plans() {
        let mut random = |_| Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5);
        let stage = first_stage(&plan);
        let space = &stage.form.space;
        let cell_of = |k: usize| stage.subspace.offsets.partition_point(|&first| first <= k) - 1;
        let is_open = |k: usize| !space.range(cell_of(k)).is_empty();
        let mut unknown = |k| if is_open(k) { random(k) } else { Complex64::ZERO };
        let unknowns: Vec<Vec<_>> = (0..3).map(|_| (0..space.all_unknowns()).map(&mut unknown).collect()).collect();
        let w = slabs::<2>(&stage, &unknowns);
        let against =
            |k: usize, y: &[Complex64]| unknowns[k].iter().zip(y).map(|(s, y)| s.conj() * y).sum::<Complex64>();
        let load = |k: usize| stage.load(k, Some(&w[k - 1].0.state)).unwrap();
        let carried: Complex64 = (1..3).map(|k| against(k, &stage.subspace.restrict(space, &load(k)))).sum();
        let matrix = stage.system.into_matrix();
        let form = (0..3).map(|k| against(k, &matrix.apply(&unknowns[k]))).sum::<Complex64>() - carried;
        let squared_norm = errors(&w, Field::zero()).dg.powi(2);
        assert!((form.im / squared_norm - 1.0).abs() < 1e-12, "{} against {squared_norm}", form.im);
    }
}

#[test]
fn the_matrix_is_complex_symmetric_without_being_made_so() {
    for mut plan in plans() {
        let shortcut = dense(&first_stage(&plan).system.into_matrix());
        plan.builder.families.time_symmetric = false;
        let general = dense(&first_stage(&plan).system.into_matrix());
        let size = general.norm_max();
        assert!((&general - general.transpose()).norm_max() < 1e-12 * size);
        assert!((&general - &shortcut).norm_max() < 1e-12 * size);
        assert!((&general - general.adjoint()).norm_max() > 0.1 * size);
    }
}

/// The approximant is the extended Taylor polynomial at the centre of each element.
#[test]
fn the_error_is_at_most_three_times_an_approximants_dg_plus_error() {
    let psi = |[x]: [f64; 1], t: f64| Complex64::new(5.0 * x, 12.5 * t).exp();
    let exact = Field::new(psi).with_gradient(move |x, t| [5.0 * psi(x, t)]);
    let bounds = [10, 20].map(|cells| {
        let (mesh, time) = (Mesh::grid([[0.0, 1.0]], [cells]).unwrap(), TimeGrid::even(0.0, 1.0, cells).unwrap());
        let problem = Problem::new(mesh, time, psi).dirichlet(psi);
        let solver = Solver::new(&problem, trefftz_basis!(d = 1, p = 2)).penalty(Penalty::Paper).scaling(Scaling::Unit);
        let h = 1.0 / cells as f64;
        let term = |n: i32| (5.0 * h).powi(n) / f64::from((1..=n).product::<i32>());
        let centre = |cell: usize, slab: usize| psi([(cell as f64 + 0.5) * h], (slab as f64 + 0.5) * h);
        let on_slab = |slab| (0..cells).flat_map(|cell| (0..5).map(move |n| centre(cell, slab) * term(n))).collect();
        let taylor = slabs(&first_stage(&solver.plan().unwrap()), &(0..cells).map(on_slab).collect::<Vec<_>>());
        let bound = errors(&taylor, exact.clone()).dg_plus.unwrap();
        assert!(solver.solve().unwrap().errors(psi).unwrap().dg <= 3.0 * bound);
        bound
    });
    assert!(bounds[0] / bounds[1] > 3.8, "the approximant itself converges at rate 2: {bounds:?}");
}

/// The same with the Taylor polynomial of each sub-step, of its cell's order.
#[test]
fn that_bound_holds_with_random_orders_and_substeps() {
    const CELLS: usize = 12;
    let psi = |[x]: [f64; 1], t: f64| Complex64::new(5.0 * x, 12.5 * t).exp();
    let exact = Field::new(psi).with_gradient(move |x, t| [5.0 * psi(x, t)]);
    let h = 1.0 / CELLS as f64;
    let problem =
        Problem::new(Mesh::grid([[0.0, 1.0]], [CELLS]).unwrap(), TimeGrid::even(0.0, 1.0, CELLS).unwrap(), psi);
    for seed in 0..6 {
        let solver = Solver::new(&problem.clone().dirichlet(psi), trefftz_basis!(d = 1, p = 4));
        let solver = solver.penalty(Penalty::Paper).scaling(Scaling::Unit);
        let solver = solver.p(random_counts(4, seed)).substeps(random_counts(5, seed + 50));
        let form = first_stage(&solver.plan().unwrap()).form;
        let on_slab = |index: usize| {
            let mut coefficients = Vec::new();
            for cell in 0..CELLS {
                let size = form.space.size_of(cell);
                for k in 0..size.substeps {
                    let t = (index as f64 + (k as f64 + 0.5) / size.substeps as f64) * h;
                    let term = |n: i32| (5.0 * h).powi(n) / f64::from((1..=n).product::<i32>());
                    coefficients
                        .extend((0..size.functions as i32).map(|n| psi([(cell as f64 + 0.5) * h], t) * term(n)));
                }
            }
            Slab(Step::restored(
                State { form: form.clone(), index, coefficients: coefficients.into() },
                Default::default(),
            ))
        };
        let bound = errors::<1>(&(0..CELLS).map(on_slab).collect::<Vec<_>>(), exact.clone()).dg_plus.unwrap();
        let error = solver.solve().unwrap().errors(psi).unwrap().dg;
        assert!(0.05 * bound < error && error <= 3.0 * bound, "seed {seed}: {error} against {bound}");
    }
}
