//! `equation.potential`: one for the whole mesh, which may have delta terms, or one for each region.

use trefftz_expression::{Delta, Variable};
use trefftz_runtime::Problem;

use super::field_source::{FieldSource, refuse_file_name};
use super::formula::Formula;
use super::formulas::Formulas;
use super::table_file::Role;
use crate::error::Result;
use crate::input::{Content, Node, suggest};

const DEFAULT: &str = "default";

#[derive(Clone)]
pub struct PotentialSetup {
    node: Node,
    pieces: Vec<Piece>,
    pub deltas: Vec<Delta>,
}

/// The potential in one region, without delta terms.
#[derive(Clone)]
struct Piece {
    region: String,
    node: Node,
    source: FieldSource,
}

impl PotentialSetup {
    pub fn read(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        let regions = match &node.content {
            Content::Table(regions) if node.get("file").is_none() => regions,
            _ => {
                let (piece, deltas) = read_piece(DEFAULT, node, formulas, dim)?;
                return Ok(Self { node: node.clone(), pieces: vec![piece], deltas });
            }
        };
        let mut pieces = Vec::new();
        for (region, node) in regions {
            let (piece, deltas) = read_piece(region, node, formulas, dim)?;
            if let Some(delta) = deltas.first() {
                return Err(node.fail_within(
                    &delta.span,
                    "`delta` cannot stand in a potential by region",
                    "write one expression for the whole mesh, with `if(condition, a, b)` for its parts",
                ));
            }
            pieces.push(piece);
        }
        Ok(Self { node: node.clone(), pieces, deltas: Vec::new() })
    }

    /// The checksums of the data files, by key.
    pub fn checksums(&self) -> impl Iterator<Item = (String, u32)> {
        self.pieces.iter().filter_map(|piece| piece.source.checksum())
    }

    /// The potential without its delta terms, if it is one function for the whole mesh.
    pub fn source(&self) -> Option<&FieldSource> {
        if let [piece] = &self.pieces[..] { Some(&piece.source) } else { None }
    }

    /// Those of all regions.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.pieces.iter().filter_map(|piece| match &piece.source {
            FieldSource::Formula(formula) => Some(formula),
            FieldSource::File(_) => None,
        })
    }

    /// Whether it is free of `t`, but for kicks.
    pub fn is_steady(&self) -> bool {
        !self.pieces.iter().any(|piece| matches!(&piece.source, FieldSource::Formula(v) if v.depends_on_time()))
    }

    pub fn apply<const D: usize>(&self, mut problem: Problem<D>) -> Result<Problem<D>> {
        let mesh = problem.mesh();
        let regions = mesh.regions();
        let known: Vec<&str> = regions.iter().map(|region| &*region.name).chain([DEFAULT]).collect();
        for Piece { region, node, source } in &self.pieces {
            problem = match &**region {
                DEFAULT => problem.potential(source.potential(&mesh)?),
                name if known.contains(&name) => problem.potential_in(name, source.potential(&mesh)?),
                name => return Err(node.fail_key("the mesh has no region of this name", &suggest(name, &known))),
            };
        }
        self.apply_deltas(problem)
    }

    /// Adds the sheets and the kicks, which may cut cells and slabs.
    pub fn apply_deltas<const D: usize>(&self, mut problem: Problem<D>) -> Result<Problem<D>> {
        for delta in &self.deltas {
            let coefficient = Formula::Expression(delta.coefficient.clone()).field(1.0);
            let added = match delta.variable {
                Variable::Axis(axis) => problem.sheet(axis, delta.position, coefficient),
                Variable::Time => problem.kick(delta.position, coefficient),
            };
            problem = added.map_err(|error| self.node.refuse_within(&delta.span, error))?;
        }
        Ok(problem)
    }
}

fn read_piece(region: &str, node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<(Piece, Vec<Delta>)> {
    let piece = |source| Piece { region: region.into(), node: node.clone(), source };
    if matches!(node.content, Content::Table(_) | Content::Object(_)) {
        return Ok((piece(FieldSource::read(node, formulas, dim, Role::Potential)?), Vec::new()));
    }
    refuse_file_name(node)?;
    let potential = formulas.potential(node, dim)?;
    Ok((piece(FieldSource::Formula(Formula::Expression(potential.regular))), potential.deltas))
}
