//! The picture files of a run. Samples for the animation wait on disk, so that memory stays flat
//! and a resumed run still has its earlier frames.

use std::io::{self, Write};

use num_complex::Complex64;
use trefftz_picture::write_gif;
use trefftz_runtime::Slab;
use trefftz_runtime::io::write_atomically;

use super::camera::{Camera, MAP_ROWS, Samples};
use super::folder::{ANIMATION, Folder, MAP, SPOOL, frame_name};
use super::note::Note;
use super::recorder::due;
use crate::failure::{Failure, Outcome};
use crate::setup::{Built, OutputSetup, Setup, subdivide};
use crate::world;

pub struct Pictures<'a, const D: usize> {
    output: &'a OutputSetup,
    folder: &'a Folder,
    camera: Camera<D>,
    /// The times of the rows of the x–t map; none beyond 1D.
    map_times: Vec<f64>,
}

impl<'a, const D: usize> Pictures<'a, D> {
    pub fn new(setup: &'a Setup, built: &Built<D>, folder: &'a Folder) -> Outcome<Self> {
        let span = [setup.time.grid.start(), setup.time.grid.end()];
        let map_times = if D == 1 && setup.output.png { subdivide(&span, MAP_ROWS - 1) } else { Vec::new() };
        Ok(Self { output: &setup.output, folder, camera: Camera::new(setup, built)?, map_times })
    }

    pub fn add_frame(&self, frame: usize, slab: &Slab<D>, t: f64) -> Outcome {
        let samples = self.camera.sample(slab, t)?;
        if self.output.png && world::is_first() {
            let path = self.folder.file(&frame_name(frame, "png"));
            write_atomically(path, |out| self.camera.draw(&samples, t, self.output.amplitude)?.write_png(out))?;
        }
        if self.output.gif && world::is_first() {
            let bytes = pack(&samples);
            let checksum = crc32fast::hash(&bytes).to_le_bytes();
            write_atomically(self.folder.file(&frame_name(frame, SPOOL)), |out| {
                out.write_all(&[&checksum[..], &bytes].concat())
            })?;
        }
        Ok(())
    }

    pub fn add_map_rows(&self, slab: &Slab<D>, note: &mut Note) -> Outcome {
        for row in due(&self.map_times, slab) {
            note.map.extend(pack(&self.camera.sample(slab, self.map_times[row])?));
        }
        Ok(())
    }

    /// Checks that the frames before a checkpoint are still there.
    pub fn check_spool(&self, frames: usize) -> Outcome {
        (0..frames).filter(|_| self.output.gif && world::is_first()).try_for_each(|frame| {
            self.spooled(frame)
                .map(drop)
                .map_err(|cause| Failure::input(format!("{cause}; restore it, or start again with --overwrite")))
        })
    }

    fn spooled(&self, frame: usize) -> io::Result<Samples> {
        let path = self.folder.file(&frame_name(frame, SPOOL));
        match std::fs::read(&path).unwrap_or_default().split_first_chunk() {
            Some((&checksum, bytes)) if checksum == crc32fast::hash(bytes).to_le_bytes() => Ok(unpack(bytes)),
            _ => Err(io::Error::other(format!("{} is missing or damaged", path.display()))),
        }
    }

    pub fn finish(&self, note: &Note) -> Outcome {
        let (times, amplitude) = (&self.output.times, self.output.amplitude);
        if !self.map_times.is_empty() {
            write_atomically(self.folder.file(MAP), |out| {
                self.camera.draw_map(unpack(&note.map), amplitude)?.write_png(out)
            })?;
        }
        if self.output.gif {
            write_atomically(self.folder.file(ANIMATION), |out| {
                // Curves keep their axes. Colours follow each frame, or a spreading packet would fade away.
                let peak = |peak: f64, frame| {
                    io::Result::Ok(self.spooled(frame)?.iter().flatten().fold(peak, |peak, psi| peak.max(psi.norm())))
                };
                let amplitude = match amplitude {
                    None if D == 1 => Some((0..times.len()).try_fold(0.0, peak)?),
                    given => given,
                };
                let frames =
                    times.iter().enumerate().map(|(frame, &t)| self.camera.draw(&self.spooled(frame)?, t, amplitude));
                write_gif(out, frames, self.output.fps.unwrap_or(12.0))
            })?;
        }
        Ok(())
    }
}

/// Real and imaginary parts as little-endian doubles; NaN outside the mesh.
fn pack(samples: &[Option<Complex64>]) -> Vec<u8> {
    let parts = samples.iter().map(|psi| psi.map_or([f64::NAN; 2], |psi| [psi.re, psi.im]).map(f64::to_le_bytes));
    parts.collect::<Vec<_>>().into_flattened().into_flattened()
}

fn unpack(bytes: &[u8]) -> Samples {
    let sample = |&[re, im]: &[[u8; 8]; 2]| Complex64::new(f64::from_le_bytes(re), f64::from_le_bytes(im));
    bytes.as_chunks().0.as_chunks().0.iter().map(sample).map(|psi| (!psi.is_nan()).then_some(psi)).collect()
}
