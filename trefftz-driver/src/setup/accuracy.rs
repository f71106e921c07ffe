//! `method.accuracy`: when it applies, and what it cannot go with.

use std::time::Duration;

use trefftz_runtime::Accuracy;

use super::formulas::Formulas;
use super::output::OutputSetup;
use crate::error::Result;
use crate::input::Node;

const DEFAULT: f64 = 1e-4;
const MAX_SECONDS: f64 = 1e9;
/// How a file turns the choosing off.
pub const BY_HAND: &str = "give mesh.cells, time.steps and method.p, and no method.accuracy";

#[derive(Clone)]
pub struct AccuracySetup {
    pub error: f64,
    time_limit: Option<Duration>,
}

impl AccuracySetup {
    /// `None` if the file makes all choices itself. Unless it `evolves`, it needs no steps.
    pub fn read(root: &Node, formulas: &Formulas<'_>, evolves: bool) -> Result<Option<Self>> {
        let key = |section: &str, name: &str| root.get(section)?.get(name);
        let has_any = |section: &str, names: &[&str]| names.iter().any(|name| key(section, name).is_some());
        let has_own_cells = has_any("mesh", &["file"]) && !has_any("mesh", &["shape"]);
        let is_complete = (has_own_cells || has_any("mesh", &["cells", "nodes"]))
            && (!evolves || has_any("time", &["steps", "points"]))
            && has_any("method", &["p", "wavenumbers"]);
        let error = match key("method", "accuracy") {
            Some(node) => match formulas.real(node)? {
                error @ 1e-15..=0.5 => error,
                _ => return Err(node.fail("this is out of range", "write a relative error from 1e-15 to 0.5")),
            },
            None if !is_complete => DEFAULT,
            None => {
                return match key("method", "time_limit") {
                    Some(node) => {
                        Err(node.fail_key("only the search for an accuracy has this", "add `accuracy`, or remove it"))
                    }
                    None => Ok(None),
                };
            }
        };
        let seconds = key("method", "time_limit").map(|node| formulas.positive(node)).transpose()?;
        Ok(Some(Self { error, time_limit: seconds.map(|seconds| Duration::from_secs_f64(seconds.min(MAX_SECONDS))) }))
    }

    /// Refuses a key that makes a choice which the search cannot start from.
    pub fn refuse(node: &Node, what: &str) -> crate::Error {
        node.fail(&format!("{what} cannot go with an accuracy"), &format!("remove it, or {BY_HAND}"))
    }

    /// For the eigenstates of a run, whose energies do not matter.
    pub fn for_states(&self) -> Accuracy {
        let accuracy = Accuracy::new(0.01);
        self.time_limit.map_or(accuracy.clone(), |limit| accuracy.time_limit(limit / 2))
    }

    /// `p` is the order to start from.
    pub fn request(&self, output: &OutputSetup, p: Option<usize>) -> Accuracy {
        let mut accuracy = Accuracy::new(self.error);
        // Rows at the ends of steps may lie anywhere.
        if output.csv_every.is_none() {
            accuracy = accuracy.at_times(if output.writes_files() { output.times.clone() } else { Vec::new() });
        }
        if let Some(limit) = self.time_limit {
            accuracy = accuracy.time_limit(limit);
        }
        match p {
            Some(p) => accuracy.starting_from_p(p),
            None => accuracy,
        }
    }
}
