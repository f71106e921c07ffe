//! `trefftz matrix`.

use faer::Mat;
use faer::linalg::solvers::Solve;
use trefftz_runtime::Complex64;

use crate::support::*;

/// The constant 1 solves it, and lies in the space. It has 4 cells of 3 functions, and two slabs of unequal length.
const CONSTANT: &str = r#"
[mesh]
box = [[0, 2]]
cells = 4

[time]
points = [0, 0.1, 0.4]

[equation]
exact = "1"

[boundary]
default = { dirichlet = "exact" }

[method]
p = 1
scaling = "unit"
"#;

fn matrix(bench: &Bench, more: &[&str]) -> Reply {
    bench.call(&[&["matrix", "problem.toml"], more].concat())
}

/// Reads a Matrix Market file, of coordinates or of one column.
fn read(bench: &Bench, name: &str) -> Mat<Complex64> {
    let text = std::fs::read_to_string(bench.path(name)).unwrap();
    let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
    let lines: Vec<Vec<f64>> = text.lines().skip(1).map(numbers).collect();
    let (sizes, entries) = lines.split_first().unwrap();
    let mut matrix = Mat::zeros(sizes[0] as usize, sizes[1] as usize);
    if text.starts_with("%%MatrixMarket matrix coordinate complex general\n") {
        assert_eq!(entries.len(), sizes[2] as usize);
        for entry in entries {
            matrix[(entry[0] as usize - 1, entry[1] as usize - 1)] = Complex64::new(entry[2], entry[3]);
        }
    } else {
        assert!(text.starts_with("%%MatrixMarket matrix array complex general\n"));
        assert_eq!(entries.len(), matrix.nrows());
        for (row, entry) in entries.iter().enumerate() {
            matrix[(row, 0)] = Complex64::new(entry[0], entry[1]);
        }
    }
    matrix
}

#[test]
fn the_files_hold_the_system_of_the_chosen_slab() {
    let bench = Bench::new(CONSTANT);
    let mut conditions = Vec::new();
    for slab in ["0", "1"] {
        let reply = matrix(&bench, &["--json", "--slab", slab, "--matrix", "a.mtx", "--load", "b.mtx", "--overwrite"]);
        assert_eq!(reply.json()["unknowns"], 12);
        assert_eq!(reply.json()["exact"], true);
        let a = read(&bench, "a.mtx");
        let singular_values = a.singular_values().unwrap();
        assert_near(reply.number("condition") * singular_values[11] / singular_values[0], 1.0, 1e-9);
        conditions.push(reply.number("condition"));

        // The first function of each cell is the constant.
        let solution = a.partial_piv_lu().solve(read(&bench, "b.mtx"));
        for row in 0..12 {
            assert_near((solution[(row, 0)] - f64::from(row % 3 == 0)).norm(), 0.0, 1e-10);
        }
    }
    assert!((conditions[0] / conditions[1] - 1.0).abs() > 0.01, "{conditions:?}");
}

#[test]
fn the_condition_number_of_a_large_matrix_is_estimated() {
    let bench = Bench::new(CONSTANT);
    let small = matrix(&bench, &[]).out;
    assert!(small.starts_with("unknowns          12\ncondition number  ") && small.ends_with(" (exact)\n"), "{small}");
    let large = matrix(&bench, &["--set", "mesh.cells=200"]).out;
    assert!(large.starts_with("unknowns          600\n") && large.ends_with(" (estimated)\n"), "{large}");
}

#[test]
fn a_missing_slab_an_existing_file_and_a_missing_folder_are_named() {
    let bench = Bench::new(CONSTANT);
    matrix(&bench, &["--slab", "2"]).ends(2, &["slab 2 does not exist"]);
    bench.write("b.mtx", "mine");
    matrix(&bench, &["--matrix", "a.mtx", "--load", "b.mtx"]).ends(2, &["b.mtx exists", "--overwrite"]);
    assert!(!bench.path("a.mtx").exists());
    assert_eq!(std::fs::read(bench.path("b.mtx")).unwrap(), b"mine");
    matrix(&bench, &["--matrix", "absent/a.mtx"]).ends(1, &["cannot write", "a.mtx"]);
}
