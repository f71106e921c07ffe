//! The prisms between the graphs over one base.

use std::sync::Arc;

use super::block::{Block, GENERIC, Lengths, range};
use super::chebyshev::Series;
use super::height::Graph;
use super::prism::Prism;

/// Places in a base at which heights are compared.
const PLACES: [[f64; 3]; 5] = [GENERIC, [0.03, 0.09, 0.0], [0.97, 0.05, 0.0], [0.11, 0.95, 0.0], [0.91, 0.97, 0.0]];

/// The graphs over a base that stay neither on the block's floor nor on its ceiling nor on one another, from below.
pub(super) fn distinct<'a>(
    graphs: &'a [Graph],
    base: &Prism,
    [floor, ceiling]: [f64; 2],
    lengths: Lengths,
) -> Vec<&'a Graph> {
    let points = PLACES.map(|u| base.at(u));
    let mut sampled: Vec<_> = graphs.iter().map(|graph| (points.map(|x| graph.height(x, lengths)), graph)).collect();
    sampled.sort_by(|a, b| a.0.iter().sum::<f64>().total_cmp(&b.0.iter().sum()));
    let mut below = vec![[floor; PLACES.len()]];
    let mut kept = Vec::new();
    for (heights, graph) in sampled {
        let gap = lengths.thinnest.max(4.0 * graph.noise(lengths));
        let is_apart_from =
            |other: &[f64; 5]| heights.iter().zip(other).any(|(a, b)| a.is_nan() || (a - b).abs() > gap);
        if below.iter().all(is_apart_from) && is_apart_from(&[ceiling; PLACES.len()]) {
            below.push(heights);
            kept.push(graph);
        }
    }
    kept
}

/// Fills the part of a block over a base, in which the graphs do not cross. `None` if one of them cannot be fitted.
pub(super) fn stack(graphs: &[Graph], base: &Prism, block: Block, axis: usize, lengths: Lengths) -> Option<Vec<Prism>> {
    let [floor, ceiling] = range(block, axis);
    // In a small block a larger error in the height is the same error in the volume.
    let allowance = (lengths.size / (block[1] - block[0]).norm() / 4.0).clamp(1.0, 16.0);
    let mut surfaces = vec![Arc::new(Series::constant(floor))];
    for graph in distinct(graphs, base, [floor, ceiling], lengths) {
        let tolerance = 2.0 * allowance * graph.noise(lengths);
        let height = |u| graph.height(base.at(u), lengths);
        surfaces.push(Arc::new(Series::fit(base.dim(), tolerance, 1e-11 * lengths.size, height)?));
    }
    surfaces.push(Arc::new(Series::constant(ceiling)));
    Some(surfaces.windows(2).map(|pair| base.extruded(axis, [pair[0].clone(), pair[1].clone()])).collect())
}
