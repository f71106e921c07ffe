//! What is decided about the linear solves before the run.

use super::colouring::Colouring;
use super::method::Method;

#[derive(Clone)]
pub(crate) struct Policy {
    /// The methods that may be used, the first choice first.
    pub methods: Vec<Method>,
    pub tolerance: f64,
    /// Present if the iterations may give way to a factorisation for being slower.
    pub break_even: Option<BreakEven>,
    pub colouring: Colouring,
    /// Whether all slabs have the same matrix.
    pub fixed: bool,
    /// Of the history.
    pub depth: usize,
}

/// What a factorisation would cost, in iterations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BreakEven {
    /// Once.
    pub setup: f64,
    /// At each step.
    pub step: f64,
}
