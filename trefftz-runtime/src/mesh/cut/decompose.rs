//! Divides a box into prisms that no surface crosses.
//!
//! Where all surfaces are graphs along one axis, the box's base is divided in the same way, along the lines over which
//! a graph leaves the box or meets another. Over each part of the base the graphs then lie one above the other.
//! Elsewhere the box is halved.

use super::block::{Block, GENERIC, Lengths, between, place, range, width, with_range};
use super::division::{Division, Nearby};
use super::height::{Graph, Surface};
use super::level::Trace;
use super::prism::Prism;
use super::roots::zeros;
use super::stack::{distinct, stack};
use crate::point::Point;

/// The most blocks that are examined in one box of the grid.
const MAX_BLOCKS: usize = 40_000;
/// The most prisms in one box, in 1, 2 and 3 dimensions.
const MAX_PRISMS: [usize; 3] = [10_000, 20_000, 4_000];

/// Why a box cannot be divided, and where.
pub(super) enum Obstacle {
    /// A level set has no value.
    Undefined(Point),
    TooIntricate(Point),
}

/// `None` if nothing divides the block.
type Outcome = Result<Option<Vec<Prism>>, Obstacle>;

/// What divides a block.
#[derive(Clone, Copy)]
enum Source<'a> {
    Shapes(&'a Division),
    /// In the base of a block.
    Traces(&'a [Trace]),
}

/// The prisms that fill a box. `planes` are axes and positions at which it must be divided too.
pub(super) fn decompose(
    division: &Division,
    block: Block,
    dim: usize,
    planes: &[(usize, f64)],
) -> Result<Vec<Prism>, Obstacle> {
    let mut search = Search { dim, lengths: Lengths::new(block), blocks: 0 };
    let axes = &[0, 1, 2][..dim];
    let mut blocks = vec![block];
    for &(axis, position) in planes {
        blocks = blocks.into_iter().flat_map(|block| search.slices(block, axis, &[position])).collect();
    }
    let prisms = search.fill_each(&blocks, axes, Source::Shapes(division))?;
    if prisms.len() > MAX_PRISMS[dim - 1] {
        return Err(Obstacle::TooIntricate(place(block, [0.5; 3])));
    }
    Ok(prisms)
}

/// The same for a block and some level sets on it.
pub(super) fn decompose_along(traces: &[Trace], block: Block, dim: usize) -> Result<Vec<Prism>, Obstacle> {
    Search { dim, lengths: Lengths::new(block), blocks: 0 }.fill_each(
        &[block],
        &[0, 1, 2][..dim],
        Source::Traces(traces),
    )
}

struct Search {
    dim: usize,
    lengths: Lengths,
    blocks: usize,
}

impl Search {
    /// A block cut at those of some increasing positions that are clear of its ends and of one another.
    fn slices(&self, block: Block, axis: usize, positions: &[f64]) -> Vec<Block> {
        let [mut low, high] = range(block, axis);
        let mut slices = Vec::new();
        for &position in positions {
            if position - low >= self.lengths.thinnest && high - position >= self.lengths.thinnest {
                slices.push(with_range(block, axis, [low, position]));
                low = position;
            }
        }
        slices.push(with_range(block, axis, [low, high]));
        slices
    }

    fn fill_each(&mut self, blocks: &[Block], axes: &[usize], source: Source<'_>) -> Result<Vec<Prism>, Obstacle> {
        let mut all = Vec::new();
        for &block in blocks {
            all.extend(self.divide(block, axes, source)?.unwrap_or_else(|| vec![Prism::of_block(block, axes)]));
        }
        Ok(all)
    }

    fn zeros(&self, trace: &Trace, block: Block, axis: usize) -> Result<Vec<f64>, Obstacle> {
        zeros(trace, block, axis, self.lengths).ok_or(Obstacle::TooIntricate(place(block, [0.5; 3])))
    }

    fn divide(&mut self, block: Block, axes: &[usize], source: Source<'_>) -> Outcome {
        self.blocks += 1;
        let inside = place(block, GENERIC);
        if self.blocks > MAX_BLOCKS {
            return Err(Obstacle::TooIntricate(inside));
        }
        let restricted;
        let (source, nearby) = match source {
            Source::Traces(traces) => (source, Nearby { traces: traces.to_vec(), corner: None }),
            Source::Shapes(division) => {
                restricted = division.near(block, self.dim, self.lengths, true);
                restricted.label(inside).ok_or(Obstacle::Undefined(inside))?;
                (Source::Shapes(&restricted), restricted.nearby(block, self.dim, self.lengths))
            }
        };
        if let Some((axis, position)) = nearby.corner {
            return self.fill_each(&self.slices(block, axis, &[position]), axes, source).map(Some);
        }

        let mut surfaces = Vec::new();
        for surface in nearby.traces.into_iter().filter_map(|trace| Surface::new(trace, block, axes, self.lengths)) {
            match surface.depends_on[..] {
                [] => {}
                [axis] => {
                    let slices = self.slices(block, axis, &self.zeros(&surface.trace, block, axis)?);
                    if slices.len() > 1 {
                        return self.fill_each(&slices, axes, source).map(Some);
                    }
                }
                _ => surfaces.push(surface),
            }
        }
        let is_a_graph = |surface: &Surface| axes.iter().any(|&axis| surface.graph(block, axis).is_some());
        surfaces.retain(|surface| is_a_graph(surface) || !surface.trace.only_touches_zero(block, axes));
        if surfaces.is_empty() {
            return Ok(None);
        }
        if !surfaces.iter().any(|surface| surface.trace.has_narrow_feature(block, axes))
            && let Some(axis) = best_axis(&surfaces, block, axes)
            && let Some(prisms) = self.between_graphs(&surfaces, block, axes, axis)?
        {
            return Ok((prisms.len() > 1).then_some(prisms));
        }
        self.halve(block, axes, source)
    }

    /// Towards a point at which no axis serves, halving ends with a block too small to matter.
    fn halve(&mut self, block: Block, axes: &[usize], source: Source<'_>) -> Outcome {
        let longest = axes.iter().copied().max_by(|&a, &b| width(block, a).total_cmp(&width(block, b))).unwrap_or(0);
        let smallest = self.lengths.size * if axes.len() == 3 { 1e-6 } else { 1e-10 };
        if width(block, longest) < smallest.max(8.0 * self.lengths.thinnest) {
            return Ok(None);
        }
        let mut all = Vec::new();
        let mut is_divided = false;
        for half in self.slices(block, longest, &[between(range(block, longest), 0.4871)]) {
            let prisms = self.divide(half, axes, source)?;
            is_divided |= prisms.is_some();
            all.extend(prisms.unwrap_or_else(|| vec![Prism::of_block(half, axes)]));
        }
        Ok(is_divided.then_some(all))
    }

    /// `None` if the block is too large for that.
    fn between_graphs(&mut self, surfaces: &[Surface], block: Block, axes: &[usize], axis: usize) -> Outcome {
        let across: Vec<usize> = axes.iter().copied().filter(|&l| l != axis).collect();
        let ends = range(block, axis);
        let middle = between(ends, 0.5);
        let base = with_range(block, axis, [middle; 2]);
        let mut graphs = Vec::new();
        let mut traces = Vec::new();
        for surface in surfaces {
            match surface.graph(block, axis).filter(|_| surface.depends_on.contains(&axis)) {
                Some(graph) => {
                    traces.extend([0, 1].map(|end| graph.trace.on_end(axis, ends, end, place(block, GENERIC))));
                    graphs.push(graph);
                }
                None => traces.push(surface.trace.on(axis, middle)),
            }
        }
        graphs.sort_by(|a, b| a.bend.total_cmp(&b.bend));
        if across.len() == 2 {
            let Some(crossings) = self.crossings(&graphs, block, axes, base) else { return Ok(None) };
            traces.extend(crossings);
        }
        let mut bases = self.fill_each(&[base], &across, Source::Traces(&traces))?;
        if let [along] = across[..] {
            bases = self.split_at_crossings(&bases, &graphs, base, along, ends)?;
        }
        let stacks = bases.iter().map(|base| stack(&graphs, base, block, axis, self.lengths));
        Ok(stacks.collect::<Option<Vec<_>>>().map(|stacks| stacks.into_iter().flatten().collect()))
    }

    /// Level sets on a base of two dimensions, which vanish below the edges where two graphs meet.
    fn crossings(&self, graphs: &[Graph], block: Block, axes: &[usize], base: Block) -> Option<Vec<Trace>> {
        if graphs.len() < 2 {
            return Some(Vec::new());
        }
        let continued: Vec<_> = graphs.iter().map(|graph| graph.continued(block, axes)).collect();
        let mut traces = Vec::new();
        for (a, b) in (0..graphs.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let (graph, other) = match (&continued[a], &continued[b]) {
                (Some(graph), _) => (graph, &graphs[b]),
                (None, graph) => (graph.as_ref()?, &graphs[a]),
            };
            traces.extend(graph.crossing(other, base, self.lengths));
        }
        Some(traces)
    }

    /// Cuts the intervals of a base of one dimension below the points where two graphs meet.
    fn split_at_crossings(
        &self,
        intervals: &[Prism],
        graphs: &[Graph],
        base: Block,
        along: usize,
        heights: [f64; 2],
    ) -> Result<Vec<Prism>, Obstacle> {
        let mut split = Vec::new();
        for interval in intervals {
            let block = with_range(base, along, [0.0, 1.0].map(|u| interval.at([u; 3])[along]));
            let mut present = distinct(graphs, interval, heights, self.lengths);
            present.sort_by(|a, b| a.steepness.total_cmp(&b.steepness));
            let mut positions = Vec::new();
            for (k, other) in present.iter().enumerate() {
                for trace in present[..k].iter().filter_map(|graph| graph.crossing(other, block, self.lengths)) {
                    positions.extend(self.zeros(&trace, block, along)?);
                }
            }
            positions.sort_by(f64::total_cmp);
            split.extend(self.slices(block, along, &positions).into_iter().map(|part| Prism::of_block(part, &[along])));
        }
        Ok(split)
    }
}

/// The axis over which the surfaces are the flattest graphs. Those that run along it need not be graphs.
fn best_axis(surfaces: &[Surface], block: Block, axes: &[usize]) -> Option<usize> {
    let difficulty = |axis: usize| {
        let mut across = surfaces.iter().filter(|surface| surface.depends_on.contains(&axis)).peekable();
        across.peek()?;
        across.try_fold(0.0, |worst: f64, surface| {
            let graph = surface.graph(block, axis)?;
            Some(worst.max(graph.steepness + graph.bend))
        })
    };
    let candidates = axes.iter().filter_map(|&axis| Some((difficulty(axis)?, axis)));
    candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, axis)| axis)
}
