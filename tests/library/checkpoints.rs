//! Stopping and continuing a march.

use trefftz_runtime::io::Checkpoint;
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
        assert!(refusal(Solver::new(&posed(distorted_triangles(2, 1), 0.35, 4, &wave()), plane(2))).contains("mesh"));
    }
}
