//! The paper's smooth problem, against the values of an independent NumPy implementation.

use trefftz_runtime::prelude::*;

use crate::support::*;

pub fn solver(p: usize, cells: usize) -> Solver<1> {
    Solver::new(&posed(unit_grid(cells).build().unwrap(), 1.0, cells, &exact()), line(p))
}

pub fn exact() -> Field<1> {
    exponential([Complex64::from(5.0)])
}

/// p, cells, dofs, DG error, L² error and two condition numbers; NaN where none is given.
pub fn reference() -> Vec<Vec<f64>> {
    let rows = include_str!("../data/smooth.csv").lines().skip(1);
    rows.map(|row| row.split(',').map(|field| field.parse().unwrap_or(f64::NAN)).collect()).collect()
}

#[test]
fn errors_match_the_reference() {
    assert_eq!(reference().len(), 20);
    for row in reference() {
        let solution = solver(row[0] as usize, row[1] as usize).penalty(Penalty::Paper).solve().unwrap();
        let errors = solution.errors(exact()).unwrap();
        assert_eq!(solution.dofs(), row[2] as usize);
        assert_close(errors.dg, row[3], 1e-4);
        assert_close(errors.l2, row[4], 1e-4);
    }
}

#[test]
fn high_degrees_reach_round_off() {
    for p in 10..=12 {
        for penalty in [Penalty::Paper, Penalty::Auto] {
            let error = solver(p, 10).penalty(penalty).solve().unwrap().errors(exact()).unwrap().dg;
            assert!(error < 1e-9, "p = {p}, {penalty:?}: {error:e}");
        }
    }
}

#[test]
fn scalings_and_seeds_give_the_same_solution() {
    let problem = posed(unit_grid(10).build().unwrap(), 1.0, 10, &exact());
    let seeds: [Box<dyn Basis<1>>; 3] = [
        line(3),
        Box::new(trefftz_basis!(d = 1, p = 3, seed = legendre)),
        Box::new(trefftz_basis!(d = 1, p = 3, seed = chebyshev)),
    ];
    for basis in seeds {
        let solver = Solver::new(&problem, basis).penalty(Penalty::Scaled { alpha: 1.0, beta: 1.0 });
        for scaling in [Scaling::Orthonormal, Scaling::Unit, Scaling::Balanced] {
            let solution = solver.clone().scaling(scaling).solve().unwrap();
            assert_close(solution.errors(exact()).unwrap().dg, 9.986484e-01, 1e-5);
        }
    }
}

#[test]
fn the_error_decays_exponentially_in_p() {
    let error = |p| solver(p, 10).penalty(Penalty::Paper).solve().unwrap().errors(exact()).unwrap().dg;
    let errors: Vec<f64> = (1..=8).map(error).collect();
    assert!(errors.windows(2).all(|pair| pair[1] < pair[0] / 6.0), "{errors:?}");
}
