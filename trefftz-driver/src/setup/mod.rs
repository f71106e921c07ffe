//! A problem, checked and ready to become a solver. One module reads each section.

mod accuracy;
mod boundary;
mod breaks;
mod chosen;
mod constants;
mod defined_tables;
mod discretise;
mod doubts;
mod eigenstates;
mod equation;
mod features;
mod field_source;
mod formula;
mod formulas;
mod grade;
mod grid;
mod header_unit;
mod inputs;
mod mesh;
mod mesh_source;
mod method;
mod operator;
mod output;
mod potential;
mod shapes;
mod table_file;
mod table_units;
mod time;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use trefftz_runtime::{Error as RuntimeError, Mesh};

pub use breaks::observable;
pub use chosen::Chosen;
pub use constants::SYSTEMS;
pub use discretise::Discretisation;
pub use formula::Formula;
pub use grid::subdivide;
pub use method::solver_name;
pub use output::{Momenta, OutputSetup, Subdomain};

use crate::error::{Error, Result};
use crate::input::{self, Content, Node, Value};
use accuracy::{AccuracySetup, BY_HAND};
use boundary::BoundarySetup;
use defined_tables::DefinedTables;
use doubts::Doubts;
use equation::EquationSetup;
use formulas::Formulas;
use mesh::MeshSetup;
use method::MethodSetup;
use time::TimeSetup;

/// The sections with fixed keys.
pub const SECTIONS: [(&str, &[&str]); 6] = [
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
    /// By key, once [`Self::recognising_functions`] has found them.
    function_checksums: Vec<(String, u32)>,
    /// What the names of files are relative to.
    folder: PathBuf,
    pub(crate) accuracy: Option<AccuracySetup>,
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

impl Setup {
    /// Reads a problem file, and applies each `KEY=VALUE` of `settings` to it.
    ///
    /// # Errors
    /// The file cannot be read or is refused. The message shows the line.
    pub fn from_file(path: impl AsRef<Path>, settings: &[String]) -> Result<Self> {
        Self::read_file(path.as_ref(), settings, &[], true)
    }

    /// The same for one run of a scan, with the settings that are `varied` after the others.
    ///
    /// # Errors
    /// Those of [`Self::from_file`].
    pub fn varied_from_file(path: impl AsRef<Path>, settings: &[String], varied: &[String]) -> Result<Self> {
        Self::read_file(path.as_ref(), settings, varied, true)
    }

    /// The same for a problem that need have no `[time]`, no `[equation]` and no initial state.
    ///
    /// # Errors
    /// Those of [`Self::from_file`].
    pub fn stationary_from_file(path: impl AsRef<Path>, settings: &[String]) -> Result<Self> {
        Self::read_file(path.as_ref(), settings, &[], false)
    }

    fn read_file(path: &Path, settings: &[String], varied: &[String], evolves: bool) -> Result<Self> {
        let mut setup = Self::read(input::read(path, settings, varied)?, path.parent().unwrap_or(path), evolves)?;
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
        Self::read(problem.to_root()?, folder.as_ref(), true)
    }

    /// The same for a problem that need have no `time`, no `equation` and no initial state.
    ///
    /// # Errors
    /// Those of [`Self::from_value`].
    pub fn stationary_from_value(problem: &Value, folder: impl AsRef<Path>) -> Result<Self> {
        Self::read(problem.to_root()?, folder.as_ref(), false)
    }

    fn read(root: Node, folder: &Path, evolves: bool) -> Result<Self> {
        check_keys(&root)?;
        let mut formulas = Formulas::new(&root, folder)?;
        formulas.set_tables(field_source::read_defined_tables(&formulas)?);
        let section = |name| root.need(name, &format!("a section [{name}]; `trefftz new` writes a whole file"));

        let mesh = MeshSetup::read(section("mesh")?, &formulas)?;
        mesh.check_replacement(&root)?;
        let dim = mesh.dim();
        let empty = root.with(Content::Table(Vec::new()));
        let needed = |name| if evolves { section(name) } else { Ok(root.get(name).unwrap_or(&empty)) };
        let read_time = if evolves { TimeSetup::read } else { TimeSetup::read_start };
        let time = read_time(needed("time")?, &formulas, dim)?;
        let equation = EquationSetup::read(needed("equation")?, root.get("absorber"), &formulas, dim, evolves)?;
        let boundary =
            root.read("boundary", |node| BoundarySetup::read(node, &formulas, dim, equation.exact.is_some()))?;
        let method = MethodSetup::read(root.get("method").unwrap_or(&empty), &formulas, dim)?;
        let output = OutputSetup::read(root.get("output").unwrap_or(&empty), &formulas, &mesh, &time.grid)?;
        if let Some(node) = root.get("output").filter(|_| evolves) {
            output.check_formats(node)?;
        }
        // Without the section there are not even times for frames.
        let output = if evolves && root.get("output").is_none() { OutputSetup::default() } else { output };
        let setup = Self {
            accuracy: AccuracySetup::read(&root, &formulas, evolves)?,
            folder: folder.into(),
            function_checksums: Vec::new(),
            inputs: inputs::named_files(&root, folder),
            tables: formulas.tables,
            doubts: formulas.doubts,
            mesh,
            time,
            equation,
            boundary: boundary.unwrap_or_default(),
            method,
            output,
            root,
        };
        setup.check_accuracy()?;
        Ok(setup)
    }

    /// The number of space dimensions: 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.mesh.dim()
    }

    /// A copy whose identity tells its functions from others, by their values on its `mesh`.
    pub(crate) fn recognising_functions<const D: usize>(&self, mesh: &Mesh<D>) -> Result<Self> {
        Ok(Self { function_checksums: inputs::function_checksums(&self.root, mesh, &self.time.grid)?, ..self.clone() })
    }

    /// All that decides the results, by key.
    pub(crate) fn identity(&self) -> BTreeMap<String, String> {
        let mut all = BTreeMap::new();
        self.root.flatten(&mut all);
        let files = self.equation.checksums().chain(self.mesh.checksums()).chain(self.tables.checksums());
        let files = files.chain(self.function_checksums.iter().cloned());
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

    /// Whether some boundary data are those of the exact solution.
    pub(crate) fn has_exact_walls(&self) -> bool {
        self.boundary.uses_exact()
    }

    /// Refuses a problem with an accuracy for a `task` that needs fixed choices.
    pub(crate) fn need_choices(&self, task: &str) -> Result {
        if self.accuracy.is_none() {
            return Ok(());
        }
        Err(Error::bad_input(format!(
            "{task} needs fixed cells, steps and p, and this problem leaves them to an accuracy\n  \
             help: {BY_HAND}"
        )))
    }

    /// Refuses the keys that an accuracy cannot start from.
    fn check_accuracy(&self) -> Result {
        let rivals = [
            (self.key("method", "space").filter(|_| !self.method.is_trefftz()), "this space"),
            (self.key("time", "substeps").filter(|_| self.time.has_substeps()), "sub-steps"),
            (self.mesh.moving_refinement(), "a refinement that depends on t"),
        ];
        match rivals.into_iter().find_map(|(node, what)| Some(AccuracySetup::refuse(node?, what))) {
            Some(error) if self.accuracy.is_some() => Err(error),
            _ => Ok(()),
        }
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

    /// The key of a term of the Hamiltonian, if a text of the library's starts with its name.
    fn operator_key(&self, text: &str) -> Option<&Node> {
        let keys = [
            ("the vector potential", "equation", "vector_potential"),
            ("the mass", "equation", "mass"),
            ("the nonlinearity", "equation", "nonlinearity"),
            ("the Bloch", "mesh", "bloch"),
            ("the moment", "output", "momentum"),
        ];
        keys.into_iter()
            .find(|(subject, ..)| text.starts_with(subject))
            .and_then(|(_, section, name)| self.key(section, name))
    }

    /// The key that gives the function which the library calls `what`.
    fn function_key(&self, what: &str) -> Option<&Node> {
        if let Some(node) = self.cell_key(what) {
            Some(node)
        } else if let Some(node) = self.operator_key(what) {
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
            RuntimeError::BadSetting(message) => self.cell_key(message).or(self.operator_key(message)),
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
