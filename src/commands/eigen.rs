//! `trefftz eigen`.

use std::path::{Path, PathBuf};

use trefftz_driver::{EigenOptions, EigenSummary, Observer, Ranks, eigen};

use super::problem_file::ProblemFile;
use crate::failure::Outcome;
use crate::streams::print;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// The number of levels; more are given if the last would cut a degenerate set [default: 10, or 1 with a nonlinearity]
    #[arg(short = 'n', value_name = "N")]
    count: Option<usize>,
    /// Find the levels nearest to this energy, and not the lowest
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    near: Option<f64>,
    /// The folder for the results [default: NAME-eigen, after the problem file, in the current folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Replace the eigenstates of another problem in the folder
    #[arg(long)]
    overwrite: bool,
}

impl Arguments {
    pub fn execute(self, ranks: &Ranks) -> Outcome {
        let name = self.file.path.file_stem().unwrap_or_default().display();
        let folder = self.out.unwrap_or_else(|| format!("{name}-eigen").into());
        let mut options = EigenOptions::new(&folder);
        options.count = self.count;
        options.near = self.near;
        options.overwrite = self.overwrite;
        let setup = self.file.read_stationary()?;
        let mut terminal = Terminal::default();
        if ranks.size() > 1 {
            terminal.note(&format!("eigenstates are found on one rank, so {} stay idle", ranks.size() - 1));
        }
        let summary = eigen(&setup, &options, &mut terminal)?;
        drop(terminal);
        print(&if self.json { summary.json() } else { text(&summary, &folder) })
    }
}

fn text(summary: &EigenSummary, folder: &Path) -> String {
    let energy = summary.units.as_ref().map_or("energy".into(), |units| format!("energy ({})", units.energy));
    let mut lines = vec![format!("{:>6}  {energy:>22}  {:>9}  degeneracy", "level", "error")];
    for (k, energy) in summary.energies.iter().enumerate() {
        let level = summary.levels_below + k;
        let error = summary.absolute_errors[k];
        lines.push(format!("{level:6}  {:>22}  {error:9.1e}  {}", digits(*energy, error), summary.degeneracies[k]));
    }
    let mut add = |name: &str, value: String| lines.push(format!("{name:20}{value}"));
    if let Some(potential) = summary.chemical_potential {
        add("chemical potential", digits(potential, summary.absolute_errors[0]));
    }
    add("cells", summary.cells.to_string());
    add("unknowns", format!("{}, with p = {}", summary.dofs, summary.p));
    add("seconds", format!("{:.2}", summary.seconds));
    add("results in", folder.display().to_string());
    lines.join("\n")
}

/// With one digit more than its `error` leaves.
fn digits(value: f64, error: f64) -> String {
    let place = |x: f64| x.abs().log10().floor();
    let after_first = (place(value) - place(error) + 1.0).clamp(2.0, 15.0);
    if (1e-3..1e7).contains(&value.abs()) {
        format!("{value:.*}", (after_first - place(value)).max(0.0) as usize)
    } else {
        format!("{value:.*e}", after_first as usize)
    }
}
