//! Turns the contents of a Gmsh file into a mesh.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::msh::elements::Element;
use super::msh::shape::ElementShape;
use super::msh::{self, Contents};
use crate::error::{Error, Result};
use crate::mesh::{Connector, Geometry, Layout, Mesh, ReferenceShape, Seam, names};

/// The largest file.
const MAX_BYTES: u64 = 8 << 30;

/// A `.msh` file of version 2.2 or 4.1, ASCII or binary. `docs/meshes.md` says what it may hold.
pub struct GmshFile {
    path: PathBuf,
    contents: Contents,
    checksum: u32,
}

impl GmshFile {
    /// Reads a file.
    ///
    /// # Errors
    /// It cannot be read, is no regular file of at most 8 GiB, is damaged, or has elements of an unsupported order.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let unreadable = |source| Error::Read { path: path.clone(), source };
        let about = std::fs::metadata(&path).map_err(unreadable)?;
        if !about.is_file() || about.len() > MAX_BYTES {
            return Err(Error::BadFile { path, fault: "it is not a file of at most 8 GiB; name a .msh file".into() });
        }
        let bytes = std::fs::read(&path).map_err(unreadable)?;
        match msh::parse(&bytes) {
            Ok(contents) => Ok(Self { path, contents, checksum: crc32fast::hash(&bytes) }),
            Err(fault) => Err(Error::BadFile { path, fault }),
        }
    }

    /// The highest dimension of its elements.
    pub fn dimension(&self) -> usize {
        self.contents.dim
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.contents.cells.len()
    }

    /// The names of its regions.
    pub fn region_names(&self) -> impl Iterator<Item = &str> {
        self.contents.regions.iter().map(|(name, _)| &**name)
    }

    /// The CRC-32 of the file.
    pub fn checksum(&self) -> u32 {
        self.checksum
    }

    /// The mesh, with the physical groups as its named boundaries and regions. A `$Periodic` section has no effect.
    ///
    /// # Errors
    /// `D` is not the file's dimension, a surface is not planar, or the cells do not form a mesh.
    pub fn mesh<const D: usize>(&self) -> Result<Mesh<D>> {
        self.build(D, false).map(Mesh::wrap)
    }

    /// As [`Self::mesh`], with the facets that the `$Periodic` section pairs joined.
    ///
    /// # Errors
    /// As for [`Self::mesh`], or a file that pairs no boundary facets.
    pub fn periodic_mesh<const D: usize>(&self) -> Result<Mesh<D>> {
        self.build(D, true).map(Mesh::wrap)
    }

    fn fault(&self, fault: String) -> Error {
        Error::BadFile { path: self.path.clone(), fault }
    }

    fn build(&self, dim: usize, periodic: bool) -> Result<Geometry> {
        let contents = &self.contents;
        if dim != contents.dim {
            return Err(self.fault(format!("it has {} dimensions, not {dim}; ask for `Mesh<{0}>`", contents.dim)));
        }
        self.check_flat()?;
        let explain = |error| {
            match error {
            Error::DegenerateCell { cell, near } => self.fault(format!(
                "element {} near {near:?} is degenerate: it is flat or tangled; mesh again more finely, or with Mesh.HighOrderOptimize",
                contents.cells.get(cell).tag
            )),
            Error::BadMesh(fault) => self.fault(fault),
            other => other,
        }
        };
        let coordinates = contents.nodes.iter().flat_map(|x| &x[..dim]).copied().collect();
        let mut connector = Connector::new(dim, coordinates, contents.cells.len()).map_err(explain)?;
        contents
            .cells
            .iter()
            .try_for_each(|cell| connector.add(layout(&cell), cell.nodes.to_vec()))
            .map_err(explain)?;
        for (name, members) in &contents.boundaries {
            let facet = |&k: &u32| {
                let element = contents.facets.get(k as usize);
                connector.facet(&element.nodes[..layout(&element).shape.corners().len()])
            };
            let facets: Vec<u32> = members.iter().filter_map(facet).collect();
            names::add(&mut connector.mesh.boundaries, name, facets);
        }
        contents
            .regions
            .iter()
            .for_each(|(name, cells)| names::add(&mut connector.mesh.regions, name, cells.iter().copied()));
        if !periodic {
            return connector.finish().map_err(explain);
        }
        let seams: Vec<Seam> = contents.periodic.iter().flat_map(|link| seams(&connector, link)).collect();
        if seams.is_empty() {
            return Err(self.fault("no readable $Periodic section pairs its boundary facets; declare them periodic in Gmsh, or name the periodic axes".into()));
        }
        connector.finish().and_then(|mesh| mesh.glue(&seams)).map_err(explain)
    }

    /// Checks that the coordinates beyond the mesh's dimension are constant.
    fn check_flat(&self) -> Result<()> {
        let Contents { dim, nodes, cells, .. } = &self.contents;
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for x in cells.iter().flat_map(|cell| cell.nodes).map(|&node| nodes[node as usize]) {
            (low, high) = ([0, 1, 2].map(|l| low[l].min(x[l])), [0, 1, 2].map(|l| high[l].max(x[l])));
        }
        let size = (0..3).map(|l| high[l] - low[l]).fold(0.0, f64::max);
        let Some(l) = (*dim..3).find(|&l| high[l] - low[l] > 1e-9 * size) else { return Ok(()) };
        let spread = format!("{} runs from {} to {}", ["x", "y", "z"][l], low[l], high[l]);
        Err(self.fault(match dim {
            1 => format!("its lines do not lie along the x axis: {spread}; lay them along it, or if you meant a surface, mesh it and give it a physical group"),
            _ => format!("its surface is not planar in x and y: {spread}; lay it in the xy plane, or if you meant a volume, mesh it and give it a physical group"),
        }))
    }
}

impl std::fmt::Debug for GmshFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "GmshFile {}", self.path.display())
    }
}

impl<const D: usize> Mesh<D> {
    /// Reads a Gmsh file; [`GmshFile`] offers more.
    ///
    /// # Errors
    /// Those of [`GmshFile::read`] and [`GmshFile::mesh`].
    pub fn from_gmsh(path: impl AsRef<Path>) -> Result<Self> {
        GmshFile::read(path)?.mesh()
    }
}

fn layout(element: &Element<'_>) -> Layout {
    let shape = match element.shape {
        ElementShape::Point => return Layout::straight(ReferenceShape::Point),
        ElementShape::Line => ReferenceShape::Line,
        ElementShape::Triangle => ReferenceShape::Triangle,
        ElementShape::Quadrilateral => ReferenceShape::Quadrilateral,
        ElementShape::Tetrahedron => ReferenceShape::Tetrahedron,
        ElementShape::Hexahedron => ReferenceShape::Hexahedron,
        ElementShape::Prism => ReferenceShape::Prism,
        ElementShape::Pyramid => ReferenceShape::Pyramid,
    };
    Layout::fitting(shape, element.nodes.len())
}

/// The pairs of boundary facets whose corners a periodic link maps onto each other.
fn seams(connector: &Connector, link: &[(u32, u32)]) -> Vec<Seam> {
    let (mesh, masters): (_, HashMap<u32, u32>) = (&connector.mesh, link.iter().copied().collect());
    let seam = |facet: usize| {
        let corners = &mesh.facet_nodes[facet][..mesh.facets[facet].kind.corners()];
        let images = corners.iter().map(|node| masters.get(node).copied()).collect::<Option<Vec<_>>>()?;
        let partner =
            connector.facet(&images).filter(|&partner| mesh.facets[partner as usize].outer.is_none())? as usize;
        let corners = images
            .iter()
            .map(|image| mesh.facet_nodes[partner].iter().position(|node| node == image))
            .collect::<Option<_>>()?;
        Some(Seam { facets: [facet, partner], corners })
    };
    (0..mesh.facets.len()).filter(|&facet| mesh.facets[facet].outer.is_none()).filter_map(seam).collect()
}
