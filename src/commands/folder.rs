//! The arguments that say where runs write, and what they do about results that are there.

use std::path::{Path, PathBuf};

use trefftz_driver::{RunOptions, StartMode};

#[derive(clap::Args)]
pub struct Folder {
    /// The folder for the results [default: NAME-out, after the problem file, in the current folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Continue the folder's run, also to a later end or with other output
    #[arg(long)]
    resume: bool,
    /// Replace the results of another or an unfinished run in the folder
    #[arg(long, conflicts_with = "resume")]
    overwrite: bool,
}

impl Folder {
    pub fn path(&self, problem: &Path) -> PathBuf {
        let name = problem.file_stem().unwrap_or_default().display();
        self.out.clone().unwrap_or_else(|| format!("{name}-out").into())
    }

    /// The clock starts here.
    pub fn options(&self, problem: &Path) -> RunOptions {
        let mut options = RunOptions::new(self.path(problem));
        if self.resume {
            options.mode = StartMode::Resume;
        } else if self.overwrite {
            options.mode = StartMode::Overwrite;
        }
        options
    }
}
