//! Gathers what the sections say, in every dimension, and then picks out the mesh.

use super::contents::Contents;
use super::cursor::{Cursor, WRITE_AGAIN};
use super::element_type::ElementType;
use super::elements::{Distinct, Element};
use super::groups::{Groups, Listing, Owner};
use super::nodes::Nodes;
use super::partitions::Partitions;
use super::periodic::{self, Link};
use super::shape::outline;
use super::skeleton::Skeleton;
use std::collections::hash_map::{Entry, HashMap};
use std::mem::take;

/// How many members all groups together may have for each byte of the file. An entity's groups multiply its elements.
const MEMBERS_PER_BYTE: usize = 8;

/// The elements of one dimension.
#[derive(Default)]
struct ElementsOfDimension {
    distinct: Distinct,
    listing: Listing,
    /// The type of the highest order, and the place of its first element.
    highest: Option<(ElementType, String)>,
}

pub(super) struct Draft {
    pub nodes: Nodes,
    pub groups: Groups,
    pub skeleton: Skeleton,
    pub partitions: Partitions,
    pub links: Vec<Link>,
    by_dimension: [ElementsOfDimension; 4],
    file_size: usize,
    element_nodes: Vec<u32>,
}

/// Reads the number of an element type.
pub(super) fn read_element_type(cursor: &mut Cursor) -> Result<ElementType, String> {
    const REMEDY: &str = "mesh with lines, triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids";
    ElementType::numbered(cursor.int()?).map_err(|cause| cursor.fault(cause, REMEDY))
}

impl Draft {
    pub fn new(file_size: usize) -> Self {
        Self {
            nodes: Nodes::new(file_size),
            groups: Groups::default(),
            skeleton: Skeleton::default(),
            partitions: Partitions::default(),
            links: Vec::new(),
            by_dimension: Default::default(),
            file_size,
            element_nodes: Vec::new(),
        }
    }

    /// Reads the nodes of the element `tag`.
    pub fn read_element(
        &mut self,
        cursor: &mut Cursor,
        element_type: ElementType,
        tag: u64,
        owner: Owner,
    ) -> Result<(), String> {
        let elements = &mut self.by_dimension[element_type.dim()];
        if elements.highest.as_ref().is_none_or(|(highest, _)| element_type.order > highest.order) {
            elements.highest = Some((element_type, cursor.place()));
        }
        self.element_nodes.clear();
        for _ in 0..element_type.nodes {
            let node = cursor.size()?;
            self.element_nodes.push(self.nodes.index(node).ok_or_else(|| {
                cursor.fault(format_args!("element {tag} uses node {node}, which is missing from $Nodes"), WRITE_AGAIN)
            })?);
        }
        let index = elements.distinct.insert(Element { shape: element_type.shape, tag, nodes: &self.element_nodes });
        let index = index.ok_or_else(|| cursor.fault("there are more than 2^32 elements", "use a coarser mesh"))?;
        elements.listing.entry(owner).or_default().push(index);
        Ok(())
    }

    /// The dimension of the mesh, if its cells are in the file and its types are supported.
    fn checked_dim(&self) -> Result<usize, String> {
        let dim = self.by_dimension.iter().rposition(|elements| elements.highest.is_some()).unwrap_or(0);
        let model_dim = self.groups.model_dim();
        if dim < model_dim {
            let (entities, group) =
                [("curves", "Curve"), ("surfaces", "Surface"), ("volumes", "Volume")][model_dim - 1];
            return Err(format!(
                "$Elements: the model has {entities}, but the file has no elements on them; mesh with `gmsh \
                 -{model_dim}` and put the {entities} in a Physical {group}, since Gmsh saves only the groups once \
                 there are any, or delete the {entities} from the model"
            ));
        }
        if dim == 0 {
            return Err(
                "$Elements: the file has no cells; mesh the model with `gmsh -1`, `-2` or `-3`, and if it has \
                        physical groups, put the domain in one"
                    .into(),
            );
        }
        for (element_type, place) in [dim, dim - 1].iter().filter_map(|&dim| self.by_dimension[dim].highest.as_ref()) {
            if !element_type.is_supported_in(dim) {
                let orders = if dim == 3 { "1 or 2" } else { "1, 2 or 3" };
                return Err(format!(
                    "{place}: the {element_type} is not supported in a {dim}D mesh; remesh with Mesh.ElementOrder = {orders}"
                ));
            }
        }
        Ok(dim)
    }

    /// The corner nodes of the elements of dimension `dim`, by entity of the model. A linked entity whose elements are
    /// not in the file has all its nodes instead, where they are known.
    fn corners(&self, dim: usize) -> HashMap<u32, Vec<u32>> {
        let elements = &self.by_dimension[dim];
        let mut corners = HashMap::<u32, Vec<u32>>::new();
        for (owner, members) in elements.listing.iter().filter(|(owner, _)| owner.entity != 0) {
            let nodes = corners.entry(self.groups.parent(dim, owner.entity)).or_default();
            for element in members.iter().map(|&index| elements.distinct.elements.get(index as usize)) {
                nodes.extend(&element.nodes[..outline(element.shape).corners]);
            }
        }
        for nodes in corners.values_mut() {
            nodes.sort_unstable();
            nodes.dedup();
        }
        let mut effort = self.file_size;
        for entity in self.links.iter().filter(|link| link.dim == dim).flat_map(|link| [link.slave, link.master]) {
            if let Entry::Vacant(entry) = corners.entry(entity)
                && let Some(nodes) = self.skeleton.closure((dim, entity), &mut effort)
            {
                entry.insert(nodes);
            }
        }
        corners
    }

    pub fn finish(mut self) -> Result<Contents, String> {
        let dim = self.checked_dim()?;
        self.partitions.check_whole(dim, &self.by_dimension[dim].listing)?;
        let limit = self.file_size.saturating_mul(MEMBERS_PER_BYTE);
        Ok(Contents {
            dim,
            regions: self.groups.collect(dim, &self.by_dimension[dim].listing, limit)?,
            boundaries: self.groups.collect(dim - 1, &self.by_dimension[dim - 1].listing, limit)?,
            periodic: periodic::pairs(&self.links, dim - 1, &self.nodes, &self.corners(dim - 1), self.file_size),
            cells: take(&mut self.by_dimension[dim].distinct.elements),
            facets: take(&mut self.by_dimension[dim - 1].distinct.elements),
            nodes: self.nodes.points,
        })
    }
}
