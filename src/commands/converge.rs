//! `trefftz converge`.

use serde_json::json;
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
            let refine = if self.refine == Refine::H { "h" } else { "p" };
            print(&format!("{:#}", json!({ "refine": refine, "levels": study.levels() })))?;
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
                let errors = if level.dg_error.is_some() { "   DG error   rate   L2 error   rate" } else { "" };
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
}
