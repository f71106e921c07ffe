//! `trefftz scan`.

use std::path::Path;

use serde_json::json;
use trefftz_driver::{Ranks, ScanAxes, ScanAxis, ScanRun, scan};

use super::folder::Folder;
use super::problem_file::ProblemFile;
use crate::failure::Outcome;
use crate::streams::print;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// A name in the section define or any key, and its values, as in --over k=1,2,3; if repeated, all combinations are run
    #[arg(long, value_name = "KEY=VALUES", required = true)]
    over: Vec<String>,
    #[command(flatten)]
    folder: Folder,
    /// Print the summaries as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self, ranks: &Ranks) -> Outcome {
        let axes = ScanAxes::new(self.over.iter().map(|text| ScanAxis::parse(text)).collect::<Result<_, _>>()?)?;
        let read = |run| self.file.read_varied(&axes.settings(run));
        let options = self.folder.options(&self.file.path);
        let runs = scan(&axes, &read, &options, ranks, &mut Terminal::catching_interrupts())?;
        if !ranks.is_first() {
            Ok(())
        } else if self.json {
            print(&format!("{:#}", json!({ "runs": runs })))
        } else {
            print(&text(&runs, &self.folder.path(&self.file.path)))
        }
    }
}

fn text(runs: &[ScanRun], folder: &Path) -> String {
    let width = runs.iter().map(|run| run.name.chars().count()).max().unwrap_or(0);
    let line = |[name, norm, indicator, estimate, error]: [&str; 5]| {
        format!("{name:width$}  {norm:>14}  {indicator:>15}  {estimate:>14}  {error:>9}")
    };
    let mut lines = vec![line(["run", "final norm", "error indicator", "error estimate", "L2 error"])];
    for run in runs {
        let Some(summary) = &run.summary else { continue };
        let estimate =
            summary.achieved.as_ref().map_or("-".into(), |achieved| format!("{:.1e}", achieved.error_estimate));
        let error = summary.l2_error.map_or("-".into(), |error| format!("{error:.3e}"));
        let norm = format!("{:.8e}", summary.norm);
        lines.push(line([&run.name, &norm, &format!("{:.3e}", summary.error_indicator), &estimate, &error]));
        if run.name.contains('#') {
            lines.push(format!("  with {}", run.settings.join(", ")));
        }
    }
    lines.push(format!("results in {}, in a folder for each run", folder.display()));
    lines.join("\n")
}
