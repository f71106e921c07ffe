//! The potential among the curves of a function of one variable.

use std::io;

use crate::axes::{self, Side};
use crate::colour::{HARD_WALL, POTENTIAL, WALL};
use crate::image::{Image, Rect};
use crate::legend::{Entry, Sign};
use crate::potential::{Potential, is_hatched};
use crate::samples::Axis;
use crate::stroke;
use crate::text::{Anchor, SMALL, Style, write};

/// The room above the range of V, as a share of it.
const MARGIN: f64 = 0.08;

/// Shades hard walls and hatches absorbers. Returns what the legend has to explain.
pub(crate) fn shade(image: &mut Image, plot: Rect, potential: &Potential) -> Vec<Entry> {
    let mut entries = Vec::new();
    let depths = potential.absorber_depths();
    if depths.iter().any(|&depth| depth > 0.0) {
        for (x, depth) in stroke::columns(plot, &depths.into_iter().map(Some).collect::<Vec<_>>()) {
            let opacity = depth.filter(|&depth| depth > 0.0).map_or(0.0, |depth| 0.3 + 0.5 * depth);
            (plot.top..plot.bottom()).filter(|&y| is_hatched(x, y)).for_each(|y| image.blend(x, y, WALL, opacity));
        }
        entries.push(Entry::new(Sign::Hatching, "absorber"));
    }
    let column = |at: f64| plot.x((at / (potential.values.len() - 1) as f64).clamp(0.0, 1.0)).round() as i32;
    for (at, _) in potential.values.iter().enumerate().filter(|(_, value)| **value == f64::INFINITY) {
        let [left, right] = [-0.5, 0.5].map(|side| column(at as f64 + side));
        image.fill(Rect { left, width: right - left + 1, ..plot }, HARD_WALL);
    }
    if potential.values.contains(&f64::INFINITY) {
        entries.push(Entry::new(Sign::Area(HARD_WALL), "V = ∞"));
    }
    entries
}

/// Draws V against an axis on the right. Returns its entry in the legend, which tells how far V leaves the plot.
pub(crate) fn draw(image: &mut Image, plot: Rect, x: &Axis, potential: &Potential) -> io::Result<Entry> {
    let [low, high] = potential.range.map(|end| if end.is_finite() { end.clamp(-1e300, 1e300) } else { 0.0 });
    let constant = high - low <= (1e-12 * high.abs()).max(1e-290);
    let margin = match constant {
        true if high.abs() < 1e-290 => 1.0,
        true => high.abs(),
        false => MARGIN * (high - low),
    };
    // The least value sits on the foot of the plot, level with zero density.
    let range = [if constant { low - margin } else { low }, high + margin];
    let height = |v: &f64| v.is_finite().then(|| ((v - range[0]) / (range[1] - range[0])).clamp(-1.0, 2.0));
    stroke::line(image, plot, &potential.values.iter().map(height).collect::<Vec<_>>(), POTENTIAL, 1.6);
    for &(position, strength) in &potential.spikes {
        arrow(image, plot, (position - x.range[0]) / (x.range[1] - x.range[0]), strength > 0.0)?;
    }
    let ticks = axes::vertical_ticks(plot, &format!("potential {}", potential.label), range);
    axes::vertical(image, plot, &ticks, Side::Right, POTENTIAL)?;

    let finite = || potential.values.iter().copied().filter(|value| value.is_finite());
    let mut name = String::from("V");
    if let Some(least) = finite().reduce(f64::min).filter(|&least| least < range[0] - margin) {
        name += &format!(", down to {}", rounded(least));
    }
    if let Some(largest) = finite().reduce(f64::max).filter(|&largest| largest > range[1]) {
        name += &format!(", up to {}", rounded(largest));
    }
    Ok(Entry::new(Sign::Line(POTENTIAL, 2), &name))
}

/// A delta term at `fraction` of the way along the plot. It points up for a barrier, and down for a well.
fn arrow(image: &mut Image, plot: Rect, fraction: f64, upwards: bool) -> io::Result<()> {
    if !(0.0..=1.0).contains(&fraction) {
        return Ok(());
    }
    let x = plot.x(fraction).round() as i32;
    image.fill(Rect { left: x, width: 2, ..plot }, POTENTIAL);
    for row in 0..10 {
        let top = if upwards { plot.top + row } else { plot.bottom() - 1 - row };
        image.fill(Rect { left: x - row / 2, top, width: 2 + row / 2 * 2, height: 1 }, POTENTIAL);
    }
    write(image, "δ", [x + 9, plot.top + 12], Anchor::Start, Style(SMALL.0, POTENTIAL)).map(drop)
}

/// A number to about three digits.
fn rounded(value: f64) -> String {
    let text = match value.abs() {
        100.0..1e5 => format!("{value:.0}"),
        1.0..100.0 => format!("{value:.1}"),
        _ => format!("{value:.1e}"),
    };
    text.replace('-', "−")
}
