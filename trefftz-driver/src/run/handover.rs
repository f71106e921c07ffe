//! Carries the output of an earlier run into one that resumes it, perhaps to a later end or with other `[output]` keys.
//!
//! Frames keep their numbers and their times. A file that covers the whole run goes on if it can, and is otherwise
//! set aside under a numbered name.

use trefftz_runtime::io::{Checkpoint, Mark, Series};
use trefftz_runtime::{March, Slab};

use super::file_names::{ANIMATION, FINAL_STATE, MAP, SERIES, SUMMARY, frame_name, frame_of};
use super::folder::Folder;
use super::missing;
use super::note::{Note, changed_keys};
use super::renderer::MAP_ROWS;
use super::schedule::due;
use super::start::Stored;
use super::stored_keys::StoredKeys;
use super::window::Window;
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::setup::{Discretisation, Setup, subdivide};

/// The keys of `[output]` that say what the CSV's columns mean.
pub const COLUMN_KEYS: &[&str] = &["probes", "probability", "expectation", "autocorrelation", "populations", "flux"];
/// The others that do not move the points at which pictures sample ψ.
const NEUTRAL_KEYS: &[&str] = &[
    "current",
    "momentum",
    "vtu",
    "npz",
    "csv",
    "png",
    "gif",
    "frames",
    "times",
    "csv_every",
    "grid",
    "subdivisions",
    "show",
    "scale",
    "decades",
    "amplitude",
    "fps",
];

struct Handover<'a, const D: usize> {
    folder: &'a Folder<'a>,
    stored: &'a Stored,
    /// The slab that the earlier run ended with.
    latest: &'a Slab<D>,
    /// The names of the keys of `[output]` that differ.
    changed: Vec<String>,
    /// That of the resumed run.
    note: Note,
}

/// Readies the folder, gives `setup` the times of all frames, and returns the note to go on with.
/// `checkpoint` gives the state of `march`.
pub fn take_over<const D: usize>(
    setup: &mut Setup,
    discrete: &Discretisation<D>,
    folder: &Folder<'_>,
    stored: &Stored,
    march: &March<D>,
    checkpoint: impl FnOnce() -> Checkpoint,
    observer: &mut dyn Observer,
) -> Result<Note> {
    let latest = &march.latest().expect("a run resumes only after a step");
    let note = Note { problem: setup.identity(), end: Some(setup.time.grid.end()), ..stored.note.clone() };
    let name = |key: &str| Some(key.strip_prefix("output.")?.split('.').next()?.to_owned());
    let changed = changed_keys(&stored.note.problem, &note.problem).filter_map(name).collect();
    let mut handover = Handover { folder, stored, latest, changed, note };
    handover.join_frames(setup)?;
    let frames_done = due(&setup.output.times, latest).end;
    folder.check_room(setup, frames_done)?;
    handover.carry_animation(setup, frames_done)?;
    handover.carry_map(setup, discrete)?;
    if let Some(kept) = folder.keep_stray_animation()? {
        observer.note(&format!("{ANIMATION} starts anew, and the earlier one is kept as {kept}"));
    }
    handover.carry_series(setup, observer)?;
    handover.drop_missing(frames_done)?;
    if !handover.changed.is_empty() {
        observer.note(&format!(
            "the changed [output] keys apply after t = {}; earlier files stay as they are",
            latest.end()
        ));
    }
    handover.commit(checkpoint, observer)
}

impl<const D: usize> Handover<'_, D> {
    fn is_changed(&self) -> bool {
        self.note.problem != self.stored.note.problem
    }

    fn earlier_keys(&self) -> StoredKeys<'_> {
        StoredKeys(&self.stored.note.problem)
    }

    /// The frames so far, and then those that the problem asks for later.
    fn join_frames(&mut self, setup: &mut Setup) -> Result {
        let mut times = self.earlier_frames(setup)?;
        if self.is_changed() {
            let reached = self.latest.end();
            let rounding = 16.0 * f64::EPSILON * setup.time.grid.start().abs().max(reached.abs());
            times = times.iter().filter(|&&t| t <= reached + rounding).map(|t| t.min(reached)).collect();
            if !times.is_empty() {
                times.extend(setup.output.times.iter().filter(|&&t| t > reached + rounding));
            }
        }
        if times.is_empty() {
            self.note.frames = Some(setup.output.frame_times().into());
        } else {
            self.note.frames = Some(times.clone());
            setup.output.times = times;
        }
        Ok(())
    }

    /// The times of all the frames that the earlier run wrote or was to write.
    fn earlier_frames(&self, setup: &Setup) -> Result<Vec<f64>> {
        let keys = self.earlier_keys();
        let sets_times = |key: &str| key.starts_with("time.") || key == "output.frames" || key == "output.times";
        match &self.stored.note.frames {
            Some(times) => Ok(times.clone()),
            None if !["vtu", "npz", "png", "gif"].iter().any(|format| keys.is_on(format)) => Ok(Vec::new()),
            None if !changed_keys(keys.0, &self.note.problem).any(sets_times) => Ok(setup.output.times.clone()),
            None => keys.frame_times(setup.time.grid.start()).ok_or_else(unknown_times),
        }
    }

    /// Whether the samples that the earlier run took for the pictures of `format` serve this one. Refuses to drop
    /// samples that have not been drawn.
    fn keeps_samples(&self, format: &str) -> Result<bool> {
        let moves_samples =
            |key: &&String| !COLUMN_KEYS.contains(&key.as_str()) && !NEUTRAL_KEYS.contains(&key.as_str());
        match self.changed.iter().find(moves_samples) {
            _ if !self.earlier_keys().is_on(format) => Ok(false),
            None => Ok(true),
            Some(_) if self.stored.is_final => Ok(false),
            Some(key) => Err(Error::bad_input(format!(
                "output.{key} has changed, and the pictures so far are not drawn yet\n  \
                 help: resume with its earlier value, and change it once the run has finished"
            ))),
        }
    }

    fn carry_animation(&mut self, setup: &Setup, frames_done: usize) -> Result {
        // A finished run has removed its samples.
        if setup.output.gif && (self.stored.is_final || !self.keeps_samples("gif")?) {
            self.note.first_animated = frames_done;
            if frames_done < setup.output.times.len() {
                self.set_aside(ANIMATION);
            }
        }
        Ok(())
    }

    /// The map keeps its number of rows, so over another span each takes the nearest of the earlier ones.
    fn carry_map(&mut self, setup: &Setup, discrete: &Discretisation<D>) -> Result {
        if !self.is_changed() {
            return Ok(());
        }
        self.note.map.clear();
        if D > 1 || !setup.output.png {
            return Ok(());
        }
        if !self.keeps_samples("png")? {
            self.set_aside(MAP);
            return Ok(());
        }
        let grid = &setup.time.grid;
        let keeps_times =
            !changed_keys(&self.stored.note.problem, &self.note.problem).any(|key| key.starts_with("time."));
        let earlier_end =
            if keeps_times { Some(grid.end()) } else { self.stored.note.end.or(self.earlier_keys().end()) };
        let spacing = (earlier_end.ok_or_else(unknown_times)? - grid.start()) / (MAP_ROWS - 1) as f64;
        let [samples, _] = Window::all(&setup.output, &discrete.mesh)[0].size();
        let row_bytes = size_of::<[f64; 2]>() * samples;
        let rows: Vec<&[u8]> = self.stored.note.map.chunks_exact(row_bytes).collect();
        let times = subdivide(&[grid.start(), grid.end()], MAP_ROWS - 1);
        for t in &times[..due(&times, self.latest).end] {
            let nearest = ((t - grid.start()) / spacing).round() as usize;
            self.note.map.extend(rows.get(nearest).or(rows.last()).copied().unwrap_or_default());
        }
        Ok(())
    }

    fn carry_series(&mut self, setup: &Setup, observer: &mut dyn Observer) -> Result {
        let has_other_columns = self.changed.iter().any(|key| COLUMN_KEYS.contains(&key.as_str()));
        let mark = self.note.series.filter(|_| self.folder.file(SERIES).exists());
        self.note.series = mark.filter(|_| setup.output.csv && !has_other_columns);
        if let Some((bytes, checksum)) = mark
            && self.folder.holds(SERIES)
            && (self.note.series.is_some() || !self.stored.is_final)
        {
            self.rewind_series(Mark { bytes, checksum }, observer)?;
        }
        if setup.output.csv && self.note.series.is_none() && self.is_changed() {
            self.set_aside(SERIES);
        }
        Ok(())
    }

    /// Checks the rows, and drops those after `mark`. After a finished run these are the user's, so a copy is kept.
    fn rewind_series(&self, mark: Mark, observer: &mut dyn Observer) -> Result {
        let path = self.folder.file(SERIES);
        if self.stored.is_final && path.metadata().is_ok_and(|found| found.len() > mark.bytes) {
            let kept = self.folder.keep_copy(SERIES)?;
            observer.note(&format!("{SERIES} has grown since the run finished, and is kept in full as {kept}"));
        }
        Series::resume(path, mark)?;
        Ok(())
    }

    fn set_aside(&mut self, name: &str) {
        if self.folder.holds(name) {
            self.note.renames.push([name.into(), self.folder.free_part_name(name)]);
        }
    }

    /// Warns of results that have gone, and takes them off the manifest.
    fn drop_missing(&mut self, frames_done: usize) -> Result {
        if self.stored.note.frames.is_none() {
            self.folder.claim(&self.unlisted_results(frames_done))?;
        }
        let is_expected = |name: &str| match frame_of(name) {
            Some(frame) => frame < frames_done,
            None if name == SERIES => self.stored.note.series.is_some(),
            None => self.stored.is_final && [ANIMATION, MAP].contains(&name),
        };
        let gone = missing::among(self.folder, is_expected);
        if let Some(warning) = missing::warning(self.folder, &gone) {
            self.note.warnings.push(warning);
            self.folder.remove(|name| gone.binary_search_by(|gone| gone.as_str().cmp(name)).is_ok())?;
        }
        Ok(())
    }

    /// What a run that kept no manifest must have written.
    fn unlisted_results(&self, frames_done: usize) -> Vec<String> {
        let mut names = Vec::from_iter(self.stored.note.series.map(|_| SERIES.to_owned()));
        for format in ["vtu", "npz", "png"].into_iter().filter(|format| self.earlier_keys().is_on(format)) {
            let is_whole = |&frame: &usize| format != "vtu" || !self.folder.holds(&frame_name(frame, "pvtu"));
            names.extend((0..frames_done).filter(is_whole).map(|frame| frame_name(frame, format)));
        }
        names
    }

    /// The checkpoint is saved first, so that a run which is killed in between completes the change when it resumes.
    fn commit(mut self, checkpoint: impl FnOnce() -> Checkpoint, observer: &mut dyn Observer) -> Result<Note> {
        if self.is_changed() || self.stored.is_final {
            self.folder.save(&checkpoint().with_note(self.note.to_bytes()))?;
        }
        self.folder.remove(|name| name == SUMMARY || name == FINAL_STATE)?;
        for [from, to] in std::mem::take(&mut self.note.renames) {
            self.folder.rename(&from, &to)?;
            observer.note(&format!("{from} starts anew, and the earlier one is kept as {to}"));
        }
        Ok(self.note)
    }
}

fn unknown_times() -> Error {
    Error::bad_input(
        "the checkpoint is from an earlier release, and does not tell the times of its frames\n  \
         help: resume it unchanged, and change the keys once the run has finished",
    )
}
