//! Grids that are cut to the domain of a 3D mesh, against that mesh itself.

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Grid, Shape};

/// The tetrahedra of 3³ cubes, but for those `left_out`, after a linear `map`.
fn solid(left_out: fn([f64; 3]) -> bool, map: [[f64; 3]; 3]) -> Mesh<3> {
    let plain = Grid::even([[0.0, 1.0]; 3], [3; 3]).simplices().build().unwrap().without("gone", left_out).unwrap();
    let moved = |x: &[f64; 3]| map.map(|row| (0..3).map(|l| row[l] * x[l]).sum());
    let vertices: Vec<[f64; 3]> = plain.vertices().iter().map(moved).collect();
    let cell = |k: usize| <[usize; 4]>::try_from(plain.cell_vertices(k).unwrap()).unwrap();
    Mesh::tetrahedra(&vertices, &(0..plain.cell_count()).map(cell).collect::<Vec<_>>()).unwrap()
}

fn covered(given: &Mesh<3>, cells: usize) -> Mesh<3> {
    Mesh::grid(given.bounds(), [cells; 3]).unwrap().inside(&Shape::from_mesh(given).unwrap()).unwrap()
}

fn integral(mesh: &Mesh<3>) -> f64 {
    let on_cell = |cell| mesh.cell_quadrature(cell, 4).unwrap().integrate(|[x, y, z]| 1.0 + x * y * y * z - x);
    (0..mesh.cell_count()).map(on_cell).sum()
}

const UPRIGHT: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const SLANTED: [[f64; 3]; 3] = [[0.9, -0.35, 0.2], [0.3, 0.85, -0.25], [-0.1, 0.3, 1.1]];

#[test]
fn the_domain_and_its_named_walls_stay() {
    let notch = |[x, y, _]: [f64; 3]| x > 2.0 / 3.0 && y > 1.0 / 3.0;
    let cavity = |x: [f64; 3]| x.iter().all(|x| (x - 0.5).abs() < 1.0 / 6.0);
    let wedge = |[x, y, z]: [f64; 3]| x > y && y > z;
    for (k, left_out) in [|_| false, notch, cavity, wedge].into_iter().enumerate() {
        for map in [UPRIGHT, SLANTED] {
            // The names overlap, and change within a plane.
            let given = solid(left_out, map).with_boundary("all", |_| true).with_boundary("low", |x| x[2] < 0.3);
            // Three cells line up with the upright faces. Slanted, they would hold too many planes each.
            for cells in if map == UPRIGHT { 3..=4 } else { 4..=4 } {
                let grid = covered(&given, cells);
                assert!((integral(&grid) - integral(&given)).abs() < 1e-11, "solid {k}, {map:?}, {cells} cells");
                for wall in given.boundaries() {
                    let kept = grid.boundaries().into_iter().find(|kept| kept.name == wall.name).unwrap();
                    assert!((kept.measure - wall.measure).abs() < 1e-10, "solid {k}, {map:?}: {kept:?}, {wall:?}");
                }
            }
        }
    }
}

#[test]
fn a_cube_of_tetrahedra_becomes_a_plain_grid() {
    assert_eq!(covered(&solid(|_| false, UPRIGHT), 5).cell_kinds(), [("box", 125)].into());
}

#[test]
fn a_wave_crosses_a_slanted_solid() {
    let wave = |[x, y, z]: [f64; 3], t: f64| Complex64::cis(x + 2.0 * y - z - 3.0 * t);
    let mesh = covered(&solid(|_| false, SLANTED), 3);
    let problem = Problem::new(mesh, TimeGrid::even(0.0, 0.05, 2).unwrap(), wave).dirichlet(wave);
    let error = Solver::polynomial(&problem, Polynomials::Trefftz, 2).solve().unwrap().errors(wave).unwrap().l2;
    assert!(error < 1e-3, "{error:e}");
}

#[test]
fn a_thin_wall_and_another_dimension_are_refused() {
    let cube = Mesh::grid([[0.0, 1.0]; 3], [2; 3]).unwrap();
    assert!(Shape::<2>::from_mesh(&cube).unwrap_err().to_string().contains("no shape"));
    let apart = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].repeat(2);
    let vertices = [&apart[..], &[[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]]].concat();
    let slit = Mesh::tetrahedra(&vertices, &[[0, 1, 2, 6], [3, 4, 5, 7]]).unwrap();
    assert!(Shape::<3>::from_mesh(&slit).unwrap_err().to_string().contains("without thickness"));
}

#[test]
fn parts_that_touch_or_overlap_are_refused() {
    for (left, is_refused) in [(1.0 + 3e-8, true), (0.6, true), (1.0001, false)] {
        let vertices = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [left, 0.13], [2.0, 0.2], [left, 0.4]];
        let given = Mesh::triangles(&vertices, &[[0, 1, 2], [3, 4, 5]]).unwrap();
        assert_eq!(Shape::<2>::from_mesh(&given).is_err(), is_refused, "{left}");
    }
}

#[test]
fn a_finely_faceted_wall_is_refused_at_once() {
    const SIDES: usize = 24;
    let rim = (0..SIDES).map(|k| Complex64::cis(std::f64::consts::TAU * k as f64 / SIDES as f64));
    let vertices: Vec<_> = rim.map(|z| [z.re, z.im, 0.0]).chain([[0.0; 3], [0.1, 0.1, 1.0]]).collect();
    let cells: Vec<_> = (0..SIDES).map(|k| [k, (k + 1) % SIDES, SIDES, SIDES + 1]).collect();
    let cone = Mesh::tetrahedra(&vertices, &cells).unwrap();
    let refusal = Mesh::grid(cone.bounds(), [2; 3]).unwrap().inside(&Shape::from_mesh(&cone).unwrap()).unwrap_err();
    assert!(refusal.to_string().contains("own cells"), "{refusal}");
}
