//! From the samples of a plane to the pixels of its plot.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::colour::{OUTSIDE, Rgb, WALL, faded, mix, shade};
use crate::image::{Image, Rect};
use crate::samples::{Plane, Show};
use crate::scale::scaled;

/// Re ψ, Im ψ and |ψ|. The modulus is interpolated by itself, or it would dip between the samples of a fast wave.
type Sample = [f64; 3];

/// The four samples around a pixel along one axis. The pixel lies between the middle two.
struct Stencil {
    index: [usize; 4],
    cubic: [f64; 4],
    linear: [f64; 4],
}

impl Stencil {
    fn along(pixels: i32, samples: usize) -> Vec<Self> {
        let stencil = |pixel| {
            let position = f64::from(pixel) / f64::from(pixels - 1) * (samples - 1) as f64;
            let (t, s) = (position.fract(), 1.0 - position.fract());
            Self {
                index: [0, 1, 2, 3].map(|k| (position as usize + k).saturating_sub(1).min(samples - 1)),
                // Catmull–Rom.
                cubic: [-0.5 * t * s * s, s + t * s * (1.0 - 1.5 * t), t + t * s * (1.0 - 1.5 * s), -0.5 * t * t * s],
                linear: [0.0, s, t, 0.0],
            }
        };
        (0..pixels).map(stencil).collect()
    }
}

/// The value at a pixel, and the share of its surroundings that is in the domain: the wall is where that is ½.
///
/// Near a wall only the four nearest samples count, so nothing reaches across it.
fn interpolate(samples: &[Option<Sample>], columns: usize, x: &Stencil, y: &Stencil) -> (Sample, f64) {
    let weigh = |across: &[f64; 4], up: &[f64; 4]| {
        let (mut sum, mut total, mut complete) = ([0.0; 3], 0.0, true);
        for (row, up) in y.index.iter().zip(up) {
            for (column, across) in x.index.iter().zip(across) {
                if let Some(sample) = &samples[row * columns + column] {
                    sum.iter_mut().zip(sample).for_each(|(sum, part)| *sum += across * up * part);
                    total += across * up;
                } else {
                    complete = false;
                }
            }
        }
        (sum, total, complete)
    };
    if let (sum, _, true) = weigh(&x.cubic, &y.cubic) {
        return (sum, 1.0);
    }
    let (sum, total, _) = weigh(&x.linear, &y.linear);
    (sum.map(|part| part / total.max(f64::MIN_POSITIVE)), total)
}

fn colour([re, im, modulus]: Sample, show: Show) -> Rgb {
    match show {
        Show::Density => shade(show, modulus * modulus),
        Show::Phase => faded(0.5 + im.atan2(re) / TAU, modulus),
        Show::Real => shade(show, 0.5 + 0.5 * re),
        Show::Imaginary => shade(show, 0.5 + 0.5 * im),
    }
}

/// Fills `plot` with the colours of `plane`, which has at least one sample, and outlines the domain.
pub(crate) fn paint(image: &mut Image, plot: Rect, plane: &Plane, show: Show, amplitude: f64) {
    let sample = |value: &_| scaled(*value, amplitude).map(|value| [value.re, value.im, value.norm_sqr().sqrt()]);
    let samples: Vec<_> = plane.values.iter().map(sample).collect();
    let (columns, rows) = (Stencil::along(plot.width, plane.size[0]), Stencil::along(plot.height, plane.size[1]));
    let width = columns.len();
    let mut shaded = vec![(OUTSIDE, 0.0); width * rows.len()];
    shaded.par_chunks_mut(width).zip(rows.par_iter().rev()).for_each(|(line, y)| {
        for (pixel, x) in line.iter_mut().zip(&columns) {
            let (value, inside) = interpolate(&samples, plane.size[0], x, y);
            if inside > 0.0 {
                *pixel = (colour(value, show), inside);
            }
        }
    });

    for ((x, y), &(colour, inside)) in plot.pixels().zip(&shaded) {
        let colour = if inside >= 1.0 {
            colour
        } else {
            let share = |x: i32, y: i32| {
                let (column, row) =
                    ((x - plot.left).clamp(0, plot.width - 1), (y - plot.top).clamp(0, plot.height - 1));
                shaded[row as usize * width + column as usize].1
            };
            let slope = |before: f64, after: f64| (before - inside).abs().max((after - inside).abs());
            let (dx, dy) = (slope(share(x - 1, y), share(x + 1, y)), slope(share(x, y - 1), share(x, y + 1)));
            // The signed distance from the wall in pixels, positive in the domain.
            let depth = (inside - 0.5) / (dx * dx + dy * dy).sqrt().max(1e-9);
            mix(if depth > 0.0 { colour } else { OUTSIDE }, WALL, (1.4 - depth.abs()).clamp(0.0, 1.0))
        };
        image.blend(x, y, colour, 1.0);
    }
}
