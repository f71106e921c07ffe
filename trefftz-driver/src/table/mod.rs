//! Functions tabulated in a `.npy`, `.npz` or CSV file.

mod axis;
mod columns;
mod csv;
mod features;
mod grid;
mod holes;
mod npy;
mod npz;
mod number;
mod options;
mod quote;
mod record;
mod samples;
mod separator;
mod sheet;
mod stencil;
#[cfg(test)]
mod tests;

use num_complex::Complex64;

pub use options::{Column, Interpolation, Options};
pub use quote::quote;
pub use samples::{Heading, Samples};

use grid::Grid;

/// A function of space that interpolates a file's values.
#[derive(Debug)]
pub struct Table(Grid);

impl Table {
    /// The message has the same form as that of [`read`].
    pub fn new(samples: Samples, options: &Options) -> Result<Table, String> {
        Grid::new(samples, options).map(Table)
    }

    /// The values at `points`, which holds `dim` numbers for each.
    pub fn values(&self, points: &[f64], out: &mut [Complex64]) {
        for (point, value) in points.chunks_exact(self.0.dim()).zip(out) {
            *value = self.value(point);
        }
    }

    /// The value at `point`, whose surplus coordinates are ignored.
    pub fn value(&self, point: &[f64]) -> Complex64 {
        self.0.value(point)
    }

    /// The derivative of [`Self::value`] along `axis`. Jumps contribute nothing.
    pub fn slope(&self, axis: usize, point: &[f64]) -> Complex64 {
        self.0.slope(axis, point)
    }

    /// The increasing coordinates along `axis` at which the interpolant jumps or kinks.
    pub fn kinks(&self, axis: usize) -> Vec<f64> {
        features::kinks(&self.0, axis)
    }

    /// The node in a box that stands out most from the chord through the values half a `spacing` to either side,
    /// and along which axis.
    pub fn sharpest(&self, within: [[f64; 2]; 3], spacing: [f64; 3]) -> Option<([f64; 3], usize)> {
        features::sharpest(&self.0, within, spacing)
    }

    /// What the nodes of each axis span.
    pub fn spans(&self) -> Vec<[f64; 2]> {
        self.0.spans()
    }
}

/// The size in bytes of the largest file that begins with `start`. An archive may hold other arrays too.
pub fn size_limit(start: &[u8]) -> u64 {
    if is_archive(start) { 2 << 30 } else { npy::MAX_BYTES }
}

fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// Reads the file called `name`, whose format is recognised by its contents.
/// The message has the form "cause; remedy" and leaves naming the file to the caller.
pub fn read(name: &str, bytes: &[u8], options: &Options) -> Result<Samples, String> {
    if is_archive(bytes) {
        return npz::read(bytes, options);
    }
    if options.array.is_some() {
        return Err("`array` is set, but the file is not an .npz archive; remove `array`".into());
    }
    if bytes.starts_with(npy::MAGIC) {
        return Samples::from_array(npy::read(bytes)?, options);
    }
    let foreign: [(&[u8], &str); 5] = [
        (b"\x1f\x8b", "compressed with gzip"),
        (b"\x89HDF", "in HDF5 format"),
        (b"MATLAB 5.0 MAT", "in MATLAB's format"),
        (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
        (b"\x80", "a Python pickle"),
    ];
    if let Some((_, kind)) = foreign.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(format!("the file is {kind}; save the values with numpy.save or as plain CSV"));
    }
    let text = crate::input::decode(bytes);
    let name = name.to_lowercase();
    csv::read(&text, options).map_err(|message| {
        if name.ends_with(".npy") || name.ends_with(".npz") {
            "the file does not begin as NumPy's files do; write it with numpy.save, not with tofile".into()
        } else {
            message
        }
    })
}
