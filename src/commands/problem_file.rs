//! The arguments that name a problem.

use std::path::PathBuf;

use trefftz_driver::Setup;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct ProblemFile {
    /// The problem file, in TOML
    #[arg(value_name = "PROBLEM.toml")]
    pub path: PathBuf,
    /// Override a key of the file, as in --set method.p=4; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

impl ProblemFile {
    pub fn read(&self) -> Outcome<Setup> {
        Ok(Setup::from_file(&self.path, &self.settings)?)
    }

    /// For one run of a scan.
    pub fn read_varied(&self, varied: &[String]) -> trefftz_driver::Result<Setup> {
        Setup::varied_from_file(&self.path, &self.settings, varied)
    }

    /// For a task that needs no times and no initial state.
    pub fn read_stationary(&self) -> Outcome<Setup> {
        Ok(Setup::stationary_from_file(&self.path, &self.settings)?)
    }
}
