//! A function that is given by an expression or by a table in a file.

use std::path::PathBuf;
use std::sync::Arc;

use num_complex::Complex64;
use trefftz_expression::Expression;
use trefftz_runtime::{Field, Mesh};

use super::formulas::{Formulas, field};
use crate::error::{Error, Result};
use crate::input::{Content, Node, read_bytes};
use crate::table::{Column, Interpolation, Options, Table};

const KEYS: &[&str] =
    &["file", "box", "endpoint", "indexing", "interpolation", "array", "columns", "x_unit", "factor", "outside"];
const MAX_BYTES: u64 = 2 << 30;

#[derive(Clone)]
pub enum FieldSource {
    Expression(Expression),
    File(Arc<TableFile>),
}

pub struct TableFile {
    node: Node,
    path: PathBuf,
    bytes: Vec<u8>,
    factor: Complex64,
    /// Without the bounds of the mesh, which is not made yet.
    options: Options,
}

impl FieldSource {
    /// `interpolation` is the default for a table.
    pub fn read(node: &Node, formulas: &Formulas<'_>, dim: usize, interpolation: Interpolation) -> Result<Self> {
        if !matches!(node.content, Content::Table(_)) {
            if let Content::Text(text) = &node.content
                && [".npy", ".npz", ".csv"].iter().any(|ending| text.to_lowercase().ends_with(ending))
            {
                return Err(
                    node.fail("this is a file name, not an expression", &format!("write {{ file = {text:?} }}"))
                );
            }
            return formulas.expression(node, dim).map(Self::Expression);
        }
        node.allow(KEYS)?;
        let file = node.need("file", "file = \"data.npy\"")?;
        let path = file.path(formulas.folder)?;
        let bytes = read_bytes(&path, MAX_BYTES).map_err(|error| file.fail_with(error))?;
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
        Ok(Self::File(Arc::new(TableFile { node: file.clone(), path, bytes, factor, options })))
    }

    /// A key for the file's checksum, and that checksum.
    pub fn checksum(&self) -> Option<(String, u32)> {
        let Self::File(file) = self else { return None };
        Some((file.node.key.clone(), crc32fast::hash(&file.bytes)))
    }

    /// The function times `factor`.
    pub fn field<const D: usize>(&self, mesh: &Mesh<D>, factor: f64) -> Result<Field<D>> {
        let file = match self {
            Self::Expression(expression) => return Ok(field(expression, factor)),
            Self::File(file) => file,
        };
        let name = file.path.display().to_string();
        let options = Options { mesh_bounds: mesh.bounds().to_vec(), ..file.options.clone() };
        let table = Table::parse(&name, &file.bytes, &options)
            .map_err(|fault| file.node.fail_with(Error::bad_input(format!("{name}: {fault}"))))?;
        let factor = file.factor * factor;
        let values = move |points: &[[f64; D]], _: f64, out: &mut [Complex64]| {
            table.values(points.as_flattened(), out);
            out.iter_mut().for_each(|value| *value *= factor);
        };
        Ok(Field::batched(values).assume_steady())
    }

    /// As [`Self::field`], with a constant term kept apart from the rest.
    pub fn potential<const D: usize>(&self, mesh: &Mesh<D>) -> Result<Field<D>> {
        let Self::Expression(expression) = self else { return self.field(mesh, 1.0) };
        let (constant, rest) = expression.split_constant();
        if constant.im == 0.0 {
            return Ok(field(&rest, 1.0).plus(constant.re));
        }
        let steady = !rest.depends_on_time();
        let field = Field::batched(move |points, t, out| {
            rest.values(points.as_flattened(), t, out);
            out.iter_mut().for_each(|value| value.im += constant.im);
        });
        Ok(if steady { field.assume_steady() } else { field }.plus(constant.re))
    }
}

fn bounds(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Vec<[f64; 2]>> {
    let axis = |row: &Node| match formulas.reals(row)?[..] {
        [low, high] if low < high && node.rows().len() == dim => Ok([low, high]),
        _ => Err(row.fail("this is no box for the mesh", "write [low, high] for each axis")),
    };
    node.rows().iter().map(axis).collect()
}
