//! `trefftz matrix`.

use std::path::PathBuf;

use serde_json::json;
use trefftz_driver::{MatrixOptions, Ranks, study_matrix};

use super::problem_file::ProblemFile;
use crate::failure::{Failure, Outcome};
use crate::streams::print;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// The slab, counting from 0
    #[arg(long, default_value_t = 0)]
    slab: usize,
    /// Write the matrix here, in Matrix Market format
    #[arg(long, value_name = "FILE.mtx")]
    matrix: Option<PathBuf>,
    /// Write the load here, in Matrix Market format
    #[arg(long, value_name = "FILE.mtx")]
    load: Option<PathBuf>,
    /// Replace these files if they exist
    #[arg(long)]
    overwrite: bool,
    /// Print the size and the condition number as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self, ranks: &Ranks) -> Outcome {
        if !self.overwrite
            && let Some(path) = self.matrix.iter().chain(&self.load).find(|path| path.is_file())
        {
            return Err(Failure::Usage(format!(
                "{} exists already; choose another name, or add --overwrite",
                path.display()
            )));
        }
        let options = MatrixOptions { slab: self.slab, matrix: self.matrix, load: self.load };
        let report = study_matrix(&self.file.read()?, &options, ranks)?;
        if self.json {
            return print(&format!("{:#}", json!(report)));
        }
        let how = if report.exact { "exact" } else { "estimated" };
        print(&format!("unknowns          {}\ncondition number  {:.4e} ({how})", report.unknowns, report.condition))
    }
}
