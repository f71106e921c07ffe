//! The keys of `[equation]` that go beyond a potential: the mass, the vector potential, the charge and the nonlinearity.

use trefftz_runtime::{Field, Problem};

use super::formula::Formula;
use super::formulas::Formulas;
use crate::error::Result;
use crate::input::{Content, Node, suggest};

const DEFAULT: &str = "default";

#[derive(Clone)]
pub struct OperatorSetup {
    /// Where it is one number.
    mass: Option<f64>,
    /// Each with its region, or [`DEFAULT`].
    masses: Vec<(String, Node, Formula)>,
    /// One for each axis, or none.
    pub vector_potential: Vec<Formula>,
    charge: Option<f64>,
    pub nonlinearity: f64,
}

impl OperatorSetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        let real = |name| section.read(name, |node| formulas.real(node));
        let components = section.read("vector_potential", |node| read_components(node, formulas, dim))?;
        let mut setup = Self {
            mass: None,
            masses: Vec::new(),
            vector_potential: components.unwrap_or_default(),
            charge: real("charge")?,
            nonlinearity: real("nonlinearity")?.unwrap_or(0.0),
        };
        if let Some(node) = section.get("charge").filter(|_| setup.vector_potential.is_empty()) {
            let message = "the charge acts only through `vector_potential`; \
                           `potential` is an energy, so write the charge into it";
            formulas.doubts.add(node, message);
        }
        let Some(node) = section.get("mass") else { return Ok(setup) };
        let pieces = match &node.content {
            Content::Table(_) if node.get("file").is_some() => {
                return Err(
                    node.fail("the mass cannot be a file", "name the file under [define], and use that name here")
                );
            }
            Content::Table(regions) => regions.clone(),
            _ => vec![(DEFAULT.into(), node.clone())],
        };
        for (region, node) in pieces {
            let mass = formulas.formula(&node, dim)?;
            if mass.depends_on_time() {
                return Err(node.fail("the mass cannot change with time", "remove t from this"));
            }
            let constant = mass.constant().map(|_| formulas.positive(&node)).transpose()?;
            match constant {
                Some(constant) if region == DEFAULT => setup.mass = Some(constant),
                _ => setup.masses.push((region, node, mass)),
            }
        }
        Ok(setup)
    }

    /// Those whose breaks the cells should follow.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.masses.iter().map(|(.., mass)| mass).chain(&self.vector_potential)
    }

    pub fn apply<const D: usize>(&self, mut problem: Problem<D>) -> Result<Problem<D>> {
        if let Some(mass) = self.mass {
            problem = problem.mass(mass);
        }
        let regions = problem.mesh().regions();
        let known: Vec<&str> = regions.iter().map(|region| &*region.name).chain([DEFAULT]).collect();
        for (region, node, mass) in &self.masses {
            let mass = mass.constant().map_or_else(|| mass.field(1.0), |mass| Field::constant(mass.re));
            let changed = match &**region {
                DEFAULT => problem.varying_mass(mass),
                name if known.contains(&name) => problem.mass_in(name, mass),
                name => return Err(node.fail_key("the mesh has no region of this name", &suggest(name, &known))),
            };
            problem = changed.map_err(|error| node.refuse(error))?;
        }
        if !self.vector_potential.is_empty() {
            problem = problem.vector_potential(std::array::from_fn(|l| self.vector_potential[l].field(1.0)));
        }
        if let Some(charge) = self.charge {
            problem = problem.charge(charge);
        }
        Ok(problem.nonlinearity(self.nonlinearity))
    }
}

fn read_components(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Vec<Formula>> {
    if node.items().len() != dim {
        let message = format!("the mesh has {dim} dimension(s), and this has {} component(s)", node.items().len());
        let example = ["[\"sin(t)\"]", "[\"-B*y/2\", \"B*x/2\"]", "[\"-B*y/2\", \"B*x/2\", 0]"][dim - 1];
        return Err(node.fail(&message, &format!("write one for each axis, as in {example}")));
    }
    node.items().iter().map(|item| formulas.formula(item, dim)).collect()
}
