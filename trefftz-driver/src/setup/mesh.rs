//! The `[mesh]` section: a grid or a Gmsh file, and what is done to it.

use std::cell::Cell;

use num_complex::Complex64;
use trefftz_runtime::internal::{available, count, halved, needed};
use trefftz_runtime::{Mesh, Problem, Solver, memory_limit};

use super::chosen::read_halvings;
use super::doubts::Doubts;
use super::formula::Formula;
use super::formulas::Formulas;
use super::grade::GradeSetup;
use super::grid::GridSetup;
use super::mesh_source::MeshSource;
use super::shapes::InsideSetup;
use crate::error::{ErrorKind, Result};
use crate::input::{Content, Node};

pub const KEYS: &[&str] = &[
    "box",
    "cells",
    "nodes",
    "shape",
    "file",
    "periodic",
    "bloch",
    "walls",
    "refine_where",
    "remove",
    "refine",
    "inside",
    "grade",
    "halve",
];

/// The name of the walls that `remove` lays bare, unless it gives one.
const CUT: &str = "cut";
const OWN_CELLS: &str = "remove `cells` and `shape` to use the mesh's own cells";

#[derive(Clone)]
pub struct MeshSetup {
    /// The key that sets the size of the mesh.
    pub size: Node,
    base: BaseMesh,
    /// Each is applied in turn.
    operations: Vec<(Node, MeshOperation)>,
    halvings: usize,
    /// It cuts the mesh that the rest describes.
    inside: Option<InsideSetup>,
    /// They come after that.
    gradings: Vec<GradeSetup>,
    /// The conditions of `refine_where` from the first that depends on time. The solver applies them to each slab.
    moving: Vec<(Node, Formula)>,
    /// `halve`, which comes after the potential has cut the cells.
    levels: Option<(Node, Vec<Vec<u8>>)>,
    /// The mesh whose place the grid has taken.
    replaced: Option<MeshSource>,
    /// The wave vector, with a number for each axis.
    pub bloch: Option<Vec<f64>>,
}

#[derive(Clone)]
enum BaseMesh {
    Grid(GridSetup),
    /// With whether the `$Periodic` section of a file counts.
    Given(MeshSource, bool),
}

#[derive(Clone)]
enum MeshOperation {
    Periodic(usize),
    Wall(String),
    Refine(Formula),
    Remove(String, Formula),
}

impl MeshSetup {
    pub fn read(section: &Node, formulas: &Formulas<'_>) -> Result<Self> {
        section.exclude("file", &["box", "nodes"])?;
        let (flag, axes): (Vec<&Node>, Vec<&Node>) =
            section.list("periodic").iter().partition(|node| node.flag().is_ok());
        let everywhere = flag.first().filter(|node| node.flag().is_ok_and(|flag| flag));
        // The mesh whose boundary cuts the grid.
        let mut outline = None;
        let mut sides = Vec::new();
        let (base, size) = match section.get("file") {
            Some(node) => {
                let source = MeshSource::read(node, formulas)?;
                let has_pairs = everywhere.is_some() && matches!(source, MeshSource::File(_));
                match section.get("cells").or(section.get("shape")) {
                    Some(size) => {
                        check_cover(section, size, &source, has_pairs)?;
                        sides = source.surroundings().map_err(|error| node.refuse(error))?;
                        let bounds: Vec<_> = sides.iter().map(|ends| ends.map(|side| side.at)).collect();
                        outline = Some((node, source));
                        (BaseMesh::Grid(GridSetup::over(&bounds, section, formulas)?), size.clone())
                    }
                    None => (BaseMesh::Given(source, has_pairs), node.clone()),
                }
            }
            None => GridSetup::read(section, formulas).map(|(grid, size)| (BaseMesh::Grid(grid), size))?,
        };
        let halvings = section.read("refine", |node| formulas.count(node, 0..=24))?.unwrap_or(0);
        let size = match section.get("refine") {
            Some(refine) if halvings > 0 => refine.clone(),
            _ => size,
        };
        let mut setup = Self {
            size,
            base,
            operations: Vec::new(),
            halvings,
            inside: None,
            gradings: Vec::new(),
            moving: Vec::new(),
            levels: None,
            replaced: outline.as_ref().map(|(_, source)| source.clone()),
            bloch: None,
        };
        let dim = setup.dim();
        setup.levels = section.read("halve", |node| Ok((node.clone(), read_halvings(node, dim)?)))?;
        if let Some(node) = section.get("inside") {
            if !setup.is_boxes() {
                let remedy =
                    "give `box` and `cells`, with no `shape`; or add `cells` to `file`, for a grid within its walls";
                return Err(node.fail_key("only a grid of boxes can be cut", remedy));
            }
            setup.inside = Some(InsideSetup::read(node, formulas, dim)?);
        }
        if let Some((node, source)) = outline {
            setup.inside = Some(InsideSetup::of_mesh(node, source, setup.inside.take()));
        }
        let names = [("x", 0), ("y", 1), ("z", 2)];
        if let (Some(&node), BaseMesh::Grid(_) | BaseMesh::Given(_, false)) = (everywhere, &setup.base) {
            setup.operations.extend((0..dim).map(|axis| (node.clone(), MeshOperation::Periodic(axis))));
        }
        for node in axes {
            setup.operations.push((node.clone(), MeshOperation::Periodic(node.choice(&names[..dim])?)));
        }
        for (node, operation) in &setup.operations {
            if let MeshOperation::Periodic(axis) = operation
                && sides.get(*axis).is_some_and(|ends| !ends.iter().all(|side| side.is_flat))
            {
                return Err(node.fail(
                    "the mesh does not end in flat walls along this axis, so a grid cannot join them",
                    OWN_CELLS,
                ));
            }
        }
        setup.bloch = section.read("bloch", |node| setup.read_bloch(node, formulas))?;
        for node in section.list("walls") {
            setup.operations.push((node.clone(), MeshOperation::Wall(node.text()?.into())));
        }
        if let Some(node) = section.get("grade") {
            setup.gradings = GradeSetup::read_all(node, formulas, dim)?;
        }
        for node in section.list("refine_where") {
            let condition = formulas.on_cells(node, dim)?;
            if condition.depends_on_time() || !setup.moving.is_empty() {
                setup.moving.push((node.clone(), condition));
            } else {
                setup.operations.push((node.clone(), MeshOperation::Refine(condition)));
            }
        }
        for node in section.list("remove") {
            let named = if let Content::Table(entries) = &node.content {
                entries.clone()
            } else {
                vec![(CUT.into(), node.clone())]
            };
            for (name, node) in named {
                let condition = formulas.on_cells(&node, dim)?;
                if condition.depends_on_time() {
                    return Err(node.fail("the domain cannot change with time", "remove t from this"));
                }
                setup.operations.push((node, MeshOperation::Remove(name, condition)));
            }
        }
        Ok(setup)
    }

    /// It may have a number for each axis, or for each periodic one in the order of `periodic`.
    fn read_bloch(&self, node: &Node, formulas: &Formulas<'_>) -> Result<Vec<f64>> {
        if matches!(self.base, BaseMesh::Given(_, true)) {
            return formulas.point(node, self.dim());
        }
        let periodic = |(_, operation): &(Node, MeshOperation)| match operation {
            MeshOperation::Periodic(axis) => Some(*axis),
            _ => None,
        };
        let axes: Vec<usize> = self.operations.iter().filter_map(periodic).collect();
        if axes.is_empty() {
            return Err(
                node.fail_key("a Bloch phase needs periodic ends", "add periodic = [\"x\"], or remove this key")
            );
        }
        let mut wave_vector = formulas.reals(node)?;
        if wave_vector.len() == axes.len() && axes.len() < self.dim() {
            let along = |axis: usize| axes.iter().position(|&known| known == axis).map_or(0.0, |k| wave_vector[k]);
            wave_vector = (0..self.dim()).map(along).collect();
        }
        if wave_vector.len() != self.dim() {
            return Err(
                node.fail("this has the wrong length", "write one number for each axis, or for each periodic one")
            );
        }
        if (0..self.dim()).any(|axis| wave_vector[axis] != 0.0 && !axes.contains(&axis)) {
            return Err(node.fail("this has a part along an axis that is not periodic", "make that part zero"));
        }
        Ok(wave_vector)
    }

    pub fn dim(&self) -> usize {
        match &self.base {
            BaseMesh::Grid(grid) => grid.dim(),
            BaseMesh::Given(source, _) => source.dim(),
        }
    }

    /// Whether shapes can cut it.
    pub fn is_boxes(&self) -> bool {
        matches!(&self.base, BaseMesh::Grid(grid) if !grid.simplices)
    }

    /// The checksums of its files, by key.
    pub fn checksums(&self) -> impl Iterator<Item = (String, u32)> {
        let own = match &self.base {
            BaseMesh::Grid(_) => None,
            BaseMesh::Given(source, _) => Some(source.checksum()),
        };
        let own = own.map(|checksum| ("mesh.file".into(), checksum));
        own.into_iter().chain(self.inside.iter().flat_map(InsideSetup::checksums))
    }

    /// Whether the mesh file names a region so.
    pub fn has_region(&self, name: &str) -> bool {
        matches!(&self.base, BaseMesh::Given(source, _) if source.has_region(name))
    }

    /// Refuses what a grid in place of a mesh would change or drop. `root` is the problem.
    pub fn check_replacement(&self, root: &Node) -> Result {
        let Some(source) = &self.replaced else { return Ok(()) };
        if let Some(absorber) = root.get("absorber").filter(|absorber| absorber.list("along").is_empty()) {
            let message = "in a grid that takes the place of a mesh, the absorber has no default walls";
            return Err(absorber.fail_key(message, &format!("name them with `along`, or {OWN_CELLS}")));
        }
        for key in ["potential", "mass"] {
            let Some(Content::Table(entries)) =
                root.get("equation").and_then(|section| Some(&section.get(key)?.content))
            else {
                continue;
            };
            if let Some((_, node)) =
                entries.iter().find(|(name, _)| name != "default" && name != "file" && source.has_region(name))
            {
                let message = "a grid that takes the place of a mesh drops its regions";
                return Err(node.fail_key(message, &format!("write the jumps as conditions, or {OWN_CELLS}")));
            }
        }
        Ok(())
    }

    /// What a user should raise to get smaller cells.
    pub fn finer(&self) -> &str {
        match &self.base {
            BaseMesh::Given(..) => "the mesh (mesh.refine halves its cells)",
            BaseMesh::Grid(grid) if grid.chosen_cells().is_some() => "mesh.cells",
            BaseMesh::Grid(_) => &self.size.key,
        }
    }

    /// Halves every cell along each axis.
    pub fn refine(&mut self) {
        let shaped = self.operations.iter().any(|(_, operation)| !matches!(operation, MeshOperation::Periodic(_)));
        match &mut self.base {
            BaseMesh::Grid(grid) if !shaped => grid.refine(),
            _ => self.halvings += 1,
        }
    }

    /// The part of what [`Self::build`] gives that is inside the shape, graded.
    pub fn finish<const D: usize>(&self, mut mesh: Mesh<D>, doubts: &Doubts) -> Result<Mesh<D>> {
        if let Some(inside) = &self.inside {
            mesh = inside.apply(&mesh)?;
        }
        self.gradings.iter().try_fold(mesh, |mesh, grading| grading.apply(&mesh, doubts))
    }

    /// The cells along each axis, unless the problem gives them.
    pub fn chosen_cells(&self) -> Option<Vec<usize>> {
        if let BaseMesh::Grid(grid) = &self.base { grid.chosen_cells() } else { None }
    }

    /// The same with twice as many cells along each axis, if they are ours to choose and still few.
    pub fn with_more_cells(&self) -> Option<Self> {
        let mut finer = self.clone();
        let BaseMesh::Grid(grid) = &mut finer.base else { return None };
        grid.chosen_cells().filter(|_| grid.cells() < 1000.0)?;
        grid.refine();
        Some(finer)
    }

    pub fn with_halvings<const D: usize>(&self, problem: Problem<D>) -> Result<Problem<D>> {
        match &self.levels {
            Some((node, levels)) => halved(&problem, levels).map_err(|error| node.refuse(error)),
            None => Ok(problem),
        }
    }

    /// The first condition of `refine_where` that depends on time.
    pub fn moving_refinement(&self) -> Option<&Node> {
        self.moving.first().map(|(node, _)| node)
    }

    pub fn with_moving_refinement<const D: usize>(&self, solver: Solver<D>) -> Solver<D> {
        self.moving.iter().fold(solver, |solver, (_, condition)| solver.refine_where(condition.field(1.0)))
    }

    /// Warns that one of those conditions, counted from 0, halves nothing. It may do so if the run is extended.
    pub fn doubt_moving_refinement(&self, index: usize, doubts: &Doubts) {
        doubts.add(&self.moving[index].0, "this holds at the centre of no cell in any step, so it refines nothing");
    }

    /// The mesh before a shape cuts it. `bytes` is the least that solving takes for each cell, beyond the mesh itself.
    pub fn build<const D: usize>(&self, bytes: f64) -> Result<Mesh<D>> {
        let fits = |node: &Node, cells: f64| {
            let least = cells * (300.0 * D as f64 + bytes);
            let limit = memory_limit();
            let message = format!(
                "{} cells need at least {} of memory, and there are {}",
                count(cells),
                needed(least),
                available(limit)
            );
            if least <= limit {
                Ok(())
            } else {
                Err(node
                    .fail(&message, "use fewer cells; a higher p on few cells is usually more accurate too")
                    .with_kind(ErrorKind::TooLarge))
            }
        };
        let mut mesh = match &self.base {
            BaseMesh::Grid(grid) => fits(&self.size, grid.cells()).map(|()| grid.build())?,
            BaseMesh::Given(MeshSource::File(file), true) => file.periodic_mesh(),
            BaseMesh::Given(source, _) => source.mesh(),
        }
        .map_err(|error| self.size.refuse(error))?;
        for (node, operation) in &self.operations {
            mesh = operation.apply(node, &mesh)?;
            fits(node, mesh.cell_count() as f64)?;
        }
        fits(&self.size, mesh.cell_count() as f64 * ((D * self.halvings) as f64).exp2())?;
        (0..self.halvings).try_fold(mesh, |mesh, _| mesh.refined()).map_err(|error| self.size.refuse(error))
    }
}

/// Refuses what cannot go with a grid within the walls of a mesh. `key` asks for that grid.
fn check_cover(section: &Node, key: &Node, source: &MeshSource, has_pairs: bool) -> Result {
    if source.dim() == 1 {
        return Err(key.fail_key("a grid can take the place of a mesh only in 2D and 3D", OWN_CELLS));
    }
    if let Some(node) = section.get("walls") {
        return Err(node.fail_key("a wall without thickness cannot cut a grid", OWN_CELLS));
    }
    match section.get("periodic") {
        Some(node) if has_pairs => {
            Err(node.fail("a grid cannot take the periodic pairs of a file", "name the axes, as in [\"x\", \"y\"]"))
        }
        _ => Ok(()),
    }
}

impl MeshOperation {
    fn apply<const D: usize>(&self, node: &Node, mesh: &Mesh<D>) -> Result<Mesh<D>> {
        let hits = Cell::new(0);
        let undefined = Cell::new(None);
        let failure = Cell::new(None);
        let holds = |condition: &Formula, x: [f64; D]| {
            let mut value = [Complex64::ZERO];
            if let Err(error) = condition.evaluate(&[x], 0.0, &mut value) {
                failure.set(Some(error));
            }
            match value[0] {
                Complex64::ZERO => {}
                Complex64::ONE => hits.set(hits.get() + 1),
                _ => undefined.set(Some((x, value[0]))),
            }
            value[0] == Complex64::ONE
        };
        let changed = match self {
            Self::Periodic(axis) => return mesh.periodic(*axis).map_err(|error| node.refuse(error)),
            Self::Wall(name) => return mesh.with_wall(name).map_err(|error| node.refuse(error)),
            Self::Refine(condition) => mesh.refined_where(|x| holds(condition, x)),
            Self::Remove(name, condition) => mesh.without(name, |x| holds(condition, x)),
        };
        if let Some(error) = failure.take() {
            return Err(node.fail_with(error));
        }
        match (undefined.get(), hits.get()) {
            (Some((x, value)), _) => Err(node.fail(
                &format!("this is {value} at {x:?}, neither true nor false"),
                "write a comparison, such as \"x > 0 and y > 0\"",
            )),
            (None, 0) => Err(node.fail("this holds at the centre of no cell", "widen it, or use smaller cells")),
            _ => changed.map_err(|error| node.refuse(error)),
        }
    }
}
