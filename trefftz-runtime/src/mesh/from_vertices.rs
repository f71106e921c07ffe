//! Meshes that a program gives as vertices and cells.

use super::chart::Layout;
use super::connect::Connector;
use super::hanging;
use super::outline::{Given, Outline, outline};
use super::typed::Mesh;
use crate::error::Result;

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

impl<const D: usize> Mesh<D> {
    fn outlined<'a>(vertices: &[[f64; D]], mut cells: impl ExactSizeIterator<Item = Given<'a>>) -> Result<Self> {
        connect(D, vertices.as_flattened(), &mut cells)?.finish().map(Self::wrap)
    }
}

pub(super) fn connect<'a>(
    dim: usize,
    coordinates: &[f64],
    cells: &mut dyn ExactSizeIterator<Item = Given<'a>>,
) -> Result<Connector> {
    let mut connector = Connector::new(dim, coordinates.to_vec(), cells.len())?;
    let mut outlines =
        cells.enumerate().map(|(cell, given)| outline(&connector.mesh, cell, given)).collect::<Result<Vec<_>>>()?;
    hanging::split_faces(&connector.mesh, &mut outlines)?;
    for Outline { faces, plain } in outlines {
        match plain {
            Some((shape, corners)) => connector.add(Layout::straight(shape), corners)?,
            None => connector.add_polytope(&faces)?,
        }
    }
    Ok(connector)
}
