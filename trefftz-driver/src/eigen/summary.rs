//! The numbers that `eigen` reports.

use serde::Serialize;
use trefftz_runtime::Eigenstates;

use crate::error::Result;
use crate::run::{UnitNames, problem_id};
use crate::setup::Setup;

/// The version of `levels.json`, and of the layout of its folder.
const FORMAT_VERSION: u32 = 1;

/// The contents of `levels.json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EigenSummary {
    /// The version of this summary, and of the layout of its folder.
    pub format_version: u32,
    /// Tells the results of different problems apart.
    pub problem_id: String,
    /// The number of space dimensions.
    pub dimension: usize,
    /// In rising order.
    pub energies: Vec<f64>,
    /// The relative error of each; for one near zero, relative to the gap to the next.
    pub error_estimates: Vec<f64>,
    /// The same in units of energy.
    pub absolute_errors: Vec<f64>,
    /// The L² error of each state.
    pub state_errors: Vec<f64>,
    /// For each, the size of its degenerate set.
    pub degeneracies: Vec<usize>,
    /// The number of levels below these.
    pub levels_below: usize,
    /// With a nonlinearity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chemical_potential: Option<f64>,
    /// What was asked for, unless the problem gives its cells and p.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<f64>,
    /// The passes of the search.
    pub passes: usize,
    /// The cells of the last pass.
    pub cells: usize,
    /// Their length, area or volume.
    pub measure: f64,
    /// The highest order of a cell.
    pub p: usize,
    /// The unknowns of the last pass.
    pub dofs: usize,
    /// The units, if the problem names a system.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub units: Option<UnitNames>,
    /// Wall-clock time until the levels were known.
    pub solve_seconds: f64,
    /// The same with the writing of the files.
    pub seconds: f64,
    /// The other files that were written.
    pub files: Vec<String>,
    /// All warnings.
    pub warnings: Vec<String>,
}

impl EigenSummary {
    pub(super) fn new<const D: usize>(setup: &Setup, states: &Eigenstates<D>, warnings: Vec<String>) -> Result<Self> {
        let slab = states.slab(0)?;
        Ok(Self {
            format_version: FORMAT_VERSION,
            problem_id: stationary_id(setup),
            dimension: D,
            energies: states.energies().into(),
            error_estimates: states.error_estimates().into(),
            absolute_errors: states.absolute_errors().into(),
            state_errors: states.state_errors().into(),
            degeneracies: (0..states.energies().len()).map(|n| states.degenerate_set(n).len()).collect(),
            levels_below: states.levels_below(),
            chemical_potential: states.chemical_potential(),
            accuracy: setup.accuracy.as_ref().map(|accuracy| accuracy.error),
            passes: states.passes(),
            cells: states.mesh().cell_count(),
            measure: states.mesh().measure(),
            p: slab.p().into_iter().fold(1, usize::max),
            dofs: slab.dofs(),
            units: setup.equation.units.map(UnitNames::of),
            solve_seconds: 0.0,
            seconds: 0.0,
            files: Vec::new(),
            warnings,
        })
    }

    /// The text of `levels.json`, without its last line end.
    pub fn json(&self) -> String {
        format!("{:#}", serde_json::json!(self))
    }
}

/// It stays the same when only the output or the method changes.
pub fn stationary_id(setup: &Setup) -> String {
    let mut identity = setup.identity();
    identity.retain(|key, _| !key.starts_with("output.") && !key.starts_with("method."));
    problem_id(&identity)
}
