//! From the samples of a plane to the pixels of its plot.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::colour::{OUTSIDE, Rgb, WALL, faded, mix, shade};
use crate::image::{Image, Rect};
use crate::samples::{Plane, Show};
use crate::scale::{Scale, scaled};
use crate::stencil::{Stencil, Subset};
use crate::walls::Raster;

/// Re ψ, Im ψ and |ψ|. The modulus is interpolated by itself, or it would dip between the samples of a fast wave.
type Sample = [f64; 3];

/// The samples around one pixel.
struct Surroundings<'a> {
    samples: &'a [Option<Sample>],
    columns: usize,
    x: &'a Stencil,
    y: &'a Stencil,
}

impl Surroundings<'_> {
    fn sample(&self, i: usize, j: usize) -> Option<Sample> {
        self.samples[self.y.index[j] * self.columns + self.x.index[i]]
    }

    /// The value at the pixel from the `visible` samples alone, or `None` outside the domain.
    fn value(&self, visible: Subset) -> Option<Sample> {
        if visible == Subset::ALL
            && let Some(value) = self.cubic()
        {
            return Some(value);
        }
        self.linear(visible)
    }

    /// `None` if a sample is missing.
    fn cubic(&self) -> Option<Sample> {
        let mut sum = [0.0; 3];
        for j in 0..4 {
            for i in 0..4 {
                add(&mut sum, self.x.cubic[i] * self.y.cubic[j], self.sample(i, j)?);
            }
        }
        Some(sum)
    }

    /// `None` if the missing samples outweigh the others.
    fn linear(&self, visible: Subset) -> Option<Sample> {
        let mut sum = [0.0; 3];
        let mut present = 0.0;
        let mut missing = 0.0;
        for (i, j) in visible.members() {
            let weight = self.x.linear[i] * self.y.linear[j];
            if let Some(sample) = self.sample(i, j) {
                add(&mut sum, weight, sample);
                present += weight;
            } else {
                missing += weight;
            }
        }
        if present + missing == 0.0 {
            return self.nearest(visible);
        }
        (present >= missing).then(|| sum.map(|part| part / present))
    }

    fn nearest(&self, visible: Subset) -> Option<Sample> {
        let distance = |&(i, j): &(usize, usize)| self.x.offset[i].hypot(self.y.offset[j]);
        let (i, j) = visible.members().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        self.sample(i, j)
    }
}

fn add(sum: &mut Sample, weight: f64, sample: Sample) {
    sum.iter_mut().zip(sample).for_each(|(sum, part)| *sum += weight * part);
}

fn colour([re, im, modulus]: Sample, show: Show, scale: Scale) -> Rgb {
    match show {
        Show::Density => shade(show, scale.density(modulus)),
        Show::Phase => faded(0.5 + im.atan2(re) / TAU, scale.signed(modulus)),
        Show::Real => shade(show, 0.5 + 0.5 * scale.signed(re)),
        Show::Imaginary => shade(show, 0.5 + 0.5 * scale.signed(im)),
    }
}

/// Fills `plot` with the colours of `plane`, which has at least one sample, and draws its walls.
pub(crate) fn paint(image: &mut Image, plot: Rect, plane: &Plane, show: Show, scale: Scale, amplitude: f64) {
    let sample = |value: &_| scaled(*value, amplitude).map(|value| [value.re, value.im, value.norm_sqr().sqrt()]);
    let samples: Vec<_> = plane.values.iter().map(sample).collect();
    let raster =
        Raster { ranges: [plane.x.range, plane.y.range], samples: plane.size, pixels: [plot.width, plot.height] };
    let overlay = plane.walls.overlay(raster);
    let [columns, rows] = [0, 1].map(|l| Stencil::along(raster.pixels[l], raster.samples[l]));
    let width = columns.len();
    let mut shaded = vec![OUTSIDE; overlay.len()];
    shaded.par_chunks_mut(width).rev().zip(overlay.par_chunks(width)).zip(&rows).for_each(|((line, overlay), y)| {
        for ((pixel, overlay), x) in line.iter_mut().zip(overlay).zip(&columns) {
            let around = Surroundings { samples: &samples, columns: plane.size[0], x, y };
            if let Some(value) = around.value(overlay.visible) {
                *pixel = colour(value, show, scale);
            }
            if overlay.ink > 0.0 {
                *pixel = mix(*pixel, WALL, f64::from(overlay.ink));
            }
        }
    });
    plot.pixels().zip(shaded).for_each(|((x, y), colour)| image.blend(x, y, colour, 1.0));
}
