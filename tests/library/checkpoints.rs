//! Stopping and continuing a march.

use trefftz_runtime::io::{Checkpoint, GmshFile};
use trefftz_runtime::prelude::*;

use crate::support::*;

#[test]
fn a_march_continues_exactly_from_every_slab() {
    let time = TimeGrid::from_points([0.0, 0.1, 0.2, 0.25, 0.35]).unwrap();
    let problem = Problem::new(distorted_triangles(2, 0), time, wave()).dirichlet(wave());
    let (solver, folder) = (Solver::new(&problem, plane(2)), tempfile::tempdir().unwrap());
    let (path, whole) = (folder.path().join("state"), solver.solve().unwrap().errors(wave()).unwrap());
    for stop in 0..=4 {
        let (mut march, mut meter) = (solver.march().unwrap(), ErrorMeter::new(wave()).with_dg_plus());
        march.by_ref().take(stop).for_each(|slab| meter.add(&slab.unwrap()).unwrap());
        march.checkpoint().with_errors(&meter).save(&path).unwrap();

        let checkpoint = Checkpoint::load(&path).unwrap();
        let march = solver.resume(&checkpoint).unwrap();
        let mut meter = ErrorMeter::new(wave()).resume(&checkpoint, &march).unwrap();
        march.for_each(|slab| meter.add(&slab.unwrap()).unwrap());
        assert_eq!(meter.errors().unwrap(), whole);

        let refusal = |other: Solver<2>| other.resume(&checkpoint).unwrap_err().to_string();
        assert!(refusal(Solver::new(&problem, plane(3))).contains("order"));
        let elsewhere = Problem::new(distorted_triangles(2, 1), problem.time().clone(), wave());
        assert!(refusal(Solver::new(&elsewhere, plane(2))).contains("mesh"));
    }
}

#[test]
fn a_finished_march_goes_on_along_a_longer_grid() {
    let solver = |end, steps| Solver::new(&posed(distorted_triangles(2, 0), end, steps, &wave()), plane(2));
    let mut march = solver(0.3, 3).march().unwrap();
    march.by_ref().for_each(|slab| drop(slab.unwrap()));
    let checkpoint = march.checkpoint();

    let last = |march: trefftz_runtime::March<2>| march.last().unwrap().unwrap();
    let resumed = last(solver(0.7, 7).resume(&checkpoint).unwrap());
    let whole = last(solver(0.7, 7).march().unwrap());
    assert_close(resumed.norm(), whole.norm(), 1e-10);
    for (end, steps) in [(0.7, 6), (0.2, 2)] {
        assert!(solver(end, steps).resume(&checkpoint).unwrap_err().to_string().contains("time grid"));
    }
}

/// The norm, the kinetic energy, ⟨x⟩ and ⟨pₓ⟩ are those that format 1's own program gives at the stop.
#[test]
fn states_of_format_1_are_converted_without_loss() {
    fn assert_holds<const D: usize>(name: &str, solver: Solver<D>, wanted: [f64; 4]) {
        let checkpoint = Checkpoint::load(stored(name).join("out/checkpoint.bin")).unwrap();
        let converted = solver.resume(&checkpoint).unwrap();
        // Saved again at once, it is in today's format.
        for march in [solver.resume(&converted.checkpoint()).unwrap(), converted] {
            let slab = march.latest().unwrap();
            let seen = slab.observables(slab.end()).unwrap();
            let got = [seen.norm, seen.kinetic_energy, seen.position[0], seen.momentum[0]];
            got.into_iter().zip(wanted).for_each(|(got, wanted)| assert_close(got, wanted, 1e-11));
            assert_eq!(march.take(3).map(Result::unwrap).count(), 3);
        }
    }
    fn stored(name: &str) -> std::path::PathBuf {
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
    }
    let time = |end| TimeGrid::even(0.0, end, 200).unwrap();

    let problem = Problem::new(Mesh::grid([[-5.0, 5.0]; 2], [6, 6]).unwrap(), time(2.0), Field::zero());
    let solver = Solver::new(&problem.potential(Field::steady(|[x, y]: [f64; 2]| (x * x + y * y) / 2.0)), plane(4));
    assert_holds(
        "stopped-1-trap",
        solver,
        [0.9999992173929679, 0.7124523111441785, 0.7583611924926945, -0.6518331180529947],
    );

    let problem = Problem::new(Mesh::grid([[-12.0, 12.0]], [24]).unwrap(), time(4.0), Field::zero());
    let problem = problem.potential(|[x]: [f64; 1], t: f64| 0.5 * x * (2.0 * t).sin() - x.cosh().powi(-2));
    let solver = Solver::new(&problem.absorber(&Absorber::new(4.0, 3.0)).unwrap(), line(5));
    assert_holds(
        "stopped-1-driven",
        solver,
        [0.9999988095174764, 2.801142534630673, 3.690664214619353, 2.226228061565347],
    );

    let mesh = GmshFile::read(stored("stopped-1-gmsh").join("disc.msh")).unwrap().mesh::<2>().unwrap();
    let problem = Problem::new(mesh, time(0.5), Field::zero()).potential(Field::steady(|[x, _]: [f64; 2]| 2.0 * x));
    assert_holds(
        "stopped-1-gmsh",
        Solver::new(&problem, plane(3)),
        [1.6691316396751794, 0.42357097457637094, -0.022754190062677707, -0.35349385099876435],
    );
}
