//! The picture files of a run. Samples for the animation wait on disk, so that memory stays flat
//! and a resumed run still has its earlier frames.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_complex::Complex64;
use trefftz_picture::{Animation, Image, write_gif};
use trefftz_runtime::Slab;
use trefftz_runtime::io::write_atomically;

use super::background::{Background, WRITERS};
use super::file_names::{ANIMATION, MAP, SPOOL, frame_name};
use super::folder::Folder;
use super::note::Note;
use super::renderer::{MAP_ROWS, Renderer, Samples};
use super::schedule::due;
use crate::error::{Error, Result};
use crate::ranks::Ranks;
use crate::setup::{Discretisation, OutputSetup, Setup, subdivide};

/// A larger animation is not held in memory.
const MAX_ANIMATION_BYTES: usize = 64 << 20;

pub struct Pictures<'a, const D: usize> {
    output: &'a OutputSetup,
    folder: &'a Folder<'a>,
    ranks: &'a Ranks,
    renderer: Renderer<D>,
    /// The times of the rows of the x–t map; none beyond 1D.
    map_times: Vec<f64>,
    /// While it has every frame so far, which saves drawing them again from their samples.
    animation: Arc<Mutex<Option<Animation>>>,
    /// For the PNG files, the samples and the animation.
    writers: [Background; WRITERS],
}

impl<'a, const D: usize> Pictures<'a, D> {
    pub fn new(
        setup: &'a Setup,
        discrete: &Discretisation<D>,
        folder: &'a Folder<'a>,
        ranks: &'a Ranks,
    ) -> Result<Self> {
        let span = [setup.time.grid.start(), setup.time.grid.end()];
        let map_times = if D == 1 && setup.output.png { subdivide(&span, MAP_ROWS - 1) } else { Vec::new() };
        Ok(Self {
            output: &setup.output,
            folder,
            ranks,
            renderer: Renderer::new(setup, discrete)?,
            map_times,
            animation: Arc::default(),
            writers: Default::default(),
        })
    }

    pub fn add_frame(&self, frame: usize, slab: &Slab<D>, t: f64) -> Result {
        let samples = Arc::new(self.renderer.sample(slab, t)?);
        if !self.ranks.is_first() {
            return Ok(());
        }
        let [png_writer, spool_writer, animator] = &self.writers;
        if self.output.gif {
            let path = self.folder.file(&frame_name(frame, SPOOL));
            let samples = samples.clone();
            spool_writer.start(move || Ok(write_spool(&path, &samples)?))?;
        }
        let starts_animation = frame == 0 && self.output.gif && (D > 1 || self.output.amplitude.is_some());
        if !(self.output.png || starts_animation || locked(&self.animation).is_some()) {
            return Ok(());
        }
        let image = self.renderer.draw(&samples, t, self.output.amplitude);
        let image =
            Arc::new(image.map_err(|cause| Error::write_failed(format!("cannot draw frame {frame}: {cause}")))?);
        if self.output.png {
            let path = self.folder.file(&frame_name(frame, "png"));
            let image = image.clone();
            png_writer.start(move || Ok(write_atomically(&path, |out| image.write_png(out))?))?;
        }
        if starts_animation {
            *locked(&self.animation) = Animation::new(&image, self.frames_per_second()).ok();
        }
        if !self.output.gif {
            return Ok(());
        }
        let animation = self.animation.clone();
        animator.start(move || {
            let mut animation = locked(&animation);
            *animation = animation.take().and_then(|animation| extended(animation, &image));
            Ok(())
        })
    }

    /// Waits until the files of all frames so far are on disk.
    pub fn flush(&self) -> Result {
        self.writers.iter().try_for_each(Background::wait)
    }

    fn frames_per_second(&self) -> f64 {
        self.output.fps.unwrap_or(12.0)
    }

    pub fn add_map_rows(&self, slab: &Slab<D>, note: &mut Note) -> Result {
        for row in due(&self.map_times, slab) {
            let samples = pack(&self.renderer.sample(slab, self.map_times[row])?);
            // The rows from before a resumed run asked for pictures are blank: all ones is a NaN.
            note.map.resize(row * samples.len(), u8::MAX);
            note.map.extend(samples);
        }
        Ok(())
    }

    /// Checks that the frames before a checkpoint are still there.
    pub fn check_spool(&self, frames: std::ops::Range<usize>) -> Result {
        if self.output.gif && self.ranks.is_first() {
            for frame in frames {
                self.spooled(frame).map_err(|cause| {
                    Error::bad_input(format!("{cause}; restore it, or start again with --overwrite"))
                })?;
            }
        }
        Ok(())
    }

    fn spooled(&self, frame: usize) -> io::Result<Samples> {
        let path = self.folder.file(&frame_name(frame, SPOOL));
        match std::fs::read(&path).unwrap_or_default().split_first_chunk() {
            Some((&checksum, bytes)) if checksum == crc32fast::hash(bytes).to_le_bytes() => Ok(unpack(bytes)),
            _ => Err(io::Error::other(format!("{} is missing or damaged", path.display()))),
        }
    }

    /// Writes the x–t map and the animation.
    pub fn finish(&self, note: &Note) -> Result {
        self.flush()?;
        if !note.map.is_empty() {
            self.folder.claim(&[MAP])?;
            write_atomically(self.folder.file(MAP), |out| {
                self.renderer.draw_map(unpack(&note.map), self.output.amplitude)?.write_png(out)
            })?;
        }
        if self.output.gif && note.first_animated < self.output.times.len() {
            self.folder.claim(&[ANIMATION])?;
            write_atomically(self.folder.file(ANIMATION), |out| self.write_animation(out, note.first_animated))?;
        }
        Ok(())
    }

    fn write_animation(&self, out: &mut dyn Write, first: usize) -> io::Result<()> {
        if let Some(animation) =
            locked(&self.animation).take().filter(|animation| animation.frames() == self.output.times.len())
        {
            return animation.finish(out);
        }
        // Curves keep their axes. Colours follow each frame, or a spreading packet would fade away.
        let amplitude = match self.output.amplitude {
            None if D == 1 => Some(self.largest_modulus(first)?),
            given => given,
        };
        let draw = |(frame, &t): (usize, &f64)| self.renderer.draw(&self.spooled(frame)?, t, amplitude);
        write_gif(out, self.output.times.iter().enumerate().skip(first).map(draw), self.frames_per_second())
    }

    /// The largest |ψ| in any frame.
    fn largest_modulus(&self, first: usize) -> io::Result<f64> {
        let mut largest: f64 = 0.0;
        for frame in first..self.output.times.len() {
            for psi in self.spooled(frame)?.iter().flatten() {
                largest = largest.max(psi.norm());
            }
        }
        Ok(largest)
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `None` if it must be made from the samples in the end, which also reports any failure.
fn extended(mut animation: Animation, image: &Image) -> Option<Animation> {
    animation.push(image).ok()?;
    (animation.bytes() <= MAX_ANIMATION_BYTES).then_some(animation)
}

fn write_spool(path: &Path, samples: &Samples) -> trefftz_runtime::Result<()> {
    let bytes = pack(samples);
    let checksum = crc32fast::hash(&bytes).to_le_bytes();
    write_atomically(path, |out| out.write_all(&checksum).and_then(|()| out.write_all(&bytes)))
}

/// Real and imaginary parts as little-endian doubles; NaN outside the mesh.
fn pack(samples: &[Option<Complex64>]) -> Vec<u8> {
    let mut bytes = vec![0; 16 * samples.len()];
    for (bytes, psi) in bytes.as_chunks_mut::<8>().0.chunks_exact_mut(2).zip(samples) {
        let psi = psi.unwrap_or(Complex64::new(f64::NAN, f64::NAN));
        bytes[0] = psi.re.to_le_bytes();
        bytes[1] = psi.im.to_le_bytes();
    }
    bytes
}

fn unpack(bytes: &[u8]) -> Samples {
    let sample = |&[re, im]: &[[u8; 8]; 2]| Complex64::new(f64::from_le_bytes(re), f64::from_le_bytes(im));
    bytes.as_chunks().0.as_chunks().0.iter().map(sample).map(|psi| (!psi.is_nan()).then_some(psi)).collect()
}
