//! From the samples of a plane to the pixels of its plot.

use rayon::prelude::*;

use crate::colour::{OUTSIDE, Rgb, WALL, faded, mix, shade};
use crate::image::{Image, Rect};
use crate::samples::{Plane, Show};
use crate::scale::{Scale, scaled};
use crate::stencil::{Stencil, Subset};
use crate::walls::Raster;

/// Re ψ, Im ψ and |ψ|. The modulus is interpolated by itself, or it would dip between the samples of a fast wave.
/// All are NaN where there is no sample.
type Sample = [f64; 3];

fn present(sample: Sample) -> Option<Sample> {
    (!sample[0].is_nan()).then_some(sample)
}

/// The samples around one pixel.
struct Surroundings<'a> {
    samples: &'a [Sample],
    /// For each column of samples, their cubic interpolant at the pixel's height.
    level: &'a [Sample],
    x: &'a Stencil,
    y: &'a Stencil,
}

impl Surroundings<'_> {
    fn sample(&self, i: usize, j: usize) -> Option<Sample> {
        present(self.samples[self.y.index[j] * self.level.len() + self.x.index[i]])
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
        present(cubic(self.x, |column| self.level[column]))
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

#[inline(always)]
fn cubic(stencil: &Stencil, sample: impl Fn(usize) -> Sample) -> Sample {
    let mut sum = [0.0; 3];
    for k in 0..4 {
        add(&mut sum, stencil.cubic[k], sample(stencil.index[k]));
    }
    sum
}

/// arg z over 2π, to 2·10⁻⁶, by Hastings's polynomial for the arctangent. It is several times as fast as `atan2`.
fn turns(re: f64, im: f64) -> f64 {
    let slope = re.abs().min(im.abs()) / re.abs().max(im.abs()).max(f64::MIN_POSITIVE);
    let square = slope * slope;
    let factor =
        [0.020_835_1, -0.085_133_0, 0.180_141_0, -0.330_299_5, 0.999_866_0].iter().fold(0.0, |sum, c| sum * square + c);
    let in_octant = slope * factor / std::f64::consts::TAU;
    let in_quadrant = if im.abs() > re.abs() { 0.25 - in_octant } else { in_octant };
    (if re < 0.0 { 0.5 - in_quadrant } else { in_quadrant }).copysign(im)
}

fn add(sum: &mut Sample, weight: f64, sample: Sample) {
    sum.iter_mut().zip(sample).for_each(|(sum, part)| *sum += weight * part);
}

fn colour([re, im, modulus]: Sample, show: Show, scale: Scale) -> Rgb {
    match show {
        Show::Density => shade(show, scale.density(modulus)),
        Show::Phase => faded(0.5 + turns(re, im), scale.signed(modulus)),
        Show::Real => shade(show, 0.5 + 0.5 * scale.signed(re)),
        Show::Imaginary => shade(show, 0.5 + 0.5 * scale.signed(im)),
    }
}

/// Fills `plot` with the colours of `plane`, which has at least one sample, and draws its walls.
pub(crate) fn paint(image: &mut Image, plot: Rect, plane: &Plane, show: Show, scale: Scale, amplitude: f64) {
    let sample = |value: &_| scaled(*value, amplitude).map_or([f64::NAN; 3], |z| [z.re, z.im, z.norm_sqr().sqrt()]);
    let samples: Vec<Sample> = plane.values.par_iter().map(sample).collect();
    let raster =
        Raster { ranges: [plane.x.range, plane.y.range], samples: plane.size, pixels: [plot.width, plot.height] };
    let overlay = plane.walls.overlay(raster);
    let [columns, rows] = [0, 1].map(|l| Stencil::along(raster.pixels[l], raster.samples[l]));
    let lines = image.pixels.par_chunks_mut(image.width as usize).skip(plot.top as usize).take(rows.len()).rev();
    lines.zip(overlay.par_chunks(columns.len())).zip(&rows).for_each(|((line, overlay), y)| {
        let on_level = |column: usize| cubic(y, |row| samples[row * plane.size[0] + column]);
        let level: Vec<Sample> = (0..plane.size[0]).map(on_level).collect();
        for ((pixel, overlay), x) in line[plot.left as usize..].iter_mut().zip(overlay).zip(&columns) {
            let around = Surroundings { samples: &samples, level: &level, x, y };
            *pixel = around.value(overlay.visible).map_or(OUTSIDE, |value| colour(value, show, scale));
            if overlay.ink > 0.0 {
                *pixel = mix(*pixel, WALL, f64::from(overlay.ink));
            }
        }
    });
}

#[cfg(test)]
mod tests {
    #[test]
    fn turns_are_the_argument() {
        for k in -499..500 {
            let (sin, cos) = (f64::from(k) * 1e-3 * std::f64::consts::TAU).sin_cos();
            assert!((super::turns(3.0 * cos, 3.0 * sin) - f64::from(k) * 1e-3).abs() < 2e-6, "{k}");
        }
        assert_eq!(super::turns(0.0, 0.0), 0.0);
    }
}
