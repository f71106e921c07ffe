//! The public [`Solver`]: a problem and the settings of the method.

use std::sync::{Arc, OnceLock};

use super::estimate::Estimate;
use super::march::{March, Marcher};
use super::plan::Plan;
use super::solution::Solution;
use super::strategy::Strategy;
use super::system::SlabSystem;
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::form::{FormSettings, Penalty};
use crate::linear::LinearSolver;
use crate::problem::{DynProblem, Potential, Problem};
use crate::space::{Choice, Family, Kernels, Polynomials, Scaling, Space, SpaceBuilder};
use crate::team::{Partition, Team};

/// A problem with the method that solves it.
#[derive(Clone)]
#[must_use]
pub struct Solver<const D: usize> {
    problem: Arc<DynProblem>,
    space: Choice,
    scaling: Scaling,
    penalty: Penalty,
    linear_solver: LinearSolver,
    tolerance: f64,
    team: Team,
    /// Made when first needed.
    partition: OnceLock<Arc<Partition>>,
}

impl<const D: usize> Solver<D> {
    /// Solves `problem` with the Trefftz polynomials of a [`trefftz_basis!`](crate::trefftz_basis).
    pub fn new(problem: &Problem<D>, basis: impl Basis<D> + 'static) -> Self {
        let order = basis.order();
        Self::choose(problem, Choice::Kernels(Arc::new(Kernels(Box::new(basis))), order))
    }

    /// Solves `problem` in a polynomial space of order `p`, which is at most 30.
    pub fn polynomial(problem: &Problem<D>, space: Polynomials, p: usize) -> Self {
        Self::choose(problem, Choice::Polynomials(space, p))
    }

    /// Solves `problem` in [`PlaneWaves`](crate::PlaneWaves) or in a space of your own.
    pub fn with_space(problem: &Problem<D>, space: impl Space<D> + 'static) -> Self {
        Self::choose(problem, Choice::Custom(Arc::new(Arc::new(space) as Arc<dyn Space<D>>)))
    }

    fn choose(problem: &Problem<D>, space: Choice) -> Self {
        Self {
            problem: Arc::new(problem.0.clone()),
            space,
            scaling: Scaling::default(),
            penalty: Penalty::default(),
            linear_solver: LinearSolver::default(),
            tolerance: 1e-12,
            team: Team::default(),
            partition: OnceLock::new(),
        }
    }

    /// Chooses how each element's functions are scaled.
    pub fn scaling(self, scaling: Scaling) -> Self {
        Self { scaling, ..self }
    }

    /// Chooses the penalties on jumps.
    pub fn penalty(self, penalty: Penalty) -> Self {
        Self { penalty, ..self }
    }

    /// Chooses how the slabs' linear systems are solved.
    pub fn linear_solver(self, linear_solver: LinearSolver) -> Self {
        Self { linear_solver, ..self }
    }

    /// Sets the relative residual at which iterations stop: between 10⁻¹⁵ and 10⁻², and 10⁻¹² by
    /// default. Each slab adds an error of about that size.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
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
        Self { team, partition: OnceLock::new(), ..self }
    }

    fn partition(&self) -> Result<Arc<Partition>> {
        let partition = match self.partition.get() {
            Some(partition) => partition.clone(),
            None => Arc::new(Partition::new(self.team.clone(), &self.problem.mesh.graph())?),
        };
        Ok(self.partition.get_or_init(|| partition).clone())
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
        Ok(Solution { slabs: self.march()?.collect::<Result<_>>()? })
    }

    /// The size of the run, without assembling anything.
    ///
    /// # Errors
    /// A setting out of range.
    pub fn estimate(&self) -> Result<Estimate> {
        Ok(Strategy::new(&self.plan()?)?.estimate)
    }

    /// Assembles slab `index`, counting from 0. The slabs before it are solved for its load.
    ///
    /// # Errors
    /// No such slab, or those of [`Self::solve`].
    pub fn slab_system(&self, index: usize) -> Result<SlabSystem> {
        let count = self.problem.time.steps();
        if index >= count {
            return Err(Error::BadIndex { what: "slab", index, count });
        }
        if !self.team.is_alone() {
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

    pub(crate) fn plan(&self) -> Result<Plan> {
        let family = Family::new(&self.space, D)?;
        if self.scaling == Scaling::Balanced && !family.is_trefftz() {
            return Err(Error::BadSetting("the balanced scaling is for Trefftz polynomials; choose another".into()));
        }
        if !(1e-15..=1e-2).contains(&self.tolerance) {
            return Err(Error::BadSetting(format!(
                "the tolerance is {:e}; give one from 1e-15 to 1e-2",
                self.tolerance
            )));
        }
        let mesh = &self.problem.mesh;
        let conditions = self.problem.conditions.assign(mesh)?.into();
        let sheets = self.problem.potential.sheets.iter().map(|sheet| mesh.facets_in(sheet.plane)).collect();
        let [low, high] = mesh.bounds();
        let factors = self.penalty.factors(family.order, D, (high - low).0.into_iter().fold(0.0, f64::max))?;
        let mut potential = self.potential()?;
        if self.problem.normalize {
            potential.problem = Arc::new(self.problem.normalized(4 * family.order + 8)?);
        }
        Ok(Plan {
            problem: potential.problem.clone(),
            linear_solver: self.linear_solver,
            tolerance: self.tolerance,
            penalty: self.penalty,
            settings: FormSettings { conditions, sheets, penalty: factors },
            builder: SpaceBuilder::new(potential, self.partition()?, family, self.scaling)?,
        })
    }

    fn potential(&self) -> Result<Potential> {
        /// Of the rule for the mean potential, which need not be exact.
        const DEGREE: usize = 6;
        self.problem.check_constants()?;
        Potential::new(&self.problem, if D <= 3 { DEGREE } else { 2 })
    }
}

impl<const D: usize> std::fmt::Debug for Solver<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Solver<{D}> with {:?}, {:?}", self.scaling, self.penalty)
    }
}
