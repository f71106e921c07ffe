//! Functions tabulated in a `.npy`, `.npz` or CSV file.

mod axis;
mod cells;
mod columns;
mod csv;
mod grid;
mod holes;
mod npy;
mod npz;
mod number;
mod samples;
mod sheet;
mod stencil;
#[cfg(test)]
mod tests;

use num_complex::Complex64;

use grid::Grid;
use samples::Samples;

/// How values between the nodes are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    /// The cubic through the four nearest nodes of each axis.
    Cubic,
    /// That cubic, flattened where it would overshoot other than at a smooth extremum.
    Monotone,
    Linear,
    Nearest,
}

/// A column of a table.
#[derive(Clone, Debug)]
pub enum Column {
    Name(String),
    /// Counted from 1.
    Number(usize),
}

/// What the problem file says about a table.
#[derive(Clone, Debug)]
pub struct Options {
    /// Of the mesh: 1, 2 or 3.
    pub dim: usize,
    pub mesh_bounds: Vec<[f64; 2]>,
    /// What an array without coordinates spans, if not `mesh_bounds`.
    pub bounds: Option<Vec<[f64; 2]>>,
    /// As in `numpy.linspace`. Without the endpoint, the last node is followed by the first.
    pub endpoint: bool,
    /// `a[i, j]` is at `x[j]`, `y[i]`, as `numpy.meshgrid` has it by default.
    pub swap_xy: bool,
    pub interpolation: Interpolation,
    /// Which array of an `.npz`.
    pub array: Option<String>,
    /// x, the real part and optionally the imaginary part, or a lone column of values.
    pub columns: Option<Vec<Column>>,
    /// Multiplies the coordinates that the file holds.
    pub x_unit: f64,
    /// The value beyond the table. Without it, the table has to cover the mesh.
    pub outside: Option<f64>,
}

/// A function of space that interpolates a file's values.
#[derive(Debug)]
pub struct Table(Grid);

impl Table {
    /// Reads the file called `name`, whose format is recognised by its contents.
    /// The message has the form "cause; remedy" and leaves naming the file to the caller.
    pub fn parse(name: &str, bytes: &[u8], options: &Options) -> Result<Table, String> {
        Grid::new(read(name, bytes, options)?, options).map(Table)
    }

    /// The values at `points`, which holds `dim` numbers for each.
    pub fn values(&self, points: &[f64], out: &mut [Complex64]) {
        for (point, value) in points.chunks_exact(self.0.dim()).zip(out) {
            *value = self.0.value(point);
        }
    }
}

fn read(name: &str, bytes: &[u8], options: &Options) -> Result<Samples, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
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

/// A file's text as a message can quote it: short, printable, and without the "; " that introduces the remedy.
fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let more = if text.chars().nth(40).is_some() { "…" } else { "" };
    format!("`{}{more}`", start.split(';').map(str::trim_start).collect::<Vec<_>>().join(";"))
}

/// The first few of `names`, quoted.
fn list(names: &[&str]) -> String {
    let shown: Vec<_> = names.iter().take(12).map(|name| quote(name)).collect();
    shown.join(", ") + if names.len() > shown.len() { ", …" } else { "" }
}
