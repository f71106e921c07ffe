//! From the samples of a plane to the pixels of its plot.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::colour::{OUTSIDE, Rgb, WALL, colour_map, dimmed, mix, step_of};
use crate::image::{Image, Rect};
use crate::samples::{Plane, Show};
use crate::scale::{Scale, scaled};
use crate::stencil::{Stencil, Subset};
use crate::walls::{Overlay, Raster};

/// Re ψ, Im ψ, |ψ|, and a zero that fills a vector register. The modulus is interpolated by itself, or it would dip
/// between the samples of a fast wave. All are NaN where there is no sample.
type Sample = [f32; 4];
const MISSING: Sample = [f32::NAN; 4];
/// Smaller values show as zero. Their products would be subnormal and slow.
const TINY: f64 = 1e-16;

/// The samples around one pixel.
struct Surroundings<'a> {
    /// In rows of this width.
    samples: &'a [Sample],
    width: usize,
    x: &'a Stencil,
    y: &'a Stencil,
}

impl Surroundings<'_> {
    fn sample(&self, i: usize, j: usize) -> Option<Sample> {
        Some(self.samples[self.y.index[j] * self.width + self.x.index[i]]).filter(|sample| !sample[0].is_nan())
    }

    /// The value at the pixel from the `visible` samples alone. `None` if the missing ones outweigh the others.
    fn linear(&self, visible: Subset) -> Option<Sample> {
        let mut sum = [0.0; 4];
        let mut present = 0.0;
        let mut missing = 0.0;
        for (i, j) in visible.nearest_four().members() {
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
    let mut sum = [0.0; 4];
    for k in 0..4 {
        add(&mut sum, stencil.cubic[k], sample(stencil.index[k]));
    }
    sum
}

#[inline(always)]
fn add(sum: &mut Sample, weight: f32, sample: Sample) {
    *sum = [0, 1, 2, 3].map(|k| sum[k] + weight * sample[k]);
}

/// arg z over 2π, to 2·10⁻⁶, by Hastings's polynomial for the arctangent. It is several times as fast as `atan2`.
#[inline(always)]
fn turns(re: f32, im: f32) -> f32 {
    let is_steep = im.abs() > re.abs();
    let (short, long) = if is_steep { (re.abs(), im.abs()) } else { (im.abs(), re.abs()) };
    let slope = short / (long + f32::MIN_POSITIVE);
    let square = slope * slope + 1e-9;
    let factor =
        [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866].iter().fold(0.0, |sum, c| sum * square + c);
    let in_octant = slope * factor / std::f32::consts::TAU;
    let in_quadrant = if is_steep { 0.25 - in_octant } else { in_octant };
    (if re < 0.0 { 0.5 - in_quadrant } else { in_quadrant }).copysign(im)
}

/// Colours a line of pixels. The levels come first, in loops that the compiler can vectorise.
fn colour(line: &mut [Rgb], values: &[Sample], show: Show, scale: Scale) {
    let part = match show {
        Show::Real => 0,
        Show::Imaginary => 1,
        Show::Density | Show::Phase => 2,
    };
    let mut levels: Vec<f32> = values.iter().map(|value| value[part]).collect();
    match (show, scale.decades) {
        (Show::Density, None) => levels.iter_mut().for_each(|level| *level *= *level),
        (Show::Density, Some(_)) => levels.iter_mut().for_each(|level| *level = scale.density((*level).into()) as f32),
        (_, Some(_)) => levels.iter_mut().for_each(|level| *level = scale.signed((*level).into()) as f32),
        (_, None) => {}
    }
    let steps: Vec<u32> = match show {
        Show::Density => levels.iter().map(|&level| step_of(level)).collect(),
        Show::Phase => values.iter().map(|value| step_of(0.5 + turns(value[0], value[1]))).collect(),
        Show::Real | Show::Imaginary => levels.iter().map(|level| step_of(0.5 + 0.5 * level)).collect(),
    };
    let map = colour_map(show);
    for ((pixel, step), level) in line.iter_mut().zip(steps).zip(levels) {
        *pixel = if show == Show::Phase { dimmed(map[step as usize], level) } else { map[step as usize] };
    }
}

/// `inverse` is one over the amplitude.
#[inline(always)]
fn sample(value: Option<Complex64>, amplitude: f64, inverse: f64) -> Sample {
    let narrow = |z: Complex64| {
        let square = z.norm_sqr();
        if square < TINY * TINY { [0.0; 4] } else { [z.re as f32, z.im as f32, (square as f32).sqrt(), 0.0] }
    };
    match value.map(|value| value * inverse) {
        Some(z) if z.norm_sqr() <= 1.0 => narrow(z),
        _ => scaled(value, amplitude).map_or(MISSING, narrow),
    }
}

/// Fills `plot` with the colours of `plane`, which has at least one sample, and draws its walls.
pub(crate) fn paint(image: &mut Image, plot: Rect, plane: &Plane, show: Show, scale: Scale, amplitude: f64) {
    let inverse = amplitude.recip();
    let samples: Vec<Sample> =
        plane.values.par_iter().with_min_len(4096).map(|&value| sample(value, amplitude, inverse)).collect();
    let width = plane.size[0];
    let raster =
        Raster { ranges: [plane.x.range, plane.y.range], samples: plane.size, pixels: [plot.width, plot.height] };
    let overlay = plane.walls.overlay(raster);
    let [columns, rows] = [0, 1].map(|l| Stencil::along(raster.pixels[l], raster.samples[l]));
    let paint_line = |((line, overlay), y): ((&mut [Rgb], &[Overlay]), &Stencil)| {
        // For each column of samples, their cubic interpolant at the line's height.
        let mut level = vec![[0.0; 4]; width];
        for (&row, weight) in y.index.iter().zip(y.cubic) {
            level.iter_mut().zip(&samples[row * width..]).for_each(|(sum, &sample)| add(sum, weight, sample));
        }
        let mut values: Vec<Sample> = columns.iter().map(|x| cubic(x, |column| level[column])).collect();
        for ((value, overlay), x) in values.iter_mut().zip(overlay).zip(&columns) {
            if overlay.visible != Subset::ALL || value[0].is_nan() {
                *value = Surroundings { samples: &samples, width, x, y }.linear(overlay.visible).unwrap_or(MISSING);
            }
        }
        let line = &mut line[plot.left as usize..][..columns.len()];
        colour(line, &values, show, scale);
        for ((pixel, overlay), value) in line.iter_mut().zip(overlay).zip(&values) {
            if value[0].is_nan() {
                *pixel = OUTSIDE;
            }
            if overlay.ink > 0.0 {
                *pixel = mix(*pixel, WALL, f64::from(overlay.ink));
            }
        }
    };
    let lines = image.pixels.par_chunks_mut(image.width as usize).skip(plot.top as usize).take(rows.len()).rev();
    lines.zip(overlay.par_chunks(columns.len())).zip(&rows).for_each(paint_line);
}

#[cfg(test)]
mod tests {
    #[test]
    fn turns_are_the_argument() {
        for k in -499..500 {
            let (sin, cos) = (f64::from(k) * 1e-3 * std::f64::consts::TAU).sin_cos();
            assert!(
                (f64::from(super::turns(3.0 * cos as f32, 3.0 * sin as f32)) - f64::from(k) * 1e-3).abs() < 2e-6,
                "{k}"
            );
        }
        assert_eq!(super::turns(0.0, 0.0), 0.0);
    }
}
