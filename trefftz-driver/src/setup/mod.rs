//! A problem, checked and ready to become a solver. One module reads each section.

mod boundary;
mod breaks;
mod constants;
mod defined_tables;
mod doubts;
mod equation;
mod features;
mod field_source;
mod formulas;
mod grade;
mod grid;
mod header_unit;
mod inputs;
mod mesh;
mod method;
mod output;
mod potential;
mod shapes;
mod table_file;
mod table_units;
mod time;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use trefftz_runtime::internal::{Totals, totals};
use trefftz_runtime::{Error as RuntimeError, Field, Mesh, Problem, Solver, TimeGrid};

pub use breaks::observable;
pub use constants::SYSTEMS;
pub use formulas::{evaluate, field};
pub use grid::subdivide;
pub use method::solver_name;
pub use output::{OutputSetup, Subdomain};

use crate::error::{Error, Result};
use crate::input::{self, Node, Value};
use crate::ranks::Ranks;
use boundary::BoundarySetup;
use breaks::Breaks;
use defined_tables::DefinedTables;
use doubts::Doubts;
use equation::EquationSetup;
use formulas::Formulas;
use mesh::MeshSetup;
use method::MethodSetup;
use time::TimeSetup;

/// The sections with fixed keys.
const SECTIONS: [(&str, &[&str]); 6] = [
    ("mesh", mesh::KEYS),
    ("time", time::KEYS),
    ("equation", equation::KEYS),
    ("absorber", equation::ABSORBER_KEYS),
    ("method", method::KEYS),
    ("output", output::KEYS),
];

/// A problem whose keys and values are checked. What needs the mesh is checked when that is built.
#[derive(Clone)]
pub struct Setup {
    root: Node,
    /// The files that it was read from.
    inputs: Vec<PathBuf>,
    tables: Arc<DefinedTables>,
    /// Complete once the problem is discretised.
    pub(crate) doubts: Doubts,
    pub(crate) mesh: MeshSetup,
    pub(crate) time: TimeSetup,
    pub(crate) equation: EquationSetup,
    boundary: BoundarySetup,
    pub(crate) method: MethodSetup,
    pub(crate) output: OutputSetup,
}

/// A [`Setup`] in the runtime's types.
pub struct Discretisation<const D: usize> {
    /// The problem's, in which sheets may have cut cells.
    pub mesh: Mesh<D>,
    pub problem: Problem<D>,
    pub solver: Solver<D>,
    pub exact: Option<Field<D>>,
    pub breaks: Breaks,
    pub totals: Totals,
}

impl<const D: usize> Discretisation<D> {
    /// The number of slabs, with those that kicks and breaks have cut.
    pub fn steps(&self) -> usize {
        self.problem.time().steps()
    }
}

impl Setup {
    /// Reads a problem file, and applies each `KEY=VALUE` of `settings` to it.
    ///
    /// # Errors
    /// The file cannot be read or is refused. The message shows the line.
    pub fn from_file(path: impl AsRef<Path>, settings: &[String]) -> Result<Self> {
        let path = path.as_ref();
        let mut setup = Self::read(input::read(path, settings)?, path.parent().unwrap_or(path))?;
        setup.inputs.extend(path.canonicalize());
        Ok(setup)
    }

    /// Reads a problem built in code. The files that it names are relative to `folder`.
    ///
    /// It is the same problem as a file with the same keys and values, so each resumes the other's runs.
    ///
    /// # Errors
    /// The problem is refused. The message names the key.
    pub fn from_value(problem: &Value, folder: impl AsRef<Path>) -> Result<Self> {
        Self::read(problem.to_root()?, folder.as_ref())
    }

    fn read(root: Node, folder: &Path) -> Result<Self> {
        check_keys(&root)?;
        let mut formulas = Formulas::new(&root, folder)?;
        formulas.set_tables(field_source::read_defined_tables(&formulas)?);
        let section = |name| root.need(name, &format!("a section [{name}]; `trefftz new` writes a whole file"));

        let mesh = MeshSetup::read(section("mesh")?, &formulas)?;
        let dim = mesh.dim();
        let time = TimeSetup::read(section("time")?, &formulas, dim)?;
        let equation = EquationSetup::read(section("equation")?, root.get("absorber"), &formulas, dim)?;
        let boundary =
            root.read("boundary", |node| BoundarySetup::read(node, &formulas, dim, equation.exact.is_some()))?;
        let method = MethodSetup::read(section("method")?, &formulas, dim)?;
        let output = root.read("output", |node| OutputSetup::read(node, &formulas, &mesh, &time.grid))?;
        Ok(Self {
            inputs: inputs::named_files(&root, folder),
            tables: formulas.tables,
            doubts: formulas.doubts,
            mesh,
            time,
            equation,
            boundary: boundary.unwrap_or_default(),
            method,
            output: output.unwrap_or_default(),
            root,
        })
    }

    /// The number of space dimensions: 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.mesh.dim()
    }

    /// All that decides the results, by key.
    pub(crate) fn identity(&self) -> BTreeMap<String, String> {
        let mut all = BTreeMap::new();
        self.root.flatten(&mut all);
        let files = self.equation.checksums().chain(self.mesh.checksums()).chain(self.tables.checksums());
        all.extend(files.map(|(key, sum)| (format!("the checksum of {key}"), format!("{sum:08x}"))));
        all.retain(|key, _| !key.starts_with("output.checkpoint_"));
        all
    }

    /// Whether the problem is read from this file, under any name.
    pub(crate) fn reads(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    /// Whether the boundary data are zero, so that all of the solution comes from the initial state.
    pub(crate) fn is_undriven(&self) -> bool {
        self.boundary.is_zero()
    }

    /// Builds the mesh, the problem and a solver that works on `ranks`.
    pub(crate) fn discretise<const D: usize>(&self, ranks: &Ranks) -> Result<Discretisation<D>> {
        let mut breaks = Breaks::default();
        let mesh = self.split_cells(self.domain(self.least_bytes_a_cell())?, &mut breaks);
        let potentials = self.equation.potential.iter().flat_map(|potential| potential.expressions());
        let data = potentials.chain(self.boundary.expressions(self.equation.exact.as_ref()));
        let time = breaks.split_steps(&self.time.grid, data);
        Ok(Discretisation { breaks, ..self.discretise_on(&mesh, &time, ranks)? })
    }

    /// The same on cells and steps that breaks in the data have not cut, as in the runs that checkpoints of version 1 hold.
    pub(crate) fn discretise_across_breaks<const D: usize>(&self, ranks: &Ranks) -> Result<Discretisation<D>> {
        self.discretise_on(&self.domain(self.least_bytes_a_cell())?, &self.time.grid, ranks)
    }

    fn least_bytes_a_cell(&self) -> f64 {
        16.0 * 8.0 * (2 * self.method.common_p().unwrap_or(1) + 1) as f64
    }

    /// The mesh before the potential cuts it. `bytes` is the least that solving takes for each cell.
    pub(crate) fn domain<const D: usize>(&self, bytes: f64) -> Result<Mesh<D>> {
        let mesh = self.mesh.build(bytes)?;
        self.tables.cover(&mesh.bounds())?;
        self.mesh.finish(mesh, &self.doubts)
    }

    fn split_cells<const D: usize>(&self, mesh: Mesh<D>, breaks: &mut Breaks) -> Mesh<D> {
        match self.equation.potential.as_ref().and_then(|potential| potential.source()) {
            Some(potential) if self.mesh.is_boxes() => breaks.split_cells(mesh, potential),
            _ => mesh,
        }
    }

    fn discretise_on<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: &TimeGrid,
        ranks: &Ranks,
    ) -> Result<Discretisation<D>> {
        self.output.check_points(mesh)?;
        let discrete = self.scaled(mesh, time, 1.0, ranks)?;
        if !self.equation.normalize {
            return Ok(discrete);
        }
        discrete.solver.estimate().and_then(|estimate| estimate.check()).map_err(|error| self.explain(error))?;
        let norm = discrete.solver.initial_fit().map_err(|error| self.explain(error))?.norm;
        if !norm.is_normal() {
            return Err(self
                .initial_key()
                .fail(&format!("its norm is {norm}, so it cannot be normalised"), "move it into the mesh"));
        }
        self.scaled(mesh, time, norm.recip(), ranks)
    }

    /// `mesh` with the cells cut that the potential's jumps and sheets cross.
    pub(crate) fn cut_by_potential<const D: usize>(&self, mesh: Mesh<D>) -> Result<Mesh<D>> {
        let Some(potential) = &self.equation.potential else { return Ok(mesh) };
        let mesh = self.split_cells(mesh, &mut Breaks::default());
        Ok(potential.apply_deltas(Problem::new(mesh, self.time.grid.clone(), Field::zero()))?.mesh())
    }

    /// The problem with its initial state and exact solution times `factor`.
    fn scaled<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        time: &TimeGrid,
        factor: f64,
        ranks: &Ranks,
    ) -> Result<Discretisation<D>> {
        let exact = self.equation.exact.as_ref().map(|exact| field(exact, factor));
        let problem = Problem::new(mesh.clone(), time.clone(), self.equation.initial.field(mesh, factor)?);
        let problem = self.equation.apply(problem)?;
        let problem = self.boundary.apply(problem, exact.as_ref())?;
        let solver = self.mesh.with_moving_refinement(self.time.with_substeps(self.method.solver(&problem)));
        let totals = totals(&solver).map_err(|error| self.explain(error))?;
        if let Some(index) = totals.idle_refinement {
            self.mesh.doubt_moving_refinement(index, &self.doubts);
        }
        let solver = ranks.distribute(solver);
        Ok(Discretisation { mesh: problem.mesh(), problem, solver, exact, breaks: Breaks::default(), totals })
    }

    pub(crate) fn key(&self, section: &str, name: &str) -> Option<&Node> {
        self.root.get(section)?.get(name)
    }

    fn initial_key(&self) -> &Node {
        self.key("equation", "initial").or(self.key("equation", "exact")).unwrap_or(&self.root)
    }

    /// The key that chooses something for each cell, if a text of the library's starts with its name.
    fn cell_key(&self, text: &str) -> Option<&Node> {
        let word = text.split(' ').next()?;
        let keys = [("method", "p"), ("time", "substeps"), ("mesh", "refine_where")];
        keys.into_iter().find(|&(_, name)| name == word).and_then(|(section, name)| self.key(section, name))
    }

    /// The key that gives the function which the library calls `what`.
    fn function_key(&self, what: &str) -> Option<&Node> {
        if let Some(node) = self.cell_key(what) {
            Some(node)
        } else if what.contains("initial") {
            Some(self.initial_key())
        } else if what.contains("boundary") {
            self.root.get("boundary")
        } else if what.contains("potential") {
            self.key("equation", "potential")
        } else {
            self.key("equation", "exact")
        }
    }

    /// Points an error of the library at the key that causes it.
    pub(crate) fn explain(&self, error: RuntimeError) -> Error {
        let node = match &error {
            RuntimeError::NotFinite { what, .. } | RuntimeError::Field { what, .. } => self.function_key(what),
            RuntimeError::BadSetting(message) if is_about_potential(message) => self.key("equation", "potential"),
            RuntimeError::BadSetting(message) => self.cell_key(message),
            RuntimeError::IllConditioned { .. } => self.key("method", "space"),
            RuntimeError::TooLarge(_) => Some(&self.mesh.size),
            _ => None,
        };
        match node {
            Some(node) => node.refuse(error),
            None => error.into(),
        }
    }
}

fn is_about_potential(message: &str) -> bool {
    ["the potential", "the delta sheet", "the kick"].iter().any(|subject| message.starts_with(subject))
        || message.contains("hard wall")
}

/// Refuses unknown keys, and says so if one belongs in another section.
fn check_keys(root: &Node) -> Result {
    let check = |table: &Node, known: &[&str]| {
        for (name, node) in table.entries()?.iter().filter(|(name, _)| !known.contains(&name.as_str())) {
            if let Some((home, _)) = SECTIONS.iter().find(|(_, keys)| keys.contains(&name.as_str())) {
                return Err(node.fail_key("this key is in the wrong section", &format!("move it under [{home}]")));
            }
        }
        table.allow(known)
    };
    check(root, &["define", "mesh", "time", "equation", "boundary", "absorber", "method", "output"])?;
    for (name, keys) in SECTIONS {
        if let Some(section) = root.get(name) {
            check(section, keys)?;
        }
    }
    Ok(())
}
