//! A point or a straight edge that cells get smaller towards, and how deep a place lies in that grading.

use super::tree::BoxTree;
use crate::point::Point;

/// p falls by one every so many levels.
const LEVELS_PER_ORDER: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    /// They are equal for a point.
    pub ends: [Point; 2],
    /// The size of the cells at it, before they were halved.
    pub reach: f64,
    pub levels: usize,
    /// p does not fall below this, if it is given.
    pub lowest_order: Option<usize>,
}

impl Target {
    pub fn distance(&self, x: Point) -> f64 {
        let [from, to] = self.ends;
        let along = to - from;
        let share = if from == to { 0.0 } else { ((x - from).dot(along) / along.dot(along)).clamp(0.0, 1.0) };
        (x - from - along * share).norm()
    }

    /// The order of the cell with this centre, where cells far away have order `p`.
    fn order(&self, centre: Point, p: usize) -> usize {
        // The cells of level ℓ that do not touch the target are at 0.5 to 0.8 times reach/2^(ℓ − 1).
        let level = ((self.reach / self.distance(centre)).log2() - 1e-6).ceil().clamp(0.0, self.levels as f64) as usize;
        // A small cell has the same steps as the others, and p is its degree in time too.
        let lowest = self.lowest_order.unwrap_or((2 * p).div_ceil(3));
        p.saturating_sub(level / LEVELS_PER_ORDER).max(lowest).min(p)
    }
}

/// Some targets, with a way to find those near a place.
#[derive(Debug)]
pub(crate) struct Targets {
    all: Vec<Target>,
    tree: BoxTree,
}

impl Targets {
    pub fn new(dim: usize, all: Vec<Target>) -> Self {
        let around = |&Target { ends: [a, b], reach, .. }: &Target| ([a.min(b), a.max(b)], reach);
        Self { tree: BoxTree::new(dim, all.iter().map(around)), all }
    }

    /// Those that reach into a box, and a few more.
    pub fn near(&self, bounds: [Point; 2]) -> Vec<&Target> {
        let mut found = Vec::new();
        self.tree.search(bounds, |k| {
            found.push(&self.all[k]);
            false
        });
        found
    }

    /// The order of the cell with this centre, where cells far away have order `p`.
    pub fn order(&self, centre: Point, p: usize) -> usize {
        self.near([centre; 2]).into_iter().map(|target| target.order(centre, p)).fold(p, usize::min)
    }
}
