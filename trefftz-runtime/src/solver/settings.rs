//! The public [`Solver`]: a problem and the settings of the method.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::estimate::Estimate;
use super::march::{March, Marcher};
use super::options::Options;
use super::plan::{Distribution, Plan};
use super::solution::Solution;
use super::system::SlabSystem;
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::form::Penalty;
use crate::linear::LinearSolver;
use crate::problem::{Field, Problem};
use crate::space::{Choice, Functions, Kernels, Polynomials, Scaling, Space};
#[cfg(any(test, feature = "mpi"))]
use crate::team::Team;

/// A problem with the method that solves it.
#[derive(Clone)]
#[must_use]
pub struct Solver<const D: usize> {
    pub(crate) options: Options,
    /// Of the first slab. Made when first needed.
    first: OnceLock<Distribution>,
}

impl<const D: usize> Solver<D> {
    /// Solves `problem` with the Trefftz polynomials of a [`trefftz_basis!`](crate::trefftz_basis).
    pub fn new(problem: &Problem<D>, basis: impl Basis<D> + 'static) -> Self {
        Self::polynomial(problem, Polynomials::Trefftz, basis.order()).with_kernel(basis)
    }

    /// Solves `problem` in a polynomial space of order `p`, which is at most 30.
    pub fn polynomial(problem: &Problem<D>, space: Polynomials, p: usize) -> Self {
        Self::choose(problem, Choice::Polynomials(space, p, BTreeMap::new()))
    }

    /// Solves `problem` in [`PlaneWaves`](crate::PlaneWaves) or in a space of your own.
    pub fn with_space(problem: &Problem<D>, space: impl Space<D> + 'static) -> Self {
        Self::choose(problem, Choice::Custom(Arc::new(Arc::new(space) as Arc<dyn Space<D>>)))
    }

    fn choose(problem: &Problem<D>, space: Choice) -> Self {
        Self::with_options(Options::new(problem.0.clone(), space))
    }

    pub(crate) fn with_options(options: Options) -> Self {
        Self { options, first: OnceLock::new() }
    }

    /// The problem, with its mesh and its steps.
    pub fn problem(&self) -> Problem<D> {
        Problem((*self.options.problem).clone())
    }

    fn changed(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.options);
        Self { first: OnceLock::new(), ..self }
    }

    /// Gives each cell an order of its own: the value of `p` at its centre and the middle of the slab. That must be a
    /// whole number from 1 to the solver's order, or to the highest of [`Self::with_kernel`].
    ///
    /// ```
    /// use trefftz_runtime::prelude::*;
    ///
    /// let packet = Field::steady(|[x]: [f64; 1]| (-(x - 5.0).powi(2)).exp());
    /// let problem = Problem::new(Mesh::grid([[-10.0, 10.0]], [20])?, TimeGrid::even(0.0, 0.2, 2)?, packet);
    /// let solver = Solver::new(&problem, trefftz_basis!(d = 1, p = 5))
    ///     .with_kernel(trefftz_basis!(d = 1, p = 1))
    ///     .p(Field::steady(|[x]: [f64; 1]| if x > 0.0 { 5.0 } else { 1.0 }))
    ///     .substeps(Field::steady(|[x]: [f64; 1]| if x > 0.0 { 4.0 } else { 1.0 }));
    /// assert_eq!(solver.solve()?.dofs(), 2 * (10 * 4 * 11 + 10 * 3));
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    pub fn p(self, p: impl Into<Field<D>>) -> Self {
        self.changed(|options| options.choices.p = Some(p.into().0))
    }

    /// Lets each cell cut the slabs into equal sub-steps: as many as the value at its centre and the middle of the slab.
    /// That must be a whole number from 1 to 256, and give the cell at most 4096 unknowns.
    pub fn substeps(self, substeps: impl Into<Field<D>>) -> Self {
        self.changed(|options| options.choices.substeps = Some(substeps.into().0))
    }

    /// Refines the problem's mesh anew for each slab: halves the cells at whose centre `condition` is 1, and not 0, in
    /// the middle of the slab. Each call adds a level. Where a slab's space holds the one before, ψ passes over exactly.
    ///
    /// Every change of the cells, their orders or their sub-steps costs a new matrix.
    pub fn refine_where(self, condition: impl Into<Field<D>>) -> Self {
        self.changed(|options| options.choices.refinements.push(condition.into().0))
    }

    /// Adds generated kernels for the cells of their order. Trefftz polynomials of other orders are made at run
    /// time, and are slower. Other spaces ignore them.
    pub fn with_kernel(self, basis: impl Basis<D> + 'static) -> Self {
        self.changed(|options| {
            if let Choice::Polynomials(Polynomials::Trefftz, _, kernels) = &mut options.space {
                kernels.insert(basis.order(), Arc::new(Kernels(Box::new(basis))) as Arc<dyn Functions>);
            }
        })
    }

    /// Chooses how each element's functions are scaled.
    pub fn scaling(self, scaling: Scaling) -> Self {
        self.changed(|options| options.scaling = scaling)
    }

    /// Chooses the penalties on jumps.
    pub fn penalty(self, penalty: Penalty) -> Self {
        self.changed(|options| options.penalty = penalty)
    }

    /// Chooses how the slabs' linear systems are solved.
    pub fn linear_solver(self, linear_solver: LinearSolver) -> Self {
        self.changed(|options| options.linear_solver = linear_solver)
    }

    /// Sets the relative residual at which iterations stop: between 10⁻¹⁵ and 10⁻², and 10⁻¹² by
    /// default. Each slab adds an error of about that size.
    pub fn tolerance(self, tolerance: f64) -> Self {
        self.changed(|options| options.tolerance = tolerance)
    }

    /// Shares the run among the ranks of an MPI communicator. Each gives the same problem.
    ///
    /// From here on, every call on the solver and on what it returns is collective: all ranks make
    /// it in the same order, from the thread that made this one, and get the same answer or an error.
    #[cfg(feature = "mpi")]
    pub fn communicator(self, communicator: &impl mpi::traits::Communicator) -> Self {
        self.in_team(Team::over(communicator))
    }

    #[cfg(any(test, feature = "mpi"))]
    pub(crate) fn in_team(self, team: Team) -> Self {
        self.changed(|options| options.team = team)
    }

    /// Streams the slabs. Memory does not grow with their number, unless the caller keeps them.
    ///
    /// # Errors
    /// A setting out of range, or a problem too large for memory. Each slab may fail as in [`Self::solve`].
    pub fn march(&self) -> Result<March<D>> {
        Marcher::new(self.plan()?).map(March)
    }

    /// Solves all slabs and keeps them.
    ///
    /// # Errors
    /// A setting out of range, data that are not finite, or a linear system that cannot be solved.
    pub fn solve(&self) -> Result<Solution<D>> {
        Ok(Solution { slabs: self.march()?.collect::<Result<_>>()?, estimate: None, shortfall: None })
    }

    /// The size of the run, without assembling anything. If the cells change between slabs, it is that of the first.
    ///
    /// # Errors
    /// A setting out of range.
    pub fn estimate(&self) -> Result<Estimate> {
        self.plan()?.estimate()
    }

    /// Assembles slab `index`, counting from 0. The slabs before it are solved for its load.
    ///
    /// # Errors
    /// No such slab, or those of [`Self::solve`].
    pub fn slab_system(&self, index: usize) -> Result<SlabSystem> {
        let count = self.options.problem.time.steps();
        if index >= count {
            return Err(Error::BadIndex { what: "slab", index, count });
        }
        if !self.options.team.is_alone() {
            return Err(Error::BadSetting(
                "a slab's system is not collected from several ranks; ask for it on one".into(),
            ));
        }
        let mut march = self.march()?;
        for slab in march.by_ref().take(index) {
            slab?;
        }
        march.0.into_next_system()
    }

    /// For the first slabs.
    pub(crate) fn plan(&self) -> Result<Plan> {
        self.options.check()?;
        let first = match self.first.get() {
            Some(first) => first.clone(),
            None => Distribution::new(&self.options, 0, None)?,
        };
        Plan::new(&self.options, self.first.get_or_init(|| first).clone())
    }
}

impl<const D: usize> std::fmt::Debug for Solver<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Solver<{D}> with {:?}, {:?}", self.options.scaling, self.options.penalty)
    }
}
