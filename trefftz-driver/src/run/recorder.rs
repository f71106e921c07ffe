//! Writes what `[output]` asks for, as the slabs stream past.

use trefftz_runtime::Slab;
use trefftz_runtime::io::{NpzWriter, write_pvd, write_pvtu, write_vtu};

use super::file_names::{COLLECTION, SERIES, frame_files, frame_name};
use super::folder::Folder;
use super::note::Note;
use super::pictures::Pictures;
use super::schedule::due;
use super::series::SeriesWriter;
use crate::error::Result;
use crate::ranks::Ranks;
use crate::setup::{Discretisation, Setup, subdivide};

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
        let recorder = Self {
            setup,
            folder,
            ranks,
            arrays: output.npz.then(|| NpzWriter::new(mesh, axes())).transpose()?,
            series: output.csv.then(|| SeriesWriter::open(setup, discrete, folder, ranks, note)).transpose()?,
            pictures,
            frames_done,
        };
        folder.clear_from(frames_done)?;
        Ok(recorder)
    }

    /// Writes the rows and the frames that a slab serves.
    pub fn record(&mut self, slab: &Slab<D>, note: &mut Note) -> Result {
        if let Some(series) = &mut self.series {
            series.add_rows(slab)?;
        }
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
        Ok(())
    }

    fn write_frame(&self, frame: usize, slab: &Slab<D>) -> Result {
        let output = &self.setup.output;
        let t = output.times[frame];
        let file = |extension| self.folder.file(&frame_name(frame, extension));
        self.folder.claim(&frame_files(output, self.ranks.size(), frame))?;
        match output.subdivisions {
            Some(parts) if self.ranks.size() > 1 => write_pvtu(file("pvtu"), slab, t, parts)?,
            Some(parts) => write_vtu(file("vtu"), slab, t, parts)?,
            None => {}
        }
        if let Some(arrays) = &self.arrays {
            arrays.write(file("npz"), slab, t)?;
        }
        if let Some(pictures) = &self.pictures {
            pictures.add_frame(frame, slab, t)?;
        }
        Ok(())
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
