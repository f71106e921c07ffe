//! Normalising, continuing from a slab, failing fields, units, and the indicator of each cell.

use std::f64::consts::PI;

use trefftz_runtime::prelude::*;
use trefftz_runtime::{Error, Extent, Jet, Space, Units};

use crate::support::*;

fn bump([x, y]: [f64; 2], _: f64) -> f64 {
    7.0 * (PI * x).sin() * (PI * y).sin()
}

#[test]
fn normalize_scales_the_initial_state() {
    let problem = Problem::new(distorted_triangles(3, 0), TimeGrid::even(0.0, 0.02, 2).unwrap(), bump);
    let plain = Solver::new(&problem, plane(3)).solve().unwrap();
    let scaled = Solver::new(&problem.normalize(), plane(3)).solve().unwrap();
    assert_close(scaled.norm(), plain.norm() / 3.5, 1e-10);
    assert_close(scaled.slabs()[0].autocorrelation(0.0).unwrap().re, 1.0, 1e-4);

    let empty = Problem::new(distorted_triangles(1, 0), TimeGrid::even(0.0, 1.0, 1).unwrap(), Field::zero());
    assert!(Solver::new(&empty.normalize(), plane(1)).solve().unwrap_err().to_string().contains("normalised"));
}

#[test]
fn a_run_continues_from_a_slab() {
    let mesh = distorted_triangles(3, 1);
    let solve = |mesh: &Mesh<2>, start, steps, initial: Field<2>| {
        let problem = Problem::new(mesh.clone(), TimeGrid::even(start, 0.04, steps).unwrap(), initial);
        Solver::new(&problem.potential(Field::constant(30.0)), plane(4)).solve().unwrap()
    };
    let whole = solve(&mesh, 0.0, 4, bump.into());
    let halfway = whole.slab_at(0.02).to_field(0.02).unwrap();
    let wanted = whole.value([0.3, 0.6], 0.04).unwrap();
    assert!((solve(&mesh, 0.02, 2, halfway.clone()).value([0.3, 0.6], 0.04).unwrap() - wanted).norm() < 1e-11);
    let on_a_grid = solve(&unit_grid(3).build().unwrap(), 0.02, 2, halfway);
    assert!((on_a_grid.value([0.3, 0.6], 0.04).unwrap() - wanted).norm() < 1e-4);
    assert!(matches!(whole.slabs()[0].to_field(0.03), Err(Error::OutsideTime { .. })));
}

#[test]
fn the_field_of_a_slab_has_its_gradient() {
    // The exact solution x + iy is steady, so the field of any slab is that solution again.
    let exact = Field::steady(|[x, y]: [f64; 2]| Complex64::new(x, y));
    let solution = Solver::new(&posed(distorted_triangles(2, 2), 0.1, 1, &exact), plane(1)).solve().unwrap();
    let errors = solution.errors(solution.slabs()[0].to_field(0.05).unwrap()).unwrap();
    assert!(errors.dg_plus.unwrap() < 1e-11, "{errors:?}");
}

#[test]
fn a_field_fails_with_the_callers_error() {
    let late = || Field::try_new(|_: [f64; 1], t: f64| if t < 0.6 { "0" } else { "none" }.parse::<f64>());
    let problem = || posed(unit_grid(2).build().unwrap(), 1.0, 4, &wave());
    let at_once = Problem::new(problem().mesh(), TimeGrid::even(1.0, 2.0, 1).unwrap(), late());
    for (problem, name) in
        [(problem().dirichlet(late()), "boundary"), (problem().potential(late()), "potential"), (at_once, "initial")]
    {
        let Err(Error::Field { what, source, .. }) = Solver::new(&problem, line(1)).solve() else { panic!("{name}") };
        assert!(what.contains(name) && source.is::<std::num::ParseFloatError>());
    }
}

#[test]
fn units_keep_a_mass_that_was_set() {
    let problem = Problem::new(unit_grid(2).build().unwrap(), TimeGrid::even(0.0, 0.1, 2).unwrap(), bump);
    let value = |problem: Problem<2>| Solver::new(&problem, plane(2)).solve().unwrap().value([0.4, 0.4], 0.1).unwrap();
    let wanted = value(problem.clone().mass(3.0).hbar(Units::EvNmFs.hbar()));
    assert_eq!(value(problem.clone().mass(3.0).units(Units::EvNmFs)), wanted);
    assert_eq!(value(problem.clone().units(Units::EvNmFs).mass(3.0)), wanted);
    assert_ne!(value(problem.units(Units::EvNmFs)), wanted);
}

#[test]
fn the_cells_indicators_add_up_and_point_at_the_trouble() {
    let kinked = Field::steady(|[x]: [f64; 1]| (x - 0.55).abs());
    let problem = Problem::new(unit_grid(10).build().unwrap(), TimeGrid::even(0.0, 1e-5, 3).unwrap(), kinked.clone());
    let solution = Solver::new(&problem.dirichlet(kinked), line(2)).solve().unwrap();
    let squared = |cells: &[f64]| cells.iter().map(|x| x * x).sum::<f64>();
    let cells = solution.cell_indicators().unwrap();
    assert_close(squared(&cells), solution.error_indicator().powi(2), 1e-10);
    assert!(cells[5] > 100.0 * cells[1].max(cells[9]), "{cells:?}");
    let [_, second, third] = solution.slabs() else { panic!() };
    let added = third.error_indicator().powi(2) - second.error_indicator().powi(2);
    assert_close(squared(&third.cell_indicators().unwrap()), added, 1e-8);
}

/// A space of the user's that holds the Trefftz polynomials must get their penalty.
#[test]
fn the_default_penalty_follows_a_spaces_size_in_2d() {
    struct Own;
    impl Space<2> for Own {
        fn count(&self) -> usize {
            15
        }
        fn degree(&self, _: Extent) -> usize {
            4
        }
        fn evaluate(&self, _: Extent, x: [f64; 2], t: f64, jets: &mut [Jet<2>]) {
            let basis = trefftz_basis!(d = 2, p = 2);
            for ((jet, value), gradient) in jets.iter_mut().zip(basis.values(x, t)).zip(basis.gradients(x, t)) {
                jet.value = value;
                jet.gradient = gradient;
            }
        }
    }
    let problem = posed(unit_grid(2).build().unwrap(), 0.1, 2, &wave());
    let indicator = |solver: Solver<2>| solver.solve().unwrap().error_indicator();
    assert_close(indicator(Solver::with_space(&problem, Own)), indicator(Solver::new(&problem, plane(2))), 1e-4);
}
