//! The `[equation]` section, and `[absorber]`.

use trefftz_runtime::{Absorber, Problem, Units};

use super::field_source::FieldSource;
use super::formula::Formula;
use super::formulas::Formulas;
use super::operator::OperatorSetup;
use super::potential::PotentialSetup;
use super::table_file::Role;
use crate::error::Result;
use crate::input::{Content, Node};

pub const KEYS: &[&str] = &[
    "initial",
    "exact",
    "normalize",
    "potential",
    "hbar",
    "mass",
    "units",
    "vector_potential",
    "charge",
    "nonlinearity",
];
pub const ABSORBER_KEYS: &[&str] = &["width", "wavenumber", "along"];

#[derive(Clone)]
pub struct EquationSetup {
    pub initial: FieldSource,
    pub exact: Option<Formula>,
    pub normalize: bool,
    pub hbar: f64,
    pub operator: OperatorSetup,
    pub units: Option<Units>,
    pub potential: Option<PotentialSetup>,
    absorber: Option<(Node, Absorber)>,
}

impl EquationSetup {
    /// Unless it `evolves`, it needs no initial state.
    pub fn read(
        section: &Node,
        absorber: Option<&Node>,
        formulas: &Formulas<'_>,
        dim: usize,
        evolves: bool,
    ) -> Result<Self> {
        let exact = section.read("exact", |node| formulas.state(node, dim))?;
        let initial = match &exact {
            Some(exact) if section.get("initial").is_none_or(|node| node.is_word("exact")) => {
                FieldSource::Formula(exact.clone())
            }
            None if !evolves && section.get("initial").is_none() => {
                FieldSource::Formula(formulas.state(&section.with(Content::Number(0.0)), dim)?)
            }
            _ => {
                let node = section.need("initial", "initial = \"exp(-x^2)\", or an `exact` solution")?;
                FieldSource::read(node, formulas, dim, Role::State)?
            }
        };
        let constant = |name| section.read(name, |node| formulas.positive(node));
        let units = formulas.units;
        Ok(Self {
            initial,
            exact,
            normalize: section.read("normalize", Node::flag)?.unwrap_or(false),
            hbar: constant("hbar")?.unwrap_or(units.map_or(1.0, Units::hbar)),
            operator: OperatorSetup::read(section, formulas, dim)?,
            units,
            potential: section.read("potential", |node| PotentialSetup::read(node, formulas, dim))?,
            absorber: match absorber {
                Some(node) => Some((node.clone(), read_absorber(node, formulas)?)),
                None => None,
            },
        })
    }

    /// An absorber counts as one.
    pub fn has_potential(&self) -> bool {
        self.potential.is_some() || self.absorber.is_some()
    }

    /// The checksums of the data files, by key.
    pub fn checksums(&self) -> impl Iterator<Item = (String, u32)> {
        self.potential.iter().flat_map(PotentialSetup::checksums).chain(self.initial.checksum())
    }

    pub fn apply<const D: usize>(&self, mut problem: Problem<D>) -> Result<Problem<D>> {
        if let Some(units) = self.units {
            problem = problem.units(units);
        }
        problem = self.operator.apply(problem.hbar(self.hbar))?;
        if let Some(potential) = &self.potential {
            problem = potential.apply(problem)?;
        }
        match &self.absorber {
            Some((node, absorber)) => problem.absorber(absorber).map_err(|error| node.refuse(error)),
            None => Ok(problem),
        }
    }
}

fn read_absorber(section: &Node, formulas: &Formulas<'_>) -> Result<Absorber> {
    let width = formulas.positive(section.need("width", "width = 3, best two or three wavelengths")?)?;
    let wavenumber = formulas.positive(section.need("wavenumber", "wavenumber = 4, that of the waves to absorb")?)?;
    Ok(Absorber::new(width, wavenumber)
        .along(section.list("along").iter().map(Node::text).collect::<Result<Vec<_>>>()?))
}
