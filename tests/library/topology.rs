//! The vertices and cells that a mesh reports.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::fmt::Write;

use trefftz_runtime::prelude::*;

use crate::polytopes::boundary_measure;
use crate::support::*;

fn cells<const D: usize>(mesh: &Mesh<D>) -> Vec<&[usize]> {
    (0..mesh.cell_count()).map(|cell| mesh.cell_vertices(cell).unwrap()).collect()
}

fn corners<const D: usize>(mesh: &Mesh<D>, cell: usize) -> Vec<[f64; D]> {
    mesh.cell_vertices(cell).unwrap().iter().map(|&vertex| mesh.vertices()[vertex]).collect()
}

fn cell_measure<const D: usize>(mesh: &Mesh<D>, cell: usize) -> f64 {
    mesh.cell_quadrature(cell, 0).unwrap().weights.iter().sum()
}

/// Every vertex is used, none twice by one cell, and exactly `repeated` pairs of them coincide.
fn assert_numbered<const D: usize>(mesh: &Mesh<D>, repeated: usize) {
    let vertices = mesh.vertices();
    let mut used = vec![false; vertices.len()];
    for cell in cells(mesh) {
        for (k, &vertex) in cell.iter().enumerate() {
            assert!(!cell[..k].contains(&vertex), "{cell:?}");
            used[vertex] = true;
        }
    }
    assert!(!used.contains(&false));
    let coincide = |a: usize, b: usize| (0..D).all(|l| (vertices[a][l] - vertices[b][l]).abs() < 1e-12);
    let pairs: usize = (0..vertices.len()).map(|a| (0..a).filter(|&b| coincide(a, b)).count()).sum();
    assert_eq!(pairs, repeated);
}

/// The cells run anticlockwise, and give the same mesh again.
fn assert_rebuilt(mesh: &Mesh<2>) {
    for cell in 0..mesh.cell_count() {
        let ring = corners(mesh, cell);
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        let area: f64 = edges.map(|(a, b)| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum();
        assert_close(area, cell_measure(mesh, cell), 1e-10);
    }
    let rebuilt = Mesh::polygons(mesh.vertices(), &cells(mesh)).unwrap();
    assert_eq!(rebuilt.vertices(), mesh.vertices());
    assert_eq!(rebuilt.facet_count(), mesh.facet_count());
    assert_close(rebuilt.measure(), mesh.measure(), 1e-12);
    assert_close(boundary_measure(&rebuilt), boundary_measure(mesh), 1e-12);
}

fn refined_at_random<const D: usize>(mut mesh: Mesh<D>, rounds: usize) -> Mesh<D> {
    let rng = RefCell::new(fastrand::Rng::with_seed(7));
    for _ in 0..rounds {
        mesh = mesh.refined_where(|_| rng.borrow_mut().f64() < 0.35).unwrap();
    }
    mesh
}

/// Reads a Gmsh file. Each element is its type, its tags and its nodes, which count from 1.
fn from_gmsh<const D: usize>(nodes: &[[f64; 3]], elements: &[&str]) -> Mesh<D> {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.len());
    for (tag, [x, y, z]) in (1..).zip(nodes) {
        writeln!(text, "{tag} {x} {y} {z}").unwrap();
    }
    writeln!(text, "$EndNodes\n$Elements\n{}", elements.len()).unwrap();
    for (tag, element) in (1..).zip(elements) {
        writeln!(text, "{tag} {element}").unwrap();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text + "$EndElements\n").unwrap();
    Mesh::from_gmsh(&file).unwrap()
}

/// (b − a) × (c − a) · (d − a).
fn triple_product([a, b, c, d]: [[f64; 3]; 4]) -> f64 {
    let [u, v, w] = [b, c, d].map(|x| [0, 1, 2].map(|l| x[l] - a[l]));
    (0..3).map(|l| (u[(l + 1) % 3] * v[(l + 2) % 3] - u[(l + 2) % 3] * v[(l + 1) % 3]) * w[l]).sum()
}

#[test]
fn boxes_have_all_their_corners_in_any_dimension() {
    let line = Mesh::grid([[0.0, 2.0]], [2]).unwrap();
    assert_eq!(line.vertices(), [[0.0], [1.0], [2.0]]);
    assert_eq!(cells(&line), [[0, 1], [1, 2]]);

    let strip = Mesh::grid([[0.0, 2.0], [0.0, 1.0]], [2, 1]).unwrap();
    assert_eq!(strip.vertices(), [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [0.0, 1.0], [1.0, 1.0], [2.0, 1.0]]);
    assert_eq!(cells(&strip), [[0, 1, 4, 3], [1, 2, 5, 4]]);
    assert!(strip.cell_vertices(2).unwrap_err().to_string().contains("cell"));

    assert_eq!(cells(&unit_grid::<3>(1).build().unwrap()), [[0, 1, 3, 2, 4, 5, 7, 6]]);
    assert_eq!(cells(&unit_grid::<4>(1).build().unwrap()), [[0, 1, 3, 2, 4, 5, 7, 6, 8, 9, 11, 10, 12, 13, 15, 14]]);
    let fine = unit_grid::<5>(2).build().unwrap();
    assert_eq!(fine.vertices().len(), 243);
    assert_eq!(unit_grid::<5>(1).build().unwrap().refined().unwrap().vertices(), fine.vertices());
}

#[test]
fn given_vertices_keep_their_order_without_the_unused() {
    let points = [[1.0, 1.0], [9.0, 9.0], [0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let mesh = Mesh::triangles(&points, &[[2, 3, 0], [2, 4, 0]]).unwrap();
    assert_eq!(mesh.vertices(), [points[0], points[2], points[3], points[4]]);
    assert_eq!(cells(&mesh), [[1, 2, 0], [1, 0, 3]]);
    assert_eq!(&mesh.refined().unwrap().vertices()[..4], mesh.vertices());
}

#[test]
fn straight_plane_meshes_are_rebuilt_also_when_refined_or_cut() {
    // A thin L, given clockwise, around a square; and two squares whose common corner hangs on them.
    let points = [[0, 0], [5, 0], [5, 1], [1, 1], [1, 5], [0, 5], [5, 5], [7, 0], [7, 3], [5, 3], [7, 5]];
    let outlines: [&[usize]; 4] = [&[5, 4, 3, 2, 1, 0], &[3, 2, 6, 4], &[1, 7, 8, 9], &[9, 8, 10, 6]];
    let polygons = Mesh::polygons(&points.map(|x| x.map(|x| f64::from(x) / 5.0)), &outlines).unwrap();
    assert_eq!(polygons.vertices().len(), points.len());
    assert_eq!(cells(&polygons).iter().map(|cell| cell.len()).collect::<Vec<_>>(), [6, 5, 5, 4]);

    let l_shape = unit_grid(4).build().unwrap().without("notch", |[x, y]| x > 0.5 && y > 0.5).unwrap();
    assert_eq!(l_shape.vertices().len(), 21);
    for mesh in [polygons, l_shape, unit_grid(3).simplices().build().unwrap(), distorted_triangles(3, 1)] {
        for mesh in [mesh.refined().unwrap(), refined_at_random(mesh.clone(), 3), mesh] {
            assert_numbered(&mesh, 0);
            assert_rebuilt(&mesh);
        }
    }
}

#[test]
fn refined_solids_share_the_vertices_that_hang_on_edges() {
    assert_numbered(&refined_at_random(unit_grid::<3>(3).build().unwrap(), 2), 0);
    assert_eq!(distorted_tetrahedra(2, 4).refined().unwrap().vertices().len(), 125);
    let mesh = refined_at_random(distorted_tetrahedra(2, 4), 2);
    assert_numbered(&mesh, 0);
    for cell in 0..mesh.cell_count() {
        assert_close(triple_product(corners(&mesh, cell).try_into().unwrap()) / 6.0, cell_measure(&mesh, cell), 1e-10);
    }
}

#[test]
fn mirrored_elements_are_turned() {
    let cube: Vec<_> = (0..8).map(|k| [k % 2, k / 2 % 2, k / 4].map(f64::from)).collect();
    let solid = |element: &str| from_gmsh::<3>(&cube, &[element]);
    for [upright, mirrored] in [
        ["4 0 1 2 3 5", "4 0 1 3 2 5"],
        ["5 0 1 2 4 3 5 6 8 7", "5 0 1 3 4 2 5 7 8 6"],
        ["6 0 1 2 3 5 6 7", "6 0 1 3 2 5 7 6"],
        ["7 0 1 2 4 3 5", "7 0 1 3 4 2 5"],
    ] {
        let given: Vec<_> = upright.split(' ').skip(2).map(|tag| cube[tag.parse::<usize>().unwrap() - 1]).collect();
        assert_eq!(corners(&solid(upright), 0), given);
        assert_eq!(corners(&solid(mirrored), 0), given);
        assert_numbered(&refined_at_random(solid(mirrored).refined().unwrap(), 2), 0);
    }
    assert_eq!(cells(&from_gmsh::<1>(&cube[..2], &["1 0 2 1"])), [[0, 1]]);
}

#[test]
fn curved_cells_have_only_their_corners() {
    let ends = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let middles = [[0.5, -0.1], [1.1, 0.5], [0.45, 0.55], [0.5, 1.1], [-0.1, 0.5]];
    let nodes: Vec<_> = ends.iter().chain(&middles).map(|&[x, y]| [x, y, 0.0]).collect();
    let mesh = from_gmsh::<2>(&nodes, &["9 0 1 2 3 5 6 7", "9 0 1 3 4 7 8 9"]);
    assert_eq!(mesh.curved_cell_count(), 2);
    assert_eq!(mesh.vertices(), ends);
    assert_eq!(cells(&mesh), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(mesh.refined().unwrap().refined().unwrap().vertices().len(), 25);
    assert_numbered(&refined_at_random(mesh.refined().unwrap(), 3), 0);
}

#[test]
fn a_polyhedron_has_no_vertex_within_itself_or_its_faces() {
    let pentagon = |z: f64| (0..5).map(move |k| f64::from(k) * TAU / 5.0).map(move |a| [a.cos(), a.sin(), z]);
    let points: Vec<_> = [0.0, 1.0, 2.0].into_iter().flat_map(pentagon).collect();
    let prism = |low: usize| {
        let mut faces: Vec<Vec<usize>> = vec![(low..low + 5).collect(), (low + 5..low + 10).collect()];
        faces.extend((0..5).map(|k| vec![low + k, low + (k + 1) % 5, low + 5 + (k + 1) % 5, low + 5 + k]));
        faces
    };
    let mesh = Mesh::polyhedra(&points, &[prism(5), prism(0)]).unwrap();
    assert_eq!(mesh.vertices(), points);
    assert_eq!(cells(&mesh), [Vec::from_iter(5..15), Vec::from_iter(0..10)]);
    assert_numbered(&mesh.refined().unwrap(), 0);
    assert_numbered(&mesh.refined_where(|[_, _, z]| z < 1.0).unwrap(), 0);
}

#[test]
fn walls_and_seams_have_vertices_on_each_side() {
    // Four squares, with a line from the middle of the bottom to the centre.
    let nodes: Vec<_> = (0..9).map(|k| [k % 3, k / 3, 0].map(f64::from)).collect();
    let squares = from_gmsh::<2>(&nodes, &["1 2 7 1 2 5", "3 0 1 2 5 4", "3 0 2 3 6 5", "3 0 4 5 8 7", "3 0 5 6 9 8"]);
    assert_numbered(&squares, 0);
    let slit = squares.with_wall("7").unwrap();
    assert_numbered(&slit, 1);
    assert_rebuilt(&slit);
    let finer = slit.refined().unwrap();
    assert_numbered(&finer, 2);
    assert_rebuilt(&finer);

    for grid in [unit_grid::<2>(1), unit_grid(2).simplices()] {
        let open = grid.build().unwrap();
        let torus = open.periodic(0).unwrap().periodic(1).unwrap();
        assert_eq!(torus.vertices(), open.vertices());
        assert_eq!(cells(&torus), cells(&open));
    }
}

#[test]
fn slivers_and_distant_cells_keep_their_vertices_apart() {
    for nodes in [vec![0.0, 1.0, 1.0 + 1e-11, 2.0], vec![1e5, 1e5 + 0.1, 1e5 + 0.3, 1e5 + 0.7]] {
        let grid = Grid::from_nodes([nodes, vec![0.0, 0.3, 1.0]]);
        for mesh in [grid.clone().build().unwrap(), grid.simplices().build().unwrap()] {
            assert_eq!(mesh.vertices().len(), 12);
            assert_eq!(mesh.refined().unwrap().vertices().len(), 35);
        }
    }
}
