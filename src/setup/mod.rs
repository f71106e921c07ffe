//! A problem file, checked and ready to become a solver. One module reads each section.

mod boundary;
mod constants;
mod equation;
mod formulas;
mod grid;
mod mesh;
mod method;
mod output;
mod source;
mod time;

use std::collections::BTreeMap;
use std::path::PathBuf;

use trefftz_runtime::{Error, Field, Mesh, Problem, Solver};

pub use constants::SYSTEMS;
pub use formulas::field;
pub use grid::subdivide;
pub use method::solver_name;
pub use output::{OutputSetup, Part};

use crate::failure::{Failure, Outcome};
use crate::input::{self, Node};
use boundary::BoundarySetup;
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

/// The arguments that name a problem.
#[derive(clap::Args)]
pub struct ProblemFile {
    /// The problem file, in TOML
    #[arg(value_name = "PROBLEM.toml")]
    pub path: PathBuf,
    /// Override a key of the file, as in --set method.p=4; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

impl ProblemFile {
    pub fn at(path: PathBuf) -> Self {
        Self { path, settings: Vec::new() }
    }
}

#[derive(Clone)]
pub struct Setup {
    root: Node,
    pub mesh: MeshSetup,
    pub time: TimeSetup,
    pub equation: EquationSetup,
    boundary: BoundarySetup,
    pub method: MethodSetup,
    pub output: OutputSetup,
}

/// A [`Setup`] in the library's types.
pub struct Built<const D: usize> {
    pub mesh: Mesh<D>,
    pub problem: Problem<D>,
    pub solver: Solver<D>,
    pub exact: Option<Field<D>>,
}

impl Setup {
    pub fn read(file: &ProblemFile) -> Outcome<Self> {
        let root = input::read(&file.path, &file.settings)?;
        check_keys(&root)?;
        let formulas = Formulas::new(&root, file.path.parent().unwrap_or(&file.path))?;
        let section = |name| root.need(name, &format!("a section [{name}]; `trefftz new` writes a whole file"));

        let mesh = MeshSetup::read(section("mesh")?, &formulas)?;
        let (dim, time) = (mesh.dim(), TimeSetup::read(section("time")?, &formulas)?);
        let equation = EquationSetup::read(section("equation")?, root.get("absorber"), &formulas, dim)?;
        let boundary =
            root.read("boundary", |node| BoundarySetup::read(node, &formulas, dim, equation.exact.is_some()))?;
        let method = MethodSetup::read(section("method")?, &formulas, dim)?;
        let output = root.read("output", |node| OutputSetup::read(node, &formulas, &mesh, &time.grid))?;
        Ok(Self {
            mesh,
            time,
            equation,
            boundary: boundary.unwrap_or_default(),
            method,
            output: output.unwrap_or_default(),
            root,
        })
    }

    /// All that decides the results, by key.
    pub fn identity(&self) -> BTreeMap<String, String> {
        let mut all = BTreeMap::new();
        self.root.flatten(&mut all);
        let files = self.equation.checksums().chain(self.mesh.checksum());
        all.extend(files.map(|(key, sum)| (format!("the checksum of {key}"), format!("{sum:08x}"))));
        all.retain(|key, _| !key.starts_with("output.checkpoint_"));
        all
    }

    /// Whether the boundary data are zero, so that all of the solution comes from the initial state.
    pub fn is_undriven(&self) -> bool {
        self.boundary.is_zero()
    }

    pub fn build<const D: usize>(&self) -> Outcome<Built<D>> {
        let mesh = self.mesh.build(16.0 * 8.0 * (2 * self.method.p + 1) as f64)?;
        self.check_output(&mesh)?;
        let built = self.scaled(&mesh, 1.0)?;
        if !self.equation.normalize {
            return Ok(built);
        }
        built.solver.estimate().and_then(|estimate| estimate.check()).map_err(|error| self.explain(error))?;
        let norm = built.solver.initial_fit().map_err(|error| self.explain(error))?.norm;
        if !norm.is_normal() {
            return Err(self
                .initial_key()
                .fail(&format!("its norm is {norm}, so it cannot be normalised"), "move it into the mesh"));
        }
        self.scaled(&mesh, norm.recip())
    }

    /// The problem with its initial state and exact solution times `factor`.
    fn scaled<const D: usize>(&self, mesh: &Mesh<D>, factor: f64) -> Outcome<Built<D>> {
        let exact = self.equation.exact.as_ref().map(|exact| field(exact, factor));
        let problem = Problem::new(mesh.clone(), self.time.grid.clone(), self.equation.initial.field(mesh, factor)?);
        let problem = self.equation.apply(problem)?;
        let problem = self.boundary.apply(problem, exact.as_ref())?;
        Ok(Built { mesh: mesh.clone(), solver: crate::world::join(self.method.solver(&problem)), problem, exact })
    }

    fn check_output<const D: usize>(&self, mesh: &Mesh<D>) -> Outcome {
        let bounds = mesh.bounds();
        let outside = |node: &Node| {
            node.fail("this point is outside the mesh", &format!("choose one within it; it spans {bounds:?}"))
        };
        if let Some((node, _)) =
            self.output.probes.iter().find(|(_, x)| mesh.locate(std::array::from_fn(|l| x[l])).is_none())
        {
            return Err(outside(node));
        }
        match &self.output.slice {
            Some((node, x)) if x.iter().zip(bounds).any(|(&x, [low, high])| x < low || x > high) => Err(outside(node)),
            _ => Ok(()),
        }
    }

    fn key(&self, section: &str, name: &str) -> Option<&Node> {
        self.root.get(section)?.get(name)
    }

    fn initial_key(&self) -> &Node {
        self.key("equation", "initial").or(self.key("equation", "exact")).unwrap_or(&self.root)
    }

    /// Points an error of the library at the key that causes it.
    pub fn explain(&self, error: Error) -> Failure {
        let node = match &error {
            Error::NotFinite { what, .. } if what.contains("initial") => Some(self.initial_key()),
            Error::NotFinite { what, .. } if what.contains("boundary") => self.root.get("boundary"),
            Error::NotFinite { what, .. } if what.contains("potential") => self.key("equation", "potential"),
            Error::NotFinite { .. } => self.key("equation", "exact"),
            Error::IllConditioned { .. } => self.key("method", "space"),
            Error::TooLarge(_) => Some(&self.mesh.size),
            _ => None,
        };
        match node {
            Some(node) => node.refuse(error),
            None => error.into(),
        }
    }
}

/// Refuses unknown keys, and says so if one belongs in another section.
fn check_keys(root: &Node) -> Outcome {
    let check = |table: &Node, known: &[&str]| {
        for (name, node) in table.entries()?.iter().filter(|(name, _)| !known.contains(&name.as_str())) {
            if let Some((home, _)) = SECTIONS.iter().find(|(_, keys)| keys.contains(&name.as_str())) {
                return Err(node.fail_key("this key is in the wrong section", &format!("move it under [{home}]")));
            }
        }
        table.allow(known)
    };
    check(root, &["define", "mesh", "time", "equation", "boundary", "absorber", "method", "output"])?;
    SECTIONS.iter().try_for_each(|(name, keys)| root.get(name).map_or(Ok(()), |section| check(section, keys)))
}
