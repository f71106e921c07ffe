//! The potential and the logarithmic scale, against the shapes and the levels that they stand for.

use std::sync::Arc;

use num_complex::Complex64;

use super::{linear, near, plane};
use crate::colour::{HARD_WALL, Rgb, shade};
use crate::layout::Layout;
use crate::*;

/// 201 × 201 samples of a function on the unit square.
fn sampled(f: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    (0..201 * 201).map(|k| f(f64::from(k % 201) / 200.0, f64::from(k / 201) / 200.0)).collect()
}

/// The position and the colour of each pixel that the potential changes, where ψ = 0.
fn marks(potential: Potential) -> Vec<([f64; 2], Rgb)> {
    let landscape = Arc::new(Landscape::new(Potential { columns: 201, ..potential }));
    let all = [Plane { landscape, ..plane(|_, _| Some(Complex64::ZERO)) }];
    let image = planes("", &all, Show::Density, linear(None)).unwrap();
    let plot = Layout::new(&all).plots[0].0;
    let position = |x: i32, y: i32| [x - plot.left, plot.bottom() - 1 - y].map(|count| f64::from(count) / 569.0);
    let pixels = plot.pixels().map(|(x, y)| (position(x, y), image.pixels[(y * image.width + x) as usize]));
    pixels.filter(|(_, colour)| *colour != shade(Show::Density, 0.0)).collect()
}

#[test]
fn contours_lie_at_round_levels() {
    let cone = |x: f64, y: f64| (x - 0.5).hypot(y - 0.5);
    let mut counts = [0; 5];
    for ([x, y], _) in marks(Potential { values: sampled(cone), range: [0.0, 0.5], ..Potential::default() }) {
        let level = (10.0 * cone(x, y)).round();
        assert!((cone(x, y) - level / 10.0).abs() < 0.002, "a mark at {x}, {y}");
        counts[level as usize] += 1;
    }
    assert!(counts[0] == 0 && counts[1..].iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn faint_tails_have_no_contour() {
    let bump = |x: f64, y: f64| (-300.0 * (x * x + y * y)).exp();
    let values = sampled(|x, y| bump(x - 0.2, y - 0.5) - bump(x - 0.8, y - 0.5));
    let marks = marks(Potential { values, range: [-1.0, 1.0], ..Potential::default() });
    assert!(!marks.is_empty() && marks.iter().all(|([x, _], _)| (x - 0.5).abs() > 0.2));
}

#[test]
fn a_jump_is_one_line_in_its_true_place() {
    let jumps = vec![Segment { from: [0.5024, 0.0], to: [0.5024, 1.0] }];
    let values = sampled(|x, _| f64::from(x > 0.5024));
    let marks = marks(Potential { values, jumps, range: [0.0, 1.0], ..Potential::default() });
    assert!(marks.len() >= 570 && marks.iter().all(|([x, _], _)| (x - 0.5024).abs() < 0.0022));
}

#[test]
fn walls_are_grey_and_absorbers_hatched() {
    let values = sampled(|x, _| if x < 0.2 { f64::INFINITY } else { 0.0 });
    let absorption = sampled(|x, _| (x - 0.7).max(0.0).powi(3));
    let marks = marks(Potential { values, absorption, ..Potential::default() });
    let (wall, hatching): (Vec<_>, Vec<_>) = marks.into_iter().partition(|([x, _], _)| *x < 0.2);
    assert!(wall.len() > 110 * 570 && wall.iter().all(|(_, colour)| *colour == HARD_WALL));
    assert!(hatching.len() > 160 * 570 / 8 && hatching.iter().all(|([x, _], _)| *x > 0.7));
}

#[test]
fn a_logarithmic_scale_gives_each_decade_the_same_room() {
    let colour = |psi: f64, show| {
        let scale = Scale { amplitude: Some(1.0), decades: Some(8.0) };
        let image = planes("", &[plane(|_, _| Some(psi.into()))], show, scale).unwrap();
        image.pixels[(300 * image.width + 300) as usize]
    };
    assert!(near(colour(1e-1, Show::Density), shade(Show::Density, 0.75)));
    assert!(near(colour(1e-3, Show::Density), shade(Show::Density, 0.25)));
    assert!(near(colour(-1e-2, Show::Real), shade(Show::Real, 0.25)));
    assert_eq!(colour(0.0, Show::Density), shade(Show::Density, 0.0));
}
