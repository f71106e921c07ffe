//! `trefftz run`.

use std::path::{Path, PathBuf};

use trefftz_driver::{Ranks, Summary, run};

use super::folder::Folder;
use super::problem_file::ProblemFile;
use crate::failure::Outcome;
use crate::streams::print;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    #[command(flatten)]
    folder: Folder,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Write a problem file with the cells, orders and steps that the accuracy chose, which repeats the run
    #[arg(long, value_name = "FILE")]
    save_choices: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, ranks: &Ranks) -> Outcome {
        let folder = self.folder.path(&self.file.path);
        // Reading the problem counts towards the run's time.
        let options = self.folder.options(&self.file.path);
        let setup = self.file.read()?;
        if let Some(path) = &self.save_choices {
            setup.check_choices_file(path)?;
        }
        let summary = run(&setup, &options, ranks, &mut Terminal::catching_interrupts())?;
        if let Some(path) = &self.save_choices
            && let Some(achieved) = summary.as_ref().and_then(|summary| summary.achieved.as_ref())
        {
            setup.save_choices(&achieved.choices, path)?;
        }
        match summary {
            Some(summary) if self.json => print(&summary.json()),
            Some(summary) => print(&text(&summary, &folder)),
            None => Ok(()),
        }
    }
}

fn text(summary: &Summary, folder: &Path) -> String {
    let mut lines = Vec::new();
    let mut add = |name: &str, value: String| lines.push(format!("{name:17}{value}"));
    add("cells", summary.cells.to_string());
    add("unknowns", format!("{} in {} steps, with p = {}", summary.dofs, summary.steps, summary.p));
    add("final norm", format!("{:.8e}", summary.norm));
    if let Some(achieved) = &summary.achieved {
        add("error estimate", format!("{:.1e}, for an accuracy of {:e}", achieved.error_estimate, achieved.accuracy));
    }
    add("error indicator", format!("{:.3e}", summary.error_indicator));
    if let Some(error) = summary.dg_error {
        add("DG error", format!("{error:.3e}"));
    }
    if let Some(error) = summary.l2_error {
        add("L2 error", format!("{error:.3e}"));
    }
    if let Some(units) = &summary.units {
        add("units", format!("{}, {}, {}", units.length, units.time, units.energy));
    }
    match summary.iterations {
        0 => add("solver", summary.solver.clone()),
        iterations => add("solver", format!("{}, {iterations} iterations", summary.solver)),
    }
    add("seconds", format!("{:.2}", summary.seconds));
    add("results in", folder.display().to_string());
    lines.join("\n")
}
