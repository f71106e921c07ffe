//! Graphs of a wave function of one variable.

use std::io;

use num_complex::Complex64;

use crate::axes::{self, ABOVE, BELOW, BESIDE, Side};
use crate::colour::{DENSITY, DENSITY_FILL, GRID, IMAGINARY, INK, OUTSIDE, POTENTIAL, Palette, REAL, Rgb};
use crate::error::invalid;
use crate::image::{Image, Rect};
use crate::samples::Axis;
use crate::scale::{full_scale, scaled};
use crate::stroke;
use crate::text::{Anchor, SMALL, write};

const UPPER: Rect = Rect { left: BESIDE, top: ABOVE + 22, width: 660, height: 230 };
const LOWER: Rect = Rect { top: UPPER.top + UPPER.height + 54, ..UPPER };
/// The top of an axis over the largest value on it.
const HEADROOM: f64 = 1.08;

/// Draws |ψ|², with the potential on its own axis, above Re ψ, Im ψ and |ψ|.
///
/// `values` and `potential` are given at the same evenly spaced points; `None` and NaN are outside the domain.
/// `amplitude` fixes the largest |ψ| of the axes, so that frames of an animation match; `None` takes it from the data.
pub fn curves(
    title: &str,
    x: &Axis,
    values: &[Option<Complex64>],
    potential: Option<&[f64]>,
    amplitude: Option<f64>,
) -> io::Result<Image> {
    if let Some(potential) = potential.filter(|potential| potential.len() != values.len()) {
        return Err(invalid(format!("{} samples of the potential for {} of ψ", potential.len(), values.len())));
    }
    let amplitude = full_scale(amplitude, values.iter());
    let graph = |height: fn(Complex64) -> f64| -> Vec<_> {
        values.iter().map(|value| scaled(*value, amplitude).map(height)).collect()
    };
    let density = graph(|value| value.norm_sqr() / HEADROOM);
    let right_margin = if potential.is_some() { BESIDE } else { 40 };
    let mut image = Image::blank(UPPER.right() + right_margin, LOWER.bottom() + BELOW, Palette::Curves);
    axes::title(&mut image, title)?;

    let unnamed = Axis { label: String::new(), range: x.range };
    let top = HEADROOM * amplitude;
    panel(&mut image, UPPER, &unnamed, &Axis { label: "|ψ|²".into(), range: [0.0, top * amplitude] }, &density)?;
    stroke::area(&mut image, UPPER, &density, DENSITY_FILL);
    if let Some(potential) = potential {
        overlay(&mut image, potential)?;
        legend(&mut image, UPPER, &[("|ψ|²", DENSITY), ("V", POTENTIAL)])?;
    }
    stroke::line(&mut image, UPPER, &density, DENSITY, 2.0);

    panel(&mut image, LOWER, x, &Axis { label: "ψ".into(), range: [-top, top] }, &density)?;
    stroke::line(&mut image, LOWER, &graph(|value| 0.5 + 0.5 * value.im / HEADROOM), IMAGINARY, 1.6);
    stroke::line(&mut image, LOWER, &graph(|value| 0.5 + 0.5 * value.re / HEADROOM), REAL, 1.6);
    stroke::line(&mut image, LOWER, &graph(|value| 0.5 + 0.5 * value.norm() / HEADROOM), INK, 1.6);
    legend(&mut image, LOWER, &[("Re ψ", REAL), ("Im ψ", IMAGINARY), ("|ψ|", INK)])?;
    Ok(image)
}

/// Draws an empty plot with its grid and axes, shaded where `domain` has gaps.
fn panel(image: &mut Image, plot: Rect, x: &Axis, y: &Axis, domain: &[Option<f64>]) -> io::Result<()> {
    let mut across = axes::horizontal_ticks(plot, &x.label, x.range);
    if x.label.is_empty() {
        across.title.clear();
    }
    let up = axes::vertical_ticks(plot, &y.label, y.range);
    for (at, _) in &across.marks {
        image.fill(Rect { left: plot.x(*at).round() as i32, width: 1, ..plot }, GRID);
    }
    for (at, _) in &up.marks {
        image.fill(Rect { top: plot.y(*at).round() as i32, height: 1, ..plot }, GRID);
    }
    for (left, _) in stroke::columns(plot, domain).filter(|(_, height)| height.is_none()) {
        image.fill(Rect { left, width: 1, ..plot }, OUTSIDE);
    }
    axes::frame(image, plot);
    axes::horizontal(image, plot, &across)?;
    axes::vertical(image, plot, &up, Side::Left, INK)
}

/// Draws the potential in the upper plot, against an axis on the right.
fn overlay(image: &mut Image, potential: &[f64]) -> io::Result<()> {
    let usable = |value: &f64| value.is_finite().then(|| value.clamp(-1e300, 1e300));
    let values = || potential.iter().filter_map(usable);
    let (low, high) = (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(0.0));
    let constant = high - low <= (1e-12 * high.abs()).max(1e-290);
    let margin = match constant {
        true if high.abs() < 1e-290 => 1.0,
        true => high.abs(),
        false => (HEADROOM - 1.0) * (high - low),
    };
    // The least value sits on the foot of the plot, level with zero density.
    let range = [if constant { low - margin } else { low }, high + margin];
    let height = |value| usable(value).map(|value| (value - range[0]) / (range[1] - range[0]));
    stroke::line(image, UPPER, &potential.iter().map(height).collect::<Vec<_>>(), POTENTIAL, 1.6);
    axes::vertical(image, UPPER, &axes::vertical_ticks(UPPER, "potential V", range), Side::Right, POTENTIAL)
}

/// Names the lines in a row above the right end of `plot`.
fn legend(image: &mut Image, plot: Rect, entries: &[(&str, Rgb)]) -> io::Result<()> {
    let (mut right, y) = (plot.right(), plot.top - 13);
    for &(name, colour) in entries.iter().rev() {
        let left = right - write(image, name, [right, y], Anchor::End, SMALL)? - 26;
        image.fill(Rect { left, top: y - 1, width: 20, height: 2 }, colour);
        right = left - 18;
    }
    Ok(())
}
