//! Where a run writes, and how it begins.

use std::path::PathBuf;
use std::time::Instant;

/// What a run does about results that its folder holds already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StartMode {
    /// Starts from the beginning, but refuses a folder with an unfinished run or another problem's results.
    Fresh,
    /// Continues from the checkpoint, or returns the summary of a finished run. The problem may have a later end and
    /// other output. Refuses another problem's results.
    Resume,
    /// Starts from the beginning, and replaces any results once the first slab is solved.
    Overwrite,
}

/// The settings of a run that are no part of its problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The folder for the results. It is made if need be. Without one, nothing is written.
    pub folder: Option<PathBuf>,
    /// Whether the observer [keeps](crate::Observer::keep) the rows of the CSV, and ψ at each time at which the problem asks
    /// for output, or else at the end. A resumed run gives those that are new.
    pub keeps: bool,
    /// What to do about results that it holds.
    pub mode: StartMode,
    /// The summary's `seconds` count from here.
    pub started: Instant,
}

impl RunOptions {
    /// A [fresh](StartMode::Fresh) run into `folder`, timed from now.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), keeps: false, ..Self::in_memory() }
    }

    /// A run whose results the observer keeps, timed from now.
    pub fn in_memory() -> Self {
        Self { folder: None, keeps: true, mode: StartMode::Fresh, started: Instant::now() }
    }
}
