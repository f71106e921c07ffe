//! ψ on a regular grid, for NumPy.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use npyz::{AutoSerialize, DType, Order, WriteOptions, WriterBuilder};
use num_complex::Complex64;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::atomic::write_atomically;
use super::version::NPZ_VERSION;
use crate::analysis::Probes;
use crate::error::Result;
use crate::mesh::{Mesh, axis_name};
use crate::problem::Units;
use crate::solver::Slab;

/// Writes `.npz` files with the arrays `psi`, `inside`, `x`, `y`, …, `t`, `units` and `format_version`.
/// `psi[i, j]` is the value at `x[i]`, `y[j]`. It is NaN where `inside` is false.
#[derive(Clone, Debug)]
pub struct NpzWriter<const D: usize> {
    axes: [Vec<f64>; D],
    probes: Probes<D>,
}

impl<const D: usize> NpzWriter<D> {
    /// A writer for every combination of the coordinates along the axes.
    ///
    /// # Errors
    /// More than 10⁸ points.
    pub fn new(mesh: &Mesh<D>, axes: [Vec<f64>; D]) -> Result<Self> {
        Ok(Self { probes: Probes::lattice(mesh, &axes)?, axes })
    }

    /// Writes the solution at time `t`.
    ///
    /// # Errors
    /// `t` is outside the slab, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>, slab: &Slab<D>, t: f64) -> Result<()> {
        let (values, form) = (self.probes.values(slab, t)?, &slab.0.state.form);
        form.space
            .partition
            .team
            .on_first(|| write(path.as_ref(), &self.axes, &values, t, &Units::describe(form.problem.units, D)))
    }
}

fn write(path: &Path, axes: &[Vec<f64>], values: &[Option<Complex64>], t: f64, units: &str) -> Result<()> {
    let shape: Vec<u64> = axes.iter().map(|axis| axis.len() as u64).collect();
    write_atomically(path, |out| {
        let mut zip = ZipWriter::new(out);
        add(&mut zip, "psi", &shape, values.iter().map(|value| value.unwrap_or(Complex64::new(f64::NAN, f64::NAN))))?;
        add(&mut zip, "inside", &shape, values.iter().map(Option::is_some))?;
        for (l, axis) in axes.iter().enumerate() {
            add(&mut zip, &axis_name(l), &shape[l..=l], axis.iter().copied())?;
        }
        add(&mut zip, "t", &[], [t])?;
        add(&mut zip, "format_version", &[], [NPZ_VERSION])?;
        zip.start_file("units.npy", SimpleFileOptions::default())?;
        let kind = format!("<U{}", units.len()).parse().map_err(io::Error::other)?;
        let mut text =
            WriteOptions::<str>::new().dtype(DType::new_scalar(kind)).shape(&[]).writer(&mut zip).begin_nd()?;
        text.push(units)?;
        text.finish()?;
        Ok(zip.finish().map(drop)?)
    })
}

fn add<T: AutoSerialize>(
    zip: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[u64],
    items: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    zip.start_file(format!("{name}.npy"), SimpleFileOptions::default())?;
    let mut buffer = BufWriter::new(zip);
    let mut array =
        WriteOptions::new().default_dtype().shape(shape).order(Order::Fortran).writer(&mut buffer).begin_nd()?;
    array.extend(items)?;
    array.finish()?;
    buffer.flush()
}
