//! One run: from a checked problem to a folder of results.

pub mod advice;
mod camera;
mod folder;
mod note;
mod pictures;
mod recorder;
mod series;
mod summary;
mod terminal;

use std::path::PathBuf;
use std::time::Instant;

use trefftz_runtime::{ErrorMeter, March, Slab};

pub use terminal::progress_bar;

use crate::failure::{Failure, Outcome, tell};
use crate::setup::{Built, Setup, solver_name};
use crate::world;
use folder::{CHECKPOINT, Folder, Start};
use note::{Note, problem_id};
use recorder::Recorder;
use summary::{FORMAT_VERSION, Profile, Summary};

/// The time between checkpoints, unless the problem file sets it.
const CHECKPOINT_SECONDS: f64 = 30.0;

pub struct Request {
    pub folder: PathBuf,
    pub resume: bool,
    pub overwrite: bool,
    pub started: Instant,
}

/// The summary is for rank 0 to print.
pub fn solve<const D: usize>(setup: &Setup, request: &Request) -> Outcome<Option<Summary>> {
    let explain = |error| setup.explain(error);
    let built = setup.build::<D>()?;
    let folder = Folder::open(request)?;
    let mut meter = built.exact.clone().map(ErrorMeter::new);
    let mut note = Note { problem: setup.identity(), ..Note::default() };
    let march = match folder.start(request, &note.problem)? {
        Start::Finished(summary) => return Ok(summary.map(|summary| *summary)),
        Start::Afresh => {
            let march = built.solver.march().map_err(explain)?;
            note.warnings = advice::on_problem(setup, &built)?;
            march
        }
        Start::Resume(checkpoint, stored) => {
            let march = built.solver.resume(&checkpoint).map_err(explain)?;
            meter = meter.map(|meter| meter.resume(&checkpoint, &march)).transpose()?;
            note = stored;
            march
        }
    };
    note.warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    let recorder = march.latest().map(|slab| Recorder::open(setup, &built, &folder, &note, Some(&slab))).transpose()?;
    Run { setup, request, built: &built, folder: &folder, march, meter, note, recorder }.complete()
}

struct Run<'a, const D: usize> {
    setup: &'a Setup,
    request: &'a Request,
    built: &'a Built<D>,
    folder: &'a Folder,
    march: March<D>,
    meter: Option<ErrorMeter<D>>,
    note: Note,
    /// Absent until a slab is solved: a problem that fails at once leaves the folder as it was.
    recorder: Option<Recorder<'a, D>>,
}

impl<const D: usize> Run<'_, D> {
    fn complete(mut self) -> Outcome<Option<Summary>> {
        let (output, steps) = (&self.setup.output, self.setup.time.grid.steps());
        let bar = progress_bar(self.march.latest().map_or(0, |slab| slab.index() + 1), steps);
        let claim = self.recorder.is_none().then(|| self.march.checkpoint().with_note(self.note.to_bytes()));
        let mut saved = Instant::now();
        while let Some(slab) = self.march.next() {
            let slab = slab.map_err(|error| self.setup.explain(error))?;
            for warning in self.measure(&slab)? {
                bar.suspend(|| tell(&format!("warning: {warning}")));
                self.note.warnings.push(warning);
            }
            if self.recorder.is_none() {
                self.folder.clear(claim.as_ref().filter(|_| output.writes_files()))?;
                self.recorder = Some(Recorder::open(self.setup, self.built, self.folder, &self.note, None)?);
            }
            terminal::catch_interrupts();
            self.recorder.iter_mut().try_for_each(|recorder| recorder.record(&slab, &mut self.note))?;
            bar.inc(1);
            let (done, stop) = (slab.index() + 1, world::any(terminal::interrupted()));
            if stop
                || output.checkpoint_steps.is_some_and(|every| done.is_multiple_of(every))
                || world::any(saved.elapsed().as_secs_f64() >= output.checkpoint_seconds.unwrap_or(CHECKPOINT_SECONDS))
            {
                self.save()?;
                saved = Instant::now();
            }
            if stop {
                return Err(Failure::other(format!(
                    "interrupted after step {done} of {steps}; add --resume to continue"
                )));
            }
        }
        let summary = self.summary()?;
        if !world::is_first() {
            return Ok(None);
        }
        self.recorder.iter().try_for_each(|recorder| recorder.finish(&mut self.note))?;
        let summary = Summary { seconds: self.seconds(), ..summary };
        self.folder.finish(&summary)?;
        Ok(Some(summary))
    }

    /// Adds a slab to the totals, and returns new warnings.
    fn measure(&mut self, slab: &Slab<D>) -> Outcome<Vec<String>> {
        self.meter.iter_mut().try_for_each(|meter| meter.add(slab)).map_err(|error| self.setup.explain(error))?;
        self.note.dofs += slab.dofs() as u64;
        // The norm costs an integral, so the resolution is looked at a few times only.
        let steps = self.setup.time.grid.steps();
        if !slab.index().is_multiple_of(steps.div_ceil(3).min(50)) && slab.index() + 1 < steps {
            return Ok(Vec::new());
        }
        self.note.largest_norm = self.note.largest_norm.max(slab.norm());
        advice::on_slab(self.setup, self.built, slab, self.note.largest_norm, &self.note.warnings)
    }

    fn iterations(&self) -> u64 {
        self.note.iterations + self.march.profile().iterations
    }

    fn seconds(&self) -> f64 {
        self.note.seconds + self.request.started.elapsed().as_secs_f64()
    }

    fn save(&mut self) -> Outcome {
        self.recorder.iter().try_for_each(|recorder| recorder.settle(&mut self.note))?;
        let note = Note { seconds: self.seconds(), iterations: self.iterations(), ..self.note.clone() };
        let checkpoint =
            self.meter.iter().fold(self.march.checkpoint(), |checkpoint, meter| checkpoint.with_errors(meter));
        Ok(checkpoint.with_note(note.to_bytes()).save(self.folder.file(CHECKPOINT))?)
    }

    fn summary(&self) -> Outcome<Summary> {
        let errors =
            self.meter.as_ref().map(ErrorMeter::errors).transpose().map_err(|error| self.setup.explain(error))?;
        let last = self.march.latest().expect("a time grid has at least one slab");
        let trefftz_runtime::Profile {
            solver,
            assembly_seconds,
            setup_seconds,
            setup_flops,
            solve_seconds,
            solve_flops,
            ..
        } = self.march.profile();
        Ok(Summary {
            solver: solver_name(solver),
            iterations: self.iterations(),
            profile: Profile { assembly_seconds, setup_seconds, setup_flops, solve_seconds, solve_flops },
            format_version: FORMAT_VERSION,
            problem_id: problem_id(&self.note.problem),
            dimension: D,
            ranks: world::size(),
            cells: self.built.mesh.cell_count(),
            measure: self.built.mesh.measure(),
            steps: self.setup.time.grid.steps(),
            p: self.setup.method.p,
            dofs: self.note.dofs,
            norm: last.norm(),
            error_indicator: last.error_indicator(),
            dg_error: errors.map(|errors| errors.dg),
            l2_error: errors.map(|errors| errors.l2),
            units: self.setup.equation.units.map(summary::describe),
            seconds: self.seconds(),
            warnings: self.note.warnings.clone(),
        })
    }
}
