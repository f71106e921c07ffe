//! Cuts cells and steps where the data jump or have a kink.

use trefftz_runtime::{Field, LevelBounds, LevelSet, Mesh, Shape, TimeGrid};

use super::field_source::FieldSource;
use super::formula::Formula;
use super::shapes::shapes_of;

/// The rows of a table that count as kinks whatever the cells, in 1D or in time, in 2D and in 3D.
const COARSE_ROWS: [usize; 3] = [2000, 40, 12];

/// What has become of the breaks in the data.
#[derive(Clone, Default)]
pub struct Breaks {
    /// Whether the mesh or the time grid may differ from those given.
    pub are_followed: bool,
    /// On those that could not be followed.
    pub warnings: Vec<String>,
    /// Whether the cells and the steps are only a start, so that their number says nothing of how many kinks to follow.
    pub are_coarse: bool,
}

impl Breaks {
    /// A grid with facets wherever one of the `data` has a break. `what` names them.
    pub fn split_cells<const D: usize>(&mut self, grid: Mesh<D>, data: &[FieldSource], what: &str) -> Mesh<D> {
        let split = |shapes: Vec<Shape<D>>| match shapes.is_empty() {
            true => Ok(None),
            false => grid.split_along(&shapes).map(Some).map_err(|error| error.to_string()),
        };
        let rows = if self.are_coarse { COARSE_ROWS[D - 1] } else { 0 };
        let shapes: Result<Vec<_>, String> = data.iter().map(|source| edges(source, &grid, rows)).collect();
        match shapes.map(|shapes| shapes.concat()).and_then(split) {
            Ok(None) => grid,
            Ok(Some(mesh)) => {
                self.are_followed = true;
                mesh
            }
            Err(reason) => {
                self.warnings.push(format!(
                    "the cells cannot be cut along the jumps and kinks of {what}, which costs accuracy: {reason}"
                ));
                grid
            }
        }
    }

    /// A time grid with a point wherever one of the `data` has a break.
    pub fn split_steps<'a>(&mut self, grid: &TimeGrid, data: impl Iterator<Item = &'a Formula>) -> TimeGrid {
        // A table with more rows stands for a smooth curve.
        let max_rows = (2 * grid.steps() + 8).max(if self.are_coarse { COARSE_ROWS[0] } else { 0 });
        let times = data
            .filter_map(Formula::expression)
            .map(|expression| expression.time_breaks([grid.start(), grid.end()], max_rows));
        let cut = |times: Vec<Vec<f64>>| grid.with_points(&times.concat()).map_err(|error| error.to_string());
        match times.collect::<Result<Vec<_>, String>>().and_then(cut) {
            Ok(cut) => {
                self.are_followed |= cut.steps() > grid.steps();
                cut
            }
            Err(reason) => {
                self.warnings.push(format!(
                    "the steps cannot be cut at the jumps and kinks of the data, so short pulses may be missed: {reason}"
                ));
                grid.clone()
            }
        }
    }
}

/// The most rows of a table that count as kinks. More would multiply the cells, and stand for a smooth function.
fn max_rows<const D: usize>(mesh: &Mesh<D>) -> usize {
    let along_an_axis = (mesh.cell_count() as f64).powf(1.0 / D as f64) as usize;
    8 + if D == 1 { 2 * along_an_axis } else { along_an_axis }
}

/// Shapes on whose edges a function has its breaks. At least so many `rows` of a table count.
fn edges<const D: usize>(source: &FieldSource, mesh: &Mesh<D>, rows: usize) -> Result<Vec<Shape<D>>, String> {
    let max_rows = max_rows(mesh).max(rows);
    let bounds = mesh.bounds();
    let file = match source {
        FieldSource::Formula(Formula::Expression(expression)) => {
            return shapes_of(&expression.breaks(&bounds, max_rows)?);
        }
        FieldSource::Formula(Formula::Function(..)) => return Ok(Vec::new()),
        FieldSource::File(file) => file,
    };
    // A table that cannot be read is refused when its values are needed.
    let Ok(table) = file.over_mesh(&bounds) else { return Ok(Vec::new()) };
    let mut shapes = Vec::new();
    for (axis, [low, high]) in bounds.into_iter().enumerate() {
        let rows: Vec<f64> = table.kinks(axis).into_iter().filter(|&row| low < row && row < high).collect();
        if rows.len() <= max_rows {
            shapes.extend(rows.into_iter().map(|position| Shape::new(Below { axis, position })));
        }
    }
    Ok(shapes)
}

/// A formula that is free of t, as a field that is integrated exactly up to its breaks.
pub fn observable<const D: usize>(formula: &Formula, mesh: &Mesh<D>) -> Field<D> {
    let edges = edges(&FieldSource::Formula(formula.clone()), mesh, 0);
    formula.field(1.0).with_edges(&edges.unwrap_or_default())
}

struct Below {
    axis: usize,
    position: f64,
}

impl<const D: usize> LevelSet<D> for Below {
    fn value(&self, x: [f64; D]) -> f64 {
        x[self.axis] - self.position
    }

    fn bounds(&self, cell: [[f64; 2]; D]) -> Option<LevelBounds<D>> {
        let gradient = std::array::from_fn(|l| [f64::from(l == self.axis); 2]);
        Some(LevelBounds::new(cell[self.axis].map(|end| end - self.position), gradient))
    }
}
