//! Condition numbers, and the exported system.

use trefftz_runtime::prelude::*;

use crate::smooth::{reference, solver};
use crate::support::*;

fn condition(p: usize, cells: usize, scaling: Scaling) -> f64 {
    let system = solver(p, cells).penalty(Penalty::Paper).scaling(scaling).slab_system(0).unwrap();
    let condition = system.condition().unwrap();
    assert_eq!(condition.exact, system.size() <= 500);
    condition.value
}

#[test]
fn condition_numbers_match_the_reference() {
    for row in reference() {
        for (scaling, wanted) in [(Scaling::Unit, row[5]), (Scaling::Balanced, row[6])] {
            if wanted < 1e12 {
                assert_close(condition(row[0] as usize, row[1] as usize, scaling), wanted, 0.01);
            }
        }
    }
}

#[test]
fn growth_is_as_the_paper_says() {
    for p in 1..=3 {
        let growth = |scaling| -rate(&[40, 80, 160], |cells| condition(p, cells, scaling));
        assert_close(growth(Scaling::Unit), (2 * p + 1) as f64, 0.04);
        assert_close(growth(Scaling::Balanced), 1.0, 0.04);
    }
    assert!(condition(12, 10, Scaling::Orthonormal) < 1e4);
}

/// With the unit scaling, the unknowns of x² + it are known: they must solve the files' system.
#[test]
fn the_exported_system_has_the_exact_solution() {
    let exact = Field::new(|[x]: [f64; 1], t| Complex64::new(x * x, t));
    let solver = Solver::new(&posed(unit_grid(2).build().unwrap(), 1.0, 2, &exact), line(1)).scaling(Scaling::Unit);
    let (system, folder) = (solver.slab_system(1).unwrap(), tempfile::tempdir().unwrap());
    let [matrix, load] = ["a.mtx", "b.mtx"].map(|name| folder.path().join(name));
    system.write_matrix(&matrix).unwrap();
    system.write_load(&load).unwrap();
    let [matrix, load] = [matrix, load].map(|path| {
        let numbers = |line: &str| line.split(' ').map(|x| x.parse().unwrap()).collect::<Vec<f64>>();
        std::fs::read_to_string(path).unwrap().lines().skip(1).map(numbers).collect::<Vec<_>>()
    });
    assert_eq!((&matrix[0], &load[0]), (&vec![6.0, 6.0, (matrix.len() - 1) as f64], &vec![6.0, 1.0]));
    let unknowns = [0.25, 0.75].map(|x: f64| [Complex64::new(x * x, 0.75), x.into(), 0.25.into()]).concat();
    let mut residual: Vec<_> = load[1..].iter().map(|row| Complex64::new(row[0], row[1])).collect();
    for entry in &matrix[1..] {
        residual[entry[0] as usize - 1] -= Complex64::new(entry[2], entry[3]) * unknowns[entry[1] as usize - 1];
    }
    assert!(residual.iter().all(|r| r.norm() < 1e-12), "{residual:?}");
    assert!(solver.slab_system(2).is_err());
}
