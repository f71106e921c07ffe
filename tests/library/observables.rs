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
