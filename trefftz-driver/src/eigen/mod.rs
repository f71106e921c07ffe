//! From a checked problem to its eigenstates, and a folder of them if there is to be one.

mod files;
mod pictures;
mod summary;

use std::path::PathBuf;
use std::time::Instant;

use trefftz_runtime::Levels;

use crate::error::Result;
use crate::keep::Keeper;
use crate::kernels::in_dimension;
use crate::observer::Observer;
use crate::ranks::Ranks;
use crate::setup::Setup;
use crate::warnings::in_keys;
use files::Files;
pub use summary::EigenSummary;

/// The levels that are found unless a number is given, or there is a nonlinearity.
const USUAL_COUNT: usize = 10;

/// Which levels to find, and where to write them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EigenOptions {
    /// The folder for the results. It is made if need be. Without one, nothing is written.
    pub folder: Option<PathBuf>,
    /// Whether the observer [keeps](crate::Observer::keep) the states.
    pub keeps: bool,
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
        Self { folder: Some(folder.into()), keeps: false, ..Self::in_memory() }
    }

    /// The lowest levels, whose states the observer keeps, timed from now.
    pub fn in_memory() -> Self {
        Self { folder: None, keeps: true, count: None, near: None, overwrite: false, started: Instant::now() }
    }
}

/// Finds eigenstates on this process alone, and writes them. `setup` should be [stationary](Setup::stationary_from_file).
///
/// # Errors
/// The problem or the folder is refused, a solve or a write fails, or `observer` asks to stop.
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
    let setup = &if options.folder.is_some() { setup.recognising_functions(&discrete.mesh)? } else { setup.clone() };
    let files = options.folder.as_ref().map(|folder| Files::open(setup, folder, options)).transpose()?;
    let states = setup.search_levels(&discrete.solver, levels, discrete.request.as_ref(), &Ranks::alone(), observer)?;
    let mut warnings = [setup.doubts.list(), discrete.breaks.warnings].concat();
    warnings.extend(states.warnings().iter().map(in_keys));
    warnings.iter().for_each(|warning| observer.warning(warning));
    let found = states.energies().len();
    if found > count {
        observer.note(&format!("{found} levels are given and not {count}, so that no degenerate set is cut"));
    }
    let mut summary = EigenSummary::new(setup, &states, warnings)?;
    summary.solve_seconds = options.started.elapsed().as_secs_f64();
    summary.seconds = summary.solve_seconds;
    if let Some(files) = files {
        files.write(&states, &mut summary)?;
    }
    if options.keeps {
        let mut keeper = Keeper::new(setup, &discrete.problem, observer)?;
        for n in 0..found {
            keeper.add(&states.slab(n)?, 0.0, setup.time.grid.start(), observer)?;
        }
    }
    Ok(summary)
}
