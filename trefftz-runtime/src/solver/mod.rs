//! Marching over the slabs, and the solution that results.

#[cfg(test)]
mod distributed;
mod estimate;
pub(crate) mod jumps;
mod ledger;
mod march;
mod slab;
mod solution;
mod state;
mod strategy;
mod system;

use std::sync::{Arc, OnceLock};

pub use estimate::{Estimate, memory_limit};
pub(crate) use ledger::{Ledger, Step};
pub use march::March;
pub(crate) use march::Marcher;
pub use slab::Slab;
pub use solution::Solution;
pub(crate) use state::State;
pub use system::SlabSystem;

use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::form::{Factors, Form, Penalty};

use crate::linear::LinearSolver;
use crate::problem::{DynProblem, Potential, Problem};
use crate::space::{Choice, Family, Kernels, Polynomials, Scaling, SlabSpace, Space, SpaceBuilder, SpaceLayout};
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
    fn in_team(self, team: Team) -> Self {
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
        let plan = self.plan()?;
        let strategy = plan.strategy()?;
        strategy.estimate.check()?;
        Ok(March(Marcher::new(plan, strategy.policy)))
    }

    /// Solves all slabs and keeps them.
    ///
    /// # Errors
    /// A setting out of range, data that are not finite, or a linear system that cannot be solved.
    pub fn solve(&self) -> Result<Solution<D>> {
        Ok(Solution { slabs: self.march()?.collect::<Result<_>>()? })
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
        let (mesh, conditions) = (&self.problem.mesh, self.problem.conditions.assign(&self.problem.mesh)?.into());
        let [low, high] = mesh.bounds();
        Ok(Plan {
            problem: self.problem.clone(),
            linear_solver: self.linear_solver,
            tolerance: self.tolerance,
            penalty: self.penalty,
            factors: self.penalty.factors(family.order, D, (high - low).0.into_iter().fold(0.0, f64::max))?,
            conditions,
            builder: SpaceBuilder {
                potential: self.potential()?,
                shapes: mesh.shapes(),
                partition: self.partition()?,
                family,
                scaling: self.scaling,
            },
        })
    }

    pub(crate) fn potential(&self) -> Result<Potential> {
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

/// A [`Solver`] whose settings are checked, with its dimension known at run time.
pub(crate) struct Plan {
    pub problem: Arc<DynProblem>,
    pub builder: SpaceBuilder,
    pub penalty: Penalty,
    linear_solver: LinearSolver,
    tolerance: f64,
    factors: Factors,
    conditions: Arc<[u32]>,
}

impl Plan {
    /// The form on slab `index`.
    pub fn form(&self, index: usize) -> Result<Form> {
        self.form_from(self.builder.layout(index)?)
    }

    fn form_from(&self, layout: SpaceLayout) -> Result<Form> {
        Ok(self.form_on(self.builder.space(layout)?))
    }

    /// The form on a slab of no length, whose basis is orthonormal in space.
    pub fn snapshot(&self) -> Result<Form> {
        Ok(self.form_on(self.builder.snapshot_space()?))
    }

    fn form_on(&self, space: SlabSpace) -> Form {
        Form::new(&self.builder.potential, &self.conditions, space, self.factors)
    }
}
