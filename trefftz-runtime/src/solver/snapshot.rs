//! A solution at one time, in the modes of its cells. Every rank has all of it.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::slab::Slab;
use super::state::State;
use crate::error::{Error, Result};
use crate::mesh::Geometry;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand, Modes, SlabSpace};

/// The points of a cell that are evaluated together.
const RUN: usize = 200;

/// The modes of all cells of a mesh. Snapshots on the same cells share them.
pub struct CellModes {
    /// One that was read from a file has only what locates points.
    pub(crate) mesh: Arc<Geometry>,
    /// For each cell, the position of its modes.
    pub(crate) shapes: Vec<u32>,
    pub(crate) modes: Vec<Modes>,
    /// Where each cell's coefficients start, and their total at the end.
    offsets: Vec<usize>,
}

impl CellModes {
    pub(crate) fn new(mesh: Arc<Geometry>, shapes: Vec<u32>, modes: Vec<Modes>) -> Self {
        let mut offsets = vec![0];
        for (cell, &shape) in shapes.iter().enumerate() {
            offsets.push(offsets[cell] + modes[shape as usize].count());
        }
        Self { mesh, shapes, modes, offsets }
    }

    fn of_space(space: &SlabSpace) -> Result<Self> {
        let shapes = &space.shapes;
        let of_shape = |shape| Modes::new(&space.mesh, shapes.first(shape), space.degree(shapes.first(shape)));
        let modes = (0..shapes.len()).par_map(of_shape).collect::<Result<_>>()?;
        Ok(Self::new(space.mesh.clone(), shapes.of.clone(), modes))
    }

    fn serve(&self, space: &SlabSpace) -> bool {
        Arc::ptr_eq(&self.mesh, &space.mesh)
            && self.shapes == space.shapes.of
            && (0..self.shapes.len()).all(|cell| self.of(cell).degree() == space.degree(cell))
    }

    fn of(&self, cell: usize) -> &Modes {
        &self.modes[self.shapes[cell] as usize]
    }

    /// The number of space dimensions.
    pub fn dimension(&self) -> usize {
        self.mesh.dim
    }

    fn count(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }
}

/// A polynomial on each cell of a mesh, whose dimension is known at run time.
pub struct Snapshot {
    modes: Arc<CellModes>,
    coefficients: Vec<Complex64>,
}

impl Snapshot {
    /// Of `factor` times a state at a single time. It takes the `known` modes if they are those of its cells.
    pub(crate) fn new(
        state: &State,
        time: &TimeRule,
        factor: Complex64,
        known: Option<&Arc<CellModes>>,
    ) -> Result<Self> {
        let space = &state.form.space;
        let modes = match known.filter(|modes| modes.serve(space)) {
            Some(modes) => modes.clone(),
            None => Arc::new(CellModes::of_space(space)?),
        };
        let project = |cells: &[u32]| {
            let rule = space.cell_rule(cells[0] as usize, Integrand::Products);
            let table = modes.of(cells[0] as usize).values(&rule.points);
            let tests = Mat::from_fn(table.ncols(), rule.len(), |j, q| factor * rule.weights[q] * table[(q, j)]);
            tests * &state.sample(cells, &rule.points, time, Derivatives::None)[0]
        };
        let batches = space.owned.batches();
        let mut coefficients = vec![Complex64::ZERO; modes.count()];
        for (cells, part) in batches.iter().zip(batches.iter().par_map(|cells| project(cells))) {
            for (k, &cell) in cells.iter().enumerate() {
                coefficients[modes.offsets[cell as usize]..][..part.nrows()].copy_from_slice(part.col_as_slice(k));
            }
        }
        space.partition.team.sum_all(&mut coefficients);
        Ok(Self { modes, coefficients })
    }

    /// ψ at time `t`. It takes the `known` modes if they are those of the slab's cells.
    ///
    /// # Errors
    /// `t` is outside the slab.
    pub fn of_slab<const D: usize>(slab: &Slab<D>, t: f64, known: Option<&Arc<CellModes>>) -> Result<Self> {
        let state = &slab.0.state;
        Self::new(state, &state.instant(t)?, state.form.potential.phase(t), known)
    }

    /// From what [`Self::modes`] and [`Self::coefficients`] give.
    ///
    /// # Errors
    /// The two do not belong together.
    pub fn from_parts(modes: Arc<CellModes>, coefficients: Vec<Complex64>) -> Result<Self> {
        if coefficients.len() != modes.count() || !coefficients.iter().all(|c| c.is_finite()) {
            return Err(Error::BadSetting("the coefficients of a state do not fit its cells".into()));
        }
        Ok(Self { modes, coefficients })
    }

    /// Those of its cells.
    pub fn modes(&self) -> &Arc<CellModes> {
        &self.modes
    }

    /// Of each cell's modes in turn.
    pub fn coefficients(&self) -> &[Complex64] {
        &self.coefficients
    }

    /// Fills `out` with the value at each of the flat `coordinates`, or with each point's `gradient`. Beyond the mesh they
    /// are `outside`. It runs on the calling thread alone.
    pub fn evaluate(&self, coordinates: &[f64], gradient: bool, outside: Complex64, out: &mut [Complex64]) {
        let mesh = self.mesh();
        let point = |k: usize| Point::new(&coordinates[k * mesh.dim..][..mesh.dim]);
        let locate = |k: usize| Some((mesh.locate(point(k))? as u32, k));
        let mut located: Vec<(u32, usize)> = (0..coordinates.len() / mesh.dim).filter_map(locate).collect();
        located.sort_unstable();
        out.fill(outside);
        for run in located.chunk_by(|a, b| a.0 == b.0).flat_map(|run| run.chunks(RUN)) {
            let cell = run[0].0 as usize;
            let points: Vec<Point> = run.iter().map(|&(_, k)| point(k) - mesh.anchor(cell)).collect();
            let parts = if gradient { self.gradients(cell, &points) } else { vec![self.values(cell, &points)] };
            for (q, &(_, k)) in run.iter().enumerate() {
                for (l, part) in parts.iter().enumerate() {
                    out[k * parts.len() + l] = part[q];
                }
            }
        }
    }

    pub(crate) fn mesh(&self) -> &Arc<Geometry> {
        &self.modes.mesh
    }

    /// Of the polynomial on a cell.
    pub(crate) fn degree(&self, cell: usize) -> usize {
        self.modes.of(cell).degree()
    }

    /// A cell's polynomial at points given from its anchor.
    pub(crate) fn values(&self, cell: usize, points: &[Point]) -> Vec<Complex64> {
        self.combine(cell, &self.modes.of(cell).values(points))
    }

    /// Likewise its derivative along each axis.
    fn gradients(&self, cell: usize, points: &[Point]) -> Vec<Vec<Complex64>> {
        let modes = self.modes.of(cell);
        let values = modes.values(points);
        (0..modes.dim()).map(|l| self.combine(cell, &modes.derivatives(points, &values, |_| Point::unit(l)))).collect()
    }

    /// From a table of a cell's modes to the values of ψ.
    fn combine(&self, cell: usize, table: &Mat<f64>) -> Vec<Complex64> {
        let offsets = &self.modes.offsets;
        let mut values = vec![Complex64::ZERO; table.nrows()];
        for (j, c) in self.coefficients[offsets[cell]..offsets[cell + 1]].iter().enumerate() {
            values.iter_mut().zip(table.col_as_slice(j)).for_each(|(sum, mode)| *sum += mode * c);
        }
        values
    }
}
