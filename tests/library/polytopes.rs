//! Polygons, polyhedra and hanging nodes.

use trefftz_runtime::prelude::*;

use crate::quadrature::assert_exact_on_the_cube;
use crate::reproduction::assert_reproduced;
use crate::support::*;

/// Bricks on the unit square that list only their own corners; every other row is shifted by a third.
fn bricks(n: usize) -> Mesh<2> {
    let vertices: Vec<_> =
        (0..=n).flat_map(|j| (0..=3 * n).map(move |i| [i as f64 / (3 * n) as f64, j as f64 / n as f64])).collect();
    let mut cells = Vec::new();
    for j in 0..n {
        let joints: Vec<_> =
            (0..=3 * n).filter(|&i| i == 0 || i == 3 * n || i % 3 == j % 2).map(|i| j * (3 * n + 1) + i).collect();
        cells.extend(joints.windows(2).map(|ends| [ends[0], ends[1], ends[1] + 3 * n + 1, ends[0] + 3 * n + 1]));
    }
    Mesh::polygons(&vertices, &cells).unwrap()
}

/// Each square of a grid is a thin L around a smaller square.
fn ells(n: usize) -> Mesh<2> {
    let at = |k: usize| ((k / 2) as f64 + 0.2 * (k % 2) as f64) / n as f64;
    let row = 2 * n + 1;
    let vertices: Vec<_> = (0..row * row).map(|k| [at(k % row), at(k / row)]).collect();
    let shapes: [&[usize]; 2] =
        [&[0, 2, 2 + row, 1 + row, 1 + 2 * row, 2 * row], &[1 + row, 1 + 2 * row, 2 + 2 * row, 2 + row]];
    let cells = (0..n * n)
        .flat_map(|k| shapes.map(|shape| shape.iter().map(|v| v + 2 * (k % n + k / n * row)).collect::<Vec<_>>()));
    Mesh::polygons(&vertices, &cells.collect::<Vec<_>>()).unwrap()
}

/// Prisms over polygons, whose vertices are on a 3 × 3 × 3 lattice in the unit cube.
fn prisms(parts: &[(&[usize], usize, usize)]) -> trefftz_runtime::Result<Mesh<3>> {
    let vertices: Vec<_> = (0..27).map(|k| [k % 3, k / 3 % 3, k / 9].map(|i| f64::from(i) / 2.0)).collect();
    let prism = |&(base, low, high): &(&[usize], usize, usize)| {
        let side = |k: usize| {
            [(k, low), (k + 1, low), (k + 1, high), (k, high)].map(|(k, z)| base[k % base.len()] + 9 * z).to_vec()
        };
        (0..base.len())
            .map(side)
            .chain([low, high].map(|z| base.iter().map(|v| v + 9 * z).collect()))
            .collect::<Vec<_>>()
    };
    Mesh::polyhedra(&vertices, &parts.iter().map(prism).collect::<Vec<_>>())
}

const ELL: &[usize] = &[0, 2, 5, 4, 7, 6];
const CORNER: &[usize] = &[4, 5, 8, 7];
const SQUARE: &[usize] = &[0, 2, 8, 6];

pub fn boundary_measure<const D: usize>(mesh: &Mesh<D>) -> f64 {
    mesh.with_boundary("all", |_| true).boundaries().last().unwrap().measure
}

#[test]
fn polygons_and_hanging_nodes_converge_at_rate_p() {
    let patch = |n| unit_grid(n).build().unwrap().refined_where(|[x, y]: [f64; 2]| x < 0.5 && y < 0.5).unwrap();
    for (name, mesh) in [("bricks", bricks as fn(usize) -> Mesh<2>), ("ells", ells), ("patch", patch)] {
        for p in 1..=3 {
            let rate = rate(&[2, 4, 8], |n| {
                Solver::new(&posed(mesh(n), 0.1, n, &wave()), plane(p)).solve().unwrap().errors(wave()).unwrap().dg
            });
            assert!(rate >= p as f64, "{name}, p = {p}: {rate}");
        }
    }
}

#[test]
fn polygons_are_connected_and_integrated_exactly_also_when_refined() {
    for mesh in [bricks(3), ells(2), ells(1).refined_where(|[x, _]| x > 0.5).unwrap()] {
        for mesh in [mesh.refined().unwrap(), mesh] {
            assert_close(boundary_measure(&mesh), 4.0, 1e-13);
            assert_exact_on_the_cube(&mesh, &[0, 3, 10]);
            assert_reproduced(mesh, plane(2), 1);
        }
    }
    assert_eq!((ells(1).locate([0.1, 0.9]), ells(1).locate([0.3, 0.3])), (Some(0), Some(1)));
}

#[test]
fn polyhedra_may_be_concave_and_have_hanging_nodes() {
    let concave = prisms(&[(ELL, 0, 1), (CORNER, 0, 1), (ELL, 1, 2), (CORNER, 1, 2)]).unwrap();
    let hanging = prisms(&[(SQUARE, 0, 1), (ELL, 1, 2), (CORNER, 1, 2)]).unwrap();
    for mesh in [concave.refined().unwrap(), concave, hanging.clone()] {
        assert_close(boundary_measure(&mesh), 6.0, 1e-13);
        assert_exact_on_the_cube(&mesh, &[0, 5]);
        assert_reproduced(mesh, space(1), 2);
    }
    assert!(hanging.refined().unwrap_err().to_string().contains("hanging"));
    assert!(prisms(&[(SQUARE, 0, 1), (CORNER, 1, 2)]).unwrap_err().to_string().contains("partly covered"));
}

#[test]
fn hanging_nodes_between_simplices() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.3, 0.3]];
    assert_close(boundary_measure(&Mesh::triangles(&points, &[[0, 1, 2], [0, 4, 3], [4, 2, 3]]).unwrap()), 4.0, 1e-14);
    let points = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, -1.0], [0.3, 0.7, 0.0]];
    let mesh = Mesh::tetrahedra(&points, &[[0, 1, 2, 3], [0, 1, 5, 4], [0, 5, 2, 4]]).unwrap();
    assert_close(boundary_measure(&mesh), 2.0 + 3f64.sqrt(), 1e-14);
}

#[test]
fn bad_polytopes_are_refused() {
    let refusal =
        |points: &[[f64; 2]]| Mesh::polygons(points, &[(0..points.len()).collect::<Vec<_>>()]).unwrap_err().to_string();
    let u_shape = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]].map(|x| x.map(f64::from));
    let pentagram = [0.0, 2.0, 4.0, 1.0, 3.0].map(|k: f64| (k * std::f64::consts::TAU / 5.0).sin_cos().into());
    assert!(refusal(&u_shape).contains("star-shaped") && refusal(&pentagram).contains("tangled"));
    assert!(refusal(&[[0.0, 0.0], [2.0, 1.0], [2.0, 0.0], [0.0, 3.0]]).contains("tangled"));
    assert!(refusal(&[[0.0, 0.0], [1.0, 0.0]]).contains("2 vertices"));
    for faces in [vec![], vec![[0, 1, 2], [0, 1, 3], [0, 2, 3]]] {
        let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        assert!(Mesh::polyhedra(&corners, &[faces]).unwrap_err().to_string().contains("not closed"));
    }
}
