//! Writes what `[output]` asks for, as the slabs stream past.

use trefftz_runtime::Slab;
use trefftz_runtime::io::{NpzWriter, write_pvd, write_pvtu, write_vtu};

use super::file_names::{COLLECTION, frame_name};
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
    subdivisions: usize,
    frames_done: usize,
}

impl<'a, const D: usize> Recorder<'a, D> {
    /// `latest` is the slab that a checkpoint ended with.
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
            pictures.check_spool(frames_done)?;
        }
        let bounds = mesh.bounds();
        let axes = || std::array::from_fn(|l| subdivide(&bounds[l], output.grid[l] - 1));
        // As many points along an edge as the polynomials have, fewer where that would make a huge file.
        let affordable = (4e6 / mesh.cell_count() as f64).powf(1.0 / D as f64) as usize;
        let recorder = Self {
            setup,
            folder,
            ranks,
            arrays: output.npz.then(|| NpzWriter::new(mesh, axes())).transpose()?,
            series: output.csv.then(|| SeriesWriter::open(setup, discrete, folder, ranks, note)).transpose()?,
            pictures,
            subdivisions: output.subdivisions.unwrap_or(([4, 2, 2][D - 1] * setup.method.p).min(affordable.max(1))),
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
        if output.vtu && self.ranks.size() > 1 {
            write_pvtu(file("pvtu"), slab, t, self.subdivisions)?;
        } else if output.vtu {
            write_vtu(file("vtu"), slab, t, self.subdivisions)?;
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
        let output = &self.setup.output;
        if output.vtu && self.frames_done > 0 && self.ranks.is_first() {
            // A resumed run may have had another number of ranks.
            let name = |frame| {
                let in_pieces = frame_name(frame, "pvtu");
                if self.folder.file(&in_pieces).exists() { in_pieces } else { frame_name(frame, "vtu") }
            };
            let files = (0..self.frames_done).map(|frame| (output.times[frame], name(frame)));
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
    pub fn finish(&self, note: &mut Note) -> Result {
        self.flush(note)?;
        if let Some(pictures) = &self.pictures {
            pictures.finish(note)?;
        }
        Ok(())
    }
}
