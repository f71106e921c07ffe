//! The graph of a function as a smooth line or a filled area.
//!
//! A graph is a list of heights at evenly spaced points, from 0 at the foot of the plot to 1 at its top. `None` is a gap.

use crate::colour::Rgb;
use crate::image::{Image, Rect};

/// The height of a graph in each column of `plot`.
pub(crate) fn columns(plot: Rect, heights: &[Option<f64>]) -> impl Iterator<Item = (i32, Option<f64>)> {
    (0..plot.width).map(move |column| {
        let position = f64::from(column) / f64::from(plot.width - 1) * heights.len().saturating_sub(1) as f64;
        let at = |index: f64| heights.get(index as usize).copied().flatten();
        let ends = at(position.floor()).zip(at(position.ceil()));
        (plot.left + column, ends.map(|(before, after)| before + position.fract() * (after - before)))
    })
}

/// Fills the area below a graph.
pub(crate) fn area(image: &mut Image, plot: Rect, heights: &[Option<f64>], colour: Rgb) {
    for (left, height) in columns(plot, heights) {
        if let Some(height) = height {
            let top = plot.y(height.clamp(0.0, 1.0)).round() as i32;
            image.fill(Rect { left, top, width: 1, height: plot.bottom() - top }, colour);
        }
    }
}

/// Draws a graph as a line `thickness` pixels wide, clipped to `plot`.
pub(crate) fn line(image: &mut Image, plot: Rect, heights: &[Option<f64>], colour: Rgb, thickness: f64) {
    let reach = thickness / 2.0 + 0.5;
    let point = |index: usize, height: f64| [plot.x(index as f64 / (heights.len() - 1) as f64), plot.y(height)];
    let span = |a: f64, b: f64, start: i32, end: i32| {
        ((a.min(b) - reach).ceil() as i32).max(start)..=((a.max(b) + reach).floor() as i32).min(end - 1)
    };
    // Segments overlap at their joints, so coverage is gathered first and each pixel is inked once.
    let mut cover = vec![0.0f32; (plot.width * plot.height) as usize];
    let mut touched = Vec::new();
    for (index, pair) in heights.windows(2).enumerate() {
        let &[Some(from), Some(to)] = pair else { continue };
        let ([x0, y0], [x1, y1]) = (point(index, from), point(index + 1, to));
        let (dx, dy) = (x1 - x0, y1 - y0);
        for y in span(y0, y1, plot.top, plot.bottom()) {
            for x in span(x0, x1, plot.left, plot.right()) {
                let (px, py) = (f64::from(x) - x0, f64::from(y) - y0);
                let along = ((px * dx + py * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
                let distance = ((px - along * dx).powi(2) + (py - along * dy).powi(2)).sqrt();
                let at = ((y - plot.top) * plot.width + x - plot.left) as usize;
                let opacity = (reach - distance) as f32;
                if cover[at] == 0.0 && opacity > 0.0 {
                    touched.push((x, y, at));
                }
                cover[at] = cover[at].max(opacity);
            }
        }
    }
    touched.into_iter().for_each(|(x, y, at)| image.blend(x, y, colour, cover[at].into()));
}
