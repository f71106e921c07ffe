//! The sizes of the cells' blocks, and the cells that are small enough for the iterations to factorise them.

use super::plan::Plan;
use crate::error::Result;
use crate::linear::ordering::Ordering;
use crate::lists::Lists;

/// The most unknowns of a cell.
pub(super) fn largest_block(plan: &Plan) -> f64 {
    plan.builder.shapes.members.iter().map(|cells| plan.builder.size(cells[0] as usize).unknowns()).fold(1, usize::max)
        as f64
}

/// The unknowns of each cell, over the most.
pub(super) fn relative_sizes(plan: &Plan) -> Vec<f64> {
    let n = largest_block(plan);
    (0..plan.problem.mesh.cells.len()).map(|cell| plan.builder.size(cell).unknowns() as f64 / n).collect()
}

/// The cells that are far smaller than the others, which the iterations factorise.
pub(super) struct SmallCells {
    pub cells: Vec<bool>,
    /// Of one triangle of their factor.
    pub factor_blocks: f64,
}

impl SmallCells {
    /// `graph` is that of the mesh. As few are taken as keep the factor about as small as the matrix.
    pub fn find(plan: &Plan, graph: &Lists) -> Result<Self> {
        /// The factor's blocks over the matrix's.
        const AFFORDABLE: f64 = 2.0;
        let mesh = &plan.problem.mesh;
        let sizes = relative_sizes(plan);
        let widths: Vec<f64> = (0..mesh.cells.len()).map(|cell| mesh.rough_width(cell)).collect();
        let mean =
            mesh.cells.iter().zip(&widths).map(|(cell, width)| cell.measure * width).sum::<f64>() / mesh.measure();
        let matrix_blocks: f64 =
            graph.iter().zip(&sizes).map(|(near, size)| (1 + near.len()) as f64 * size * size).sum();
        let mut widest = 0.3 * mean;
        loop {
            let cells: Vec<bool> = widths.iter().map(|&width| width < widest).collect();
            if !cells.contains(&true) {
                return Ok(Self { cells, factor_blocks: 0.0 });
            }
            let mut among = Lists::default();
            for (near, &is_small) in graph.iter().zip(&cells) {
                among.push(near.iter().copied().filter(|&other| is_small && cells[other as usize]));
            }
            let diagonal: f64 =
                sizes.iter().zip(&cells).filter(|&(_, &is_small)| is_small).map(|(size, _)| size * size).sum();
            let factor_blocks = diagonal + Ordering::new(&among)?.weighted(&among, &sizes).fill;
            if factor_blocks <= AFFORDABLE * matrix_blocks {
                return Ok(Self { cells, factor_blocks });
            }
            widest *= 0.5;
        }
    }
}
