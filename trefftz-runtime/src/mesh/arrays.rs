//! Meshes that come as arrays, with a dimension and kinds of cells that are known only at run time.

use super::chart::Layout;
use super::connect::Connector;
use super::from_vertices::connect;
use super::geometry::{Geometry, check_index};
use super::names;
use super::outline::Given;
use super::shape::ReferenceShape;
use super::typed::Mesh;
use crate::error::{Error, Result};

/// Points, cells, and the names of parts.
#[derive(Debug)]
pub struct MeshArrays {
    /// The number of space dimensions.
    pub dimension: usize,
    /// So many numbers for each point.
    pub coordinates: Vec<f64>,
    /// The cells are numbered through all of these.
    pub cells: Vec<CellArray>,
    /// Sets of facets.
    pub boundaries: Vec<NamedPart>,
    /// Sets of cells.
    pub regions: Vec<NamedPart>,
}

/// Cells of one kind.
#[derive(Debug)]
pub struct CellArray {
    /// As [`Mesh::cell_kinds`] names it.
    pub kind: String,
    /// The nodes of each cell. Any beyond its corners curve it, and are in Gmsh's order.
    pub width: usize,
    /// Those of one cell after the other.
    pub nodes: Vec<usize>,
}

/// A part of a boundary or of a region. Several may have one name.
#[derive(Debug)]
pub struct NamedPart {
    /// The name.
    pub name: String,
    /// In a boundary, the corners of each facet. If it is zero, the part is the facets on the boundary whose corners are
    /// all among the `members`.
    pub width: usize,
    /// Points of a boundary, or cells of a region.
    pub members: Vec<usize>,
}

impl MeshArrays {
    /// The mesh. Where all cells are straight, and in 3D tetrahedra, nodes may hang.
    ///
    /// # Errors
    /// `D` is another dimension, an index is out of range, or the cells do not form a mesh.
    pub fn mesh<const D: usize>(&self) -> Result<Mesh<D>> {
        if D != self.dimension || !self.coordinates.len().is_multiple_of(D) {
            return Err(Error::BadMesh(format!("its points do not have {D} coordinates each; give them so many")));
        }
        self.build().map(Mesh::wrap)
    }

    /// The CRC-32 of its contents.
    pub fn checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        self.coordinates.iter().for_each(|x| hasher.update(&x.to_le_bytes()));
        let cells = self.cells.iter().map(|array| (&array.kind, array.width, &array.nodes));
        let parts = self.boundaries.iter().chain(&self.regions).map(|part| (&part.name, part.width, &part.members));
        for (name, width, indices) in cells.chain(parts) {
            hasher.update(name.as_bytes());
            [&width].into_iter().chain(indices).for_each(|&index| hasher.update(&(index as u64).to_le_bytes()));
        }
        hasher.finalize()
    }

    fn build(&self) -> Result<Geometry> {
        let mut connector = self.connect()?;
        for part in &self.boundaries {
            let facets = facets_of(&connector, part)?;
            names::add(&mut connector.mesh.boundaries, &part.name, facets);
        }
        let mut mesh = connector.finish()?;
        for part in &self.regions {
            part.members.iter().try_for_each(|&cell| check_index("cell", cell, mesh.cells.len()))?;
            names::add(&mut mesh.regions, &part.name, part.members.iter().map(|&cell| cell as u32));
        }
        Ok(mesh)
    }

    fn connect(&self) -> Result<Connector> {
        let layouts = self.cells.iter().map(|array| array.layout(self.dimension)).collect::<Result<Vec<_>>>()?;
        let cells: Vec<&[usize]> = self.cells.iter().flat_map(|array| array.nodes.chunks_exact(array.width)).collect();
        let is_outlined = |layout: &Option<Layout>| {
            layout.is_none_or(|Layout { shape, order }| {
                order == 1 && (shape.dim() == 2 || shape == ReferenceShape::Tetrahedron)
            })
        };
        if layouts.iter().all(is_outlined) {
            let mut given = cells.iter().map(|&nodes| match nodes.try_into() {
                Ok(corners) if self.dimension == 3 => Given::Tetrahedron(corners),
                _ => Given::Polygon(nodes),
            });
            return connect(self.dimension, &self.coordinates, &mut given);
        }
        let mut connector = Connector::new(self.dimension, self.coordinates.clone(), cells.len())?;
        for (array, layout) in self.cells.iter().zip(layouts) {
            let mixed = || Error::BadMesh("it has both polygons and curved cells; use one of the two".into());
            for nodes in array.nodes.chunks_exact(array.width) {
                let nodes = connector.mesh.check_nodes(nodes.iter().copied())?;
                connector.add(layout.ok_or_else(mixed)?, nodes)?;
            }
        }
        Ok(connector)
    }
}

impl CellArray {
    /// `None` for polygons.
    fn layout(&self, dim: usize) -> Result<Option<Layout>> {
        let Self { kind, width, .. } = self;
        if kind == "polygon" && dim == 2 && *width >= 3 {
            return Ok(None);
        }
        let shape = ReferenceShape::ALL.into_iter().find(|shape| shape.name() == kind && shape.dim() == dim);
        let is_valid = |layout: &Layout| match layout.order {
            1 => layout.frame() == *width,
            order => order == 2 || dim < 3,
        };
        match shape.map(|shape| Layout::fitting(shape, *width)).filter(is_valid) {
            Some(layout) => Ok(Some(layout)),
            None => Err(Error::BadMesh(format!(
                "a {kind} of {width} nodes is no cell in {dim} dimensions; check the points, and the order of the cells"
            ))),
        }
    }
}

fn facets_of(connector: &Connector, part: &NamedPart) -> Result<Vec<u32>> {
    let mesh = &connector.mesh;
    let mut members = mesh.check_nodes(part.members.iter().copied())?;
    if part.width == 0 {
        members.sort_unstable();
        let is_chosen = |&facet: &usize| {
            let corners = &mesh.facet_nodes[facet][..mesh.facets[facet].kind.corners()];
            mesh.facets[facet].outer.is_none() && corners.iter().all(|corner| members.binary_search(corner).is_ok())
        };
        return Ok((0..mesh.facets.len()).filter(is_chosen).map(|facet| facet as u32).collect());
    }
    let facet = |corners: &[u32]| {
        connector.facet(corners).filter(|_| corners.len() <= 4).ok_or_else(|| {
            let name = &part.name;
            Error::BadMesh(format!(
                "the points {corners:?} in {name:?} are the corners of no facet; correct or remove them"
            ))
        })
    };
    members.chunks(part.width).map(facet).collect()
}
