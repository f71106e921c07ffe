//! A diagram of energy levels.

use std::io;

use crate::axes::{self, ABOVE, BESIDE, Side};
use crate::colour::{INK, Palette, REAL};
use crate::error::invalid;
use crate::image::{Image, Rect};
use crate::text::{Anchor, SMALL, write};

const PLOT: Rect = Rect { left: BESIDE, top: ABOVE, width: 320, height: 560 };
/// Beside the plot, for the labels.
const MARGIN: i32 = 270;

/// A set of states of one energy.
pub struct Level {
    /// The energy.
    pub energy: f64,
    /// The number of states.
    pub count: usize,
    /// Written beside it, where there is room.
    pub label: String,
}

/// Draws a bar for each state, with those of one level side by side. The `levels` rise, and `axis` names the energy.
pub fn levels(title: &str, axis: &str, levels: &[Level]) -> io::Result<Image> {
    let Some((lowest, highest)) = levels.first().zip(levels.last()) else {
        return Err(invalid("a diagram needs at least one level"));
    };
    let span = highest.energy - lowest.energy;
    let margin = if span > 0.0 { 0.06 * span } else { 0.5 * lowest.energy.abs().max(f64::MIN_POSITIVE.sqrt()) };
    let range = [lowest.energy - margin, highest.energy + margin];
    let mut image = Image::blank(PLOT.right() + MARGIN, PLOT.bottom() + 24, Palette::Curves);
    axes::title(&mut image, title)?;
    axes::frame(&mut image, PLOT);
    axes::vertical(&mut image, PLOT, &axes::vertical_ticks(PLOT, axis, range), Side::Left, INK)?;
    let widest = levels.iter().map(|level| level.count).fold(1, usize::max);
    let slot = f64::from(PLOT.width - 40) / widest as f64;
    let mut labelled = i32::MAX;
    for level in levels {
        let y = PLOT.y((level.energy - range[0]) / (range[1] - range[0])).round() as i32;
        for k in 0..level.count {
            let left = PLOT.x(0.5) + slot * (k as f64 - 0.5 * level.count as f64 + 0.08);
            image.fill(Rect { left: left as i32, top: y - 1, width: (0.84 * slot).max(1.0) as i32, height: 2 }, REAL);
        }
        if y + SMALL.0 < labelled {
            image.fill(Rect { left: PLOT.right(), top: y, width: 6, height: 1 }, INK);
            write(&mut image, &level.label, [PLOT.right() + 10, y], Anchor::Start, SMALL)?;
            labelled = y;
        }
    }
    Ok(image)
}
