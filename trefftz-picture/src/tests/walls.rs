//! Walls, checked against the exact shapes that they stand for.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{axis, linear, peak};
use crate::colour::{OUTSIDE, Rgb, WALL, shade};
use crate::layout::Layout;
use crate::*;

/// The side of a pixel, when the unit square is drawn alone.
const PIXEL: f64 = 1.0 / 569.0;

/// 201 × 201 samples of a real function on the unit square.
fn walled(segments: Vec<Segment>, psi: impl Fn(f64, f64) -> Option<f64>) -> Plane<'static> {
    let values = (0..201 * 201).map(|k| psi(f64::from(k % 201) / 200.0, f64::from(k / 201) / 200.0).map(Into::into));
    Plane { size: [201, 201], values: values.collect(), walls: Arc::new(Walls::new(segments)), ..peak(0.0, 0.0) }
}

/// The position in the unit square and the colour of every pixel of the plot.
fn pixels(plane: Plane) -> Vec<([f64; 2], Rgb)> {
    let all = [plane];
    let image = planes("", &all, Show::Density, linear(Some(1.0))).unwrap();
    let plot = Layout::new(&all).plots[0].0;
    let position = |x: i32, y: i32| [x - plot.left, plot.bottom() - 1 - y].map(|count| f64::from(count) * PIXEL);
    plot.pixels().map(|(x, y)| (position(x, y), image.pixels[(y * image.width + x) as usize])).collect()
}

/// Tangents around the centre of the square, anticlockwise, that fall a little short of each other.
fn circle(radius: f64) -> Vec<Segment> {
    let tangent = |k: i32| {
        let (sin, cos) = (TAU * f64::from(k) / 1500.0).sin_cos();
        let along = |s: f64| [0.5 + radius * (cos - s * sin), 0.5 + radius * (sin + s * cos)];
        Segment { from: along(-0.45 * TAU / 1500.0), to: along(0.45 * TAU / 1500.0) }
    };
    (0..1500).map(tangent).collect()
}

fn polygon(corners: &[[f64; 2]]) -> Vec<Segment> {
    (0..corners.len()).map(|k| Segment { from: corners[k], to: corners[(k + 1) % corners.len()] }).collect()
}

fn disc(radius: f64) -> Plane<'static> {
    walled(circle(radius), |x, y| ((x - 0.5).hypot(y - 0.5) <= radius).then_some(0.0))
}

#[test]
fn the_wall_of_a_disc_is_on_its_circle() {
    let dark = shade(Show::Density, 0.0);
    // For each degree of angle, the ink and its moment about the circle.
    let mut sectors = [[0.0; 2]; 360];
    for ([x, y], colour) in pixels(disc(0.45)) {
        let beyond = ((x - 0.5).hypot(y - 0.5) - 0.45) / PIXEL;
        let ground = if beyond < 0.0 { dark } else { OUTSIDE };
        assert!(beyond.abs() < 1.45 || colour == ground, "{colour:?} at {x}, {y}");
        let ink = (f64::from(colour[0]) - f64::from(ground[0])) / (f64::from(WALL[0]) - f64::from(ground[0]));
        let sector = &mut sectors[(y - 0.5).atan2(x - 0.5).to_degrees().rem_euclid(360.0) as usize];
        sector[0] += ink;
        sector[1] += ink * beyond;
    }
    for [ink, moment] in sectors {
        assert!(ink > 5.0 && (moment / ink).abs() < 0.2, "ink {ink} is {} pixels off", moment / ink);
    }
}

#[test]
fn a_thin_screen_shows_and_nothing_crosses_it() {
    // Each screen passes exactly through some samples, which have the value of either side.
    for (slope, thickness) in [(0.0, 0.0), (0.3, 0.0), (1.0, 0.0), (0.3, 0.5 * PIXEL)] {
        let height = |x: f64| 0.5 + slope * (x - 0.5);
        let corner = |x: f64, above: f64| [x, height(x) + above];
        let screen = polygon(&[corner(1.0, 0.0), corner(0.0, 0.0), corner(0.0, thickness), corner(1.0, thickness)]);
        let lit = |x: f64, y: f64| y - height(x) < 1e-12 * (1e3 * x).sin();
        for ([x, y], colour) in pixels(walled(screen, |x, y| Some(f64::from(lit(x, y))))) {
            let above = (y - height(x)) / slope.hypot(1.0) / PIXEL;
            let distance = f64::max(-above, above - thickness / PIXEL);
            let side = shade(Show::Density, f64::from(above < 0.0));
            let expected = crate::colour::mix(side, WALL, (1.4 - distance).clamp(0.0, 1.0));
            assert!(super::near(colour, expected), "{colour:?} at {x}, {y} for slope {slope}");
        }
    }
}

#[test]
fn colour_stays_on_its_side_of_a_sharp_corner() {
    let height = |x: f64, y: f64| f64::min(0.2 * (0.8 - x) - (y - 0.5).abs(), x - 0.2);
    let mut corners = [[0.8, 0.5], [0.2, 0.62], [0.2, 0.38]];
    for sign in [1.0, -1.0] {
        let plane = walled(polygon(&corners), |x, y| (sign * height(x, y) >= 0.0).then_some(1.0));
        for ([x, y], colour) in pixels(plane) {
            let depth = sign * height(x, y) / PIXEL;
            assert!(depth < 1.7 || colour == shade(Show::Density, 1.0), "{colour:?} at {x}, {y}");
            assert!(depth > 0.0 || colour[0] == colour[2], "{colour:?} at {x}, {y}");
        }
        corners.reverse();
    }
}

#[test]
fn walls_on_the_frame_and_degenerate_ones_change_nothing() {
    let mut segments = polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    segments.extend(polygon(&[[0.5, 0.5], [0.5, 0.5], [f64::NAN, 0.5], [0.5, f64::INFINITY]]));
    segments.extend(polygon(&[[5.0, 0.5], [1e300, 0.7]]));
    assert!(pixels(walled(segments, |x, y| Some(x * y))) == pixels(walled(Vec::new(), |x, y| Some(x * y))));
}

#[test]
fn shared_walls_follow_the_axes() {
    let first = disc(0.3);
    let walls = Arc::clone(&first.walls);
    let upright = pixels(first);
    let mirrored = pixels(Plane { x: axis([1.0, 0.0]), walls: Arc::clone(&walls), ..disc(0.3) });
    assert!(upright.iter().zip(mirrored).all(|(a, b)| super::near(a.1, b.1)));
    let shifted = pixels(Plane { x: axis([5.0, 6.0]), walls, ..peak(0.5, 0.5) });
    assert!(shifted == pixels(peak(0.5, 0.5)));
}
