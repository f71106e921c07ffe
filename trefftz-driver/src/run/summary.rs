//! The numbers that a finished run reports.

use serde::{Deserialize, Serialize};
use trefftz_runtime::Units;

use super::profile::Profile;
use super::search::Achieved;
use crate::setup::SYSTEMS;

/// The version of the summary and of the layout of the results' folder.
pub const FORMAT_VERSION: u32 = 1;

/// The contents of `summary.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the summary and of the layout of the results' folder.
    pub format_version: u32,
    /// Tells the results of different problems apart.
    pub problem_id: String,
    /// The number of space dimensions.
    pub dimension: usize,
    /// The cells of the spatial mesh; the most, if it changes.
    pub cells: usize,
    /// Its length, area or volume.
    pub measure: f64,
    /// The number of slabs.
    pub steps: usize,
    /// The highest order of a cell.
    pub p: usize,
    /// The unknowns of all slabs.
    pub dofs: u64,
    /// The L² norm at the last time.
    pub norm: f64,
    /// The DG error without its final-time term.
    pub error_indicator: f64,
    /// The estimates and the choices, with an accuracy.
    #[serde(flatten)]
    pub achieved: Option<Achieved>,
    /// The error in the DG norm, with an exact solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dg_error: Option<f64>,
    /// The L² error at the last time, with an exact solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub l2_error: Option<f64>,
    /// The units, if the problem names a system.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub units: Option<UnitNames>,
    /// The number of ranks that finished the run.
    pub ranks: usize,
    /// The linear solver in use at the end, as `method.solver` names it.
    pub solver: String,
    /// Its iterations, summed over slabs and resumptions.
    pub iterations: u64,
    /// Wall-clock time, summed over resumptions.
    pub seconds: f64,
    /// Where the time went.
    pub profile: Profile,
    /// All warnings, also those from before a resumption.
    pub warnings: Vec<String>,
}

impl Summary {
    /// The text of `summary.json`, without its last line end.
    pub fn json(&self) -> String {
        format!("{:#}", serde_json::json!(self))
    }
}

/// A system of units, and its symbols.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnitNames {
    /// The system, as `equation.units` names it.
    pub system: String,
    /// The unit of length.
    pub length: String,
    /// The unit of time.
    pub time: String,
    /// The unit of energy.
    pub energy: String,
}

impl UnitNames {
    pub(crate) fn of(units: Units) -> Self {
        let system = SYSTEMS.iter().filter(|(_, known)| *known == units).map(|(name, _)| *name).collect();
        let [length, time, energy] = units.symbols().map(String::from);
        Self { system, length, time, energy }
    }
}
