//! ψ on a regular grid, for NumPy.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use npyz::{AutoSerialize, DType, Order, WriteOptions, WriterBuilder};
use num_complex::Complex64;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::atomic::write_atomically;
use super::version::NPZ_VERSION;
use crate::analysis::Probes;
use crate::eigen::Eigenstates;
use crate::error::{Error, Result};
use crate::mesh::{Mesh, axis_name};
use crate::problem::Units;
use crate::solver::Slab;

/// Writes `.npz` files with the arrays `psi`, `inside`, `x`, `y`, …, `t`, `units` and `format_version`.
/// `psi[i, j]` is the value at `x[i]`, `y[j]`. It is NaN where `inside` is false.
#[derive(Clone, Debug)]
pub struct NpzWriter<const D: usize> {
    axes: [Vec<f64>; D],
    probes: Probes<D>,
    has_current: bool,
    momenta: Option<[Vec<f64>; D]>,
}

impl<const D: usize> NpzWriter<D> {
    /// A writer for every combination of the coordinates along the axes.
    ///
    /// # Errors
    /// More than 10⁸ points.
    pub fn new(mesh: &Mesh<D>, axes: [Vec<f64>; D]) -> Result<Self> {
        Ok(Self { probes: Probes::lattice(mesh, &axes)?, axes, has_current: false, momenta: None })
    }

    /// Adds the [current density](Slab::current), as the arrays `current_x`, `current_y`, ….
    #[must_use]
    pub fn with_current(self) -> Self {
        Self { has_current: true, ..self }
    }

    /// Adds the [momentum distribution](Slab::momentum_density), as the array `momentum_density` over `px`, `py`, ….
    #[must_use]
    pub fn with_momenta(self, axes: [Vec<f64>; D]) -> Self {
        Self { momenta: Some(axes), ..self }
    }

    /// Writes the solution at time `t`.
    ///
    /// # Errors
    /// `t` is outside the slab, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>, slab: &Slab<D>, t: f64) -> Result<()> {
        let form = &slab.0.state.form;
        let values = self.probes.values(slab, t)?;
        let currents = self.has_current.then(|| self.probes.currents(slab, t)).transpose()?;
        let momenta = self.momenta.as_ref().map(|axes| slab.momentum_density(axes, t).map(|density| (axes, density)));
        let momenta = momenta.transpose()?;
        let shape = shape_of(&self.axes);
        let write = || {
            write_archive(path.as_ref(), &Units::describe(form.problem.units, D), |zip| {
                add(zip, "psi", &shape, values.iter().map(|value| value.unwrap_or(MISSING)))?;
                add(zip, "inside", &shape, values.iter().map(Option::is_some))?;
                add_axes(zip, "", &self.axes)?;
                add(zip, "t", &[], [t])?;
                if let Some(currents) = &currents {
                    for l in 0..D {
                        let component = currents.iter().map(|current| current.map_or(f64::NAN, |current| current[l]));
                        add(zip, &format!("current_{}", axis_name(l)), &shape, component)?;
                    }
                }
                if let Some((axes, density)) = &momenta {
                    add(zip, "momentum_density", &shape_of(*axes), density.iter().copied())?;
                    add_axes(zip, "p", *axes)?;
                }
                Ok(())
            })
        };
        form.space.partition.team.on_first(write)
    }

    /// Writes eigenstates on the writer's mesh, with the arrays `energies` and `error_estimates` in place of `t`.
    /// `psi[n, i, j]` is state n at `x[i]`, `y[j]`.
    ///
    /// # Errors
    /// The states have another mesh, `psi` would take more than 4 GB, or the file cannot be written.
    pub fn write_states(&self, path: impl AsRef<Path>, states: &Eigenstates<D>) -> Result<()> {
        /// The states that are sampled together.
        const AT_ONCE: usize = 16;
        let count = states.energies().len();
        let shape = shape_of(&self.axes);
        let points = shape.iter().product::<u64>() as usize;
        if 16.0 * count as f64 * points as f64 > 4e9 {
            return Err(Error::TooLarge(format!("{count} states at {points} points take over 4 GB; use fewer points")));
        }
        let inside: Vec<bool> = states.values(&self.probes, 0..1)?[0].iter().map(Option::is_some).collect();
        // The probes have the first axis fastest, and the array the last.
        let probe = |mut index: usize| {
            shape.iter().rev().fold(0, |probe, &length| {
                let along = index % length as usize;
                index /= length as usize;
                probe * length as usize + along
            })
        };
        write_archive(path.as_ref(), &Units::describe(states.units(), D), |zip| {
            // Compressing it would gain little, and take longer than finding the states.
            zip.start_file("psi.npy", SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
            let mut buffer = BufWriter::new(&mut *zip);
            let whole: Vec<u64> = [count as u64].into_iter().chain(shape.iter().copied()).collect();
            let mut array = WriteOptions::new().default_dtype().shape(&whole).writer(&mut buffer).begin_nd()?;
            for first in (0..count).step_by(AT_ONCE) {
                for values in
                    states.values(&self.probes, first..count.min(first + AT_ONCE)).map_err(io::Error::other)?
                {
                    array.extend((0..points).map(|index| values[probe(index)].unwrap_or(MISSING)))?;
                }
            }
            array.finish()?;
            buffer.flush()?;
            drop(buffer);
            add(zip, "inside", &shape, inside)?;
            add_axes(zip, "", &self.axes)?;
            add(zip, "energies", &[count as u64], states.energies().iter().copied())?;
            add(zip, "error_estimates", &[count as u64], states.error_estimates().iter().copied())
        })
    }
}

/// ψ outside the mesh.
const MISSING: Complex64 = Complex64::new(f64::NAN, f64::NAN);

type Archive<'a> = ZipWriter<&'a mut dyn Seekable>;

trait Seekable: Write + Seek {}

impl<T: Write + Seek> Seekable for T {}

fn shape_of(axes: &[Vec<f64>]) -> Vec<u64> {
    axes.iter().map(|axis| axis.len() as u64).collect()
}

/// The arrays that `fill` adds, and then the version and the `units`.
fn write_archive(path: &Path, units: &str, fill: impl FnOnce(&mut Archive<'_>) -> io::Result<()>) -> Result<()> {
    write_atomically(path, |out| {
        let mut zip: Archive<'_> = ZipWriter::new(out);
        fill(&mut zip)?;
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

/// Each is named after its axis, behind a `prefix`.
fn add_axes(zip: &mut Archive<'_>, prefix: &str, axes: &[Vec<f64>]) -> io::Result<()> {
    for (l, axis) in axes.iter().enumerate() {
        add(zip, &format!("{prefix}{}", axis_name(l)), &[axis.len() as u64], axis.iter().copied())?;
    }
    Ok(())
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
