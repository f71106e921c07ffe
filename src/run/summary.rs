//! The numbers that a finished run reports.

use std::path::Path;

use serde::{Deserialize, Serialize};
use trefftz_runtime::Units;

use crate::setup::SYSTEMS;

/// The version of the summary and of the layout of the results' folder.
pub const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub format_version: u32,
    /// Tells the results of different problems apart.
    pub problem_id: String,
    pub dimension: usize,
    pub cells: usize,
    pub measure: f64,
    pub steps: usize,
    pub p: usize,
    pub dofs: u64,
    pub norm: f64,
    pub error_indicator: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dg_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub l2_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub units: Option<UnitNames>,
    pub ranks: usize,
    pub solver: String,
    pub iterations: u64,
    pub seconds: f64,
    pub profile: Profile,
    pub warnings: Vec<String>,
}

/// Of the last invocation alone.
#[derive(Serialize, Deserialize)]
pub struct Profile {
    pub assembly_seconds: f64,
    pub setup_seconds: f64,
    pub setup_flops: f64,
    pub solve_seconds: f64,
    pub solve_flops: f64,
}

#[derive(Serialize, Deserialize)]
pub struct UnitNames {
    system: String,
    length: String,
    time: String,
    energy: String,
}

pub fn describe(units: Units) -> UnitNames {
    let system = SYSTEMS.iter().filter(|(_, known)| *known == units).map(|(name, _)| *name).collect();
    let [length, time, energy] = units.symbols().map(String::from);
    UnitNames { system, length, time, energy }
}

impl Summary {
    pub fn json(&self) -> String {
        format!("{:#}", serde_json::json!(self))
    }

    pub fn text(&self, folder: &Path) -> String {
        let rows = [
            ("cells", Some(self.cells.to_string())),
            ("unknowns", Some(format!("{} in {} steps, with p = {}", self.dofs, self.steps, self.p))),
            ("final norm", Some(format!("{:.8e}", self.norm))),
            ("error indicator", Some(format!("{:.3e}", self.error_indicator))),
            ("DG error", self.dg_error.map(|error| format!("{error:.3e}"))),
            ("L2 error", self.l2_error.map(|error| format!("{error:.3e}"))),
            ("units", self.units.as_ref().map(|units| format!("{}, {}, {}", units.length, units.time, units.energy))),
            (
                "solver",
                Some(
                    self.solver.clone()
                        + &if self.iterations > 0 {
                            format!(", {} iterations", self.iterations)
                        } else {
                            String::new()
                        },
                ),
            ),
            ("seconds", Some(format!("{:.2}", self.seconds))),
            ("results in", Some(folder.display().to_string())),
        ];
        rows.into_iter().filter_map(|(name, value)| Some(format!("{name:17}{}", value?))).collect::<Vec<_>>().join("\n")
    }
}
