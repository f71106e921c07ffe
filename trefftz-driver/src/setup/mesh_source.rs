//! `mesh.file`: a Gmsh file, or cells that a program gives as arrays.

use std::sync::Arc;

use trefftz_runtime::Mesh;
use trefftz_runtime::internal::{BoxSide, MeshArrays, surroundings};
use trefftz_runtime::io::GmshFile;

use super::formulas::Formulas;
use crate::error::Result;
use crate::input::{Content, Node, Object};

#[derive(Clone)]
pub enum MeshSource {
    File(Arc<GmshFile>),
    Arrays(Arc<MeshArrays>),
}

impl MeshSource {
    pub fn read(node: &Node, formulas: &Formulas<'_>) -> Result<Self> {
        let Content::Object(Object::Mesh(arrays)) = &node.content else {
            let file = GmshFile::read(node.path(formulas.folder)?).map_err(|error| node.refuse(error))?;
            return Ok(Self::File(Arc::new(file)));
        };
        if !(1..=3).contains(&arrays.dimension) {
            return Err(node.fail(&format!("its points have {} coordinates", arrays.dimension), "give 1 to 3"));
        }
        Ok(Self::Arrays(arrays.clone()))
    }

    pub fn dim(&self) -> usize {
        match self {
            Self::File(file) => file.dimension(),
            Self::Arrays(arrays) => arrays.dimension,
        }
    }

    pub fn checksum(&self) -> u32 {
        match self {
            Self::File(file) => file.checksum(),
            Self::Arrays(arrays) => arrays.checksum(),
        }
    }

    pub fn has_region(&self, name: &str) -> bool {
        match self {
            Self::File(file) => file.region_names().any(|known| known == name),
            Self::Arrays(arrays) => arrays.regions.iter().any(|region| region.name == name),
        }
    }

    /// Without the periodic pairs of a file.
    pub fn mesh<const D: usize>(&self) -> trefftz_runtime::Result<Mesh<D>> {
        match self {
            Self::File(file) => file.mesh(),
            Self::Arrays(arrays) => arrays.mesh(),
        }
    }

    /// A box that holds all of a 2D or a 3D mesh.
    pub fn surroundings(&self) -> trefftz_runtime::Result<Vec<[BoxSide; 2]>> {
        Ok(if self.dim() == 2 {
            surroundings(&self.mesh::<2>()?).into()
        } else {
            surroundings(&self.mesh::<3>()?).into()
        })
    }
}
