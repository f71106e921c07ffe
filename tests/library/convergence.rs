//! Fitted rates in the DG norm.

use trefftz_runtime::prelude::*;

use crate::support::*;

fn assert_rate<const D: usize>(basis: fn(usize) -> Box<dyn Basis<D>>, p: usize, cells: &[usize], simplices: bool) {
    let rate = rate(cells, |n| {
        let grid = if simplices { unit_grid(n).simplices() } else { unit_grid(n) };
        let problem = posed(grid.build().unwrap(), 0.1, n, &wave());
        Solver::new(&problem, basis(p)).solve().unwrap().errors(wave()).unwrap().dg
    });
    assert!(rate >= p as f64, "d = {D}, p = {p}, simplices = {simplices}: rate {rate}");
}

#[test]
fn boxes_and_triangles() {
    for p in 1..=3 {
        assert_rate(plane, p, &[2, 4, 8], false);
        assert_rate(plane, p, &[2, 4, 8], true);
    }
}

#[test]
fn boxes_and_tetrahedra() {
    for p in 1..=2 {
        assert_rate(space, p, &[2, 3, 4], false);
        assert_rate(space, p, &[1, 2, 3], true);
    }
}
