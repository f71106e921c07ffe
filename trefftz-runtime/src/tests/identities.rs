//! Identities and bounds of the form, checked on discrete functions that are not solutions.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use crate::form::Matrices;
use crate::linear::BlockMatrix;
use crate::prelude::*;
use crate::solver::{Plan, State, Step};

/// Slabs with the given unknowns.
fn slabs<const D: usize>(plan: &Plan, mut unknowns: impl FnMut(&State) -> Vec<Complex64>) -> Vec<Slab<D>> {
    let form = Arc::new(plan.form(0).unwrap());
    let mut all: Vec<Slab<D>> = Vec::new();
    for index in 0..plan.problem.time.steps() {
        let mut state = State { form: form.clone(), index, unknowns: Arc::default() };
        state.unknowns = unknowns(&state).into();
        all.push(Slab(Step::restored(state, Default::default())));
    }
    all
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
        plans.push(Solver::new(&trapped, trefftz_basis!(d = 2, p = 2)).plan().unwrap());
        plans.push(Solver::polynomial(&problem, Polynomials::Full, 3).plan().unwrap());
        plans.push(solver.plan().unwrap());
        plans.push(solver.penalty(Penalty::Paper).scaling(Scaling::Balanced).plan().unwrap());
    }
    plans
}

#[test]
fn the_imaginary_part_of_the_form_is_the_squared_dg_norm() {
    let mut rng = fastrand::Rng::with_seed(1);
    for plan in plans() {
        let mut random = |_| Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5);
        let w = slabs::<2>(&plan, |state| (0..state.form.space.unknowns()).map(&mut random).collect());
        let Matrices { matrix, carry } = w[0].0.state.form.assemble();
        let unknowns = |k: usize| &w[k].0.state.unknowns;
        let against =
            |k: usize, y: Vec<Complex64>| unknowns(k).iter().zip(y).map(|(s, y)| s.conj() * y).sum::<Complex64>();
        let form = (0..3).map(|k| against(k, matrix.apply(unknowns(k)))).sum::<Complex64>()
            - (1..3).map(|k| against(k, carry.as_ref().unwrap().apply(unknowns(k - 1)))).sum::<Complex64>();
        let squared_norm = errors(&w, Field::zero()).dg.powi(2);
        assert!((form.im / squared_norm - 1.0).abs() < 1e-12, "{} against {squared_norm}", form.im);
    }
}

#[test]
fn the_matrix_is_complex_symmetric_without_being_made_so() {
    for mut plan in plans() {
        let shortcut = dense(&plan.form(0).unwrap().assemble().matrix);
        plan.builder.family.time_symmetric = false;
        let general = dense(&plan.form(0).unwrap().assemble().matrix);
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
        let taylor = slabs(&solver.plan().unwrap(), |state| {
            let term = |n: i32| (5.0 * h).powi(n) / f64::from((1..=n).product::<i32>());
            let centre = |cell: usize| psi([(cell as f64 + 0.5) * h], state.middle());
            (0..cells).flat_map(|cell| (0..5).map(move |n| centre(cell) * term(n))).collect()
        });
        let bound = errors(&taylor, exact.clone()).dg_plus.unwrap();
        assert!(solver.solve().unwrap().errors(psi).unwrap().dg <= 3.0 * bound);
        bound
    });
    assert!(bounds[0] / bounds[1] > 3.8, "the approximant itself converges at rate 2: {bounds:?}");
}
