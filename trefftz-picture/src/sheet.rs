//! Many states side by side.

use std::io;

use crate::axes::{self, ABOVE};
use crate::colour::{DENSITY, DENSITY_FILL, GRID, IMAGINARY, OUTSIDE, Palette, REAL};
use crate::error::invalid;
use crate::heatmap;
use crate::image::{Image, Rect};
use crate::samples::{Plane, Show};
use crate::scale::{Scale, full_scale, scaled};
use crate::stroke;
use crate::text::{Anchor, SMALL, write};

/// The longer side of a panel, and the least of the shorter, in pixels.
const SIDES: [f64; 2] = [220.0, 40.0];
const GAP: i32 = 14;
const CAPTION: i32 = 26;

/// Draws panels of one shape in rows, each under its caption and on its own scale. One with a single row of samples is a graph.
pub fn sheet(title: &str, panels: &[Plane], show: Show, scale: Scale) -> io::Result<Image> {
    let Some(first) = panels.first() else { return Err(invalid("a sheet needs at least one panel")) };
    if panels.iter().any(|panel| panel.values.is_empty() || panel.values.len() != panel.size[0] * panel.size[1]) {
        return Err(invalid("the samples of a panel do not fill its grid"));
    }
    let is_graph = first.size[1] == 1;
    let extents = if is_graph { [2.0, 1.0] } else { [&first.x, &first.y].map(|axis| axis.range[1] - axis.range[0]) };
    let [width, height] = extents.map(|extent| (SIDES[0] * extent / extents[0].max(extents[1])).max(SIDES[1]) as i32);
    let [across, down] = [SIDES[0] as i32 + GAP, height + CAPTION + GAP];
    let count = panels.len() as i32;
    let columns = (1..=count).find(|columns| 2 * columns * columns * across >= 3 * count * down).unwrap_or(count);
    let rows = (count + columns - 1) / columns;
    let mut image = Image::blank(GAP + columns.max(3) * across, ABOVE + rows * down, Palette::Map(show));
    axes::title(&mut image, title)?;
    for (k, panel) in (0..).zip(panels) {
        let left = GAP + k % columns * across + (across - GAP - width) / 2;
        let plot = Rect { left, top: ABOVE + k / columns * down + CAPTION, width, height };
        let amplitude = full_scale(scale.amplitude, panel.values.iter());
        if is_graph {
            graph(&mut image, plot, panel, show, scale, amplitude);
        } else {
            heatmap::paint(&mut image, plot, panel, show, scale, amplitude);
        }
        axes::frame(&mut image, plot);
        write(&mut image, &panel.caption, [plot.left + width / 2, plot.top - CAPTION / 2], Anchor::Middle, SMALL)?;
    }
    Ok(image)
}

fn graph(image: &mut Image, plot: Rect, panel: &Plane, show: Show, scale: Scale, amplitude: f64) {
    let heights = |height: &dyn Fn(num_complex::Complex64) -> f64| -> Vec<_> {
        panel.values.iter().map(|value| scaled(*value, amplitude).map(height)).collect()
    };
    let density = heights(&|value| 0.93 * scale.density(value.norm()));
    for (left, _) in stroke::columns(plot, &density).filter(|(_, height)| height.is_none()) {
        image.fill(Rect { left, width: 1, ..plot }, OUTSIDE);
    }
    if show == Show::Density {
        stroke::area(image, plot, &density, DENSITY_FILL);
        stroke::line(image, plot, &density, DENSITY, 1.6);
        return;
    }
    image.fill(Rect { top: plot.y(0.5).round() as i32, height: 1, ..plot }, GRID);
    if show != Show::Real {
        stroke::line(image, plot, &heights(&|value| 0.5 + 0.46 * value.im), IMAGINARY, 1.6);
    }
    if show != Show::Imaginary {
        stroke::line(image, plot, &heights(&|value| 0.5 + 0.46 * value.re), REAL, 1.6);
    }
}
