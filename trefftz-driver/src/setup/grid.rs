//! The keys of `[mesh]` that describe a grid.

use trefftz_runtime::{Grid, Mesh};

use super::formulas::Formulas;
use crate::error::Result;
use crate::input::Node;

#[derive(Clone)]
pub struct GridSetup {
    axes: Vec<Axis>,
    pub simplices: bool,
}

/// Intervals along one axis, each cut into equal cells.
#[derive(Clone)]
struct Axis {
    breaks: Vec<f64>,
    cells_each: usize,
}

impl GridSetup {
    /// Also returns the key that sets its size.
    pub fn read(section: &Node, formulas: &Formulas<'_>) -> Result<(Self, Node)> {
        section.exclude("nodes", &["box", "cells"])?;
        let outline = match section.get("nodes") {
            Some(nodes) => nodes,
            None => section.need("box", "box = [[0, 1], [0, 1]], or file = \"mesh.msh\"")?,
        };
        let rows = outline.rows();
        if rows.len() > 3 {
            return Err(outline.fail(&format!("this has {} axes", rows.len()), "give 1 to 3; the library goes further"));
        }
        let (size, cells) = match section.get("nodes") {
            Some(nodes) => (nodes, vec![1; rows.len()]),
            None => {
                let cells = section.need("cells", "cells = [10, 10], with one count for each axis")?;
                (cells, formulas.counts(cells, rows.len(), 1..=1_000_000_000)?)
            }
        };
        let mut axes = Vec::new();
        for (row, cells_each) in rows.iter().zip(cells) {
            let breaks = formulas.reals(row)?;
            if breaks.len() < 2 || (breaks.len() > 2 && section.get("box").is_some()) {
                return Err(row.fail("an axis needs its two ends", "write [low, high], with a point in decimals"));
            }
            if !breaks.is_sorted_by(|a, b| a < b) {
                return Err(row.fail("these coordinates do not increase", "write the lowest first"));
            }
            axes.push(Axis { breaks, cells_each });
        }
        let simplices = section.read("shape", |node| node.choice(&[("box", false), ("simplex", true)]))?;
        Ok((Self { axes, simplices: simplices.unwrap_or(false) }, size.clone()))
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    /// The number of cells, known before they are made.
    pub fn cells(&self) -> f64 {
        let boxes: f64 = self.axes.iter().map(|axis| (axis.breaks.len() - 1) as f64 * axis.cells_each as f64).product();
        boxes * if self.simplices { (1..=self.dim()).product::<usize>() as f64 } else { 1.0 }
    }

    /// Halves every cell along each axis.
    pub fn refine(&mut self) {
        self.axes.iter_mut().for_each(|axis| axis.cells_each *= 2);
    }

    pub fn build<const D: usize>(&self) -> trefftz_runtime::Result<Mesh<D>> {
        let grid = Grid::from_nodes(std::array::from_fn(|l| subdivide(&self.axes[l].breaks, self.axes[l].cells_each)));
        if self.simplices { grid.simplices() } else { grid }.build()
    }
}

/// Cuts each interval between `breaks` into equal parts.
pub fn subdivide(breaks: &[f64], parts: usize) -> Vec<f64> {
    let cut = |ends: &[f64]| {
        let (a, b) = (ends[0], ends[1]);
        (0..parts).map(move |k| a + (b - a) * (k as f64 / parts as f64))
    };
    breaks.windows(2).flat_map(cut).chain(breaks.last().copied()).collect()
}
