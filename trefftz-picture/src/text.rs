//! Text in the built-in font.
//!
//! plotters snaps glyphs to whole pixels and drops their side bearings, which spaces small text unevenly. So each
//! glyph is drawn once, enlarged, and then centred in its advance and reduced onto the picture.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};

use crate::colour::{INK, Rgb};
use crate::image::{Image, Rect};

const ENLARGEMENT: i32 = 4;
const FAMILY: &str = "DejaVu Sans";

/// Which point of a line of text lies at the given position. Across the line it is always the middle.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of text that reads upwards.
    Upwards,
}

/// A size in pixels, and a colour.
#[derive(Clone, Copy)]
pub(crate) struct Style(pub i32, pub Rgb);

pub(crate) const TITLE: Style = Style(21, INK);
pub(crate) const LABEL: Style = Style(18, INK);
pub(crate) const SMALL: Style = Style(15, INK);

/// An enlarged glyph: ink as (along, down from the middle of the line, coverage).
struct Glyph {
    advance: i32,
    ink: Vec<(i32, i32, f32)>,
}

fn rasterise(character: char, size: i32) -> io::Result<Glyph> {
    static LOADED: LazyLock<bool> =
        LazyLock::new(|| register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular()).is_ok());
    if !*LOADED {
        return Err(io::Error::other("the built-in font cannot be read"));
    }
    let size = size * ENLARGEMENT;
    let font = FontDesc::new(FontFamily::Name(FAMILY), f64::from(size), FontStyle::Normal);
    let text = character.to_string();
    let advance = font.box_size(&text).map_err(io::Error::other)?.0 as i32;
    let mut ink = Vec::new();
    let collect = |x, y, coverage| {
        ink.push((x, y - size * 3 / 16, coverage));
        Ok::<(), Infallible>(())
    };
    let Ok(()) = font.draw(&text, (0, 0), collect).map_err(io::Error::other)?;
    let bearing = (advance - ink.iter().map(|dot| dot.0).max().unwrap_or(0)) / 2;
    ink.retain(|dot| dot.2 > 0.0);
    ink.iter_mut().for_each(|dot| dot.0 += bearing);
    Ok(Glyph { advance, ink })
}

fn glyph(character: char, size: i32) -> io::Result<Arc<Glyph>> {
    static CACHE: Mutex<BTreeMap<(char, i32), Arc<Glyph>>> = Mutex::new(BTreeMap::new());
    let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(glyph) = cache.get(&(character, size)) {
        return Ok(Arc::clone(glyph));
    }
    let glyph = Arc::new(rasterise(character, size)?);
    cache.insert((character, size), Arc::clone(&glyph));
    Ok(glyph)
}

/// Writes one line, cut short with an ellipsis if the picture cannot hold it, and returns its length in pixels.
pub(crate) fn write(image: &mut Image, text: &str, at: [i32; 2], anchor: Anchor, style: Style) -> io::Result<i32> {
    let Style(size, colour) = style;
    let room = if matches!(anchor, Anchor::Upwards) { image.height } else { image.width } - 2 * size;
    let (mut ink, mut pen) = (Vec::new(), 0);
    for character in text.chars() {
        let full = pen > room * ENLARGEMENT;
        let glyph = glyph(
            if full {
                '…'
            } else if character.is_control() {
                ' '
            } else {
                character
            },
            size,
        )?;
        ink.extend(glyph.ink.iter().map(|&(along, down, coverage)| (pen + along, down, coverage)));
        pen += glyph.advance;
        if full {
            break;
        }
    }

    let length = pen / ENLARGEMENT;
    let line = Rect { left: -size, top: -size, width: length + 2 * size, height: 2 * size };
    let mut cover = vec![0.0; (line.width * line.height) as usize];
    for (along, down, coverage) in ink {
        let (column, row) = (along.div_euclid(ENLARGEMENT) + size, down.div_euclid(ENLARGEMENT) + size);
        if (0..line.width).contains(&column) && (0..line.height).contains(&row) {
            cover[(row * line.width + column) as usize] += f64::from(coverage) / f64::from(ENLARGEMENT.pow(2));
        }
    }
    for ((along, down), opacity) in line.pixels().zip(cover) {
        let (dx, dy) = match anchor {
            Anchor::Start => (along, down),
            Anchor::Middle => (along - length / 2, down),
            Anchor::End => (along - length, down),
            Anchor::Upwards => (down, length / 2 - along),
        };
        image.blend(at[0] + dx, at[1] + dy, colour, opacity);
    }
    Ok(length)
}
