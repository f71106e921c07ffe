//! The frame around a plot, with its ticks and their labels.

use std::io;

use crate::colour::{INK, Rgb};
use crate::image::{Image, Rect};
use crate::text::{Anchor, LABEL, SMALL, Style, TITLE, write};
use crate::ticks::Ticks;

/// The room that a vertical axis takes beside a plot.
pub(crate) const BESIDE: i32 = 92;
/// The room that a horizontal axis takes below a plot.
pub(crate) const BELOW: i32 = 60;
/// The room that the title takes.
pub(crate) const ABOVE: i32 = 48;
const TICK: i32 = 5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// Writes the title from a fixed point, so that it holds still while the time in it changes. Returns where it ends.
pub(crate) fn title(image: &mut Image, title: &str) -> io::Result<i32> {
    write(image, title, [16, ABOVE / 2], Anchor::Start, TITLE).map(|length| 16 + length)
}

/// Draws a line just outside `plot`.
pub(crate) fn frame(image: &mut Image, plot: Rect) {
    for top in [plot.top - 1, plot.bottom()] {
        image.fill(Rect { left: plot.left - 1, top, width: plot.width + 2, height: 1 }, INK);
    }
    for left in [plot.left - 1, plot.right()] {
        image.fill(Rect { left, width: 1, ..plot }, INK);
    }
}

pub(crate) fn horizontal_ticks(plot: Rect, name: &str, range: [f64; 2]) -> Ticks {
    Ticks::new(name, range, (plot.width / 62).min(9))
}

pub(crate) fn vertical_ticks(plot: Rect, name: &str, range: [f64; 2]) -> Ticks {
    Ticks::new(name, range, (plot.height / 36).min(9))
}

/// The marks as (pixel, label), leaving out those within `room` pixels of the one before.
fn spaced(ticks: &Ticks, room: i32, position: impl Fn(f64) -> f64) -> Vec<(i32, &str)> {
    let mut marks: Vec<_> = ticks.marks.iter().map(|(at, label)| (position(*at).round() as i32, &**label)).collect();
    marks.dedup_by(|next, kept| (next.0 - kept.0).abs() < room);
    marks
}

/// Draws an axis below `plot`.
pub(crate) fn horizontal(image: &mut Image, plot: Rect, ticks: &Ticks) -> io::Result<()> {
    let longest = ticks.marks.iter().map(|mark| mark.1.chars().count()).max().unwrap_or(0) as i32;
    for (x, label) in spaced(ticks, 8 * longest + 4, |at| plot.x(at)) {
        image.fill(Rect { left: x, top: plot.bottom(), width: 1, height: TICK }, INK);
        write(image, label, [x, plot.bottom() + 16], Anchor::Middle, SMALL)?;
    }
    write(image, &ticks.title, [plot.left + plot.width / 2, plot.bottom() + 39], Anchor::Middle, LABEL).map(drop)
}

/// Draws an axis beside `plot`. Its title keeps clear of the longest label there can be.
pub(crate) fn vertical(image: &mut Image, plot: Rect, ticks: &Ticks, side: Side, colour: Rgb) -> io::Result<()> {
    let (left, labels, anchor, title) = match side {
        Side::Left => (plot.left - TICK, plot.left - TICK - 3, Anchor::End, plot.left - 72),
        Side::Right => (plot.right(), plot.right() + TICK + 3, Anchor::Start, plot.right() + 72),
    };
    for (y, label) in spaced(ticks, SMALL.0, |at| plot.y(at)) {
        image.fill(Rect { left, top: y, width: TICK, height: 1 }, INK);
        write(image, label, [labels, y], anchor, Style(SMALL.0, colour))?;
    }
    write(image, &ticks.title, [title, plot.top + plot.height / 2], Anchor::Upwards, Style(LABEL.0, colour)).map(drop)
}
