//! A solver's checked settings on one set of cells, from which the form of each slab is made.

use std::sync::Arc;

use super::cells::Cells;
use super::estimate::Estimate;
use super::options::Options;
use super::state::State;
use super::strategy::Strategy;
use crate::error::Result;
use crate::form::{Form, FormSettings};
use crate::problem::{DynProblem, Potential};
use crate::space::{Families, Role, SlabSpace, SpaceBuilder};
use crate::team::Partition;

/// The cells of some slabs, and the ranks that own them.
#[derive(Clone)]
pub(crate) struct Distribution {
    cells: Arc<Cells>,
    families: Families,
    partition: Arc<Partition>,
}

impl Distribution {
    /// On slab `index`.
    pub fn new(options: &Options, index: usize, earlier: Option<&Cells>) -> Result<Self> {
        let cells = Cells::new(options, index, earlier)?;
        let families = Families::new(&options.space, cells.mesh.dim, cells.resolutions.iter().map(|cell| cell.order))?;
        let work = cells.work(|order| families.of(order).count);
        let partition = Partition::new(options.team.clone(), &cells.mesh.graph(), &work)?;
        Ok(Self { cells: Arc::new(cells), families, partition: Arc::new(partition) })
    }
}

pub(crate) struct Plan {
    pub options: Arc<Options>,
    pub cells: Arc<Cells>,
    /// On the mesh of those cells, and normalised if it is to be.
    pub problem: Arc<DynProblem>,
    pub builder: SpaceBuilder,
    pub settings: FormSettings,
}

impl Plan {
    /// For the first slabs, whose cells are given.
    pub fn new(options: &Options, first: Distribution) -> Result<Self> {
        let mesh = &first.cells.mesh;
        let problem = Arc::new(options.problem.on_mesh(mesh));
        // The rule for the mean potential need not be exact.
        let mut potential = Potential::new(&problem, if mesh.dim <= 3 { 6 } else { 2 })?;
        if problem.normalize {
            potential.problem = Arc::new(problem.normalized(4 * first.families.highest().order + 8)?);
        }
        Self::with_potential(Arc::new(options.clone()), first, potential)
    }

    /// For the first slabs.
    pub fn first(options: &Options) -> Result<Self> {
        Self::new(options, Distribution::new(options, 0, None)?)
    }

    /// For eigenstates, with the constant V̄ of the potential given.
    pub fn with_shift(options: &Options, shift: [f64; 2]) -> Result<Self> {
        let distribution = Distribution::new(options, 0, None)?;
        let mut potential = Potential::unshifted(&Arc::new(options.problem.on_mesh(&distribution.cells.mesh)))?;
        potential.shift = shift;
        Self::with_potential(Arc::new(options.clone()), distribution, potential)
    }

    /// The same with every order one less, and each cell on the same rank.
    pub fn with_lower_orders(&self) -> Result<Self> {
        let mut options = (*self.options).clone();
        options.choices.orders = Some(self.cells.resolutions.iter().map(|cell| cell.order - 1).collect());
        let cells = Arc::new(Cells::new(&options, 0, None)?);
        self.redistributed(Arc::new(options), cells, &self.builder.partition)
    }

    /// The same with each cell on the rank that has it in a `state` on this mesh.
    pub fn on_ranks_of(&self, state: &State) -> Result<Self> {
        self.redistributed(self.options.clone(), self.cells.clone(), &state.form.space.partition)
    }

    fn redistributed(&self, options: Arc<Options>, cells: Arc<Cells>, partition: &Arc<Partition>) -> Result<Self> {
        let families = Families::new(&options.space, cells.mesh.dim, cells.resolutions.iter().map(|cell| cell.order))?;
        let distribution = Distribution { cells, families, partition: partition.clone() };
        Self::with_potential(options, distribution, self.builder.potential.clone())
    }

    /// The size of a run on these cells.
    pub fn estimate(&self) -> Result<Estimate> {
        Ok(Strategy::new(self)?.estimate)
    }

    /// For the slabs around one whose cells are not these.
    pub fn for_slab(&self, index: usize) -> Result<Self> {
        let distribution = Distribution::new(&self.options, index, Some(&self.cells))?;
        let mut potential = Potential::unshifted(&Arc::new(self.problem.on_mesh(&distribution.cells.mesh)))?;
        potential.shift = self.builder.potential.shift;
        Self::with_potential(self.options.clone(), distribution, potential)
    }

    fn with_potential(options: Arc<Options>, distribution: Distribution, potential: Potential) -> Result<Self> {
        let Distribution { cells, families, partition } = distribution;
        let problem = potential.problem.clone();
        let settings = FormSettings {
            conditions: problem.conditions.assign(&cells.mesh)?.into(),
            sheets: problem.potential.sheets.iter().map(|sheet| cells.mesh.facets_in(sheet.plane)).collect(),
            penalty: options.penalty,
            integrates_jumps: options.choices.orders.is_some(),
        };
        let builder = SpaceBuilder::new(potential, partition, families, &cells.resolutions, options.scaling)?;
        Ok(Self { options, cells, problem, builder, settings })
    }

    /// The form on slab `index`, where each cell of the mesh has its role and V₀ is taken at `time`.
    pub fn form(&self, index: usize, roles: &[Role], time: f64) -> Result<Form> {
        self.form_on(self.builder.space(self.builder.layout(index, roles)?)?, time)
    }

    /// The form on a slab of no length, whose basis is orthonormal in space.
    pub fn snapshot(&self) -> Result<Form> {
        self.form_on(self.builder.snapshot_space()?, self.problem.time.start())
    }

    pub fn form_on(&self, space: SlabSpace, time: f64) -> Result<Form> {
        Form::new(&self.builder.potential, &self.settings, space, time)
    }
}
