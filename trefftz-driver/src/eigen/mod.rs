//! From a checked problem to its eigenstates, and a folder of them.

mod files;
mod pictures;
mod summary;

use std::path::PathBuf;
use std::time::Instant;

use trefftz_runtime::Levels;
use trefftz_runtime::internal::{Progress, eigenstates_watching};

use crate::error::Result;
use crate::kernels::in_dimension;
use crate::observer::Observer;
use crate::setup::Setup;
use files::Files;
pub use summary::EigenSummary;

/// The levels that are found unless a number is given, or there is a nonlinearity.
const USUAL_COUNT: usize = 10;

/// Which levels to find, and where to write them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EigenOptions {
    /// The folder for the results. It is made if need be.
    pub folder: PathBuf,
    /// How many levels.
    pub count: Option<usize>,
    /// They are those nearest to this energy, and otherwise the lowest.
    pub near: Option<f64>,
    /// Whether to replace the eigenstates of another problem in the folder.
    pub overwrite: bool,
    /// The summary's `seconds` count from here.
    pub started: Instant,
}

impl EigenOptions {
    /// The lowest levels into `folder`, timed from now.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), count: None, near: None, overwrite: false, started: Instant::now() }
    }
}

/// Finds eigenstates on this process alone, and writes them. `setup` should be [stationary](Setup::stationary_from_file).
///
/// # Errors
/// The problem or the folder is refused, or a solve or a write fails.
pub fn eigen(setup: &Setup, options: &EigenOptions, observer: &mut dyn Observer) -> Result<EigenSummary> {
    in_dimension!(setup.dimension(), eigen_in(setup, options, observer))
}

fn eigen_in<const D: usize>(
    setup: &Setup,
    options: &EigenOptions,
    observer: &mut dyn Observer,
) -> Result<EigenSummary> {
    let discrete = setup.discretise_stationary::<D>()?;
    let is_linear = setup.equation.operator.nonlinearity == 0.0;
    let count = options.count.unwrap_or(if is_linear { USUAL_COUNT } else { 1 });
    let levels = options.near.map_or(Levels::lowest(count), |energy| Levels::nearest(count, energy));
    let files = Files::open(setup, options)?;

    let mut watch =
        |progress: Progress| observer.searching(progress.pass, progress.done, progress.steps, progress.estimate);
    let states = eigenstates_watching(&discrete.solver, levels, discrete.request.as_ref(), &mut watch)
        .map_err(|error| setup.explain(error))?;
    let mut warnings = [setup.doubts.list(), discrete.breaks.warnings].concat();
    warnings.extend(
        states.warnings().iter().map(|warning| warning.to_string().replace("a time limit", "method.time_limit")),
    );
    warnings.iter().for_each(|warning| observer.warning(warning));
    let found = states.energies().len();
    if found > count {
        observer.note(&format!("{found} levels are given and not {count}, so that no degenerate set is cut"));
    }
    let mut summary = EigenSummary::new(setup, &states, warnings)?;
    summary.solve_seconds = options.started.elapsed().as_secs_f64();
    files.write(&states, &mut summary)?;
    Ok(summary)
}
