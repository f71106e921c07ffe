//! `trefftz converge`.

use trefftz_driver::{Convergence, Level, Ranks, Refinement};

use super::problem_file::ProblemFile;
use crate::failure::Outcome;
use crate::streams::print;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: ProblemFile,
    /// What each level refines
    #[arg(long, default_value = "h", ignore_case = true)]
    refine: Refine,
    /// The number of runs, starting with the file as it is
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(2..=16))]
    levels: u8,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Refine {
    /// Halve the cells and the steps; a rate r means error ~ h^r
    H,
    /// Raise p by one; a rate r means error ~ exp(-r p)
    P,
}

impl Arguments {
    pub fn execute(self, ranks: &Ranks) -> Outcome {
        let refinement = match self.refine {
            Refine::H => Refinement::H,
            Refine::P => Refinement::P,
        };
        let mut study = Convergence::new(self.file.read()?, refinement, self.levels.into())?;
        let outcome = self.solve_levels(&mut study, ranks);
        // Levels that are done are printed even if a later one fails.
        if self.json && !study.levels().is_empty() {
            print(&study.json())?;
        } else if let Some(verdict) = study.verdict() {
            print(&format!("\n{}\n{}", columns(study.levels()), verdict.message))?;
        }
        outcome
    }

    /// Prints the table row by row, unless JSON is wanted.
    fn solve_levels(&self, study: &mut Convergence, ranks: &Ranks) -> Outcome {
        loop {
            let level = study.next_level(ranks, &mut Terminal::default())?;
            let Some(level) = level else { return Ok(()) };
            if self.json {
                continue;
            }
            if study.levels().len() == 1 {
                let errors = if level.dg_error.is_some() {
                    "   DG error   rate   L2 error   rate"
                } else {
                    "     change   rate"
                };
                print(&format!("   cells   steps   p         dofs   seconds  indicator   rate{errors}"))?;
            }
            print(row(&level).trim_end())?;
        }
    }
}

fn row(level: &Level) -> String {
    let pair = |error: Option<f64>, rate: Option<f64>| {
        let rate = rate.map_or(String::new(), |rate| format!("{rate:.2}"));
        error.map_or(String::new(), |error| format!("{error:11.3e}{rate:>7}"))
    };
    format!("{:8}{:8}{:4}{:13}{:10.2}", level.cells, level.steps, level.p, level.dofs, level.seconds)
        + &pair(Some(level.error_indicator), level.error_indicator_rate)
        + &pair(level.dg_error, level.dg_rate)
        + &pair(level.l2_error, level.l2_rate)
        + &pair(level.change, level.change_rate)
}

/// A line for each column of the CSV: its last value on the finest level, and its change from each level to the next.
fn columns(levels: &[Level]) -> String {
    let finest = levels.last().map_or(&[][..], |level| &level.columns);
    let width = finest.iter().map(|column| column.name.chars().count()).max().unwrap_or(0);
    let mut table = format!("{:width$}{:>16}", "column", "last value");
    for level in 1..levels.len() {
        table += &format!("{:>14}", format!("change {level}-{}", level + 1));
    }
    for (k, column) in finest.iter().enumerate() {
        table += &format!("\n{:width$}{:16.7e}", column.name, column.value);
        for change in levels.iter().filter_map(|level| level.columns[k].change) {
            table += &format!("{change:14.1e}");
        }
    }
    table + "\n"
}
