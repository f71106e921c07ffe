//! The `[equation]` section, and `[absorber]`.

use trefftz_expression::Expression;
use trefftz_runtime::{Absorber, Problem, Units};

use super::formulas::Formulas;
use super::source::Source;
use crate::failure::Outcome;
use crate::input::{Node, Value, suggest};
use crate::table::Interpolation;

pub const KEYS: &[&str] = &["initial", "exact", "normalize", "potential", "hbar", "mass", "units"];
pub const ABSORBER_KEYS: &[&str] = &["width", "wavenumber", "along"];

const DEFAULT: &str = "default";

#[derive(Clone)]
pub struct EquationSetup {
    pub initial: Source,
    pub exact: Option<Expression>,
    pub normalize: bool,
    pub hbar: f64,
    pub mass: f64,
    pub units: Option<Units>,
    /// By region.
    potential: Vec<(String, Node, Source)>,
    absorber: Option<(Node, Absorber)>,
}

impl EquationSetup {
    pub fn read(section: &Node, absorber: Option<&Node>, formulas: &Formulas<'_>, dim: usize) -> Outcome<Self> {
        let exact = section.read("exact", |node| formulas.expression(node, dim))?;
        let initial = match &exact {
            Some(exact) if section.get("initial").is_none_or(|node| node.is_word("exact")) => {
                Source::Expression(exact.clone())
            }
            _ => {
                let node = section.need("initial", "initial = \"exp(-x^2)\", or an `exact` solution")?;
                Source::read(node, formulas, dim, Interpolation::Cubic)?
            }
        };
        let pieces = match section.get("potential") {
            Some(node @ Node { value: Value::Table(regions), .. }) if node.get("file").is_none() => regions.clone(),
            whole => whole.map(|node| (DEFAULT.into(), node.clone())).into_iter().collect(),
        };
        let piece = |(name, node): (String, Node)| {
            Source::read(&node, formulas, dim, Interpolation::Monotone).map(|source| (name, node, source))
        };
        let constant =
            |name, default: f64| Outcome::Ok(section.read(name, |node| formulas.positive(node))?.unwrap_or(default));
        let (units, absorber) =
            (formulas.units, absorber.map(|node| Outcome::Ok((node.clone(), read_absorber(node, formulas)?))));
        Ok(Self {
            initial,
            exact,
            normalize: section.read("normalize", Node::flag)?.unwrap_or(false),
            hbar: constant("hbar", units.map_or(1.0, Units::hbar))?,
            mass: constant("mass", units.map_or(1.0, Units::electron_mass))?,
            units,
            potential: pieces.into_iter().map(piece).collect::<Outcome<_>>()?,
            absorber: absorber.transpose()?,
        })
    }

    pub fn has_potential(&self) -> bool {
        !self.potential.is_empty()
    }

    /// The checksums of the data files, by key.
    pub fn checksums(&self) -> impl Iterator<Item = (String, u32)> {
        self.potential.iter().map(|(_, _, source)| source).chain([&self.initial]).filter_map(Source::checksum)
    }

    pub fn apply<const D: usize>(&self, problem: Problem<D>) -> Outcome<Problem<D>> {
        let (mesh, regions) = (problem.mesh(), problem.mesh().regions());
        let mut problem = self.units.into_iter().fold(problem, Problem::units).hbar(self.hbar).mass(self.mass);
        for (name, node, source) in &self.potential {
            let known: Vec<&str> = regions.iter().map(|region| &*region.name).chain([DEFAULT]).collect();
            problem = match &**name {
                DEFAULT => problem.potential(source.potential(&mesh)?),
                name if known.contains(&name) => problem.potential_in(name, source.potential(&mesh)?),
                name => return Err(node.fail_key("the mesh has no region of this name", &suggest(name, &known))),
            };
        }
        match &self.absorber {
            Some((node, absorber)) => problem.absorber(absorber).map_err(|error| node.refuse(error)),
            None => Ok(problem),
        }
    }
}

fn read_absorber(section: &Node, formulas: &Formulas<'_>) -> Outcome<Absorber> {
    let width = formulas.positive(section.need("width", "width = 3, best two or three wavelengths")?)?;
    let wavenumber = formulas.positive(section.need("wavenumber", "wavenumber = 4, that of the waves to absorb")?)?;
    Ok(Absorber::new(width, wavenumber)
        .along(section.list("along").iter().map(Node::text).collect::<Outcome<Vec<_>>>()?))
}
