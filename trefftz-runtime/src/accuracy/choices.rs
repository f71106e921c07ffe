//! All that a search decides, in a form that can be stored.

use std::sync::Arc;

use super::request::Accuracy;
use crate::error::{Error, Result};
use crate::mesh::{Axes, Geometry};
use crate::problem::{DynProblem, Problem, TimeGrid};
use crate::solver::{Options, Solver};

/// With the problem as it was given, they repeat a run.
#[derive(Clone, Debug)]
pub struct Choices {
    /// For each level, and each cell of the grid so far: a bit for each axis along which it is halved.
    pub halvings: Vec<Vec<u8>>,
    /// Of the cells of the resulting mesh, once shapes have cut it.
    pub orders: Vec<usize>,
    /// The slabs.
    pub time: TimeGrid,
    /// Of the linear solver.
    pub tolerance: f64,
}

impl Choices {
    /// A solver for the problem that they were made for, changed to them.
    ///
    /// # Errors
    /// They do not fit its mesh.
    pub fn apply<const D: usize>(&self, solver: &Solver<D>) -> Result<Solver<D>> {
        let mesh = halve(&solver.options.problem.mesh, &self.halvings)?;
        Ok(Solver::with_options(self.options(&solver.options, &mesh)))
    }

    /// `mesh` is the one that the halvings make.
    pub(super) fn options(&self, given: &Options, mesh: &Arc<Geometry>) -> Options {
        let mut problem: DynProblem = given.problem.on_mesh(mesh);
        problem.time = self.time.clone();
        let mut options = Options { problem: Arc::new(problem), tolerance: self.tolerance, ..given.clone() };
        options.choices.orders = Some(self.orders.as_slice().into());
        options
    }
}

/// A problem on its mesh after some [`Choices::halvings`].
///
/// # Errors
/// They do not fit the mesh.
pub fn halved<const D: usize>(problem: &Problem<D>, halvings: &[Vec<u8>]) -> Result<Problem<D>> {
    Ok(Problem(problem.0.on_mesh(&halve(&problem.0.mesh, halvings)?)))
}

/// A solver with some [`Choices::orders`].
pub fn with_orders<const D: usize>(solver: &Solver<D>, orders: &[usize]) -> Solver<D> {
    let mut options = solver.options.clone();
    options.choices.orders = Some(orders.into());
    Solver::with_options(options)
}

/// A solver and an accuracy for the part of their run up to an `end`.
///
/// # Errors
/// That is not after the start.
pub fn until<const D: usize>(solver: &Solver<D>, accuracy: &Accuracy, end: f64) -> Result<(Solver<D>, Accuracy)> {
    let mut options = solver.options.clone();
    let problem = Arc::make_mut(&mut options.problem);
    let points = (0..problem.time.steps()).map(|k| problem.time.point(k)).take_while(|&t| t < end);
    problem.time = TimeGrid::from_points(points.chain([end]).collect::<Vec<_>>())?;
    problem.potential.kicks.retain(|kick| kick.time < end);
    let mut accuracy = accuracy.clone();
    accuracy.times.iter_mut().for_each(|times| times.retain(|&t| t < end));
    Ok((Solver::with_options(options), accuracy))
}

fn halve(mesh: &Arc<Geometry>, halvings: &[Vec<Axes>]) -> Result<Arc<Geometry>> {
    if halvings.is_empty() {
        return Ok(mesh.clone());
    }
    let mut grid = mesh.uncut();
    for (level, axes) in halvings.iter().enumerate() {
        if axes.len() != grid.cells.len() {
            return Err(Error::BadMesh(format!(
                "level {level} of the halvings is for {} cells, and the grid has {}; \
                 restore the mesh and the potential that they were chosen for",
                axes.len(),
                grid.cells.len()
            )));
        }
        grid = Arc::new(grid.refine_along(axes)?);
    }
    mesh.derived(|_| Ok(Arc::unwrap_or_clone(grid))).map(Arc::new)
}
