//! Writes what `[output]` asks for, as the slabs stream past.

use trefftz_runtime::Slab;
use trefftz_runtime::io::{NpzWriter, VtuWriter, write_pvd};

use super::file_names::{COLLECTION, SERIES, frame_files, frame_name};
use super::folder::Folder;
use super::note::Note;
use super::pictures::Pictures;
use super::schedule::due;
use super::series::SeriesWriter;
use crate::error::Result;
use crate::ranks::Ranks;
use crate::setup::{Discretisation, Momenta, Setup, subdivide};

pub struct Recorder<'a, const D: usize> {
    setup: &'a Setup,
    folder: &'a Folder<'a>,
    ranks: &'a Ranks,
    series: Option<SeriesWriter<'a, D>>,
    arrays: Option<NpzWriter<D>>,
    pictures: Option<Pictures<'a, D>>,
    frames_done: usize,
}

impl<'a, const D: usize> Recorder<'a, D> {
    /// `latest` is the slab that a checkpoint ended with. `setup` has subdivisions exactly if it asks for VTU files.
    pub fn open(
        setup: &'a Setup,
        discrete: &Discretisation<D>,
        folder: &'a Folder<'a>,
        ranks: &'a Ranks,
        note: &Note,
        latest: Option<&Slab<D>>,
    ) -> Result<Self> {
        let output = &setup.output;
        let mesh = &discrete.mesh;
        let frames_done = latest.map_or(0, |slab| due(&output.times, slab).end);
        let pictures = (output.png || output.gif).then(|| Pictures::new(setup, discrete, folder, ranks)).transpose()?;
        if let Some(pictures) = &pictures {
            pictures.check_spool(note.first_animated..frames_done)?;
        }
        let bounds = mesh.bounds();
        let axes = || std::array::from_fn(|l| subdivide(&bounds[l], output.grid[l] - 1));
        if output.csv {
            folder.claim(&[SERIES])?;
        }
        let arrays = output.npz.then(|| NpzWriter::new(mesh, axes())).transpose()?;
        let recorder = Self {
            setup,
            folder,
            ranks,
            arrays: if output.current { arrays.map(NpzWriter::with_current) } else { arrays },
            series: output.csv.then(|| SeriesWriter::open(setup, discrete, folder, ranks, note)).transpose()?,
            pictures,
            frames_done,
        };
        folder.clear_from(frames_done)?;
        Ok(recorder)
    }

    /// Writes the rows and the frames that a slab serves. It returns the rows, if there is a CSV.
    pub fn record(&mut self, slab: &Slab<D>, note: &mut Note) -> Result<Option<Vec<Vec<f64>>>> {
        let rows = self.series.as_mut().map(|series| series.add_rows(slab, &self.setup.output.times)).transpose()?;
        for frame in due(&self.setup.output.times, slab) {
            self.write_frame(frame, slab)?;
            self.frames_done = frame + 1;
            // Rewriting a long collection at every frame would take quadratic time.
            if frame < 200 || frame.is_multiple_of(200) {
                self.write_collection()?;
            }
        }
        if let Some(pictures) = &self.pictures {
            pictures.add_map_rows(slab, note)?;
        }
        Ok(rows)
    }

    fn write_frame(&self, frame: usize, slab: &Slab<D>) -> Result {
        let output = &self.setup.output;
        let t = output.times[frame];
        let file = |extension| self.folder.file(&frame_name(frame, extension));
        self.folder.claim(&frame_files(output, self.ranks.size(), frame))?;
        if let Some(parts) = output.subdivisions {
            let writer = if output.current { VtuWriter::new(parts).with_current() } else { VtuWriter::new(parts) };
            match self.ranks.size() {
                1 => writer.write(file("vtu"), slab, t)?,
                _ => writer.write_pieces(file("pvtu"), slab, t)?,
            }
        }
        if let Some(arrays) = &self.arrays {
            let written = match &output.momentum {
                Some(momenta) => {
                    arrays.clone().with_momenta(self.momentum_axes(momenta, slab, t)?).write(file("npz"), slab, t)
                }
                None => arrays.write(file("npz"), slab, t),
            };
            written.map_err(|error| self.setup.explain(error))?;
        }
        if let Some(pictures) = &self.pictures {
            pictures.add_frame(frame, slab, t)?;
        }
        Ok(())
    }

    fn momentum_axes(&self, momenta: &Momenta, slab: &Slab<D>, t: f64) -> Result<[Vec<f64>; D]> {
        /// The standard deviations to either side of the mean.
        const REACH: f64 = 6.0;
        let ranges = match momenta {
            Momenta::Within(ranges) => ranges.clone(),
            Momenta::Automatic => {
                let seen = slab.observables(t).map_err(|error| self.setup.explain(error))?;
                let around = |(l, [low, high]): (usize, [f64; 2])| {
                    // A plane wave on a periodic mesh has no variance, and its peak is as wide as this.
                    let least = std::f64::consts::PI * self.setup.equation.hbar / (high - low);
                    [-REACH, REACH].map(|reach| seen.momentum[l] + reach * seen.momentum_variance[l].sqrt().max(least))
                };
                slab.mesh().bounds().into_iter().enumerate().map(around).collect()
            }
        };
        Ok(std::array::from_fn(|l| subdivide(&ranges[l], self.setup.output.grid[l] - 1)))
    }

    fn write_collection(&self) -> Result {
        if !self.ranks.is_first() || !(self.setup.output.vtu || self.folder.holds(COLLECTION)) {
            return Ok(());
        }
        // A resumed run may have had another number of ranks, or no VTU files.
        let entry = |(frame, &t): (usize, &f64)| {
            let name = ["pvtu", "vtu"]
                .map(|format| frame_name(frame, format))
                .into_iter()
                .find(|name| self.folder.holds(name));
            Some((t, name?))
        };
        let files: Vec<_> = self.setup.output.times[..self.frames_done].iter().enumerate().filter_map(entry).collect();
        if !files.is_empty() || self.folder.holds(COLLECTION) {
            self.folder.claim(&[COLLECTION])?;
            write_pvd(self.folder.file(COLLECTION), files)?;
        }
        Ok(())
    }

    /// Brings the files up to date, and notes how far they reach.
    pub fn flush(&self, note: &mut Note) -> Result {
        self.write_collection()?;
        if let Some(pictures) = &self.pictures {
            pictures.flush()?;
        }
        if let Some(series) = &self.series {
            series.mark(note)?;
        }
        Ok(())
    }

    /// Writes the files that need the whole run.
    pub fn finish(&self, note: &Note) -> Result {
        if let Some(pictures) = &self.pictures {
            pictures.finish(note)?;
        }
        Ok(())
    }
}
