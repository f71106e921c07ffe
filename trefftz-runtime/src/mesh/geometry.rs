//! The mesh behind [`Mesh`](super::Mesh), with its dimension known at run time.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::chart::Layout;
use super::cut::cell::CutCell;
use super::cut::division::Division;
use super::cut::face::CutFacet;
use super::names::Sets;
use super::patch::{Patch, PatchKind};
use super::target::Targets;
use super::tree::BoxTree;
use crate::error::{Error, Result};
use crate::lists::Lists;
use crate::point::{MAX_DIM, Point};

/// The most cells in a mesh.
pub(crate) const MAX_CELLS: usize = 20_000_000;

/// How a cell's nodes describe it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CellKind {
    /// Aligned with the axes; its nodes are its lowest and its highest corner.
    Box,
    /// The image of a reference cell.
    Mapped(Layout),
    /// Bounded by its flat facets. Its nodes are a point that sees all of them, and its vertices.
    Polytope,
    /// What shapes have left of some boxes. Its nodes are the corners of its bounds.
    Cut { index: u32, is_curved: bool },
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub kind: CellKind,
    pub diameter: f64,
    pub measure: f64,
    /// Whether a mapped cell is the mirror image of its reference cell.
    pub inverted: bool,
    /// The corner of a mapped cell that sees all of it most cheaply, if any does.
    pub apex: Option<u8>,
}

impl Cell {
    pub fn is_box(&self) -> bool {
        self.kind == CellKind::Box
    }

    pub fn is_curved(&self) -> bool {
        matches!(self.kind, CellKind::Mapped(layout) if layout.order > 1)
            || matches!(self.kind, CellKind::Cut { is_curved: true, .. })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Facet {
    pub kind: PatchKind,
    /// Whether the patch's own normal points into `inner`.
    pub flipped: bool,
    pub inner: u32,
    /// Absent on the boundary.
    pub outer: Option<u32>,
}

/// A facet as one of its two cells sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Side(u32);

impl Side {
    pub fn new(facet: usize, outer: bool) -> Self {
        Self(2 * facet as u32 + u32::from(outer))
    }

    pub fn facet(self) -> usize {
        (self.0 / 2) as usize
    }

    /// It is below twice the number of facets.
    pub fn number(self) -> u32 {
        self.0
    }

    pub fn is_outer(self) -> bool {
        self.0 % 2 == 1
    }
}

/// The corners of the cells, each once. The nodes are not that: they include points on curves, within polytopes
/// and of removed cells, repeat where cells were refined, and leave out most corners of a box.
#[derive(Clone, Debug)]
pub(crate) struct Vertices {
    /// `dim` numbers for each vertex.
    pub coordinates: Vec<f64>,
    pub of_cells: Lists<usize>,
}

/// How a mesh was cut from a grid.
#[derive(Clone, Default)]
pub(crate) struct Cutting {
    pub grid: Arc<Geometry>,
    pub division: Division,
    /// The axes and positions of planes that no cell may reach across.
    pub planes: Vec<(usize, f64)>,
    /// Whether the mesh has names that cutting the grid would not give it.
    pub has_later_names: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Geometry {
    pub dim: usize,
    /// `dim` numbers for each node.
    pub coordinates: Vec<f64>,
    pub cells: Vec<Cell>,
    pub cell_nodes: Lists,
    pub cell_sides: Lists<Side>,
    pub facets: Vec<Facet>,
    pub facet_nodes: Lists,
    /// For each periodic facet, its nodes at the outer cell, and whether their normal points into that cell.
    pub far_sides: HashMap<u32, (Vec<u32>, bool)>,
    /// Whether some periodic facet is turned or mirrored, and not just shifted.
    pub turned: bool,
    /// Named sets of facets.
    pub boundaries: Sets,
    /// Named sets of cells.
    pub regions: Sets,
    pub cut_cells: Vec<Arc<CutCell>>,
    pub cut_facets: Vec<Arc<CutFacet>>,
    pub cutting: Option<Arc<Cutting>>,
    /// The problem's mesh, if this one refines it for some slabs.
    pub origin: Option<Arc<Geometry>>,
    /// What the cells get smaller towards.
    pub gradings: Vec<Arc<Targets>>,
    pub locator: OnceLock<BoxTree>,
    pub bounds: OnceLock<[Point; 2]>,
    pub vertices: OnceLock<Vertices>,
}

impl Geometry {
    /// Nodes without cells.
    pub fn new(dim: usize, coordinates: Vec<f64>) -> Result<Self> {
        check_dimension(dim)?;
        if let Some(at) = coordinates.iter().position(|x| !x.is_finite()) {
            let vertex = at / dim;
            return Err(Error::BadMesh(format!("vertex {vertex} has a coordinate that is not finite; correct it")));
        }
        Ok(Self { dim, coordinates, ..Self::default() })
    }

    pub fn node_count(&self) -> usize {
        self.coordinates.len() / self.dim
    }

    pub fn node(&self, node: u32) -> Point {
        Point::new(&self.coordinates[node as usize * self.dim..][..self.dim])
    }

    /// The origin of a cell's local coordinates. Working from it keeps small cells accurate
    /// far from the origin, and gives translated cells the same numbers.
    pub fn anchor(&self, cell: usize) -> Point {
        self.node(self.cell_nodes[cell][0])
    }

    /// The cell that sees a facet from `side`.
    pub fn cell_of(&self, side: Side) -> usize {
        let facet = &self.facets[side.facet()];
        facet.outer.filter(|_| side.is_outer()).unwrap_or(facet.inner) as usize
    }

    /// Where `side` stands among the sides of its cell.
    pub fn position_of(&self, side: Side) -> usize {
        let sides = &self.cell_sides[self.cell_of(side)];
        sides.iter().position(|&s| s == side).expect("a cell lists each of its sides")
    }

    /// A facet's nodes at the cell on `side`, and whether their normal points into that cell.
    pub fn view(&self, side: Side) -> (&[u32], bool) {
        match side.is_outer().then(|| self.far_sides.get(&(side.facet() as u32))).flatten() {
            Some((nodes, flipped)) => (nodes, *flipped),
            None => (&self.facet_nodes[side.facet()], self.facets[side.facet()].flipped != side.is_outer()),
        }
    }

    /// A facet in the local coordinates of the cell on `side`, with that cell's outward normal.
    pub fn patch(&self, side: Side) -> Patch {
        let ((nodes, flipped), anchor) = (self.view(side), self.anchor(self.cell_of(side)));
        let nodes = nodes.iter().map(|&node| self.node(node) - anchor).collect();
        let kind = self.facets[side.facet()].kind;
        let cut =
            if let PatchKind::Cut { index } = kind { Some(self.cut_facets[index as usize].clone()) } else { None };
        Patch { kind, dim: self.dim, nodes, flipped, cut }
    }

    pub fn cut_cell(&self, cell: usize) -> Option<&Arc<CutCell>> {
        let CellKind::Cut { index, .. } = self.cells[cell].kind else { return None };
        Some(&self.cut_cells[index as usize])
    }

    /// The facets of a cell, in its local coordinates.
    pub fn patches(&self, cell: usize) -> impl Iterator<Item = Patch> {
        self.cell_sides[cell].iter().map(|&side| self.patch(side))
    }

    /// Each cell's neighbours.
    pub fn graph(&self) -> Lists {
        let pairs = self.facets.iter().filter_map(|facet| Some((facet.inner, facet.outer?)));
        crate::lists::graph(self.cells.len(), pairs.flat_map(|(a, b)| [(a, b), (b, a)]))
    }

    /// The problem's mesh.
    pub fn unrefined(&self) -> &Self {
        self.origin.as_deref().unwrap_or(self)
    }

    /// The cell of the problem's mesh in which a cell lies.
    pub fn ancestor(&self, cell: usize) -> Option<usize> {
        self.origin.as_ref().map_or(Some(cell), |origin| origin.locate(self.inner_point(cell)))
    }

    /// The grid that shapes have cut, or else the mesh itself.
    pub fn uncut(self: &Arc<Self>) -> Arc<Self> {
        self.cutting.as_ref().map_or(self, |cutting| &cutting.grid).clone()
    }

    pub fn degenerate(&self, cell: usize) -> Error {
        Error::DegenerateCell { cell, near: self.anchor(cell).0[..self.dim].to_vec() }
    }
}

pub(crate) fn check_dimension(dim: usize) -> Result<()> {
    if (1..=MAX_DIM).contains(&dim) {
        return Ok(());
    }
    Err(Error::BadMesh(format!("it has {dim} dimensions; use 1 to {MAX_DIM}")))
}

/// Refuses an empty or oversized mesh. The count is a float so that products cannot overflow.
pub(crate) fn check_cell_count(cells: f64) -> Result<()> {
    if cells < 1.0 {
        return Err(Error::BadMesh("it has no cells; give at least one".into()));
    }
    if cells > MAX_CELLS as f64 {
        return Err(Error::TooLarge(format!(
            "{} cells, and a mesh holds at most {}; use fewer cells and a higher p",
            crate::sizes::count(cells),
            crate::sizes::count(MAX_CELLS as f64)
        )));
    }
    Ok(())
}

pub(crate) fn check_index(what: &'static str, index: usize, count: usize) -> Result<()> {
    if index < count { Ok(()) } else { Err(Error::BadIndex { what, index, count }) }
}
