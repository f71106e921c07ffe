//! A run from slab to slab, and its end.

use std::time::Instant;

use trefftz_runtime::internal::LocalWarnings;
use trefftz_runtime::io::Checkpoint;
use trefftz_runtime::{Error as RuntimeError, ErrorMeter, Errors, March, Slab};

use super::begin::{Context, Course, checkpoint};
use super::delivery::Delivery;
use super::folder::Folder;
use super::note::{Note, problem_id};
use super::profile::{Profile, Stopwatch};
use super::recorder::Recorder;
use super::summary::{FORMAT_VERSION, Summary, UnitNames};
use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::setup::{Discretisation, Setup, solver_name};
use crate::warnings;

/// The time between checkpoints, unless the problem sets it.
const CHECKPOINT_SECONDS: f64 = 30.0;

pub struct Run<'a, const D: usize> {
    setup: &'a Setup,
    discrete: &'a Discretisation<D>,
    folder: Option<&'a Folder<'a>>,
    ranks: &'a Ranks,
    started: Instant,
    /// Without the march's parts.
    profile: Profile,
    pub march: March<D>,
    meter: Option<ErrorMeter<D>>,
    note: Note,
    local: LocalWarnings,
    /// Absent until a slab is solved: a problem that fails at once leaves the folder as it was.
    recorder: Option<Recorder<'a, D>>,
    delivery: Option<Delivery<'a, D>>,
    /// For a folder whose files are yet to be replaced.
    initial_checkpoint: Option<Checkpoint>,
    saved: Instant,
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

impl<'a, const D: usize> Run<'a, D> {
    pub fn new(context: &'a Context<'a, D>, course: Course<D>, observer: &mut dyn Observer) -> Result<Self> {
        let Context { setup, discrete, folder, ranks, options } = context;
        let Course { march, meter, note, local, mut profile } = course;
        let folder = folder.as_ref();
        let mut stopwatch = Stopwatch(Instant::now());
        let recorder = match march.latest().zip(folder) {
            Some((slab, folder)) => Some(Recorder::open(setup, discrete, folder, ranks, &note, Some(&slab))?),
            None => None,
        };
        let delivery = options.keeps.then(|| Delivery::new(setup, discrete, observer)).transpose()?;
        let needs_checkpoint = folder.is_some() && recorder.is_none() && setup.output.writes_files();
        let initial_checkpoint = needs_checkpoint.then(|| march.checkpoint().with_note(note.to_bytes()));
        profile.output_seconds += stopwatch.lap();
        Ok(Self {
            setup,
            discrete,
            folder,
            ranks,
            started: options.started,
            profile,
            march,
            meter,
            note,
            local,
            recorder,
            delivery,
            initial_checkpoint,
            saved: Instant::now(),
        })
    }

    pub fn steps(&self) -> usize {
        self.discrete.steps()
    }

    pub fn steps_done(&self) -> usize {
        self.march.latest().map_or(0, |slab| slab.index() + 1)
    }

    /// Solves and records the next slab, if there is one.
    pub fn step(&mut self, observer: &mut dyn Observer) -> Result<bool> {
        let Some(slab) = self.next_slab()? else { return Ok(false) };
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
            folder.clear(self.initial_checkpoint.as_ref())?;
            self.recorder = Some(Recorder::open(self.setup, self.discrete, folder, self.ranks, &self.note, None)?);
        }
        observer.solved(done);
        let rows = self.recorder.as_mut().map(|recorder| recorder.record(&slab, &mut self.note)).transpose()?;
        if let Some(delivery) = &mut self.delivery {
            delivery.add(&slab, rows.flatten(), observer)?;
        }
        let next = self.after_step(done, observer.should_stop());
        if next != AfterStep::Continue {
            self.save(self.seconds())?;
            self.saved = Instant::now();
        }
        self.profile.output_seconds += stopwatch.lap();
        if next == AfterStep::SaveAndStop {
            let message = format!("interrupted after step {done} of {}; add --resume to continue", self.steps());
            return Err(Error::new(ErrorKind::Stopped, message));
        }
        Ok(true)
    }

    /// Writes what needs the whole run. Only rank 0 gets the summary.
    pub fn finish(mut self) -> Result<Option<Summary>> {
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
    fn after_step(&self, done: usize, stop: bool) -> AfterStep {
        let output = &self.setup.output;
        let due_by_steps = output.checkpoint_steps.is_some_and(|every| done.is_multiple_of(every));
        let due_by_time = self.saved.elapsed().as_secs_f64() >= output.checkpoint_seconds.unwrap_or(CHECKPOINT_SECONDS);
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
