//! Observables of a coherent state.

use trefftz_runtime::prelude::*;

use crate::potentials::{OMEGA, coherent, trap};
use crate::support::*;

#[test]
fn a_coherent_state_follows_its_closed_forms() {
    let state = Field::new(|[x], t| coherent(x, t, 1.0) * Complex64::cis(-3.0 * t));
    let problem =
        Problem::new(Mesh::grid([[-7.0, 7.0]], [28]).unwrap(), TimeGrid::even(0.0, 1.0, 40).unwrap(), state.clone());
    let (solution, t) = (Solver::new(&problem.potential(trap().plus(3.0)), line(6)).solve().unwrap(), 0.61);
    let (slab, q, p) = (solution.slab_at(t), (OMEGA * t).cos(), -OMEGA * (OMEGA * t).sin());
    let seen = slab.observables(t).unwrap();
    let pairs = [
        (seen.position[0], q),
        (seen.momentum[0], p),
        (seen.position_variance[0], 0.5 / OMEGA),
        (seen.momentum_variance[0], 0.5 * OMEGA),
        (seen.kinetic_energy, 0.5 * p * p + 0.25 * OMEGA),
        (seen.potential_energy, 0.5 * (OMEGA * q).powi(2) + 0.25 * OMEGA + 3.0),
        (seen.energy, 0.5 * OMEGA * OMEGA + 0.5 * OMEGA + 3.0),
        (slab.expectation(&Field::steady(|[x]: [f64; 1]| x.powi(3)), t).unwrap().re, q.powi(3) + 1.5 * q / OMEGA),
        (slab.overlap(&state, t).unwrap().re, 1.0),
    ];
    pairs.into_iter().for_each(|(got, wanted)| assert_close(got, wanted, 1e-7));
    let autocorrelation =
        (0.5 * OMEGA * (Complex64::cis(-OMEGA * t) - 1.0)).exp() * Complex64::cis(-(0.5 * OMEGA + 3.0) * t);
    assert!((slab.autocorrelation(t).unwrap() - autocorrelation).norm() < 1e-8);
    assert_close(slab.probability_where(&Field::steady(move |[x]| f64::from(x > q)), t).unwrap(), 0.5, 5e-3);
}

/// Many points are sampled through a Chebyshev series on each cell, and one point directly.
#[test]
fn a_lattice_has_the_values_of_its_points() {
    fn check<const D: usize>(mesh: Mesh<D>, potential: f64, points: usize) {
        let packet =
            Field::steady(|x: [f64; D]| Complex64::cis(3.0 * x[0]) * (-x.iter().map(|x| x * x).sum::<f64>()).exp());
        let problem = Problem::new(mesh.clone(), TimeGrid::even(0.0, 0.1, 1).unwrap(), packet)
            .potential(Field::steady(move |x: [f64; D]| potential * x[0]));
        let solution = Solver::polynomial(&problem, Polynomials::Trefftz, 3).solve().unwrap();
        let axis: Vec<f64> = (0..points).map(|k| -1.03 + 2.07 * k as f64 / points as f64).collect();
        let probes = trefftz_runtime::Probes::lattice(&mesh, &std::array::from_fn(|_| axis.clone())).unwrap();
        for (k, value) in probes.values(solution.slab_at(0.07), 0.07).unwrap().into_iter().enumerate().step_by(7) {
            let single = solution.value(std::array::from_fn(|l| axis[k / points.pow(l as u32) % points]), 0.07).ok();
            assert_eq!(value.is_some(), single.is_some());
            assert!((value.unwrap_or_default() - single.unwrap_or_default()).norm() < 1e-12, "{value:?} {single:?}");
        }
    }
    let disc = trefftz_runtime::Shape::new(|[x, y]: [f64; 2]| x.hypot(y) - 0.9);
    for potential in [0.0, 2.0] {
        check(Mesh::grid([[-1.0, 1.0]], [3]).unwrap(), potential, 200);
        check(Mesh::grid([[-1.0, 1.0]; 2], [3, 2]).unwrap().inside(&disc).unwrap(), potential, 70);
        check(trefftz_runtime::Grid::even([[-1.0, 1.0]; 2], [2, 2]).simplices().build().unwrap(), potential, 70);
        check(Mesh::grid([[-1.0, 1.0]; 3], [2, 1, 2]).unwrap(), potential, 16);
    }
}
