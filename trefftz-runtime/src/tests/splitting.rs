//! Which matrices a potential gets, and the guards on that choice.

use std::sync::Arc;

use crate::prelude::*;
use crate::solver::{March, Marcher, Plan};
use crate::space::{Role, Tests};

fn packet([x]: [f64; 1], _: f64) -> Complex64 {
    Complex64::new(-x * x, x).exp()
}

fn solver(steps: usize, potential: impl Into<Field<1>>) -> Solver<1> {
    let problem =
        Problem::new(Mesh::grid([[-6.0, 6.0]], [24]).unwrap(), TimeGrid::even(0.0, 1.0, steps).unwrap(), packet);
    Solver::new(&problem.potential(potential), trefftz_basis!(d = 1, p = 5))
}

fn march(plan: Plan) -> March<1> {
    March(Marcher::new(plan).unwrap())
}

/// The last slab, and how many different matrices the run has had.
fn finish(march: &mut March<1>) -> (Slab<1>, usize) {
    let slabs: Vec<_> = march.map(Result::unwrap).collect();
    let matrices = slabs.chunk_by(|a, b| Arc::ptr_eq(&a.0.state.form, &b.0.state.form)).count();
    (slabs[slabs.len() - 1].clone(), matrices)
}

fn assert_agree(a: &Slab<1>, b: &Slab<1>, tolerance: f64) {
    for x in [-1.1, 0.2, 1.7] {
        let difference = (a.value([x], 1.0).unwrap() - b.value([x], 1.0).unwrap()).norm();
        assert!(difference < tolerance, "{difference:e}");
    }
}

#[test]
fn one_matrix_serves_a_potential_that_is_no_product() {
    let solver = solver(50, |[x]: [f64; 1], t: f64| x * x + 2.0 * (x - 3.0 * t).sin());
    let (iterated, matrices) = finish(&mut solver.march().unwrap());
    assert_eq!(matrices, 1);
    for (limit, wanted) in [(0.02, 3..25), (0.0, 50..51)] {
        let mut march = solver.march().unwrap();
        march.0.stages.control.limit = limit;
        let (last, matrices) = finish(&mut march);
        assert!(wanted.contains(&matrices), "{matrices}");
        assert_agree(&last, &iterated, 1e-8);
    }
}

#[test]
fn a_potential_that_has_settled_goes_into_the_matrix() {
    let mut march = solver(50, |[x]: [f64; 1], t: f64| x * t.min(0.2)).march().unwrap();
    assert_eq!(finish(&mut march).1, 2);
    assert!(!march.0.stages.control.splitting.unwrap().driven);
}

#[test]
fn free_cells_keep_the_kernels_beside_driven_ones() {
    let mesh = Mesh::grid([[-6.0, 6.0]], [24]).unwrap().with_region("right", |[x]| x > 0.0);
    let drive = |[x]: [f64; 1], t: f64| x.max(0.0).powi(3) * 0.1 * t.sin();
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 1.0, 50).unwrap(), packet).potential_in("right", drive);
    let (last, _) = finish(&mut Solver::new(&problem, trefftz_basis!(d = 1, p = 5)).march().unwrap());
    let space = &last.0.state.form.space;
    assert_eq!([space.role(11), space.role(12)], [Role::Explicit, Role::Modal]);
    assert_agree(&last, &finish(&mut solver(50, drive).march().unwrap()).0, 1e-9);
}

#[test]
fn a_weak_potential_on_a_large_grid_shares_its_blocks() {
    let solver = solver(50, Field::steady(|[x]: [f64; 1]| x.sin() + 0.1 * x));
    let mut plan = solver.plan().unwrap();
    plan.builder.sharing_from = 0.0;
    let mut shared = march(plan);
    let ready = shared.0.stages.take(&shared.0.plan, 0, None, false).unwrap();
    assert!(ready.remainder.is_some() && ready.stage.subspace.classes.len() == 1);
    assert_agree(&finish(&mut shared).0, &finish(&mut solver.march().unwrap()).0, 1e-8);
}

#[test]
fn an_absorber_keeps_the_matrix_symmetric() {
    let solver = |height: f64| {
        solver(50, Field::steady(move |[x]: [f64; 1]| Complex64::new(0.0, -height * (x - 1.0).max(0.0).powi(3))))
    };
    assert!(solver(0.5).slab_system(1).unwrap().matrix.symmetric);
    let mut galerkin = solver(0.5).march().unwrap();
    galerkin.0.stages.control.tests = Tests::Galerkin;
    assert_agree(&finish(&mut galerkin).0, &finish(&mut solver(0.5).march().unwrap()).0, 1e-8);

    // One that is too strong for that still leaves the blocks between the other cells symmetric.
    let matrix = solver(50.0).slab_system(1).unwrap().matrix;
    assert!(!matrix.symmetric);
    assert_eq!(matrix.entries.iter().filter(|entry| entry.transpose).count(), 13);
}

/// A uniform W of this size magnifies some waves by a third at every step.
#[test]
fn the_balance_of_mass_stops_an_instability() {
    let lowest = Field::steady(|[x]: [f64; 1]| (0.25 * std::f64::consts::PI * x).sin() / 2f64.sqrt());
    let problem = Problem::new(Mesh::grid([[0.0, 4.0]], [4]).unwrap(), TimeGrid::even(0.0, 3.0, 300).unwrap(), lowest);
    let drive = |_: [f64; 1], t: f64| if t < 0.01 { t } else { 1e-3 * t - 350.0 };
    let mut march = Solver::new(&problem.potential(drive), trefftz_basis!(d = 1, p = 4)).march().unwrap();
    march.0.stages.control.limit = 4.0;
    let norms: Vec<f64> = march.by_ref().map(|slab| slab.unwrap().norm()).collect();
    assert!(march.0.stages.control.limit < 2.0);
    assert!(norms.windows(2).all(|pair| pair[1] <= pair[0] * (1.0 + 1e-13)));
    let overlap = march.latest().unwrap().autocorrelation(3.0).unwrap().norm();
    assert!(overlap > 0.99, "{overlap}");
}
