//! Boxes along the axes, and the lengths that count as zero in one.

use crate::point::Point;

/// The lowest and the highest corner.
pub(crate) type Block = [Point; 2];

/// A place in the unit cube that no symmetry of a shape singles out.
pub(super) const GENERIC: [f64; 3] = [0.4637, 0.5519, 0.4271];

pub(super) fn place(block: Block, u: [f64; 3]) -> Point {
    Point::new(&[0, 1, 2].map(|l| between([block[0][l], block[1][l]], u[l])))
}

/// Exact at both ends, and if they are equal.
pub(super) fn between([low, high]: [f64; 2], u: f64) -> f64 {
    if u == 1.0 { high } else { low + u * (high - low) }
}

pub(super) fn widened([low, high]: Block, dim: usize, margin: f64) -> Block {
    let shift = Point::from_fn(|l| if l < dim { margin } else { 0.0 });
    [low - shift, high + shift]
}

/// With another range along one axis.
pub(super) fn with_range([mut low, mut high]: Block, axis: usize, range: [f64; 2]) -> Block {
    [low[axis], high[axis]] = range;
    [low, high]
}

pub(super) fn range(block: Block, axis: usize) -> [f64; 2] {
    [block[0][axis], block[1][axis]]
}

pub(super) fn width(block: Block, axis: usize) -> f64 {
    block[1][axis] - block[0][axis]
}

/// Over some of the axes.
pub(super) fn measure(block: Block, axes: impl Iterator<Item = usize>) -> f64 {
    axes.map(|axis| width(block, axis)).product()
}

pub(super) fn hull(a: Block, b: Block) -> Block {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// The blocks that halving along each of the `axes` makes.
pub(super) fn halves(block: Block, axes: &[usize]) -> Vec<Block> {
    let mut blocks = vec![block];
    for &axis in axes {
        let [low, high] = range(block, axis);
        let middle = 0.5 * (low + high);
        let halve = |&block: &Block| [[low, middle], [middle, high]].map(|half| with_range(block, axis, half));
        blocks = blocks.iter().flat_map(halve).collect();
    }
    blocks
}

/// The scales of length in one box of the grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lengths {
    /// The box's diagonal.
    pub size: f64,
    /// The error of a position from rounding.
    pub rounding: f64,
    /// Surfaces that stay closer than this are one.
    pub thinnest: f64,
}

impl Lengths {
    pub fn new([low, high]: Block) -> Self {
        let size = (high - low).norm();
        let reach = (0..3).map(|l| low[l].abs().max(high[l].abs())).fold(0.0, f64::max);
        let rounding = 4.0 * f64::EPSILON * (reach + size);
        Self { size, rounding, thinnest: 512.0 * rounding }
    }
}
