//! Curved cells, read from Gmsh files that the tests write.

use std::f64::consts::FRAC_PI_2;
use std::fmt::Write;

use trefftz_runtime::io::GmshFile;
use trefftz_runtime::prelude::*;

use crate::reproduction::assert_reproduced;
use crate::support::*;

/// The image under `map` of an n × n grid of quadrilaterals on the unit square, then `more` of the file.
fn mapped(n: usize, order: usize, map: impl Fn(f64, f64) -> [f64; 2], more: &str) -> GmshFile {
    let (last, row) = (n * order, n * order + 1);
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", row * row);
    for k in 0..row * row {
        let [x, y] = map((k % row) as f64 / last as f64, (k / row) as f64 / last as f64);
        writeln!(text, "{} {x} {y} 0", k + 1).unwrap();
    }
    writeln!(text, "$EndNodes\n$Elements\n{}", n * n).unwrap();
    for cell in 0..n * n {
        let corners = [0, 1, 1 + row, row].map(|k| 1 + order * (k + cell % n + cell / n * row));
        let along =
            (0..4).flat_map(|k| (1..order).map(move |j| (corners[k] * (order - j) + corners[(k + 1) % 4] * j) / order));
        let nodes: Vec<_> = corners.into_iter().chain(along).map(|node| node.to_string()).collect();
        writeln!(text, "{} {} 0 {}", cell + 1, [3, 16, 39][order - 1], nodes.join(" ")).unwrap();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text + "$EndElements\n" + more).unwrap();
    GmshFile::read(&file).unwrap()
}

fn disc(n: usize, order: usize) -> Mesh<2> {
    let round = |a: f64, b: f64| a * (1.0 - 0.5 * b * b).sqrt();
    let map = |u: f64, v: f64| [round(2.0 * u - 1.0, 2.0 * v - 1.0), round(2.0 * v - 1.0, 2.0 * u - 1.0)];
    mapped(n, order, map, "").mesh().unwrap()
}

#[test]
fn a_discs_mode_converges_much_faster_on_curved_cells() {
    /// The first zero of J₀.
    const K: f64 = 2.404825557695773;
    let mode = |[x, y]: [f64; 2], t: f64| {
        let bessel = (1..30).rev().fold(1.0, |sum, m| 1.0 - sum * K * K * (x * x + y * y) / f64::from(4 * m * m));
        bessel * Complex64::cis(-0.5 * K * K * t)
    };
    let errors = |order| {
        [4, 8].map(|n| {
            let problem = Problem::new(disc(n, order), TimeGrid::even(0.0, 0.5, 2 * n).unwrap(), mode);
            Solver::new(&problem, plane(4)).solve().unwrap().errors(mode).unwrap().l2
        })
    };
    let straight = errors(1);
    assert!(straight[0] / straight[1] < 4.5, "{straight:?}");
    for curved in [errors(2), errors(3)] {
        assert!(curved[0] / curved[1] > 9.0 && curved[1] < straight[1] / 100.0, "{curved:?} against {straight:?}");
    }
}

/// Under y = 1 + x^order / 2 the mesh is the domain exactly.
#[test]
fn curved_cells_are_integrated_located_and_refined_as_curved() {
    for order in [2, 3] {
        let roof = move |x: f64| 1.0 + 0.5 * x.powi(order);
        let coarse = mapped(2, order as usize, |u, v| [u, v * roof(u)], "").mesh::<2>().unwrap();
        for mesh in [coarse.refined_where(|[x, _]| x > 0.5).unwrap().refined().unwrap(), coarse] {
            let moment = |cell| mesh.cell_quadrature(cell, 6).unwrap().integrate(|[x, y]| x.powi(5) * y);
            let n = f64::from(order);
            assert_close(
                (0..mesh.cell_count()).map(moment).sum(),
                0.5 * (1.0 / 6.0 + 1.0 / (6.0 + n) + 0.25 / (6.0 + 2.0 * n)),
                1e-13,
            );
            for x in [0.1, 0.37, 0.8] {
                assert!(mesh.locate([x, roof(x) - 1e-7]).is_some() && mesh.locate([x, roof(x) + 1e-7]).is_none());
            }
            assert_reproduced(mesh, plane(3), 4);
        }
    }
}

/// Re (x + iy)⁴ is harmonic and has the symmetry of a quarter turn.
#[test]
fn a_periodic_section_may_turn_and_counts_only_when_asked_for() {
    let links = "$Periodic\n1\n1 2 1\n3\n21 1\n23 3\n25 5\n$EndPeriodic\n";
    let file = mapped(2, 2, |u, v| [(FRAC_PI_2 * v).cos(), (FRAC_PI_2 * v).sin()].map(|x| x * (1.0 + u)), links);
    assert_eq!(file.mesh::<2>().unwrap().facet_count(), 12);
    let (mesh, exact) = (file.periodic_mesh().unwrap(), Field::steady(|[x, y]| Complex64::new(x, y).powi(4)));
    assert_eq!(mesh.facet_count(), 10);
    let solution = Solver::new(&posed(mesh.refined().unwrap(), 0.1, 1, &exact), plane(2)).solve().unwrap();
    assert!(solution.errors(exact).unwrap().dg < 1e-10);
    assert!(file.mesh::<3>().is_err() && mapped(1, 1, |u, v| [u, v], "").periodic_mesh::<2>().is_err());
}
