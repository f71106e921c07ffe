//! `mesh.inside`, and conditions as the runtime's shapes.

use std::collections::HashMap;

use trefftz_expression::{Condition, Expression, Level};
use trefftz_runtime::{LevelBounds, LevelSet, Mesh, Shape};

use super::formulas::Formulas;
use super::mesh_source::MeshSource;
use crate::error::Result;
use crate::input::{Content, Node};

/// The domain is what all the parts share.
#[derive(Clone)]
pub struct InsideSetup {
    node: Node,
    parts: Vec<Part>,
}

#[derive(Clone)]
struct Part {
    /// Of its wall.
    name: Option<String>,
    node: Node,
    source: ShapeSource,
}

#[derive(Clone)]
enum ShapeSource {
    Condition(Expression),
    /// The boundary of its mesh.
    File(MeshSource),
}

impl InsideSetup {
    pub fn read(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        let part = |name: Option<&String>, node: &Node| {
            Ok(Part { name: name.cloned(), node: node.clone(), source: ShapeSource::read(node, formulas, dim)? })
        };
        let parts = match &node.content {
            Content::Table(entries) if node.get("file").is_none() => {
                entries.iter().map(|(name, node)| part(Some(name), node)).collect::<Result<_>>()?
            }
            _ => vec![part(None, node)?],
        };
        if let Some(default) = node.get("default") {
            return Err(
                default.fail_key("[boundary] takes this word for all other walls", "give the wall another name")
            );
        }
        if parts.is_empty() {
            return Err(node.fail("this has no condition", "write one, such as { rim = \"hypot(x, y) < 1\" }"));
        }
        Ok(Self { node: node.clone(), parts })
    }

    /// The domain of the mesh under the key `node`, and of the `others` if there are any.
    pub fn of_mesh(node: &Node, source: MeshSource, others: Option<Self>) -> Self {
        let mut parts = vec![Part { name: None, node: node.clone(), source: ShapeSource::File(source) }];
        parts.extend(others.into_iter().flat_map(|others| others.parts));
        Self { node: node.clone(), parts }
    }

    /// The checksums of its files, by key.
    pub fn checksums(&self) -> impl Iterator<Item = (String, u32)> {
        self.parts.iter().filter_map(|part| match &part.source {
            ShapeSource::File(file) => {
                let key = part.node.get("file").unwrap_or(&part.node).key.clone();
                Some((key, file.checksum()))
            }
            ShapeSource::Condition(_) => None,
        })
    }

    pub fn apply<const D: usize>(&self, grid: &Mesh<D>) -> Result<Mesh<D>> {
        let mut shapes = Vec::new();
        for Part { name, node, source } in &self.parts {
            let shape = match source {
                ShapeSource::Condition(expression) => {
                    let condition = expression.condition(&surroundings(grid)).map_err(|message| {
                        let (cause, remedy) = message.split_once("; ").unwrap_or((&message, "simplify it"));
                        node.fail(cause, remedy)
                    })?;
                    Converter::default().shape(&condition)
                }
                ShapeSource::File(file) => file.mesh::<D>().and_then(|mesh| Shape::from_mesh(&mesh)),
            };
            let shape = shape.map_err(|error| node.refuse(error))?;
            shapes.push(if let Some(name) = name { shape.named(name) } else { shape });
        }
        grid.inside(&Shape::all(shapes)).map_err(|error| self.node.refuse(error))
    }
}

impl ShapeSource {
    fn read(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        if node.function().is_some() {
            let remedy =
                "write it as an expression, such as \"hypot(x, y) < 1\"; `remove` takes a function, for whole cells";
            return Err(node.fail("a function does not tell where its edge is, so it cannot cut cells", remedy));
        }
        if !matches!(node.content, Content::Table(_)) {
            if node.text().is_ok_and(|text| text.to_lowercase().ends_with(".msh")) {
                return Err(node.fail("this is a file name", &format!("write {{ file = {:?} }}", node.text()?)));
            }
            let expression = formulas.expression(node, dim)?;
            if expression.depends_on_time() {
                let remedy = "remove t from this; for a wall that moves, use a high, smooth potential";
                return Err(node.fail("the shape cannot change with time", remedy));
            }
            return Ok(Self::Condition(expression));
        }
        node.allow(&["file"])?;
        let path = node.need("file", "file = \"outline.msh\"")?;
        let file = MeshSource::read(path, formulas)?;
        if file.dim() != dim || dim == 1 {
            let fault = format!("this mesh is {}D, and the grid {dim}D", file.dim());
            return Err(path.fail(&fault, "give both in 2D or both in 3D, or use it as mesh.file instead"));
        }
        Ok(Self::File(file))
    }
}

/// The grid's box and a little more, so that a condition whose edge lies along a side still names it.
fn surroundings<const D: usize>(grid: &Mesh<D>) -> [[f64; 2]; D] {
    grid.bounds().map(|[low, high]| [low - 1e-9 * (high - low), high + 1e-9 * (high - low)])
}

/// For conditions that come from one expression.
pub fn shapes_of<const D: usize>(conditions: &[Condition]) -> Result<Vec<Shape<D>>, String> {
    let mut converter = Converter::default();
    conditions.iter().map(|condition| converter.shape(condition).map_err(|error| error.to_string())).collect()
}

/// Makes one shape of each level set, however often it occurs.
#[derive(Default)]
struct Converter<const D: usize> {
    levels: HashMap<usize, Shape<D>>,
}

impl<const D: usize> Converter<D> {
    fn shape(&mut self, condition: &Condition) -> trefftz_runtime::Result<Shape<D>> {
        let mut each = |parts: &[Condition]| parts.iter().map(|part| self.shape(part)).collect::<Result<Vec<_>, _>>();
        Ok(match condition {
            Condition::Constant(true) => Shape::all([]),
            Condition::Constant(false) => Shape::any([]),
            Condition::All(parts) => Shape::all(each(parts)?),
            Condition::Any(parts) => Shape::any(each(parts)?),
            Condition::Not(part) => !self.shape(part)?,
            Condition::Polygon(corners) => Shape::polygon(corners)?,
            Condition::Negative(level) => {
                self.levels.entry(level.id()).or_insert_with(|| Shape::new(LevelFormula(level.clone()))).clone()
            }
        })
    }
}

struct LevelFormula(Level);

impl<const D: usize> LevelSet<D> for LevelFormula {
    fn value(&self, x: [f64; D]) -> f64 {
        self.0.value(&x)
    }

    fn bounds(&self, cell: [[f64; 2]; D]) -> Option<LevelBounds<D>> {
        let bounds = self.0.bounds(&cell)?;
        Some(LevelBounds::new(bounds.value, std::array::from_fn(|l| bounds.slopes[l])))
    }
}
