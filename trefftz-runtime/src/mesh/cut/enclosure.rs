//! What a shape needs of closed curves or surfaces that are given piece by piece.

use std::sync::Arc;

use super::block::{Block, Lengths};
use super::level::Level;
use crate::point::Point;

/// Of one wall. There is at least one.
pub(super) type Names = Arc<[Arc<str>]>;

pub(super) fn one_name(name: &str) -> Names {
    Arc::new([name.into()])
}

/// The points from which a ray crosses its pieces an odd number of times.
pub(crate) trait Enclosure: Send + Sync {
    fn holds(&self, x: Point) -> bool;

    /// Whether one of its pieces does.
    fn meets(&self, block: Block) -> bool;

    /// The level sets of the pieces that meet a block.
    fn levels(&self, block: Block) -> Vec<Arc<dyn Level>>;

    /// An axis and a position at which a block is best cut before those divide it.
    fn corner(&self, _block: Block, _lengths: Lengths) -> Option<(usize, f64)> {
        None
    }

    /// For flat faces in 3D: how many planes that lie across no axis meet a block.
    fn slanted_planes(&self, _block: Block) -> usize {
        0
    }

    /// Of a piece that passes between two close points.
    fn names_between(&self, points: [Point; 2]) -> Option<&Names>;
}
