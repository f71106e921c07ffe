//! Barriers and absorbers.

use std::f64::consts::TAU;

use trefftz_runtime::prelude::*;

use crate::support::*;

#[test]
fn transmission_through_a_rectangular_barrier() {
    let (height, k, width, end) = (8.0, 4.0, 2.0, 8.5);
    let mesh = Mesh::grid([[-40.0, 40.0]], [160]).unwrap();
    let mesh = mesh.with_region("barrier", |[x]| 0.0 < x && x < 0.5).with_region("beyond", |[x]| x > 0.5);
    let initial = Field::steady(move |[x]| packet(x + 14.0, 0.0, k, width) / (TAU * width * width).powf(0.25));
    let problem = Problem::new(mesh, TimeGrid::even(0.0, end, 340).unwrap(), initial)
        .potential_in("barrier", Field::constant(height));
    let last = Solver::new(&problem, line(5)).march().unwrap().last().unwrap().unwrap();

    let transmission = |k: f64| {
        let inside = Complex64::from(k * k - 2.0 * height).sqrt();
        1.0 / (1.0 + (height / k * (0.5 * inside).sin() / inside).norm_sqr())
    };
    let momenta = (-400..400).map(|j| (f64::from(j) + 0.5) / 200.0);
    let wanted: f64 = momenta
        .map(|q| transmission(k + q) * (-2.0 * (width * q).powi(2)).exp() * 2.0 * width / TAU.sqrt() / 200.0)
        .sum();
    let got = last.probability_in("beyond", end).unwrap();
    assert!((got - wanted).abs() < 1e-4, "{got} against {wanted}");
}

/// The probability that a narrow-band packet with wavenumber `k` returns from a layer made for wavenumber 2π.
fn reflection(wavelengths: f64, k: f64) -> f64 {
    let (width, end) = (3.0, 48.0 / k);
    let mesh = Mesh::grid([[-50.0, wavelengths]], [100 + 2 * wavelengths as usize]).unwrap();
    let problem = Problem::new(
        mesh,
        TimeGrid::even(0.0, end, 300).unwrap(),
        Field::steady(move |[x]| packet(x + 22.0, 0.0, k, width)),
    );
    let solver = Solver::new(&problem.absorber(&Absorber::new(wavelengths, TAU).along(["xmax"])).unwrap(), line(6));
    (solver.march().unwrap().last().unwrap().unwrap().norm() / solver.initial_fit().unwrap().norm).powi(2)
}

/// Every figure of the table in `docs/physics.md` is the measured one, rounded to its digit.
#[test]
fn the_absorber_reflects_as_little_as_documented() {
    let table = include_str!("../../docs/physics.md").split("| At k/2 | At k | At 2k |").nth(1).unwrap();
    let rows: Vec<&str> = table.lines().skip(2).take_while(|line| line.starts_with('|')).collect();
    assert_eq!(rows.len(), 4);
    for row in rows {
        let figures: Vec<&str> = row.trim_matches('|').split('|').map(str::trim).collect();
        let reflections = [0.5, 1.0, 2.0].map(|factor| reflection(figures[0].parse().unwrap(), factor * TAU));
        assert_eq!(reflections.map(|r| format!("{r:.0e}")), figures[1..], "{row}: {reflections:?}");
    }
}

/// In the corner of a square the layers of two sides add up; without names, the nearest wall counts.
#[test]
fn the_layer_follows_the_boundary() {
    let depth = |mesh: Mesh<2>, points: &[[f64; 2]]| {
        let problem = Problem::new(mesh.clone(), TimeGrid::even(0.0, 1.0, 1).unwrap(), Field::zero());
        let values = trefftz_runtime::Probes::new(&mesh, points)
            .potential(&problem.absorber(&Absorber::new(0.4, 25.0)).unwrap(), 0.0);
        values.unwrap().iter().map(|v| -v.unwrap().im / (2.0 * 5.6 * 25.0 / 0.4)).collect::<Vec<_>>()
    };
    let points = [[0.5, 0.5], [0.2, 0.55], [0.2, 1.0]];
    for (mesh, corner) in [(unit_grid(5).build().unwrap(), 1.125), (distorted_triangles(5, 0), 1.0)] {
        depth(mesh, &points)
            .into_iter()
            .zip([0.0, 0.125, corner])
            .for_each(|(got, wanted)| assert_close(got, wanted, 1e-12));
    }
}
