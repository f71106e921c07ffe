//! Refinement, cut-outs and seams, in any order.

use std::f64::consts::{PI, TAU};

use trefftz_runtime::prelude::*;

use crate::polytopes::boundary_measure;
use crate::quadrature::assert_exact_on_the_cube;
use crate::reproduction::assert_reproduced;
use crate::support::*;

fn assert_refines<const D: usize>(mut mesh: Mesh<D>, basis: impl Basis<D> + 'static, rounds: usize) {
    let rng = std::cell::RefCell::new(fastrand::Rng::with_seed(5));
    assert_eq!(mesh.refined().unwrap().cell_count(), mesh.cell_count() << D);
    mesh = mesh.with_region("all", |_| true);
    for _ in 0..rounds {
        mesh = mesh.refined_where(|_| rng.borrow_mut().f64() < 0.3).unwrap();
    }
    assert_close(boundary_measure(&mesh), 2.0 * D as f64, 1e-12);
    assert_close(mesh.regions()[0].measure, 1.0, 1e-12);
    mesh.boundaries().iter().for_each(|side| assert_close(side.measure, 1.0, 1e-12));
    assert_exact_on_the_cube(&mesh, &[4]);
    assert_reproduced(mesh, basis, 3);
}

#[test]
fn random_local_refinement_keeps_the_mesh_whole() {
    assert_refines(unit_grid(3).build().unwrap(), line(2), 4);
    assert_refines(unit_grid(3).simplices().build().unwrap(), line(2), 4);
    assert_refines(unit_grid(2).build().unwrap(), plane(2), 4);
    assert_refines(distorted_triangles(2, 1), plane(2), 4);
    assert_refines(unit_grid(2).build().unwrap(), space(1), 2);
    assert_refines(distorted_tetrahedra(1, 1), space(1), 3);
}

#[test]
fn repeated_refinement_keeps_the_shape_of_tetrahedra() {
    let mesh = (0..3).fold(unit_grid::<3>(1).simplices().build().unwrap(), |mesh, _| mesh.refined().unwrap());
    mesh.diameter_range().into_iter().for_each(|h| assert_close(h, 3f64.sqrt() / 8.0, 1e-13));
}

#[test]
fn an_l_shape_has_the_modes_of_its_squares() {
    let mode = |[x, y]: [f64; 2], t: f64| (PI * x).sin() * (PI * y).sin() * Complex64::cis(-PI * PI * t);
    let square =
        Mesh::grid([[-1.0, 1.0]; 2], [4, 4]).unwrap().refined_where(|[x, y]| x > 0.0 && y.abs() < 0.5).unwrap();
    let mesh = square.without("notch", |[x, y]| x > 0.0 && y > 0.0).unwrap().refined().unwrap();
    assert_close(mesh.boundaries().last().unwrap().measure, 2.0, 1e-14);
    assert_eq!(mesh.locate([0.5, 0.5]), None);
    let solution =
        Solver::new(&Problem::new(mesh, TimeGrid::even(0.0, 0.1, 8).unwrap(), mode), plane(4)).solve().unwrap();
    assert!(solution.errors(mode).unwrap().l2 < 1e-5);
    assert!(square.without("all", |_| true).is_err());
}

#[test]
fn seams_survive_refinement_on_one_side() {
    let exact = exponential([Complex64::new(0.0, TAU); 2]);
    for grid in [unit_grid(4), unit_grid(4).simplices()] {
        let mesh =
            grid.build().unwrap().periodic(0).unwrap().periodic(1).unwrap().refined_where(|[x, _]| x < 0.25).unwrap();
        assert_eq!(boundary_measure(&mesh), 0.0);
        let problem = Problem::new(mesh, TimeGrid::even(0.0, 0.02, 4).unwrap(), exact.clone());
        assert!(Solver::new(&problem, plane(4)).solve().unwrap().errors(exact.clone()).unwrap().l2 < 1e-4);
    }
    let uneven = unit_grid::<2>(2).build().unwrap().refined_where(|[x, _]| x < 0.5).unwrap();
    assert!(uneven.periodic(0).unwrap_err().to_string().contains("do not match"));
}
