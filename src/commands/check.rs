//! `trefftz check`.

use serde_json::json;
use trefftz_driver::{Ranks, Sizes, check};
use trefftz_runtime::internal::needed;

use super::problem_file::ProblemFile;
use crate::failure::Outcome;
use crate::streams::print;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// Print the sizes as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self, ranks: &Ranks) -> Outcome {
        let sizes = check(&self.file.read()?, ranks, &mut Terminal::default())?;
        if self.json {
            return print(&format!("{:#}", json!(sizes)));
        }
        let Sizes { dimension, cells, steps, p, unknowns, dofs, solver, .. } = sizes;
        print(&format!(
            "{} is valid{}\ndimension  {dimension}\ncells      {cells}\nsteps      {steps}\np          {p}\n\
             unknowns   {unknowns} a slab, {dofs} in all\nsolver     {solver}\nmemory     about {}{}",
            self.file.path.display(),
            if sizes.first_pass { "; the search for its accuracy starts with a pass of this size" } else { "" },
            needed(sizes.memory_bytes as f64),
            if sizes.ranks > 1 { format!(" on each of {} ranks", sizes.ranks) } else { String::new() }
        ))
    }
}
