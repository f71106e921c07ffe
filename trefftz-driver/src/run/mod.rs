//! One run: from a checked problem to its results.

mod background;
mod begin;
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
mod slabs;
mod start;
mod stored_keys;
mod summary;
mod unlisted;
mod window;

pub(crate) use begin::{Beginning, Context, begin};
pub use limits::vtu_subdivisions;
pub(crate) use note::problem_id;
pub use options::{RunOptions, StartMode};
pub use profile::Profile;
pub(crate) use schedule::due;
pub use search::Achieved;
pub(crate) use series::{SeriesWriter, columns};
pub(crate) use slabs::Run;
pub use summary::{Summary, UnitNames};
pub(crate) use window::Window;

use crate::error::Result;
use crate::kernels::in_dimension;
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::setup::Setup;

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
    let discrete = setup.discretise::<D>(ranks, observer)?;
    let (context, course) = match begin(setup, discrete, options, ranks, observer)? {
        Beginning::Finished(summary) => return Ok(summary.map(|summary| *summary)),
        Beginning::Ready(context, course) => (context, course),
    };
    let mut run = Run::new(&context, *course, observer)?;
    observer.started(run.steps_done(), run.steps());
    while run.step(observer)? {}
    run.finish()
}
