//! A set in space, as a Boolean tree over smooth level sets and polygons.

use std::sync::Arc;

use crate::level::Level;

/// A set in space, up to a set of measure zero.
#[derive(Clone, Debug)]
pub enum Condition {
    /// Holds everywhere, or nowhere.
    Constant(bool),
    /// Holds where the level is below zero.
    Negative(Level),
    /// Holds inside these corners in (x, y), by the even–odd rule. The last corner is joined to the first.
    Polygon(Arc<[[f64; 2]]>),
    /// Holds where its part does not.
    Not(Box<Condition>),
    /// Holds where every part does.
    All(Vec<Condition>),
    /// Holds where some part does.
    Any(Vec<Condition>),
}
