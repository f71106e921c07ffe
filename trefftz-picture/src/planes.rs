//! Colour maps of one or more planes, with a shared colour bar.

use std::io;

use crate::axes::{self, ABOVE, Side};
use crate::colour::{INK, Palette, shade};
use crate::error::invalid;
use crate::heatmap;
use crate::image::{Image, Rect};
use crate::layout::Layout;
use crate::legend::legend;
use crate::samples::{Plane, Show};
use crate::scale::{Scale, full_scale};
use crate::text::{Anchor, LABEL, write};
use crate::ticks::Ticks;

/// Draws one plane, or several side by side, with one colour bar.
pub fn planes(title: &str, planes: &[Plane], show: Show, scale: Scale) -> io::Result<Image> {
    if planes.is_empty() {
        return Err(invalid("a picture needs at least one plane"));
    }
    for Plane { size: [columns, rows], values, landscape, .. } in planes {
        if !landscape.potential.is_whole() {
            return Err(invalid("the samples of the potential do not make whole rows"));
        }
        if values.is_empty() || columns.checked_mul(*rows) != Some(values.len()) {
            return Err(invalid(format!("cannot draw {} samples on a grid of {columns} × {rows}", values.len())));
        }
    }
    let amplitude = full_scale(scale.amplitude, planes.iter().flat_map(|plane| plane.values.iter()));
    let layout = Layout::new(planes);
    let mut image = Image::blank(layout.width, layout.height, Palette::Map(show));
    let title_end = axes::title(&mut image, title)?;
    let mut entries = Vec::new();
    for (plane, (plot, stretched)) in planes.iter().zip(layout.plots) {
        heatmap::paint(&mut image, plot, plane, show, scale, amplitude);
        for entry in plane.landscape.draw(&mut image, plot, [plane.x.range, plane.y.range]) {
            if !entries.contains(&entry) {
                entries.push(entry);
            }
        }
        axes::frame(&mut image, plot);
        axes::horizontal(&mut image, plot, &axes::horizontal_ticks(plot, &plane.x.label, plane.x.range))?;
        axes::vertical(&mut image, plot, &axes::vertical_ticks(plot, &plane.y.label, plane.y.range), Side::Left, INK)?;
        let caption = format!("{} {}", plane.caption, if stretched { "(not to scale)" } else { "" });
        write(&mut image, caption.trim(), [plot.left + plot.width / 2, plot.top - 16], Anchor::Middle, LABEL)?;
    }
    legend(&mut image, [title_end + 12, layout.width - 16], ABOVE / 2, &entries)?;
    colour_bar(&mut image, layout.bar, show, scale, amplitude)?;
    Ok(image)
}

fn colour_bar(image: &mut Image, bar: Rect, show: Show, scale: Scale, amplitude: f64) -> io::Result<()> {
    for row in 0..bar.height {
        let colour = shade(show, f64::from(row) / f64::from(bar.height - 1));
        image.fill(Rect { top: bar.bottom() - 1 - row, height: 1, ..bar }, colour);
    }
    let part = if show == Show::Real { "Re ψ" } else { "Im ψ" };
    let ticks = match (show, scale.decades) {
        (Show::Density, None) => axes::vertical_ticks(bar, "|ψ|²", [0.0, amplitude * amplitude]),
        (Show::Density, Some(decades)) => Ticks::logarithmic("|ψ|²", amplitude * amplitude, decades),
        (Show::Phase, None) => Ticks::angle("arg ψ  (brightness: |ψ|)"),
        (Show::Phase, Some(_)) => Ticks::angle("arg ψ  (brightness: log |ψ|)"),
        (_, None) => axes::vertical_ticks(bar, part, [-amplitude, amplitude]),
        (_, Some(decades)) => Ticks::logarithmic(part, amplitude, decades / 2.0).with_both_signs(),
    };
    axes::frame(image, bar);
    axes::vertical(image, bar, &ticks, Side::Right, INK)
}
