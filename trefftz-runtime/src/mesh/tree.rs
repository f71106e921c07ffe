//! A balanced tree of bounding boxes.

use crate::point::Point;

const LEAF: usize = 4;

/// Node k has the children 2k + 1 and 2k + 2, which split its items in half.
#[derive(Clone, Debug)]
pub(crate) struct BoxTree {
    dim: usize,
    items: Vec<u32>,
    /// For each node, the low corner and then the high one.
    boxes: Vec<f64>,
}

impl BoxTree {
    /// `bounds` gives each item's lowest and highest corner, and a margin to add around them.
    pub fn new(dim: usize, bounds: impl Iterator<Item = ([Point; 2], f64)>) -> Self {
        let mut leaves = Vec::new();
        for ([low, high], margin) in bounds {
            leaves.extend(low.0[..dim].iter().map(|x| x - margin));
            leaves.extend(high.0[..dim].iter().map(|x| x + margin));
        }
        let count = leaves.len() / (2 * dim);
        let nodes = 2 * count.div_ceil(LEAF).next_power_of_two();
        let mut items: Vec<u32> = (0..count as u32).collect();
        let mut tree = Self { dim, items: Vec::new(), boxes: vec![0.0; 2 * dim * nodes] };
        if count > 0 {
            tree.split(0, &mut items, &leaves);
        }
        Self { items, ..tree }
    }

    fn split(&mut self, node: usize, items: &mut [u32], leaves: &[f64]) {
        let dim = self.dim;
        let leaf = |item: u32| &leaves[2 * dim * item as usize..][..2 * dim];
        let around = &mut self.boxes[2 * dim * node..][..2 * dim];
        around.copy_from_slice(leaf(items[0]));
        for &item in items.iter() {
            for l in 0..dim {
                around[l] = around[l].min(leaf(item)[l]);
                around[dim + l] = around[dim + l].max(leaf(item)[dim + l]);
            }
        }
        if items.len() <= LEAF {
            return;
        }
        let width = |l: usize| around[dim + l] - around[l];
        let axis = (0..dim).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
        let middle = |item: u32| leaf(item)[axis] + leaf(item)[dim + axis];
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |&a, &b| middle(a).total_cmp(&middle(b)));
        let (left, right) = items.split_at_mut(half);
        self.split(2 * node + 1, left, leaves);
        self.split(2 * node + 2, right, leaves);
    }

    /// Offers `visit` the items that may meet a box, and a few more, until it returns true.
    pub fn search(&self, bounds: [Point; 2], mut visit: impl FnMut(usize) -> bool) {
        self.descend(0, &self.items, &bounds, &mut visit);
    }

    /// The least `distance` of any item from `x`, or `limit` if that is less.
    pub fn nearest(&self, x: Point, limit: f64, distance: &dyn Fn(usize) -> f64) -> f64 {
        let gap = |node: usize| {
            let around = &self.boxes[2 * self.dim * node..];
            (0..self.dim).map(|l| (x[l] - x[l].clamp(around[l], around[self.dim + l])).powi(2)).sum::<f64>().sqrt()
        };
        let (mut least, mut pending) = (limit, vec![(0, &self.items[..])]);
        while let Some((node, items)) = pending.pop() {
            if gap(node) >= least {
                continue;
            }
            if items.len() <= LEAF {
                least = items.iter().map(|&item| distance(item as usize)).fold(least, f64::min);
                continue;
            }
            let (left, right) = items.split_at(items.len() / 2);
            let [left, right] = [(2 * node + 1, left), (2 * node + 2, right)];
            pending.extend(if gap(left.0) < gap(right.0) { [right, left] } else { [left, right] });
        }
        least
    }

    fn descend(&self, node: usize, items: &[u32], bounds: &[Point; 2], visit: &mut dyn FnMut(usize) -> bool) -> bool {
        let around = &self.boxes[2 * self.dim * node..];
        if !(0..self.dim).all(|l| around[l] <= bounds[1][l] && bounds[0][l] <= around[self.dim + l]) {
            return false;
        }
        if items.len() <= LEAF {
            return items.iter().any(|&item| visit(item as usize));
        }
        let (left, right) = items.split_at(items.len() / 2);
        self.descend(2 * node + 1, left, bounds, visit) || self.descend(2 * node + 2, right, bounds, visit)
    }
}
