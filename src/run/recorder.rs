//! Writes what `[output]` asks for, as the slabs stream past.

use std::ops::Range;

use trefftz_runtime::Slab;
use trefftz_runtime::io::{NpzWriter, write_pvd, write_pvtu, write_vtu};

use super::folder::{COLLECTION, Folder, frame_name};
use super::note::Note;
use super::pictures::Pictures;
use super::series::Table;
use crate::failure::Outcome;
use crate::setup::{Built, Setup, subdivide};
use crate::world;

/// The positions of the `times` that a slab serves. Where two slabs meet, it is the earlier.
pub fn due<const D: usize>(times: &[f64], slab: &Slab<D>) -> Range<usize> {
    let up_to = |limit: f64| times.partition_point(|&t| t <= limit + 4.0 * f64::EPSILON * limit.abs());
    (if slab.index() == 0 { 0 } else { up_to(slab.start()) })..up_to(slab.end())
}

pub struct Recorder<'a, const D: usize> {
    setup: &'a Setup,
    folder: &'a Folder,
    table: Option<Table<'a, D>>,
    arrays: Option<NpzWriter<D>>,
    pictures: Option<Pictures<'a, D>>,
    subdivisions: usize,
    frames_done: usize,
}

impl<'a, const D: usize> Recorder<'a, D> {
    /// `latest` is the slab that a checkpoint ended with.
    pub fn open(
        setup: &'a Setup,
        built: &Built<D>,
        folder: &'a Folder,
        note: &Note,
        latest: Option<&Slab<D>>,
    ) -> Outcome<Self> {
        let (output, mesh) = (&setup.output, &built.mesh);
        let frames_done = latest.map_or(0, |slab| due(&output.times, slab).end);
        let pictures = (output.png || output.gif).then(|| Pictures::new(setup, built, folder)).transpose()?;
        pictures.iter().try_for_each(|pictures| pictures.check_spool(frames_done))?;
        let bounds = mesh.bounds();
        let axes = || std::array::from_fn(|l| subdivide(&bounds[l], output.grid[l] - 1));
        // As many points along an edge as the polynomials have, fewer where that would make a huge file.
        let affordable = (4e6 / mesh.cell_count() as f64).powf(1.0 / D as f64) as usize;
        let recorder = Self {
            setup,
            folder,
            arrays: output.npz.then(|| NpzWriter::new(mesh, axes())).transpose()?,
            table: output.csv.then(|| Table::open(setup, mesh, folder, note)).transpose()?,
            pictures,
            subdivisions: output.subdivisions.unwrap_or(([4, 2, 2][D - 1] * setup.method.p).min(affordable.max(1))),
            frames_done,
        };
        folder.clear_from(frames_done)?;
        Ok(recorder)
    }

    pub fn record(&mut self, slab: &Slab<D>, note: &mut Note) -> Outcome {
        let output = &self.setup.output;
        let frames = due(&output.times, slab);
        if let Some(table) = &mut self.table {
            let done = slab.index() + 1;
            let rows = match output.csv_every {
                None => output.times[frames.clone()].to_vec(),
                Some(every) => {
                    let at_end = done.is_multiple_of(every) || done == self.setup.time.grid.steps();
                    (done == 1).then(|| slab.start()).into_iter().chain(at_end.then(|| slab.end())).collect()
                }
            };
            rows.into_iter().try_for_each(|t| table.add(slab, t))?;
        }
        for frame in frames {
            let (t, file) = (output.times[frame], |extension| self.folder.file(&frame_name(frame, extension)));
            if output.vtu && world::size() > 1 {
                write_pvtu(file("pvtu"), slab, t, self.subdivisions)?;
            } else if output.vtu {
                write_vtu(file("vtu"), slab, t, self.subdivisions)?;
            }
            self.arrays.iter().try_for_each(|arrays| arrays.write(file("npz"), slab, t))?;
            self.pictures.iter().try_for_each(|pictures| pictures.add_frame(frame, slab, t))?;
            self.frames_done = frame + 1;
            // Rewriting a long collection at every frame would take quadratic time.
            if frame < 200 || frame.is_multiple_of(200) {
                self.write_collection()?;
            }
        }
        self.pictures.iter().try_for_each(|pictures| pictures.add_map_rows(slab, note))
    }

    fn write_collection(&self) -> Outcome {
        let output = &self.setup.output;
        if output.vtu && self.frames_done > 0 && world::is_first() {
            // A resumed run may have had another number of ranks.
            let name = |frame| {
                Some(frame_name(frame, "pvtu"))
                    .filter(|name| self.folder.file(name).exists())
                    .unwrap_or(frame_name(frame, "vtu"))
            };
            let files = (0..self.frames_done).map(|frame| (output.times[frame], name(frame)));
            write_pvd(self.folder.file(COLLECTION), files)?;
        }
        Ok(())
    }

    /// Brings the files up to date, and notes how far they reach.
    pub fn settle(&self, note: &mut Note) -> Outcome {
        self.write_collection()?;
        self.table.iter().try_for_each(|table| table.mark(note))
    }

    pub fn finish(&self, note: &mut Note) -> Outcome {
        self.settle(note)?;
        self.pictures.iter().try_for_each(|pictures| pictures.finish(note))
    }
}
