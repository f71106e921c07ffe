//! The row that says what the lines and the shadings of a plot mean.

use std::io;

use crate::colour::{Rgb, WALL};
use crate::image::{Image, Rect};
use crate::potential::is_hatched;
use crate::text::{Anchor, SMALL, write};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sign {
    /// With its thickness in pixels.
    Line(Rgb, i32),
    Area(Rgb),
    Hatching,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Entry {
    sign: Sign,
    name: String,
}

impl Entry {
    pub fn new(sign: Sign, name: &str) -> Self {
        Self { sign, name: name.into() }
    }
}

/// Writes the entries in a row at height `y`, the last at `right`, as far as they fit after `start`.
pub(crate) fn legend(image: &mut Image, [start, mut right]: [i32; 2], y: i32, entries: &[Entry]) -> io::Result<()> {
    for Entry { sign, name } in entries.iter().rev() {
        if right - 8 * name.chars().count() as i32 - 26 < start {
            break;
        }
        let left = right - write(image, name, [right, y], Anchor::End, SMALL)? - 26;
        let swatch = Rect { left, top: y - 6, width: 20, height: 12 };
        match *sign {
            Sign::Line(colour, height) => image.fill(Rect { top: y - height / 2, height, ..swatch }, colour),
            Sign::Area(colour) => image.fill(swatch, colour),
            Sign::Hatching => {
                swatch.pixels().filter(|&(x, y)| is_hatched(x, y)).for_each(|(x, y)| image.blend(x, y, WALL, 1.0));
            }
        }
        right = left - 18;
    }
    Ok(())
}
