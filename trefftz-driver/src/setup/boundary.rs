//! The `[boundary]` section.

use trefftz_runtime::{Boundary, Field, Problem};

use super::formula::Formula;
use super::formulas::Formulas;
use crate::error::Result;
use crate::input::{Content, Node, suggest};

const OPERATORS: [&str; 3] = ["dirichlet", "neumann", "robin"];
const DEFAULT: &str = "default";

#[derive(Clone, Default)]
pub struct BoundarySetup {
    conditions: Vec<NamedCondition>,
}

/// B ψ = g on the boundary of one name.
#[derive(Clone)]
struct NamedCondition {
    name: String,
    node: Node,
    operator: BoundaryOperator,
    /// Absent for the word "exact".
    data: Option<Formula>,
}

/// The B of B ψ = g.
#[derive(Clone, Copy)]
enum BoundaryOperator {
    Dirichlet,
    Neumann,
    /// With its θ.
    Robin(f64),
}

impl BoundarySetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>, dim: usize, has_exact: bool) -> Result<Self> {
        let condition = |(name, node): &(String, Node)| {
            if !matches!(node.content, Content::Table(_)) {
                return Err(node.wrong_kind("a name and its condition, as in default = { dirichlet = \"0\" }"));
            }
            node.allow(&[&OPERATORS[..], &["theta"]].concat())?;
            node.exclude("dirichlet", &["neumann", "robin", "theta"])?;
            node.exclude("neumann", &["robin", "theta"])?;
            let missing = || node.fail("there is no condition", "add `dirichlet`, `neumann` or `robin`");
            let (word, data) = OPERATORS.iter().find_map(|&word| Some((word, node.get(word)?))).ok_or_else(missing)?;
            let operator = match word {
                "dirichlet" => BoundaryOperator::Dirichlet,
                "neumann" => BoundaryOperator::Neumann,
                _ => BoundaryOperator::Robin(
                    formulas.positive(node.need("theta", "theta = 4.0, the wavenumber to absorb")?)?,
                ),
            };
            let data = match (data.is_word("exact"), has_exact) {
                (true, true) => None,
                (true, false) => {
                    return Err(
                        data.fail("there is no exact solution", "add `exact` to [equation], or write the data here")
                    );
                }
                (false, _) => Some(formulas.formula(data, dim)?),
            };
            Ok(NamedCondition { name: name.clone(), node: node.clone(), operator, data })
        };
        Ok(Self { conditions: section.entries()?.iter().map(condition).collect::<Result<_>>()? })
    }

    /// The data, where the word "exact" stands for that solution.
    pub fn formulas<'a>(&'a self, exact: Option<&'a Formula>) -> impl Iterator<Item = &'a Formula> {
        self.conditions.iter().filter_map(move |condition| condition.data.as_ref().or(exact))
    }

    pub fn uses_exact(&self) -> bool {
        self.conditions.iter().any(|condition| condition.data.is_none())
    }

    pub fn is_zero(&self) -> bool {
        self.conditions.iter().all(|condition| condition.data.as_ref().and_then(Formula::constant) == Some(0.0.into()))
    }

    pub fn apply<const D: usize>(&self, mut problem: Problem<D>, exact: Option<&Field<D>>) -> Result<Problem<D>> {
        let known = problem.mesh().boundaries();
        for NamedCondition { name, node, operator, data } in &self.conditions {
            let g = data.as_ref().map(|data| data.field(1.0)).or(exact.cloned()).unwrap_or_else(Field::zero);
            let condition = match (*operator, data.is_some()) {
                (BoundaryOperator::Dirichlet, _) => Boundary::dirichlet(g),
                (BoundaryOperator::Neumann, true) => Boundary::neumann(g),
                (BoundaryOperator::Neumann, false) => Boundary::neumann_of(g),
                (BoundaryOperator::Robin(theta), true) => Boundary::robin(theta, g),
                (BoundaryOperator::Robin(theta), false) => Boundary::robin_of(theta, g),
            };
            problem = match known.iter().find(|boundary| boundary.name == *name) {
                _ if name == DEFAULT => problem.default_boundary(condition),
                Some(boundary) if boundary.boundary_facets > 0 => problem.boundary(name, condition),
                Some(boundary) if boundary.interior_facets == 0 => {
                    let message = "this has no facet: it is periodic or cut away, or its shape makes no wall here";
                    return Err(node.fail_key(message, "remove the condition"));
                }
                Some(_) => {
                    let message = "this is not on the boundary: it is periodic, inside the domain or cut away";
                    return Err(node.fail_key(
                        message,
                        &format!("remove the condition, or make a thin wall of it with walls = [\"{name}\"] in [mesh]"),
                    ));
                }
                None => {
                    let names: Vec<&str> = known.iter().map(|boundary| &*boundary.name).chain([DEFAULT]).collect();
                    return Err(node.fail_key("the mesh has no boundary of this name", &suggest(name, &names)));
                }
            };
        }
        Ok(problem)
    }
}
