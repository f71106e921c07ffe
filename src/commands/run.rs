//! `trefftz run`.

use std::path::PathBuf;

use crate::failure::{Outcome, print};
use crate::kernels::in_dimension;
use crate::run::{Request, solve};
use crate::setup::{ProblemFile, Setup};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// The folder for the results [default: NAME-out, after the problem file, in the current folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Continue from the folder's checkpoint
    #[arg(long)]
    resume: bool,
    /// Replace the results of another or an unfinished run in the folder
    #[arg(long, conflicts_with = "resume")]
    overwrite: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let started = std::time::Instant::now();
        let setup = Setup::read(&self.file)?;
        let name = self.file.path.file_stem().unwrap_or_default().display();
        let folder = self.out.unwrap_or_else(|| format!("{name}-out").into());
        let request = Request { folder, resume: self.resume, overwrite: self.overwrite, started };
        let summary = in_dimension!(setup.mesh.dim(), solve(&setup, &request))?;
        summary.map_or(Ok(()), |summary| print(&if self.json { summary.json() } else { summary.text(&request.folder) }))
    }
}
