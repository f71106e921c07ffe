//! Animated GIFs on a fixed palette.

use std::io::{self, Write};

use crate::colour::{Palette, Rgb};
use crate::error::invalid;
use crate::image::Image;
use crate::samples::Show;

/// Writes the frames, which are all of one size and kind, as a GIF that loops for ever.
///
/// Frames are taken one at a time, and each stores only the rectangle that differs from the one before.
/// The rate is capped at 50 frames a second, because browsers slow down anything faster.
pub fn write_gif(
    out: &mut dyn Write,
    mut frames: impl Iterator<Item = io::Result<Image>>,
    frames_per_second: f64,
) -> io::Result<()> {
    if !(frames_per_second.is_finite() && frames_per_second > 0.0) {
        return Err(invalid(format!("the frame rate must be a positive number, not {frames_per_second}")));
    }
    let first = frames.next().ok_or_else(|| invalid("an animation needs at least one frame"))??;
    let kind = (first.width, first.height, first.palette);
    let (Ok(width), Ok(height)) = (u16::try_from(first.width), u16::try_from(first.height)) else {
        return Err(invalid("the picture is too large for a GIF"));
    };
    let mut quantiser = Quantiser::new(first.palette.colours());
    // The encoder panics if its writer fails while it is dropped, so it writes to a buffer that is emptied each frame.
    let mut encoder =
        gif::Encoder::new(Vec::new(), width, height, quantiser.palette.as_flattened()).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;

    // Delays are whole hundredths of a second. Rounding the running time keeps the mean rate exact.
    let period = (100.0 / frames_per_second).clamp(2.0, f64::from(u16::MAX));
    let start = |frame: usize| (frame as f64 * period).round();
    let mut shown = Vec::new();
    for (number, image) in std::iter::once(Ok(first)).chain(frames).enumerate() {
        let mut image = image?;
        if (image.width, image.height, image.palette) != kind {
            return Err(invalid(format!("frame {} differs from the first in size or kind", number + 1)));
        }
        if image.palette == Palette::Map(Show::Phase) {
            dither(&mut image);
        }
        let indices: Vec<u8> = image.pixels.iter().map(|pixel| quantiser.index(*pixel)).collect();
        let mut frame = difference(&shown, &indices, width.into());
        frame.delay = (start(number + 1) - start(number)) as u16;
        encoder.write_frame(&frame).map_err(io::Error::other)?;
        out.write_all(&std::mem::take(encoder.get_mut()))?;
        shown = indices;
    }
    out.write_all(&encoder.into_inner().map_err(io::Error::other)?)
}

/// Varies the brightness of coloured pixels in a fixed pattern. The phase palette has only ten levels of brightness,
/// which would otherwise show as contours.
fn dither(image: &mut Image) {
    for (y, row) in image.pixels.chunks_mut(image.width as usize).enumerate() {
        for (x, pixel) in row.iter_mut().enumerate().filter(|(_, [r, g, b])| r != g || g != b) {
            let brightest = i32::from(pixel[0].max(pixel[1]).max(pixel[2]));
            let target = brightest + [[-8, 3], [8, -3]][y % 2][x % 2] * brightest.min(16) / 16;
            // Dropping the last bit leaves fewer distinct colours to look up.
            *pixel = pixel.map(|channel| (i32::from(channel) * target / brightest).clamp(0, 255) as u8 & !1);
        }
    }
}

/// The smallest frame that turns `shown`, which is empty at the start, into `next`.
fn difference(shown: &[u8], next: &[u8], width: usize) -> gif::Frame<'static> {
    let changed = (0..next.len()).filter(|&at| shown.get(at) != next.get(at));
    let bounds = changed.map(|at| [at % width, at / width, at % width, at / width]);
    let union = |a: [usize; 4], b: [usize; 4]| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
    let [left, top, right, bottom] = bounds.reduce(union).unwrap_or_default();
    let rows: Vec<_> = (top..=bottom).map(|row| &next[row * width + left..=row * width + right]).collect();
    gif::Frame {
        left: left as u16,
        top: top as u16,
        width: (right - left + 1) as u16,
        height: (bottom - top + 1) as u16,
        dispose: gif::DisposalMethod::Keep,
        buffer: rows.concat().into(),
        ..gif::Frame::default()
    }
}

/// Finds the nearest colour of a palette, and remembers recent answers.
struct Quantiser {
    palette: Vec<Rgb>,
    recent: Vec<Option<(Rgb, u8)>>,
}

impl Quantiser {
    const HASH_BITS: u32 = 17;

    fn new(palette: Vec<Rgb>) -> Self {
        Self { palette, recent: vec![None; 1 << Self::HASH_BITS] }
    }

    fn index(&mut self, colour: Rgb) -> u8 {
        let hash = u32::from_le_bytes([colour[0], colour[1], colour[2], 0]).wrapping_mul(0x9E37_79B1);
        let slot = &mut self.recent[(hash >> (32 - Self::HASH_BITS)) as usize];
        if let Some((_, index)) = slot.filter(|(known, _)| *known == colour) {
            return index;
        }
        let distance = |entry: &Rgb| (0..3).map(|c| u32::from(entry[c].abs_diff(colour[c])).pow(2)).sum::<u32>();
        let nearest = self.palette.iter().zip(0..=u8::MAX).min_by_key(|(entry, _)| distance(entry));
        let index = nearest.map_or(0, |(_, index)| index);
        *slot = Some((colour, index));
        index
    }
}
