//! Bad input gets a typed error.

use trefftz_runtime::Error;
use trefftz_runtime::prelude::*;

use crate::support::*;

#[test]
fn bad_meshes() {
    let points = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [2.0, 0.0], [0.0, -1.0], [1.0, 1.0]];
    let refusal = |cells: &[[usize; 3]]| Mesh::triangles(&points, cells).unwrap_err();
    assert!(matches!(refusal(&[[0, 1, 2], [0, 1, 3]]), Error::DegenerateCell { cell: 1, .. }));
    assert!(matches!(refusal(&[[0, 1, 1]]), Error::DegenerateCell { cell: 0, .. }));
    assert!(matches!(refusal(&[[0, 1, usize::MAX]]), Error::BadIndex { index: usize::MAX, count: 6, .. }));
    assert!(refusal(&[]).to_string().contains("no cells"));
    assert!(refusal(&[[0, 1, 2], [2, 1, 0]]).to_string().contains("overlap"));
    assert!(refusal(&[[0, 1, 2], [0, 1, 4], [0, 1, 5]]).to_string().contains("three cells"));
    assert!(matches!(Mesh::triangles(&[[0.0, f64::NAN]; 3], &[[0, 1, 2]]), Err(Error::BadMesh(_))));
    for bounds in [[1.0, 0.0], [0.0, 0.0], [0.0, f64::INFINITY], [f64::NAN, 1.0]] {
        assert!(matches!(Mesh::grid([bounds], [2]), Err(Error::BadMesh(_))));
    }
    assert!(matches!(Mesh::grid([[0.0, 1.0]; 2], [2, 0]), Err(Error::BadMesh(_))));
    assert!(matches!(Mesh::grid([], []), Err(Error::BadMesh(_))));
    assert!(matches!(Mesh::grid([[0.0, 1.0]; 3], [usize::MAX; 3]), Err(Error::TooLarge(_))));
    assert!(matches!(unit_grid::<4>(1).simplices().build(), Err(Error::BadMesh(_))));
    let mesh = unit_grid::<3>(1).build().unwrap();
    assert!(matches!(mesh.cell_quadrature(1, 2), Err(Error::BadIndex { .. })));
    assert!(matches!(mesh.cell_quadrature(0, 1000), Err(Error::TooLarge(_))));
}

#[test]
fn bad_time_grids() {
    let even = [(0.0, 1.0, 0), (1.0, 0.0, 2), (0.0, f64::NAN, 2), (0.0, 1.0, usize::MAX), (1e16, 1e16 + 2.0, 100)];
    for (start, end, steps) in even {
        assert!(matches!(TimeGrid::even(start, end, steps), Err(Error::BadTimeGrid(_))));
    }
    for points in [&[0.0][..], &[0.0, 1.0, 1.0], &[0.0, f64::INFINITY], &[f64::NEG_INFINITY, 0.0]] {
        assert!(matches!(TimeGrid::from_points(points), Err(Error::BadTimeGrid(_))));
    }
}

#[test]
fn data_that_are_not_finite_are_named_and_end_the_march() {
    let good = posed(unit_grid(4).build().unwrap(), 1.0, 4, &wave());
    let late = good.clone().dirichlet(|_: [f64; 1], t: f64| (0.5 - t).sqrt());
    let slabs: Vec<_> = Solver::new(&late, line(1)).march().unwrap().collect();
    assert!(matches!(slabs[..], [Ok(_), Ok(_), Err(Error::NotFinite { what: "the boundary data", .. })]));
    let early = Problem::new(good.mesh(), good.time().clone(), Field::steady(|[x]| (x - 0.5).ln()));
    assert!(matches!(Solver::new(&early, line(1)).solve(), Err(Error::NotFinite { what: "the initial state", .. })));
    let solution = Solver::new(&good, line(1)).solve().unwrap();
    assert!(matches!(solution.errors(Field::steady(|_| f64::NAN)), Err(Error::NotFinite { .. })));
}

#[test]
fn failed_solves_and_bad_requests() {
    let solver = |end: f64, size: f64| {
        Solver::new(&posed(unit_grid(4).build().unwrap(), end, 2, &Field::steady(move |_| size)), line(8))
    };
    assert!((solver(1e100, 1.0).solve().unwrap().value([0.3], 1e100).unwrap() - 1.0).norm() < 1e-10);
    assert!(matches!(solver(1e100, 1.0).scaling(Scaling::Unit).solve(), Err(Error::SolveFailed(_))));
    assert!(matches!(solver(1.0, 1e300).solve(), Err(Error::SolveFailed(_))));
    assert!(matches!(
        solver(1.0, 1.0).penalty(Penalty::Scaled { alpha: 0.0, beta: 1.0 }).solve(),
        Err(Error::BadSetting(_))
    ));

    let solution = solver(1.0, 1.0).solve().unwrap();
    assert!(matches!(solution.value([1.1], 0.5), Err(Error::OutsideMesh { .. })));
    for t in [1.1, -0.1, f64::NAN] {
        assert!(matches!(solution.value([0.5], t), Err(Error::OutsideTime { .. })));
    }
    assert!(matches!(ErrorMeter::new(wave()).add(&solution.slabs()[1]), Err(Error::BadSetting(_))));
    let mut meter = ErrorMeter::new(Field::steady(|_| 1.0)).with_dg_plus();
    assert!(matches!(meter.add(&solution.slabs()[0]), Err(Error::MissingGradient(_))));
}
