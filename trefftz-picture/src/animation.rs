//! Animated GIFs on a fixed palette.

use std::io::{self, Write};
use std::sync::LazyLock;

use crate::colour::{Palette, Rgb};
use crate::error::invalid;
use crate::image::Image;
use crate::samples::Show;

/// A GIF that loops for ever, and grows frame by frame.
///
/// The frames are all of one size and kind, and each stores only the rectangle that differs from the one before.
pub struct Animation {
    /// It panics if its writer fails while it is dropped, so it writes to a buffer.
    encoder: gif::Encoder<Vec<u8>>,
    kind: (i32, i32, Palette),
    quantiser: Quantiser,
    /// In hundredths of a second.
    period: f64,
    /// The colours of the latest frame.
    shown: Vec<u8>,
    frames: usize,
}

impl Animation {
    /// For frames that are `like` this one. The rate is capped at 50 a second, because browsers slow down anything faster.
    pub fn new(like: &Image, frames_per_second: f64) -> io::Result<Self> {
        if !(frames_per_second.is_finite() && frames_per_second > 0.0) {
            return Err(invalid(format!("the frame rate must be a positive number, not {frames_per_second}")));
        }
        let (Ok(width), Ok(height)) = (u16::try_from(like.width), u16::try_from(like.height)) else {
            return Err(invalid("the picture is too large for a GIF"));
        };
        let quantiser = Quantiser::new(like.palette.colours());
        let mut encoder =
            gif::Encoder::new(Vec::new(), width, height, quantiser.palette.as_flattened()).map_err(io::Error::other)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
        Ok(Self {
            encoder,
            kind: (like.width, like.height, like.palette),
            quantiser,
            period: (100.0 / frames_per_second).clamp(2.0, f64::from(u16::MAX)),
            shown: Vec::new(),
            frames: 0,
        })
    }

    /// Adds a frame.
    pub fn push(&mut self, image: &Image) -> io::Result<()> {
        if (image.width, image.height, image.palette) != self.kind {
            return Err(invalid(format!("frame {} differs from the first in size or kind", self.frames + 1)));
        }
        let indices = self.quantiser.indices(image);
        let mut frame = difference(&self.shown, &indices, image.width as usize);
        // Delays are whole hundredths. Rounding the running time keeps the mean rate exact.
        let start = |frame: usize| (frame as f64 * self.period).round();
        frame.delay = (start(self.frames + 1) - start(self.frames)) as u16;
        self.shown = indices;
        self.frames += 1;
        self.encoder.write_frame(&frame).map_err(io::Error::other)
    }

    /// How many it has got.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// The size of what is not yet written.
    pub fn bytes(&self) -> usize {
        self.encoder.get_ref().len()
    }

    /// Writes the rest of the file.
    pub fn finish(self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.encoder.into_inner().map_err(io::Error::other)?)
    }
}

/// Writes an [`Animation`] in constant memory.
pub fn write_gif(
    out: &mut dyn Write,
    mut frames: impl Iterator<Item = io::Result<Image>>,
    frames_per_second: f64,
) -> io::Result<()> {
    let first = frames.next().ok_or_else(|| invalid("an animation needs at least one frame"))??;
    let mut animation = Animation::new(&first, frames_per_second)?;
    let mut next = Some(first);
    while let Some(image) = next {
        let mut encoded = Ok(());
        // One frame is encoded while the next is drawn.
        let drawn = rayon::in_place_scope(|scope| {
            scope.spawn(|_| encoded = animation.push(&image));
            frames.next()
        });
        encoded?;
        out.write_all(&std::mem::take(animation.encoder.get_mut()))?;
        next = drawn.transpose()?;
    }
    animation.finish(out)
}

/// Varies the brightness of coloured pixels in a fixed pattern. The phase palette has only ten levels of brightness,
/// which would otherwise show as contours.
#[inline]
fn dithered([red, green, blue]: Rgb, x: usize, y: usize) -> Rgb {
    /// For each place in the pattern and each brightness, the new brightness over that, times 2¹⁶.
    static FACTORS: LazyLock<[[i32; 256]; 4]> = LazyLock::new(|| {
        let factor =
            |change: i32, brightest: i32| ((brightest + change * brightest.min(16) / 16) << 16) / brightest + 1;
        [-8, 3, 8, -3].map(|change| std::array::from_fn(|brightest| factor(change, brightest.max(1) as i32)))
    });
    if red == green && green == blue {
        return [red; 3];
    }
    let factor = FACTORS[y % 2 * 2 + x % 2][usize::from(red.max(green).max(blue))];
    // Dropping the last bit leaves fewer distinct colours to look up.
    let scaled = |channel: u8| ((i32::from(channel) * factor) >> 16).clamp(0, 255) as u8 & !1;
    [scaled(red), scaled(green), scaled(blue)]
}

/// The smallest frame that turns `shown`, which is empty at the start, into `next`.
fn difference(shown: &[u8], next: &[u8], width: usize) -> gif::Frame<'static> {
    let on_row = |(y, row): (usize, &[u8])| {
        let Some(before) = shown.get(y * width..(y + 1) * width) else { return Some([0, y, width - 1, y]) };
        if before == row {
            return None;
        }
        let differences = || before.iter().zip(row).map(|(before, now)| before != now);
        Some([differences().position(|differs| differs)?, y, differences().rposition(|differs| differs)?, y])
    };
    let bounds = next.chunks(width).enumerate().filter_map(on_row);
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
    /// Its reds, greens and blues, filled up with black.
    channels: [[f32; 256]; 3],
    /// The bytes of a colour, and its index. All start as black, which is first in every palette.
    recent: Vec<u32>,
}

impl Quantiser {
    const HASH_BITS: u32 = 18;

    fn new(palette: Vec<Rgb>) -> Self {
        let channels = [0, 1, 2].map(|c| std::array::from_fn(|k| palette.get(k).map_or(0.0, |entry| entry[c].into())));
        Self { palette, channels, recent: vec![0; 1 << Self::HASH_BITS] }
    }

    fn indices(&mut self, image: &Image) -> Vec<u8> {
        let dithers = image.palette == Palette::Map(Show::Phase);
        let width = image.width as usize;
        let mut indices = vec![0; image.pixels.len()];
        for (y, (indices, row)) in indices.chunks_mut(width).zip(image.pixels.chunks(width)).enumerate() {
            // Most pixels are like the one before, and the pattern has two columns.
            let mut latest = [([0; 3], 0); 2];
            for (x, (index, &pixel)) in indices.iter_mut().zip(row).enumerate() {
                if latest[x % 2].0 != pixel {
                    latest[x % 2] = (pixel, self.index(if dithers { dithered(pixel, x, y) } else { pixel }));
                }
                *index = latest[x % 2].1;
            }
        }
        indices
    }

    #[inline]
    fn index(&mut self, colour @ [red, green, blue]: Rgb) -> u8 {
        let key = u32::from(red) << 24 | u32::from(green) << 16 | u32::from(blue) << 8;
        let slot = ((key >> 8).wrapping_mul(0x9E37_79B1) >> (32 - Self::HASH_BITS)) as usize;
        let known = self.recent[slot];
        if known & !0xFF == key {
            return known as u8;
        }
        let index = self.nearest(colour);
        self.recent[slot] = key | u32::from(index);
        index
    }

    #[inline(never)]
    fn nearest(&self, colour: Rgb) -> u8 {
        let [red, green, blue] = colour.map(f32::from);
        let [reds, greens, blues] = &self.channels;
        let distances: [f32; 256] =
            std::array::from_fn(|k| (reds[k] - red).powi(2) + (greens[k] - green).powi(2) + (blues[k] - blue).powi(2));
        // Several minima at once, which the compiler can vectorise.
        let mut minima = [f32::MAX; 8];
        for distances in distances.as_chunks::<8>().0 {
            minima = std::array::from_fn(|k| if distances[k] < minima[k] { distances[k] } else { minima[k] });
        }
        let least = minima.into_iter().fold(f32::MAX, f32::min);
        distances.iter().position(|&distance| distance == least).unwrap_or(0) as u8
    }
}
