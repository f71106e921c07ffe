//! The size of a whole run, whose cells may change between slabs.

use super::cells::Cells;
use super::settings::Solver;
use crate::error::Result;

/// Over all slabs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// The most cells of a slab.
    pub cells: usize,
    /// The highest order of a cell.
    pub p: usize,
    /// The most unknowns of a slab.
    pub unknowns: usize,
    /// The sum of the unknowns.
    pub dofs: u64,
    /// The first refinement that halves no cell of any slab.
    pub idle_refinement: Option<usize>,
}

/// Makes the cells of every slab, and so finds their faults before anything is solved.
///
/// # Errors
/// A setting out of range, or a mesh that cannot be refined.
pub fn totals<const D: usize>(solver: &Solver<D>) -> Result<Totals> {
    let options = &solver.options;
    options.check()?;
    let mut totals = Totals::default();
    let mut cells = Cells::new(options, 0, None)?;
    let mut active = vec![false; options.choices.refinements.len()];
    loop {
        active.iter_mut().zip(cells.active_refinements()).for_each(|(ever, now)| *ever |= now);
        let mut unknowns = 0usize;
        for cell in &cells.resolutions {
            totals.p = totals.p.max(cell.order);
            unknowns = unknowns.saturating_add(options.space.count(D, cell.order).saturating_mul(cell.substeps));
        }
        totals.cells = totals.cells.max(cells.resolutions.len());
        totals.unknowns = totals.unknowns.max(unknowns);
        totals.dofs = totals.dofs.saturating_add((unknowns as u64).saturating_mul(cells.slabs.len() as u64));
        if cells.slabs.end == options.problem.time.steps() {
            return Ok(Totals { idle_refinement: active.iter().position(|&active| !active), ..totals });
        }
        cells = Cells::new(options, cells.slabs.end, Some(&cells))?;
    }
}
