//! The `[time]` section.

use trefftz_runtime::internal::MAX_SUBSTEPS;
use trefftz_runtime::{Field, Solver, TimeGrid};

use super::formulas::{CellCount, Formulas};
use super::grid::subdivide;
use crate::error::Result;
use crate::input::Node;

pub const KEYS: &[&str] = &["start", "end", "steps", "points", "substeps"];

#[derive(Clone)]
pub struct TimeSetup {
    pub grid: TimeGrid,
    /// `steps` or `points`.
    size: Node,
    even: bool,
    substeps: CellCount,
}

impl TimeSetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        let substeps = section.read("substeps", |node| formulas.count_by_cell(node, dim, 1..=MAX_SUBSTEPS))?;
        let substeps = substeps.unwrap_or(CellCount::Same(1));
        section.exclude("points", &["steps"])?;
        if let Some(points) = section.get("points") {
            let grid = TimeGrid::from_points(formulas.reals(points)?).map_err(|error| points.refuse(error))?;
            for (name, t) in [("start", grid.start()), ("end", grid.end())] {
                if let Some(node) = section.get(name)
                    && (formulas.real(node)? - t).abs() > 1e-12 * (grid.end() - grid.start())
                {
                    return Err(
                        node.fail(&format!("the points {name} at {t}"), "make the two agree, or remove this key")
                    );
                }
            }
            return Ok(Self { grid, size: points.clone(), even: false, substeps });
        }
        let start = section.read("start", |node| formulas.real(node))?.unwrap_or(0.0);
        let last = section.need("end", "end = 1.0")?;
        let end = formulas.real(last)?;
        if end <= start {
            return Err(last.fail(&format!("the end, {end}, is not after the start, {start}"), "write a later time"));
        }
        let size = section.get("steps").unwrap_or(last).clone();
        let steps = section.read("steps", |node| formulas.count(node, 1..=1_000_000_000))?.unwrap_or(1);
        let grid = TimeGrid::even(start, end, steps).map_err(|error| size.refuse(error))?;
        Ok(Self { grid, size, even: true, substeps })
    }

    /// For a problem that needs only its start. A `section` with more is read in full.
    pub fn read_start(section: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        if section.get("end").or(section.get("points")).is_some() {
            return Self::read(section, formulas, dim);
        }
        let start = section.read("start", |node| formulas.real(node))?.unwrap_or(0.0);
        let grid = TimeGrid::even(start, start + start.abs().max(1.0), 1).map_err(|error| section.refuse(error))?;
        Ok(Self { grid, size: section.clone(), even: true, substeps: CellCount::Same(1) })
    }

    pub fn has_substeps(&self) -> bool {
        !matches!(self.substeps, CellCount::Same(1))
    }

    pub fn with_substeps<const D: usize>(&self, solver: Solver<D>) -> Solver<D> {
        match &self.substeps {
            CellCount::Same(1) => solver,
            CellCount::Same(count) => solver.substeps(Field::constant(*count as f64)),
            CellCount::ByCell(formula) => solver.substeps(formula.field(1.0)),
        }
    }

    /// Halves every step.
    pub fn refine(&mut self) -> Result {
        let grid = &self.grid;
        let finer = match self.even {
            true => TimeGrid::even(grid.start(), grid.end(), 2 * grid.steps()),
            false => {
                TimeGrid::from_points(subdivide(&(0..=grid.steps()).map(|k| grid.point(k)).collect::<Vec<_>>(), 2))
            }
        };
        self.grid = finer.map_err(|error| self.size.refuse(error))?;
        Ok(())
    }
}
