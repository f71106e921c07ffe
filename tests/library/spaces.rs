//! The paper's four spaces, and spaces of the user's.

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Error, Extent, Jet, Space};

use crate::experiments::{singular, singular_solution};
use crate::support::*;

#[test]
fn the_singular_problem_matches_the_reference_and_trefftz_spaces_win() {
    let mut errors = std::collections::HashMap::new();
    for row in include_str!("../data/singular.csv").lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>()) {
        let (p, cells) = (row[1].parse().unwrap(), row[2].parse().unwrap());
        let error = singular(row[0], p, cells).unwrap().solve().unwrap().errors(singular_solution).unwrap().dg;
        assert_close(error, row[3].parse().unwrap(), 0.01);
        errors.insert((row[0], p, cells), error);
    }
    assert_eq!(errors.len(), 40);
    for (&(_, p, cells), &error) in errors.iter().filter(|((space, ..), _)| ["trefftz", "plane-wave"].contains(space)) {
        assert!(error < errors[&("quasi-trefftz", p, cells)] && error < errors[&("full", p, cells)]);
    }
}

#[test]
fn the_trefftz_space_is_the_smaller_from_the_papers_degrees_on() {
    for (d, last_larger) in [(1, 1), (2, 7), (3, 24)] {
        for p in 1..60 {
            let smaller = Polynomials::Trefftz.dimension(d, p).unwrap() < Polynomials::Full.dimension(d, p).unwrap();
            assert_eq!(smaller, p > last_larger, "d = {d}, p = {p}");
        }
    }
    assert_eq!(Polynomials::Full.dimension(usize::MAX / 2, usize::MAX / 2), None);
}

fn assert_reproduces<const D: usize>(mesh: Mesh<D>) {
    // A Trefftz polynomial of order 2 has total degree 4.
    let exact = trefftz_polynomial(2, 11);
    let problem = posed(mesh.clone(), 0.2, 2, &exact);
    for (space, p) in [(Polynomials::Trefftz, 2), (Polynomials::QuasiTrefftz, 4), (Polynomials::Full, 4)] {
        let solution = Solver::polynomial(&problem, space, p).solve().unwrap();
        assert_eq!(solution.dofs(), 2 * mesh.cell_count() * space.dimension(D, p).unwrap());
        assert!(solution.errors(exact.clone()).unwrap().dg < 1e-10, "{space:?} in {D}D");
    }
}

#[test]
fn polynomial_spaces_reproduce_what_they_hold_in_any_dimension() {
    assert_reproduces::<1>(unit_grid(3).build().unwrap());
    assert_reproduces(distorted_triangles(2, 3));
    assert_reproduces(distorted_tetrahedra(1, 3));
    assert_reproduces::<4>(unit_grid(1).build().unwrap());
}

#[test]
fn polynomial_spaces_converge_at_rate_p() {
    for space in [Polynomials::QuasiTrefftz, Polynomials::Full] {
        let rate = rate(&[8, 16], |n| {
            let problem = posed(unit_grid::<2>(n).build().unwrap(), 0.1, n, &wave());
            Solver::polynomial(&problem, space, 3).solve().unwrap().errors(wave()).unwrap().dg
        });
        assert!(rate > 2.9, "{space:?}: {rate}");
    }
}

#[test]
fn a_wave_among_the_users_wavenumbers_is_exact() {
    let problem = posed(unit_grid(3).build().unwrap(), 1.0, 3, &wave());
    let solver = Solver::with_space(&problem, PlaneWaves::new([-7.0, 0.5, 2.0]).unwrap());
    assert!(solver.solve().unwrap().errors(wave()).unwrap().dg < 1e-12);
    assert!(solver.initial_fit().unwrap().misfit < 1e-12);
    assert!(PlaneWaves::new([1.0, 2.0, 1.0]).is_err() && PlaneWaves::new([]).is_err());
}

#[test]
fn ill_conditioned_spaces_give_no_number() {
    let refused = |solver: Solver<1>| matches!(solver.solve(), Err(Error::IllConditioned { .. }));
    assert!(refused(singular("plane-wave", 2, 32).unwrap().scaling(Scaling::Unit)));
    assert!(refused(singular("plane-wave", 8, 64).unwrap()));

    /// 1 and `self.0`.
    struct Constants(Complex64);
    impl Space<1> for Constants {
        fn count(&self) -> usize {
            2
        }
        fn degree(&self, _: Extent) -> usize {
            0
        }
        fn evaluate(&self, _: Extent, _: [f64; 1], _: f64, jets: &mut [Jet<1>]) {
            (jets[0].value, jets[1].value) = (Complex64::ONE, self.0);
        }
    }
    let problem = posed(unit_grid(2).build().unwrap(), 1.0, 2, &wave());
    for second in [Complex64::I, Complex64::ZERO, f64::NAN.into()] {
        assert!(refused(Solver::with_space(&problem, Constants(second))));
    }
    assert!(matches!(Solver::polynomial(&problem, Polynomials::Full, usize::MAX).solve(), Err(Error::BadSetting(_))));
}
