//! Colour maps of one or more planes, with a shared colour bar.

use std::io;

use crate::axes::{self, Side};
use crate::colour::{INK, Palette, shade};
use crate::error::invalid;
use crate::heatmap;
use crate::image::{Image, Rect};
use crate::layout::Layout;
use crate::samples::{Plane, Show};
use crate::scale::full_scale;
use crate::text::{Anchor, LABEL, write};
use crate::ticks::Ticks;

/// Draws one plane, or several side by side, with one colour bar.
///
/// `amplitude` is the |ψ| at the top of the scale; `None` takes it from the data.
pub fn planes(title: &str, planes: &[Plane], show: Show, amplitude: Option<f64>) -> io::Result<Image> {
    if planes.is_empty() {
        return Err(invalid("a picture needs at least one plane"));
    }
    for Plane { size: [columns, rows], values, .. } in planes {
        if values.is_empty() || columns.checked_mul(*rows) != Some(values.len()) {
            return Err(invalid(format!("cannot draw {} samples on a grid of {columns} × {rows}", values.len())));
        }
    }
    let amplitude = full_scale(amplitude, planes.iter().flat_map(|plane| &plane.values));
    let layout = Layout::new(planes);
    let mut image = Image::blank(layout.width, layout.height, Palette::Map(show));
    axes::title(&mut image, title)?;
    for (plane, (plot, stretched)) in planes.iter().zip(layout.plots) {
        heatmap::paint(&mut image, plot, plane, show, amplitude);
        axes::frame(&mut image, plot);
        axes::horizontal(&mut image, plot, &axes::horizontal_ticks(plot, &plane.x.label, plane.x.range))?;
        axes::vertical(&mut image, plot, &axes::vertical_ticks(plot, &plane.y.label, plane.y.range), Side::Left, INK)?;
        let caption = format!("{} {}", plane.caption, if stretched { "(not to scale)" } else { "" });
        write(&mut image, caption.trim(), [plot.left + plot.width / 2, plot.top - 16], Anchor::Middle, LABEL)?;
    }
    colour_bar(&mut image, layout.bar, show, amplitude)?;
    Ok(image)
}

fn colour_bar(image: &mut Image, bar: Rect, show: Show, amplitude: f64) -> io::Result<()> {
    for row in 0..bar.height {
        let colour = shade(show, f64::from(row) / f64::from(bar.height - 1));
        image.fill(Rect { top: bar.bottom() - 1 - row, height: 1, ..bar }, colour);
    }
    let ticks = match show {
        Show::Density => axes::vertical_ticks(bar, "|ψ|²", [0.0, amplitude * amplitude]),
        Show::Phase => Ticks::angle("arg ψ  (brightness: |ψ|)"),
        Show::Real => axes::vertical_ticks(bar, "Re ψ", [-amplitude, amplitude]),
        Show::Imaginary => axes::vertical_ticks(bar, "Im ψ", [-amplitude, amplitude]),
    };
    axes::frame(image, bar);
    axes::vertical(image, bar, &ticks, Side::Right, INK)
}
