//! The pixel buffer, and its PNG form.

use std::io::{self, Write};

use crate::colour::{PAPER, Palette, Rgb, mix};

/// A rectangle of pixels. Rows count downwards.
#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
}

impl Rect {
    /// The first column after the rectangle.
    pub fn right(self) -> i32 {
        self.left + self.width
    }

    /// The first row below the rectangle.
    pub fn bottom(self) -> i32 {
        self.top + self.height
    }

    /// The position at `fraction` of the way from the first column to the last.
    pub fn x(self, fraction: f64) -> f64 {
        f64::from(self.left) + fraction * f64::from(self.width - 1)
    }

    /// The position at `fraction` of the way from the lowest row to the highest.
    pub fn y(self, fraction: f64) -> f64 {
        f64::from(self.top) + (1.0 - fraction) * f64::from(self.height - 1)
    }

    /// Every (column, row), in reading order.
    pub fn pixels(self) -> impl Iterator<Item = (i32, i32)> {
        (self.top..self.bottom()).flat_map(move |y| (self.left..self.right()).map(move |x| (x, y)))
    }
}

/// A finished picture.
pub struct Image {
    pub(crate) width: i32,
    pub(crate) height: i32,
    pub(crate) pixels: Vec<Rgb>,
    /// The colours to reduce it to in a GIF.
    pub(crate) palette: Palette,
}

impl Image {
    pub(crate) fn blank(width: i32, height: i32, palette: Palette) -> Self {
        Self { width, height, pixels: vec![PAPER; width as usize * height as usize], palette }
    }

    /// Lays `colour` over a pixel, if the picture has that pixel.
    pub(crate) fn blend(&mut self, x: i32, y: i32, colour: Rgb, opacity: f64) {
        if opacity > 0.0 && (0..self.width).contains(&x) && (0..self.height).contains(&y) {
            let pixel = &mut self.pixels[y as usize * self.width as usize + x as usize];
            *pixel = if opacity >= 1.0 { colour } else { mix(*pixel, colour, opacity) };
        }
    }

    pub(crate) fn fill(&mut self, area: Rect, colour: Rgb) {
        let columns = area.left.max(0)..area.right().min(self.width);
        for y in (area.top.max(0)..area.bottom().min(self.height)).filter(|_| !columns.is_empty()) {
            self.pixels[(y * self.width + columns.start) as usize..][..columns.len()].fill(colour);
        }
    }

    /// Writes the picture as an 8-bit RGB PNG.
    pub fn write_png(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(out, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        // The default takes longer than solving, sampling and drawing a frame together.
        encoder.set_compression(png::Compression::Fast);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        written.map_err(|error| match error {
            png::EncodingError::IoError(error) => error,
            other => io::Error::other(other),
        })
    }
}
