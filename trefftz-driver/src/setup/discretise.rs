//! From a checked problem to the runtime's mesh, problem and solver.

use trefftz_runtime::internal::{Totals, initial_norm, starting_as, totals};
use trefftz_runtime::{Accuracy, Field, Mesh, Problem, Solver, Subdomain as Part, TimeGrid};

use super::breaks::Breaks;
use super::eigenstates::States;
use super::field_source::FieldSource;
use super::mesh::MeshSetup;
use super::{Setup, Subdomain};
use crate::error::Result;
use crate::observer::{Observer, Silent};
use crate::ranks::Ranks;

/// A [`Setup`] in the runtime's types.
pub struct Discretisation<const D: usize> {
    /// The problem's, in which sheets may have cut cells.
    pub mesh: Mesh<D>,
    pub problem: Problem<D>,
    pub solver: Solver<D>,
    pub exact: Option<Field<D>>,
    pub breaks: Breaks,
    pub totals: Totals,
    /// If there is one, the rest is what its search starts from, until [`Self::change_to`] is called.
    pub request: Option<Accuracy>,
    /// `mesh.cells`, if the problem leaves them open.
    pub chosen_cells: Option<Vec<usize>>,
    pub states: States<D>,
    /// The parts of `output.flux`, in order.
    pub gates: Vec<Part<D>>,
}

impl<const D: usize> Discretisation<D> {
    /// The number of slabs, with those that kicks and breaks have cut.
    pub fn steps(&self) -> usize {
        self.problem.time().steps()
    }

    /// Turns to the very mesh of a problem that differs in its initial state alone, so that the two can share matrices.
    pub fn share_cells_of(&mut self, other: &Self) {
        self.solver = starting_as(&other.solver, &self.problem);
        self.problem = self.solver.problem();
        self.mesh = other.mesh.clone();
        self.gates.clone_from(&other.gates);
    }

    /// Takes the cells and the steps of another solver for the same problem.
    pub fn change_to(&mut self, solver: Solver<D>) -> Result {
        self.totals = totals(&solver)?;
        self.problem = solver.problem();
        self.mesh = self.problem.mesh();
        self.solver = solver;
        Ok(())
    }
}

impl Setup {
    /// Builds the mesh, the problem and a solver that works on `ranks`.
    pub(crate) fn discretise<const D: usize>(
        &self,
        ranks: &Ranks,
        observer: &mut dyn Observer,
    ) -> Result<Discretisation<D>> {
        let (mesh, mut breaks, chosen_cells) = self.whole_domain()?;
        let potentials = self.equation.potential.iter().flat_map(|potential| potential.formulas());
        let data = potentials.chain(&self.equation.operator.vector_potential);
        let time =
            breaks.split_steps(&self.time.grid, data.chain(self.boundary.formulas(self.equation.exact.as_ref())));
        Ok(Discretisation { breaks, chosen_cells, ..self.discretise_on(&mesh, &time, ranks, observer)? })
    }

    /// The same for eigenstates: on this process alone, and without the initial state.
    pub(crate) fn discretise_stationary<const D: usize>(&self) -> Result<Discretisation<D>> {
        let (mesh, breaks, chosen_cells) = self.whole_domain()?;
        self.output.check_points(&mesh)?;
        Ok(Discretisation { breaks, chosen_cells, ..self.scaled(&mesh, &self.time.grid, None, &Ranks::alone())? })
    }

    /// The mesh, cut along the breaks of the data. With `mesh.cells`, if the problem leaves them open.
    fn whole_domain<const D: usize>(&self) -> Result<(Mesh<D>, Breaks, Option<Vec<usize>>)> {
        let mut cells = self.mesh.clone();
        let mut cut = self.cut_domain(&cells);
        // A shape may be too intricate for the few cells that we start from.
        let mut finer = cells.with_more_cells();
        let is_whole =
            |cut: &Result<(Mesh<D>, Breaks)>| cut.as_ref().is_ok_and(|(_, breaks)| breaks.warnings.is_empty());
        while let Some(more) = finer.filter(|_| !is_whole(&cut)) {
            finer = more.with_more_cells();
            let again = self.cut_domain(&more);
            if is_whole(&again) || cut.is_err() {
                cut = again;
                cells = more;
            }
        }
        let (mesh, breaks) = cut?;
        Ok((mesh, breaks, cells.chosen_cells()))
    }

    /// The same on cells and steps that breaks in the data have not cut, as in the runs that checkpoints of version 1 hold.
    pub(crate) fn discretise_across_breaks<const D: usize>(&self, ranks: &Ranks) -> Result<Discretisation<D>> {
        self.discretise_on(&self.domain(self.least_bytes_a_cell())?, &self.time.grid, ranks, &mut Silent)
    }

    fn least_bytes_a_cell(&self) -> f64 {
        16.0 * 8.0 * (2 * self.method.common_p().unwrap_or(1) + 1) as f64
    }

    /// The mesh before the potential cuts it. `bytes` is the least that solving takes for each cell.
    pub(crate) fn domain<const D: usize>(&self, bytes: f64) -> Result<Mesh<D>> {
        self.domain_on(&self.mesh, bytes)
    }

    fn domain_on<const D: usize>(&self, cells: &MeshSetup, bytes: f64) -> Result<Mesh<D>> {
        let mesh = cells.build(bytes)?;
        self.tables.cover(&mesh.bounds())?;
        cells.finish(mesh, &self.doubts)
    }

    fn cut_domain<const D: usize>(&self, cells: &MeshSetup) -> Result<(Mesh<D>, Breaks)> {
        Ok(self.split_cells(self.domain_on(cells, self.least_bytes_a_cell())?))
    }

    fn split_cells<const D: usize>(&self, mesh: Mesh<D>) -> (Mesh<D>, Breaks) {
        let are_coarse = self.accuracy.is_some() || self.key("mesh", "halve").is_some();
        let mut breaks = Breaks { are_coarse, ..Breaks::default() };
        let potential = self.equation.potential.as_ref().and_then(|potential| potential.source());
        let parts = self.output.fluxes.iter().filter_map(|flux| match &flux.of {
            Subdomain::Where(condition) => Some(condition),
            Subdomain::Region(_) => None,
        });
        let others = self.equation.operator.formulas().chain(parts).cloned().map(FieldSource::Formula);
        let data: Vec<FieldSource> = potential.cloned().into_iter().chain(others).collect();
        let what = if data.len() == 1 && potential.is_some() { "the potential" } else { "the data" };
        let mesh = if self.mesh.is_boxes() { breaks.split_cells(mesh, &data, what) } else { mesh };
        (mesh, breaks)
    }

    fn discretise_on<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: &TimeGrid,
        ranks: &Ranks,
        observer: &mut dyn Observer,
    ) -> Result<Discretisation<D>> {
        self.output.check_points(mesh)?;
        let states = self.find_states(|| self.scaled(mesh, time, None, &Ranks::alone()), ranks, observer)?;
        let discrete = self.normalized(mesh, time, ranks)?;
        let gate = |flux: &super::output::Observable<Subdomain>| {
            let part = match &flux.of {
                Subdomain::Region(name) => Part::region(&discrete.mesh, name),
                Subdomain::Where(condition) => Part::new(&discrete.mesh, &condition.field(1.0)),
            };
            part.map_err(|error| flux.node.refuse(error))
        };
        let gates = self.output.fluxes.iter().map(gate).collect::<Result<_>>()?;
        Ok(Discretisation { states, gates, ..discrete })
    }

    /// With the initial state scaled to norm 1, if it is to be.
    fn normalized<const D: usize>(&self, mesh: &Mesh<D>, time: &TimeGrid, ranks: &Ranks) -> Result<Discretisation<D>> {
        let discrete = self.scaled(mesh, time, Some(1.0), ranks)?;
        if !self.equation.normalize {
            return Ok(discrete);
        }
        let solver = &discrete.solver;
        let norm = match &discrete.request {
            Some(request) => initial_norm(solver, request),
            None => {
                solver.estimate().and_then(|estimate| estimate.check()).and_then(|()| Ok(solver.initial_fit()?.norm))
            }
        };
        let norm = norm.map_err(|error| self.explain(error))?;
        if !norm.is_normal() {
            return Err(self
                .initial_key()
                .fail(&format!("its norm is {norm}, so it cannot be normalised"), "move it into the mesh"));
        }
        self.scaled(mesh, time, Some(norm.recip()), ranks)
    }

    /// `mesh` with the cells cut that the potential's jumps and sheets cross, and then `mesh.halve`.
    pub(crate) fn cut_by_potential<const D: usize>(&self, mesh: Mesh<D>) -> Result<Mesh<D>> {
        let mut problem = Problem::new(self.split_cells(mesh).0, self.time.grid.clone(), Field::zero());
        if let Some(potential) = &self.equation.potential {
            problem = potential.apply_deltas(problem)?;
        }
        Ok(self.mesh.with_halvings(problem)?.mesh())
    }

    /// The problem with its initial state and exact solution times `factor`. Without one, both are zero.
    fn scaled<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: &TimeGrid,
        factor: Option<f64>,
        ranks: &Ranks,
    ) -> Result<Discretisation<D>> {
        let exact =
            self.equation.exact.as_ref().map(|exact| factor.map_or(Field::zero(), |factor| exact.field(factor)));
        let initial = factor.map_or(Ok(Field::zero()), |factor| self.equation.initial.field(mesh, factor))?;
        let mut problem = self.equation.apply(Problem::new(mesh.clone(), time.clone(), initial))?;
        if let Some(wave_vector) = &self.mesh.bloch {
            problem = problem.bloch(std::array::from_fn(|l| wave_vector[l]));
        }
        let problem = self.mesh.with_halvings(self.boundary.apply(problem, exact.as_ref())?)?;
        let mut solver = self.mesh.with_moving_refinement(self.time.with_substeps(self.method.solver(&problem)));
        let totals = totals(&solver).map_err(|error| self.explain(error))?;
        if let Some(index) = totals.idle_refinement {
            self.mesh.doubt_moving_refinement(index, &self.doubts);
        }
        let mut request = None;
        if let Some(accuracy) = &self.accuracy {
            let open = self.method.with_open_orders();
            request = Some(accuracy.request(&self.output, open.is_some().then_some(totals.p)));
            solver = open.map_or(solver, |method| method.solver(&problem));
        }
        Ok(Discretisation {
            mesh: problem.mesh(),
            problem,
            solver: ranks.distribute(solver),
            exact,
            breaks: Breaks::default(),
            totals,
            request,
            chosen_cells: None,
            states: States::default(),
            gates: Vec::new(),
        })
    }
}
