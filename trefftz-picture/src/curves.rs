//! Graphs of a wave function of one variable.

use std::io;

use num_complex::Complex64;

use crate::axes::{self, ABOVE, BELOW, BESIDE, Side};
use crate::colour::{DENSITY, DENSITY_FILL, GRID, IMAGINARY, INK, OUTSIDE, Palette, REAL, Rgb};
use crate::error::invalid;
use crate::image::{Image, Rect};
use crate::legend::{Entry, Sign, legend};
use crate::potential::Potential;
use crate::profile;
use crate::samples::Axis;
use crate::scale::{Scale, full_scale, scaled};
use crate::stroke;
use crate::ticks::Ticks;

const UPPER: Rect = Rect { left: BESIDE, top: ABOVE + 22, width: 660, height: 230 };
const LOWER: Rect = Rect { top: UPPER.top + UPPER.height + 54, ..UPPER };
/// The top of an axis over the largest value on it.
const HEADROOM: f64 = 1.08;

/// Draws |ψ|², with the potential on its own axis, above Re ψ, Im ψ and |ψ|.
///
/// `values` and `potential` are given at the same evenly spaced points; `None` and NaN are outside the domain.
/// A logarithmic `scale` applies to |ψ|² alone.
pub fn curves(
    title: &str,
    x: &Axis,
    values: &[Option<Complex64>],
    potential: Option<&Potential>,
    scale: Scale,
) -> io::Result<Image> {
    if let Some(potential) = potential.filter(|potential| potential.values.len() != values.len()) {
        return Err(invalid(format!("{} samples of the potential for {} of ψ", potential.values.len(), values.len())));
    }
    let amplitude = full_scale(scale.amplitude, values.iter());
    let graph = |height: &dyn Fn(Complex64) -> f64| -> Vec<_> {
        values.iter().map(|value| scaled(*value, amplitude).map(height)).collect()
    };
    let right_margin = if potential.is_some() { BESIDE } else { 40 };
    let mut image = Image::blank(UPPER.right() + right_margin, LOWER.bottom() + BELOW, Palette::Curves);
    axes::title(&mut image, title)?;

    let unnamed = Axis { label: String::new(), range: x.range };
    let top = HEADROOM * amplitude;
    let density = graph(&|value| scale.density(value.norm()) / HEADROOM);
    let mut ticks = axes::vertical_ticks(UPPER, "|ψ|²", [0.0, top * amplitude]);
    if let Some(decades) = scale.decades {
        ticks = Ticks::logarithmic("|ψ|²", amplitude * amplitude, decades);
        ticks.marks.iter_mut().for_each(|(at, _)| *at /= HEADROOM);
    }
    panel(&mut image, UPPER, &unnamed, &ticks, &density)?;
    stroke::area(&mut image, UPPER, &density, DENSITY_FILL);
    if let Some(potential) = potential {
        let mut entries = profile::shade(&mut image, UPPER, potential);
        entries.push(line("|ψ|²", DENSITY));
        entries.push(profile::draw(&mut image, UPPER, x, potential)?);
        legend_above(&mut image, UPPER, &entries)?;
    }
    stroke::line(&mut image, UPPER, &density, DENSITY, 2.0);

    panel(&mut image, LOWER, x, &axes::vertical_ticks(LOWER, "ψ", [-top, top]), &density)?;
    if let Some(potential) = potential {
        profile::shade(&mut image, LOWER, potential);
    }
    stroke::line(&mut image, LOWER, &graph(&|value| 0.5 + 0.5 * value.im / HEADROOM), IMAGINARY, 1.6);
    stroke::line(&mut image, LOWER, &graph(&|value| 0.5 + 0.5 * value.re / HEADROOM), REAL, 1.6);
    stroke::line(&mut image, LOWER, &graph(&|value| 0.5 + 0.5 * value.norm() / HEADROOM), INK, 1.6);
    legend_above(&mut image, LOWER, &[line("Re ψ", REAL), line("Im ψ", IMAGINARY), line("|ψ|", INK)])?;
    Ok(image)
}

fn line(name: &str, colour: Rgb) -> Entry {
    Entry::new(Sign::Line(colour, 2), name)
}

fn legend_above(image: &mut Image, plot: Rect, entries: &[Entry]) -> io::Result<()> {
    legend(image, [0, plot.right()], plot.top - 13, entries)
}

/// Draws an empty plot with its grid and axes, shaded where `domain` has gaps.
fn panel(image: &mut Image, plot: Rect, x: &Axis, up: &Ticks, domain: &[Option<f64>]) -> io::Result<()> {
    let mut across = axes::horizontal_ticks(plot, &x.label, x.range);
    if x.label.is_empty() {
        across.title.clear();
    }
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
    axes::vertical(image, plot, up, Side::Left, INK)
}
