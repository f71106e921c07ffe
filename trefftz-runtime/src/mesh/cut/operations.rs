//! Cuts a grid, and cuts it again when it has changed.

use std::sync::Arc;

use super::block::Lengths;
use super::build::Builder;
use super::contacts::contacts;
use super::decompose::Obstacle;
use super::merge::Merger;
use super::pieces::{Content, Pieces, contents};
use super::shape::Shape;
use crate::error::{Error, Result};
use crate::mesh::geometry::{Cell, Cutting, Geometry};
use crate::mesh::grid::describe_point;
use crate::mesh::plane::Plane;
use crate::mesh::typed::Mesh;
use crate::parallel::ParallelMap;
use crate::point::Point;

/// How often a box is halved because a piece of it reaches round an obstacle, in 1, 2 and 3 dimensions.
const MAX_HALVINGS: [usize; 3] = [0, 3, 1];
/// Boxes are halved where a thin cell [bends](Geometry::bend) more than this, so often, and while that adds few enough.
const BENT: f64 = 8.0;
const MAX_STRAIGHTENINGS: usize = 10;
const MAX_ADDED_BOXES: [usize; 3] = [0, 4000, 2000];
/// A cell that still bends more is refused.
const TOO_BENT: f64 = 60.0;
/// The most slanted planes of a 3D mesh in one box. The time to cut it grows steeply with their number.
const MAX_SLANTED_PLANES: usize = 10;

impl<const D: usize> Mesh<D> {
    /// The part of a grid of boxes that is inside a shape. The new walls follow its edge to rounding,
    /// and have its names, or the name `cut`. Boxes that the edge misses stay as they are.
    ///
    /// A small piece joins a neighbour on its own side, and a box that reaches round an obstacle is halved.
    /// Refining the result, removing cells or joining its ends does so to the grid, which is then cut again.
    /// [`Self::bounds`] remains that of the grid.
    ///
    /// # Errors
    /// Cells that are not boxes, more than 3 dimensions, nothing left, a level set that is NaN where it matters,
    /// or an edge that is too intricate for the cells.
    pub fn inside(&self, shape: &Shape<D>) -> Result<Self> {
        let mut cutting = self.geometry.cutting_to_change()?;
        cutting.division.restrict_to(shape.0.set()?);
        cutting.cut().map(Self::wrap)
    }

    /// As [`Self::inside`], but keeps both sides of each shape's edge, with facets between them.
    /// A potential may jump there at no cost in accuracy, and be infinite on one side.
    ///
    /// # Errors
    /// As for [`Self::inside`].
    pub fn split_along(&self, shapes: &[Shape<D>]) -> Result<Self> {
        let mut cutting = self.geometry.cutting_to_change()?;
        for shape in shapes {
            cutting.division.add_interface(shape.0.set()?);
        }
        cutting.cut().map(Self::wrap)
    }
}

impl Geometry {
    fn cutting_to_change(&self) -> Result<Cutting> {
        match self.cutting.as_deref() {
            Some(cutting) if cutting.has_later_names => Err(Error::BadMesh(
                "it was given names after a shape cut it, and cutting it again would lose them; give them last".into(),
            )),
            Some(cutting) => Ok(cutting.clone()),
            None if self.dim > 3 || !self.cells.iter().all(Cell::is_box) => Err(Error::BadMesh(
                "a shape can cut only a grid of boxes in up to 3 dimensions; give such a grid around the shape".into(),
            )),
            None => Ok(Cutting { grid: Arc::new(self.clone()), ..Cutting::default() }),
        }
    }

    /// The mesh that `change` makes of this one. If shapes have cut it, the grid changes and is cut again.
    pub fn derived(&self, change: impl FnOnce(&Self) -> Result<Self>) -> Result<Self> {
        if self.cutting.is_none() {
            return change(self);
        }
        let cutting = self.cutting_to_change()?;
        Cutting { grid: Arc::new(change(&cutting.grid)?), ..cutting }.cut()
    }

    /// The mesh with facets all along a plane, or `None` if it is this one.
    pub fn with_facets_in(&self, plane: Plane) -> Result<Option<Self>> {
        if self.cutting.is_none() {
            return self.cut_along(plane);
        }
        let mut cutting = self.cutting_to_change()?;
        if let Some(grid) = cutting.grid.cut_along(plane)? {
            cutting.grid = Arc::new(grid);
        }
        cutting.planes.push((plane.axis, plane.position));
        cutting.cut().map(Some)
    }

    /// The first cell that its facets do not enclose, by the divergence theorem for 1 and for x.
    fn unenclosed_cell(&self) -> Option<usize> {
        let is_open = |&cell: &usize| {
            let record = &self.cells[cell];
            let mut normals = Point::ZERO;
            let mut flux = 0.0;
            for rule in self.patches(cell).map(|patch| patch.rule(1)) {
                for ((&x, &w), &normal) in rule.points.iter().zip(&rule.weights).zip(&rule.normals) {
                    normals += normal * w;
                    flux += w * x.dot(normal);
                }
            }
            let misfit = normals.norm() + (flux - self.dim as f64 * record.measure).abs() / record.diameter;
            let rounding = 100.0 * Lengths::new(self.cell_bounds(cell)).thinnest / record.diameter;
            // Below 3D the facets enclose the cells by construction, up to the noise of a formula at a saddle.
            let tolerance = rounding.max(if self.dim == 3 { 1e-6 } else { 1e-5 });
            misfit.is_nan() || misfit > tolerance * record.diameter.powi(self.dim as i32 - 1)
        };
        (0..self.cells.len()).par_map(|cell| is_open(&cell)).position(|is_open| is_open)
    }
}

/// For each box of a grid, whether it holds a part of one of these cut cells.
fn boxes_of(grid: &Geometry, mesh: &Geometry, cells: impl Iterator<Item = usize>) -> Vec<bool> {
    let mut marked = vec![false; grid.cells.len()];
    let prisms = cells.filter_map(|cell| mesh.cut_cell(cell)).flat_map(|cut| &cut.prisms);
    prisms.filter_map(|prism| grid.locate(prism.at(prism.middle()))).for_each(|cell| marked[cell] = true);
    marked
}

impl Cutting {
    fn cut(self) -> Result<Geometry> {
        let mut mesh = self.cells()?;
        mesh.bounds = self.grid.bounds().into();
        mesh.gradings.clone_from(&self.grid.gradings);
        mesh.cutting = Some(Arc::new(self));
        Ok(mesh)
    }

    fn cells(&self) -> Result<Geometry> {
        let mut grid = self.grid.clone();
        self.check_rounding()?;
        self.check_planes()?;
        let mut halvings = 0;
        let mut straightenings = 0;
        loop {
            let pieces = Pieces::new(&grid, contents(&grid, &self.division).map_err(|error| self.refusal(error))?);
            let is_split =
                |content: &Content| matches!(content, Content::Divided(divided) if divided.materials.len() > 1);
            if !self.division.has_walls() && !pieces.contents.iter().any(is_split) {
                return Ok(Geometry::clone(&grid));
            }
            let contacts = contacts(&grid, &pieces);
            let in_planes = self.planes.iter().flat_map(|&(axis, position)| grid.facets_in(Plane { axis, position }));
            let mut kept: Vec<u32> = in_planes.collect();
            kept.sort_unstable();
            let merger = Merger::new(&grid, &pieces, &contacts, &kept);
            let wrapping = merger.boxes_that_wrap();
            if halvings < MAX_HALVINGS[grid.dim - 1] && wrapping.contains(&true) {
                grid = Arc::new(grid.refine(&wrapping)?);
                halvings += 1;
                continue;
            }
            let roots = merger.merge();
            if roots.iter().all(Option::is_none) {
                return Err(Error::BadMesh(
                    "the domain is empty: the shape holds nothing of the grid, or next to nothing; \
                     check its signs, and put the grid closely around it"
                        .into(),
                ));
            }
            let mesh = Builder::new(&grid, &pieces, &roots).build(contacts, &self.division.names())?;
            if let Some(cell) = mesh.unenclosed_cell() {
                return Err(self.unenclosed(&mesh, cell));
            }
            let bends: Vec<f64> = (0..mesh.cells.len()).par_map(|cell| mesh.bend(cell)).collect();
            let marked = boxes_of(&grid, &mesh, (0..bends.len()).filter(|&cell| bends[cell] > BENT));
            let added = marked.iter().filter(|&&marked| marked).count() * ((1 << grid.dim) - 1);
            let is_affordable = grid.cells.len() + added <= self.grid.cells.len() + MAX_ADDED_BOXES[grid.dim - 1];
            if added == 0 || straightenings == MAX_STRAIGHTENINGS || !is_affordable {
                let too_bent = bends.iter().position(|&bend| bend > TOO_BENT);
                return match too_bent {
                    Some(cell) => Err(self.too_bent(&mesh, cell)),
                    None => Ok(mesh),
                };
            }
            grid = Arc::new(grid.refine(&marked)?);
            straightenings += 1;
        }
    }

    fn too_bent(&self, mesh: &Geometry, cell: usize) -> Error {
        Error::BadMesh(format!(
            "a layer only {:.1e} thick curves through the cell near {}, and would take too many cells; \
             make it thicker, or use smaller cells there",
            mesh.thickness(cell),
            self.place(mesh.anchor(cell) + mesh.centroid(cell))
        ))
    }

    fn place(&self, x: Point) -> String {
        describe_point(&x.0[..self.grid.dim])
    }

    /// Refuses boxes so small against their coordinates that rounding would blur the shape.
    fn check_rounding(&self) -> Result<()> {
        for cell in 0..self.grid.cells.len() {
            if Lengths::new(self.grid.cell_bounds(cell)).thinnest > 1e-3 * self.grid.least_width(cell) {
                return Err(Error::BadMesh(format!(
                    "the cells near {} are too thin for a shape to cut them, as their coordinates keep too few digits; \
                     use wider cells, or move the origin there",
                    self.place(self.grid.anchor(cell))
                )));
            }
        }
        Ok(())
    }

    fn check_planes(&self) -> Result<()> {
        let is_crowded = |&cell: &usize| self.division.slanted_planes(self.grid.cell_bounds(cell)) > MAX_SLANTED_PLANES;
        match (0..self.grid.cells.len()).find(is_crowded) {
            Some(cell) => Err(Error::BadMesh(self.too_faceted(self.grid.anchor(cell)))),
            None => Ok(()),
        }
    }

    fn too_faceted(&self, x: Point) -> String {
        format!(
            "the walls of the mesh are too finely faceted to cut the cell near {}; \
             use the mesh's own cells, a formula for a round wall, or smaller cells there",
            self.place(x)
        )
    }

    fn refusal(&self, obstacle: Obstacle) -> Error {
        Error::BadMesh(match obstacle {
            Obstacle::TooIntricate(x) if self.division.slanted_planes(self.grid.bounds()) > 0 => self.too_faceted(x),
            Obstacle::Undefined(x) => format!(
                "the shape is undefined at {}, neither inside nor outside; \
                 intersect it with a shape that leaves that place out",
                self.place(x)
            ),
            Obstacle::TooIntricate(x) => format!(
                "the shape's edge is too intricate or too singular to follow in the cell near {}; \
                 use smaller cells there, or write it with smooth functions that have no pole or zero gradient on it",
                self.place(x)
            ),
        })
    }

    fn unenclosed(&self, mesh: &Geometry, cell: usize) -> Error {
        let seam = if self.grid.far_sides.is_empty() { "" } else { "make it match at the periodic ends, or " };
        Error::BadMesh(format!(
            "the shape's edge does not close around the cell near {}; {seam}move the grid a little",
            self.place(mesh.anchor(cell) + mesh.centroid(cell))
        ))
    }
}
