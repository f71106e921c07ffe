//! A function that is given by a formula or by a table in a file.

use std::sync::Arc;

use num_complex::Complex64;
use trefftz_runtime::{Field, Mesh};

use super::defined_tables::DefinedTables;
use super::features;
use super::formula::Formula;
use super::formulas::Formulas;
use super::table_file::{Role, TableFile};
use crate::error::Result;
use crate::input::{Content, Node, Object, read_bytes};
use crate::table::{self, Column, Interpolation, Options};

const KEYS: &[&str] =
    &["file", "box", "endpoint", "indexing", "interpolation", "array", "columns", "x_unit", "factor", "outside"];

#[derive(Clone)]
pub enum FieldSource {
    Formula(Formula),
    File(Arc<TableFile>),
}

impl FieldSource {
    pub fn read(node: &Node, formulas: &Formulas<'_>, dim: usize, role: Role) -> Result<Self> {
        if matches!(node.content, Content::Table(_)) {
            return Ok(Self::File(Arc::new(read_table(node, formulas, dim, role)?)));
        }
        refuse_file_name(node)?;
        formulas.state(node, dim).map(Self::Formula)
    }

    /// A key for the file's checksum, and that checksum.
    pub fn checksum(&self) -> Option<(String, u32)> {
        let Self::File(file) = self else { return None };
        Some(file.checksum())
    }

    /// The function times `factor`.
    pub fn field<const D: usize>(&self, mesh: &Mesh<D>, factor: f64) -> Result<Field<D>> {
        let file = match self {
            Self::Formula(formula) => return Ok(formula.field(factor)),
            Self::File(file) => file,
        };
        let table = Arc::new(file.over_mesh(&mesh.bounds())?);
        let sharp = table.clone();
        let factor = file.factor * factor;
        let values = move |points: &[[f64; D]], _: f64, out: &mut [Complex64]| {
            table.values(points.as_flattened(), out);
            out.iter_mut().for_each(|value| *value *= factor);
        };
        Ok(Field::batched(values).with_features(move |near| features::of_table(&sharp, near)).assume_steady())
    }

    /// As [`Self::field`], with a constant term kept apart from the rest.
    pub fn potential<const D: usize>(&self, mesh: &Mesh<D>) -> Result<Field<D>> {
        let Self::Formula(Formula::Expression(expression)) = self else { return self.field(mesh, 1.0) };
        if expression.constant() == Some(f64::INFINITY.into()) {
            return Ok(Field::constant(f64::INFINITY));
        }
        let (constant, rest) = expression.split_constant();
        let rest = Formula::Expression(rest);
        if constant.im == 0.0 {
            return Ok(rest.field(1.0).plus(constant.re));
        }
        let of_values = rest.clone();
        let field = Field::try_batched(move |points, t, out| -> Result {
            of_values.evaluate(points, t, out)?;
            out.iter_mut().for_each(|value| value.im += constant.im);
            Ok(())
        });
        Ok(rest.described(field).plus(constant.re))
    }
}

/// Refuses the name of a file where an expression is expected.
pub fn refuse_file_name(node: &Node) -> Result {
    match &node.content {
        Content::Text(text) if [".npy", ".npz", ".csv"].iter().any(|ending| text.to_lowercase().ends_with(ending)) => {
            Err(node.fail("this is a file name, not an expression", &format!("write {{ file = {text:?} }}")))
        }
        _ => Ok(()),
    }
}

/// Reads the tables under `[define]`.
pub fn read_defined_tables(formulas: &Formulas<'_>) -> Result<DefinedTables> {
    let mut files = Vec::new();
    for &(name, node) in &formulas.table_nodes {
        // Only a use of the table tells whether its box has the right dimension.
        let dim = node.get("box").map_or(1, |bounds| bounds.rows().len());
        files.push((name.to_owned(), read_table(node, formulas, dim, Role::Defined)?));
    }
    Ok(DefinedTables::new(files))
}

fn read_table(node: &Node, formulas: &Formulas<'_>, dim: usize, role: Role) -> Result<TableFile> {
    node.allow(KEYS)?;
    let file = node.need("file", "file = \"data.npy\"")?;
    let (name, bytes) = match &file.content {
        Content::Object(Object::File(bytes)) => ("the array".into(), bytes.to_vec()),
        _ => {
            let path = file.path(formulas.folder)?;
            (path.display().to_string(), read_bytes(&path, table::size_limit).map_err(|error| file.fail_with(error))?)
        }
    };
    let column = |item: &Node| match &item.content {
        Content::Text(name) => Ok(Column::Name(name.clone())),
        _ => formulas.count(item, 1..=1_000_000).map(Column::Number),
    };
    let interpolations = [
        ("cubic", Interpolation::Cubic),
        ("monotone", Interpolation::Monotone),
        ("linear", Interpolation::Linear),
        ("nearest", Interpolation::Nearest),
    ];
    let interpolation = if role == Role::State { Interpolation::Cubic } else { Interpolation::Monotone };
    let options = Options {
        dim,
        mesh_bounds: Vec::new(),
        bounds: node.read("box", |node| bounds(node, formulas, dim))?,
        endpoint: node.read("endpoint", Node::flag)?.unwrap_or(true),
        swap_xy: node.read("indexing", |node| node.choice(&[("ij", false), ("xy", true)]))?.unwrap_or(false),
        interpolation: node.read("interpolation", |node| node.choice(&interpolations))?.unwrap_or(interpolation),
        array: node.read("array", |node| node.text().map(String::from))?,
        columns: node.read("columns", |node| node.items().iter().map(column).collect())?,
        x_unit: node.read("x_unit", |node| formulas.positive(node))?.unwrap_or(1.0),
        outside: node.read("outside", |node| formulas.real(node))?,
    };
    let factor = node.read("factor", |node| formulas.constant(node))?.unwrap_or(Complex64::ONE);
    let doubts = formulas.doubts.clone();
    Ok(TableFile {
        node: file.clone(),
        keys: node.clone(),
        role,
        units: formulas.units,
        doubts,
        name,
        bytes,
        factor,
        options,
    })
}

fn bounds(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Vec<[f64; 2]>> {
    let axis = |row: &Node| match formulas.reals(row)?[..] {
        [low, high] if low < high && node.rows().len() == dim => Ok([low, high]),
        _ => Err(row.fail("this is no box for the mesh", "write [low, high] for each axis")),
    };
    node.rows().iter().map(axis).collect()
}
