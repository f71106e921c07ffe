//! What a convergence study reports of one level.

use serde::Serialize;

/// The size and the errors of one level. Rates compare it with the level before.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Level {
    /// The cells of the spatial mesh; the most, if it changes.
    pub cells: usize,
    /// The number of slabs.
    pub steps: usize,
    /// The highest order of a cell.
    pub p: usize,
    /// The unknowns of all slabs.
    pub dofs: u64,
    /// Wall-clock time.
    pub seconds: f64,
    /// The DG error without its final-time term.
    pub error_indicator: f64,
    /// The rate of `error_indicator`.
    pub error_indicator_rate: Option<f64>,
    /// The error in the DG norm, with an exact solution.
    pub dg_error: Option<f64>,
    /// The rate of `dg_error`.
    pub dg_rate: Option<f64>,
    /// The L² error at the last time, with an exact solution.
    pub l2_error: Option<f64>,
    /// The rate of `l2_error`.
    pub l2_rate: Option<f64>,
    /// Without an exact solution, the L² distance from the level before at the last time, over the largest norm.
    pub change: Option<f64>,
    /// The rate of `change`.
    pub change_rate: Option<f64>,
    /// Without an exact solution, the columns of the CSV but the time and the error indicator.
    pub columns: Vec<Column>,
}

/// A column of the CSV on one level.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Column {
    /// As in the CSV's header.
    pub name: String,
    /// At the last time.
    pub value: f64,
    /// The largest difference from the level before, at the times of the frames and the last.
    pub difference: Option<f64>,
    /// `difference` over the size of the quantity.
    pub change: Option<f64>,
}
