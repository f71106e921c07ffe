//! Cells, facets and their names.

mod cells;
mod chart;
mod congruence;
mod connect;
mod derive;
mod distance;
mod geometry;
mod grid;
mod hanging;
mod interior;
mod locate;
pub(crate) mod names;
mod outline;
mod patch;
mod polytope;
mod rebuild;
mod refine;
mod shape;
mod subdivide;
mod surgery;
mod tree;

use std::sync::Arc;

pub(crate) use geometry::{Cell, Geometry, Side, check_dimension};
pub use grid::Grid;
pub(crate) use grid::axis_name;
pub use names::{NamedFacets, Region};
pub(crate) use {chart::Layout, connect::Connector, distance::Surface, shape::Shape, surgery::Seam};

use crate::error::{Error, Result};
use crate::point::Point;
use crate::quadrature::{Quadrature, points_for};
use geometry::check_index;
use outline::Given;

/// A partition of a domain in `D` dimensions into cells. Clones share their storage.
#[derive(Clone)]
pub struct Mesh<const D: usize> {
    pub(crate) geometry: Arc<Geometry>,
}

impl<const D: usize> Mesh<D> {
    pub(crate) fn wrap(geometry: Geometry) -> Self {
        Self { geometry: Arc::new(geometry) }
    }

    /// Equal boxes: `cells[l]` of them between the two `bounds[l]` along axis `l`.
    /// [`Grid`] makes uneven grids and grids of simplices.
    ///
    /// # Errors
    /// Those of [`Grid::build`].
    pub fn grid(bounds: [[f64; 2]; D], cells: [usize; D]) -> Result<Self> {
        Grid::even(bounds, cells).build()
    }

    fn outlined<'a>(vertices: &[[f64; D]], mut cells: impl ExactSizeIterator<Item = Given<'a>>) -> Result<Self> {
        outline::build(D, vertices.as_flattened(), &mut cells).map(Self::wrap)
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.geometry.cells.len()
    }

    /// The number of facets, inside and on the boundary.
    pub fn facet_count(&self) -> usize {
        self.geometry.facets.len()
    }

    /// The length, area or volume of the domain.
    pub fn measure(&self) -> f64 {
        self.geometry.cells.iter().map(|cell| cell.measure).sum()
    }

    /// The smallest and the largest cell diameter.
    pub fn diameter_range(&self) -> [f64; 2] {
        let diameters = self.geometry.cells.iter().map(|cell| cell.diameter);
        diameters.fold([f64::INFINITY, 0.0], |[low, high], h| [low.min(h), high.max(h)])
    }

    /// The lowest and highest coordinate along each axis.
    pub fn bounds(&self) -> [[f64; 2]; D] {
        let [low, high] = self.geometry.bounds();
        std::array::from_fn(|l| [low[l], high[l]])
    }

    /// A cell that holds `x`, or `None` outside the mesh. On a facet it is either neighbour.
    pub fn locate(&self, x: [f64; D]) -> Option<usize> {
        self.geometry.locate(Point::new(&x))
    }

    /// A rule that integrates polynomials of `degree` exactly over a cell.
    ///
    /// # Errors
    /// No such cell, a degree above 2000, or more than 10⁷ points.
    pub fn cell_quadrature(&self, cell: usize, degree: usize) -> Result<Quadrature<D>> {
        check_index("cell", cell, self.cell_count())?;
        check_degree(degree, D)?;
        Ok(Quadrature::new(self.geometry.cell_rule(cell, degree), self.geometry.anchor(cell)))
    }

    /// A rule that integrates polynomials of `degree` exactly over a facet.
    ///
    /// # Errors
    /// No such facet, a degree above 2000, or more than 10⁷ points.
    pub fn facet_quadrature(&self, facet: usize, degree: usize) -> Result<Quadrature<D>> {
        let (cell, _) = self.facet_cells(facet)?;
        check_degree(degree, D - 1)?;
        let rule = self.geometry.patch(Side::new(facet, false)).rule(degree);
        Ok(Quadrature::new(rule, self.geometry.anchor(cell)))
    }

    /// The cells on the two sides of a facet; on the boundary there is no second one.
    ///
    /// # Errors
    /// No such facet.
    pub fn facet_cells(&self, facet: usize) -> Result<(usize, Option<usize>)> {
        check_index("facet", facet, self.facet_count())?;
        let facet = &self.geometry.facets[facet];
        Ok((facet.inner as usize, facet.outer.map(|cell| cell as usize)))
    }
}

impl Mesh<2> {
    /// Triangles, each given by three indices into `vertices`, in either orientation.
    /// Neighbours and hanging nodes are as for [`Self::polygons`].
    ///
    /// # Errors
    /// A bad index, a vertex that is not finite, a degenerate cell, or neighbours that overlap.
    pub fn triangles(vertices: &[[f64; 2]], cells: &[[usize; 3]]) -> Result<Self> {
        Self::polygons(vertices, cells)
    }

    /// Polygons, each given by the indices of its vertices, in either direction around it.
    /// They need not be convex, but some point within each must see all of it.
    ///
    /// Cells are neighbours where they share the vertices of an edge, and where a vertex of one
    /// hangs on an edge of the other. Equal edges with vertices of their own form a slit.
    ///
    /// # Errors
    /// A bad index, a vertex that is not finite, neighbours that overlap, or a cell that is
    /// degenerate, not star-shaped or has more than 10,000 vertices.
    pub fn polygons(vertices: &[[f64; 2]], cells: &[impl AsRef<[usize]>]) -> Result<Self> {
        Self::outlined(vertices, cells.iter().map(|cell| Given::Polygon(cell.as_ref())))
    }
}

impl Mesh<3> {
    /// Tetrahedra, each given by four indices into `vertices`, in either orientation.
    /// Neighbours and hanging nodes are as for [`Self::polyhedra`].
    ///
    /// # Errors
    /// A bad index, a vertex that is not finite, a degenerate cell, or neighbours that overlap.
    pub fn tetrahedra(vertices: &[[f64; 3]], cells: &[[usize; 4]]) -> Result<Self> {
        Self::outlined(vertices, cells.iter().map(Given::Tetrahedron))
    }

    /// Polyhedra, each a list of faces. A face is the indices of its vertices, in either direction
    /// around it. Cells and faces need not be convex, but some point within each must see all of it.
    ///
    /// Cells are neighbours where they share the vertices of a face, and where smaller faces tile a larger one.
    ///
    /// # Errors
    /// As for [`Mesh::polygons`], faces that do not close a cell, or a face that others cover only in part.
    pub fn polyhedra<F: AsRef<[usize]>>(vertices: &[[f64; 3]], cells: &[impl AsRef<[F]>]) -> Result<Self> {
        Self::outlined(
            vertices,
            cells.iter().map(|cell| Given::Polyhedron(cell.as_ref().iter().map(F::as_ref).collect())),
        )
    }
}

impl<const D: usize> std::fmt::Debug for Mesh<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Mesh<{D}> of {} cells", self.cell_count())
    }
}

fn check_degree(degree: usize, dim: usize) -> Result<()> {
    if degree <= 2000 && (points_for(degree) as f64).powi(dim as i32) <= 1e7 {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "a rule of degree {degree} in {dim} dimensions; the limits are degree 2000 and 1e7 points, so lower the degree"
    )))
}
