//! One run: from a checked problem to its results.

mod delivery;
mod file_names;
mod folder;
mod handover;
mod limits;
mod manifest;
mod missing;
mod note;
mod observable;
mod options;
pub(crate) mod outline;
mod pictures;
mod profile;
mod recorder;
mod renderer;
pub(crate) mod scenery;
mod schedule;
mod search;
mod series;
mod start;
mod stored_keys;
mod summary;
mod unlisted;
mod window;

use std::time::Instant;

use trefftz_runtime::internal::LocalWarnings;
use trefftz_runtime::io::Checkpoint;
use trefftz_runtime::{Error as RuntimeError, ErrorMeter, Errors, March, Slab};

pub use limits::vtu_subdivisions;
pub(crate) use note::problem_id;
pub use options::{RunOptions, StartMode};
pub use profile::Profile;
pub(crate) use schedule::due;
pub use search::Achieved;
pub(crate) use series::{SeriesWriter, columns};
pub use summary::{Summary, UnitNames};
pub(crate) use window::Window;

use crate::error::{Error, ErrorKind, Result};
use crate::kernels::in_dimension;
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::setup::{Discretisation, Setup, solver_name};
use crate::warnings::{self, Foreseen};
use delivery::Delivery;
use folder::Folder;
use note::Note;
use profile::Stopwatch;
use recorder::Recorder;
use start::Start;
use summary::FORMAT_VERSION;

/// The time between checkpoints, unless the problem sets it.
const CHECKPOINT_SECONDS: f64 = 30.0;

/// Solves a problem, and writes the summary and what its `output` section asks for, if there is a folder.
///
/// Rank 0 gets the summary, and the other ranks `None`.
///
/// # Errors
/// The problem or the folder is refused, a solve or a write fails, or `observer` asks to stop.
/// [`StartMode::Resume`] then continues from the last checkpoint.
pub fn run(setup: &Setup, options: &RunOptions, ranks: &Ranks, observer: &mut dyn Observer) -> Result<Option<Summary>> {
    in_dimension!(setup.dimension(), run_in(setup, options, ranks, observer))
}

fn run_in<const D: usize>(
    setup: &Setup,
    options: &RunOptions,
    ranks: &Ranks,
    observer: &mut dyn Observer,
) -> Result<Option<Summary>> {
    let mut discrete = setup.discretise::<D>(ranks, observer)?;
    let folder = options.folder.as_ref().map(|path| Folder::open(path, setup, ranks)).transpose()?;
    let folder = folder.as_ref();
    let setup = &if folder.is_some() { setup.recognising_functions(&discrete.mesh)? } else { setup.clone() };
    let identity = setup.identity();
    let start = folder.map(|folder| start::choose(folder, ranks, options.mode, &identity, observer)).transpose()?;
    let stored = match start {
        Some(Start::Finished(summary)) => return Ok(summary.map(|summary| *summary)),
        Some(Start::Resume(stored)) => Some(stored),
        Some(Start::Afresh) | None => None,
    };
    let check_room = |setup: &Setup| folder.map_or(Ok(()), |folder| folder.check_room(setup, 0));
    let mut stopwatch = Stopwatch(options.started);
    let mut profile = Profile::default();
    let mut achieved = None;
    let mut breakdown = None;
    let mut search_warnings = Vec::new();
    let march = match (&stored, discrete.request.clone()) {
        (Some(stored), _) => {
            search::restore(setup, &mut discrete, &stored.note)?;
            resume(setup, &mut discrete, &stored.checkpoint, ranks)?
        }
        (None, Some(request)) => {
            check_room(setup)?;
            profile.prepare_seconds += stopwatch.lap();
            let found = search::search(setup, &mut discrete, &request, observer)?;
            profile.search_seconds = (stopwatch.lap() - profile::seconds_of(&found.march.profile())).max(0.0);
            achieved = Some(found.achieved);
            breakdown = found.breakdown;
            search_warnings = found.warnings;
            found.march
        }
        (None, None) => discrete.solver.march().map_err(|error| setup.explain(error))?,
    };
    // The copy gets what only the mesh and the folder tell: the subdivisions, and the times of earlier frames.
    let mut setup = setup.clone();
    if folder.is_some() {
        setup.output.subdivisions = vtu_subdivisions(&setup, &discrete)?;
    }
    let mut meter = discrete.exact.clone().map(ErrorMeter::new);
    let mut note = match stored.zip(folder) {
        Some((stored, folder)) => {
            meter = meter.map(|meter| meter.resume(&stored.checkpoint, &march)).transpose()?;
            let state = || checkpoint(&march, meter.as_ref());
            handover::take_over(&mut setup, &discrete, folder, &stored, &march, state, observer)?
        }
        None => {
            check_room(&setup)?;
            Note {
                problem: identity,
                end: Some(setup.time.grid.end()),
                frames: Some(setup.output.frame_times().into()),
                achieved,
                breakdown,
                warnings: search_warnings,
                ..Note::default()
            }
        }
    };
    let setup = &setup;
    profile.prepare_seconds += stopwatch.lap();
    let mut foreseen = Foreseen::new(setup, &discrete)?;
    profile.diagnostics_seconds += stopwatch.lap();
    foreseen.at_once.retain(|warning| !note.warnings.contains(warning));
    note.warnings.append(&mut foreseen.at_once);
    for warning in &note.warnings {
        observer.warning(warning);
    }
    let recorder = match march.latest().zip(folder) {
        Some((slab, folder)) => Some(Recorder::open(setup, &discrete, folder, ranks, &note, Some(&slab))?),
        None => None,
    };
    let delivery = options.keeps.then(|| Delivery::new(setup, &discrete, observer)).transpose()?;
    profile.output_seconds += stopwatch.lap();
    let started = options.started;
    let local = LocalWarnings::new(foreseen.local);
    Run { setup, discrete: &discrete, folder, ranks, started, profile, march, meter, note, local, recorder, delivery }
        .complete(observer)
}

fn checkpoint<const D: usize>(march: &March<D>, meter: Option<&ErrorMeter<D>>) -> Checkpoint {
    match meter {
        Some(meter) => march.checkpoint().with_errors(meter),
        None => march.checkpoint(),
    }
}

/// A run that began on cells and steps which breaks in the data had not cut goes on with those.
fn resume<const D: usize>(
    setup: &Setup,
    discrete: &mut Discretisation<D>,
    checkpoint: &Checkpoint,
    ranks: &Ranks,
) -> Result<March<D>> {
    let error = match discrete.solver.resume(checkpoint) {
        Ok(march) => return Ok(march),
        Err(error) => setup.explain(error),
    };
    if discrete.breaks.are_followed
        && let Ok(uncut) = setup.discretise_across_breaks(ranks)
        && let Ok(march) = uncut.solver.resume(checkpoint)
    {
        let is_missing_breaks = uncut.steps() < discrete.steps();
        *discrete = uncut;
        if is_missing_breaks {
            discrete.breaks.warnings.push(
                "this run began with steps that are not cut where the data jump or kink in time, and goes on with them, \
                 so a short pulse may be missed; start it again with --overwrite"
                    .into(),
            );
        }
        return Ok(march);
    }
    Err(error)
}

struct Run<'a, const D: usize> {
    setup: &'a Setup,
    discrete: &'a Discretisation<D>,
    folder: Option<&'a Folder<'a>>,
    ranks: &'a Ranks,
    started: Instant,
    /// Without the march's parts.
    profile: Profile,
    march: March<D>,
    meter: Option<ErrorMeter<D>>,
    note: Note,
    local: LocalWarnings,
    /// Absent until a slab is solved: a problem that fails at once leaves the folder as it was.
    recorder: Option<Recorder<'a, D>>,
    delivery: Option<Delivery<'a, D>>,
}

/// What follows a step. Each includes the one before, so the ranks agree by taking the largest.
#[derive(Clone, Copy, PartialEq)]
enum AfterStep {
    Continue,
    Save,
    SaveAndStop,
}

/// The numbers of the summary that all ranks compute together.
struct FinalNorms {
    errors: Option<Errors>,
    norm: f64,
    error_indicator: f64,
}

impl<const D: usize> Run<'_, D> {
    fn complete(mut self, observer: &mut dyn Observer) -> Result<Option<Summary>> {
        self.solve_slabs(observer)?;
        let mut stopwatch = Stopwatch(Instant::now());
        let norms = self.final_norms()?;
        self.profile.diagnostics_seconds += stopwatch.lap();
        // The summary keeps the time, so that the final state of a run is always the same.
        self.save(0.0)?;
        if !self.ranks.is_first() {
            return Ok(None);
        }
        if let Some(recorder) = &self.recorder {
            recorder.finish(&self.note)?;
        }
        self.profile.output_seconds += stopwatch.lap();
        let summary = self.summary(&norms);
        if let Some(folder) = self.folder {
            folder.finish(&summary)?;
        }
        Ok(Some(summary))
    }

    fn solve_slabs(&mut self, observer: &mut dyn Observer) -> Result {
        let steps = self.discrete.steps();
        observer.started(self.march.latest().map_or(0, |slab| slab.index() + 1), steps);
        let needs_initial_checkpoint =
            self.folder.is_some() && self.recorder.is_none() && self.setup.output.writes_files();
        let initial_checkpoint =
            needs_initial_checkpoint.then(|| self.march.checkpoint().with_note(self.note.to_bytes()));
        let mut saved = Instant::now();
        while let Some(slab) = self.next_slab()? {
            let mut stopwatch = Stopwatch(Instant::now());
            let done = slab.index() + 1;
            let mut warnings: Vec<String> = self.local.now_due(&self.march).iter().map(ToString::to_string).collect();
            warnings.retain(|warning| !self.note.warnings.contains(warning));
            for warning in [warnings, self.measure(&slab)?].concat() {
                observer.warning(&warning);
                self.note.warnings.push(warning);
            }
            self.profile.diagnostics_seconds += stopwatch.lap();
            if let Some(folder) = self.folder.filter(|_| self.recorder.is_none()) {
                folder.clear(initial_checkpoint.as_ref())?;
                self.recorder = Some(Recorder::open(self.setup, self.discrete, folder, self.ranks, &self.note, None)?);
            }
            observer.solved(done);
            let rows = self.recorder.as_mut().map(|recorder| recorder.record(&slab, &mut self.note)).transpose()?;
            if let Some(delivery) = &mut self.delivery {
                delivery.add(&slab, rows.flatten(), observer)?;
            }
            let next = self.after_step(done, saved, observer.should_stop());
            if next != AfterStep::Continue {
                self.save(self.seconds())?;
                saved = Instant::now();
            }
            self.profile.output_seconds += stopwatch.lap();
            if next == AfterStep::SaveAndStop {
                let message = format!("interrupted after step {done} of {steps}; add --resume to continue");
                return Err(Error::new(ErrorKind::Stopped, message));
            }
        }
        Ok(())
    }

    /// A nonlinear run that cannot go on saves what it has.
    fn next_slab(&mut self) -> Result<Option<Slab<D>>> {
        let t = self.march.latest().map_or(self.setup.time.grid.start(), |slab| slab.end());
        let message = match self.note.breakdown.as_ref().filter(|breakdown| t >= breakdown.reached) {
            Some(breakdown) => breakdown.message.clone(),
            None => match self.march.next().transpose() {
                Err(error @ RuntimeError::Breakdown { .. }) if self.recorder.is_some() => error.to_string(),
                outcome => return outcome.map_err(|error| self.setup.explain(error)),
            },
        };
        self.save(self.seconds())?;
        let place = self.folder.map_or("sound".into(), |folder| format!("in {}", folder.path.display()));
        let kept = format!("the results up to t = {t:.5e} are {place}");
        Err(Error::new(ErrorKind::SolveFailed, format!("{message}\n  note: {kept}")))
    }

    /// The same on all ranks, although their clocks and their requests to stop differ.
    fn after_step(&self, done: usize, saved: Instant, stop: bool) -> AfterStep {
        let output = &self.setup.output;
        let due_by_steps = output.checkpoint_steps.is_some_and(|every| done.is_multiple_of(every));
        let due_by_time = saved.elapsed().as_secs_f64() >= output.checkpoint_seconds.unwrap_or(CHECKPOINT_SECONDS);
        let wanted = if stop {
            AfterStep::SaveAndStop
        } else if due_by_steps || due_by_time {
            AfterStep::Save
        } else {
            AfterStep::Continue
        };
        match self.ranks.max(wanted as u8) {
            0 => AfterStep::Continue,
            1 => AfterStep::Save,
            _ => AfterStep::SaveAndStop,
        }
    }

    /// Adds a slab to the totals, and returns new warnings.
    fn measure(&mut self, slab: &Slab<D>) -> Result<Vec<String>> {
        if let Some(meter) = &mut self.meter {
            meter.add(slab).map_err(|error| self.setup.explain(error))?;
        }
        self.note.dofs += slab.dofs() as u64;
        // An estimate says more than the indicator can.
        if self.note.achieved.as_ref().is_some_and(|achieved| achieved.error_estimate > 0.0) {
            return Ok(Vec::new());
        }
        // The norm costs an integral, so the resolution is looked at a few times only.
        let steps = self.discrete.steps();
        if !slab.index().is_multiple_of(steps.div_ceil(3).min(50)) && slab.index() + 1 < steps {
            return Ok(Vec::new());
        }
        self.note.largest_norm = self.note.largest_norm.max(slab.norm());
        warnings::on_slab(self.setup, self.discrete, slab, self.note.largest_norm, &self.note.warnings)
    }

    fn iterations(&self) -> u64 {
        self.note.iterations + self.march.profile().iterations
    }

    fn seconds(&self) -> f64 {
        self.note.seconds + self.started.elapsed().as_secs_f64()
    }

    fn save(&mut self, seconds: f64) -> Result {
        let Some(folder) = self.folder else { return Ok(()) };
        if let Some(recorder) = &self.recorder {
            recorder.flush(&mut self.note)?;
        }
        let note = Note { seconds, iterations: self.iterations(), ..self.note.clone() };
        folder.save(&checkpoint(&self.march, self.meter.as_ref()).with_note(note.to_bytes()))
    }

    fn final_norms(&self) -> Result<FinalNorms> {
        let errors =
            self.meter.as_ref().map(ErrorMeter::errors).transpose().map_err(|error| self.setup.explain(error))?;
        let last = self.march.latest().expect("a time grid has at least one slab");
        Ok(FinalNorms { errors, norm: last.norm(), error_indicator: last.error_indicator() })
    }

    fn summary(&self, norms: &FinalNorms) -> Summary {
        let profile = self.march.profile();
        Summary {
            format_version: FORMAT_VERSION,
            problem_id: problem_id(&self.note.problem),
            dimension: D,
            cells: self.discrete.totals.cells,
            measure: self.discrete.mesh.measure(),
            steps: self.discrete.steps(),
            p: self.discrete.totals.p,
            dofs: self.note.dofs,
            norm: norms.norm,
            error_indicator: norms.error_indicator,
            achieved: self.note.achieved.clone(),
            dg_error: norms.errors.map(|errors| errors.dg),
            l2_error: norms.errors.map(|errors| errors.l2),
            units: self.setup.equation.units.map(UnitNames::of),
            ranks: self.ranks.size(),
            solver: solver_name(profile.solver),
            iterations: self.iterations(),
            seconds: self.seconds(),
            profile: self.profile.with(&profile),
            warnings: self.note.warnings.clone(),
        }
    }
}
