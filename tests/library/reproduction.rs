//! A solution that lies in the space is found to round-off.

use trefftz_runtime::prelude::*;

use crate::support::*;

pub fn assert_reproduced<const D: usize>(mesh: Mesh<D>, basis: impl Basis<D> + 'static, seed: u64) {
    let exact = trefftz_polynomial(basis.order(), seed);
    let time = TimeGrid::from_points([-0.1, -0.05, 0.05, 0.1, 0.2]).unwrap();
    let problem = Problem::new(mesh, time, exact.clone()).dirichlet(exact.clone());
    let solution = Solver::new(&problem, basis).solve().unwrap();
    let errors = solution.errors(exact).unwrap();
    assert!(errors.dg < 1e-11 * solution.norm(), "seed {seed}: {errors:?} with norm {}", solution.norm());
}

#[test]
fn on_distorted_meshes() {
    for seed in 0..4 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut nodes = |n: usize| (0..=n).map(|k| (k as f64 + 0.8 * rng.f64()) / n as f64).collect::<Vec<_>>();
        let p = seed as usize + 1;
        assert_reproduced(Grid::from_nodes([nodes(7)]).build().unwrap(), line(p), seed);
        assert_reproduced(Grid::from_nodes([nodes(3), nodes(2)]).build().unwrap(), plane(p), seed);
        assert_reproduced(distorted_triangles(3, seed), plane(p), seed);
        assert_reproduced(distorted_tetrahedra(2, seed), space(1 + p % 2), seed);
    }
}

#[test]
fn in_four_dimensions() {
    let mesh = Mesh::grid([[0.0, 1.0], [-1.0, 0.0], [0.0, 0.5], [0.0, 1.0]], [2, 2, 1, 2]).unwrap();
    assert_reproduced(mesh.clone(), trefftz_basis!(d = 4, p = 1), 5);
    assert_reproduced(mesh, trefftz_basis!(d = 4, p = 2), 6);
}

/// Monomials of degree 16 are nearly dependent on thin slanted cells and during long steps.
#[test]
fn where_the_monomials_are_nearly_dependent() {
    let vertices = [[0.0, 0.0], [1.0, 0.9], [0.9, 1.0], [-0.1, 0.1]];
    let slivers = Mesh::triangles(&vertices, &[[0, 1, 2], [0, 2, 3]]).unwrap();
    let small = Mesh::grid([[0.0, 0.1]; 2], [2, 2]).unwrap();
    for (mesh, end) in [(slivers, 1e-3), (distorted_triangles(2, 0), 1e-2), (small, 0.2)] {
        let solution = Solver::new(&posed(mesh, end, 2, &wave()), plane(8)).solve().unwrap();
        let error = solution.errors(wave()).unwrap().l2 / solution.norm();
        assert!(error < 1e-11, "{error:e} with end = {end}");
    }
}

#[test]
fn far_from_the_origin() {
    let moved = |[x]: [f64; 1], t: f64| Complex64::new((x - 1e6).powi(2), t - 1e3);
    let mesh = Mesh::grid([[1e6, 1e6 + 1.0]], [7]).unwrap();
    let problem = Problem::new(mesh, TimeGrid::even(1e3, 1e3 + 1.0, 3).unwrap(), moved).dirichlet(moved);
    let error = Solver::new(&problem, line(4)).solve().unwrap().errors(moved).unwrap().l2;
    assert!(error < 1e6 * f64::EPSILON * 10.0, "{error:e}");
}
