//! All that comes before the first slab of a run: the folder, any search or checkpoint, and the first warnings.

use trefftz_runtime::internal::LocalWarnings;
use trefftz_runtime::io::Checkpoint;
use trefftz_runtime::{ErrorMeter, March};

use super::folder::Folder;
use super::limits::vtu_subdivisions;
use super::note::Note;
use super::options::RunOptions;
use super::profile::{Profile, Stopwatch};
use super::start::{self, Start};
use super::summary::Summary;
use super::{handover, search};
use crate::error::Result;
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::setup::{Discretisation, Setup};
use crate::warnings::Foreseen;

pub enum Beginning<'a, const D: usize> {
    /// The folder holds the whole run already. Only rank 0 has the summary.
    Finished(Option<Box<Summary>>),
    Ready(Box<Context<'a, D>>, Box<Course<D>>),
}

/// What stays the same during a run.
pub struct Context<'a, const D: usize> {
    pub setup: Setup,
    pub discrete: Discretisation<D>,
    pub folder: Option<Folder<'a>>,
    pub ranks: &'a Ranks,
    pub options: RunOptions,
}

/// What changes from slab to slab.
pub struct Course<const D: usize> {
    pub march: March<D>,
    pub meter: Option<ErrorMeter<D>>,
    pub note: Note,
    pub local: LocalWarnings,
    /// Without the march's parts.
    pub profile: Profile,
}

pub fn begin<'a, const D: usize>(
    setup: &Setup,
    mut discrete: Discretisation<D>,
    options: &RunOptions,
    ranks: &'a Ranks,
    observer: &mut dyn Observer,
) -> Result<Beginning<'a, D>> {
    let own_folder = options.folder.as_ref().map(|path| Folder::open(path, setup, ranks)).transpose()?;
    let folder = own_folder.as_ref();
    let setup = &if folder.is_some() { setup.recognising_functions(&discrete.mesh)? } else { setup.clone() };
    let identity = setup.identity();
    let start = folder.map(|folder| start::choose(folder, ranks, options.mode, &identity, observer)).transpose()?;
    let stored = match start {
        Some(Start::Finished(summary)) => return Ok(Beginning::Finished(summary)),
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
            profile.search_seconds = (stopwatch.lap() - found.march.profile().seconds()).max(0.0);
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
    profile.prepare_seconds += stopwatch.lap();
    let mut foreseen = Foreseen::new(&setup, &discrete)?;
    profile.diagnostics_seconds += stopwatch.lap();
    foreseen.at_once.retain(|warning| !note.warnings.contains(warning));
    note.warnings.append(&mut foreseen.at_once);
    for warning in &note.warnings {
        observer.warning(warning);
    }
    let context = Context { setup, discrete, folder: own_folder, ranks, options: options.clone() };
    let course = Course { march, meter, note, local: LocalWarnings::new(foreseen.local), profile };
    Ok(Beginning::Ready(Box::new(context), Box::new(course)))
}

pub fn checkpoint<const D: usize>(march: &March<D>, meter: Option<&ErrorMeter<D>>) -> Checkpoint {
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
