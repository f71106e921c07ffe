//! What can be tabulated beside the values of functions.

use crate::point::Point;

/// What to tabulate after the values.
#[derive(Clone, Copy)]
pub(crate) enum Derivatives<'a> {
    None,
    /// The derivative along one direction at each point.
    Along(&'a [Point]),
    /// The derivative along each axis.
    Gradient,
}

impl Derivatives<'_> {
    /// The number of tables, that of the values included.
    pub fn tables(self, dim: usize) -> usize {
        match self {
            Self::None => 1,
            Self::Along(_) => 2,
            Self::Gradient => 1 + dim,
        }
    }
}
