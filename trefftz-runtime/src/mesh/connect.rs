//! Builds a mesh from cells given by their nodes, by pairing facets that have the same corners.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::cells::points_inward;
use super::chart::{Chart, Layout};
use super::geometry::{Facet, Geometry, Side, check_cell_count};
use super::patch::PatchKind;
use super::shape::ReferenceShape;
use crate::error::{Error, Result};

/// A facet's corners, sorted and padded.
pub(crate) type Corners = [u32; 4];

pub(crate) fn sorted_corners(corners: impl IntoIterator<Item = u32>) -> Corners {
    let mut key = [u32::MAX; 4];
    key.iter_mut().zip(corners).for_each(|(slot, corner)| *slot = corner);
    key.sort_unstable();
    key
}

pub(crate) struct Connector {
    pub mesh: Geometry,
    by_corners: HashMap<Corners, u32>,
    /// The nodes from which faces that are not convex are cut into triangles, by their sorted vertices.
    pub hubs: HashMap<Vec<u32>, u32>,
    /// The first two neighbours that do not fit. It waits, as a third cell on their facet explains more.
    misfit: Option<String>,
}

impl Connector {
    pub fn new(dim: usize, coordinates: Vec<f64>, cells: usize) -> Result<Self> {
        check_cell_count(cells as f64)?;
        Ok(Self {
            mesh: Geometry::new(dim, coordinates)?,
            by_corners: HashMap::new(),
            hubs: HashMap::new(),
            misfit: None,
        })
    }

    /// Adds a straight or curved cell, in either orientation.
    pub fn add(&mut self, layout: Layout, nodes: Vec<u32>) -> Result<()> {
        let (layout, nodes) = self.mesh.straighten(layout, nodes);
        if layout == Layout::straight(ReferenceShape::Quadrilateral) {
            let chart = Chart::new(layout, &self.mesh.relative(&nodes));
            let middle = chart.determinant(layout.shape.centre());
            // The bilinear map of a quadrilateral that is not convex folds over.
            if !layout.shape.corners().iter().all(|&u| chart.determinant(u) / middle > 1e-9) {
                let edge = |k: usize| {
                    if middle > 0.0 { vec![nodes[k], nodes[(k + 1) % 4]] } else { vec![nodes[(k + 1) % 4], nodes[k]] }
                };
                return self.add_polytope(&(0..4).map(edge).collect::<Vec<_>>());
            }
        }
        let cell = self.mesh.cells.len();
        self.mesh.push_mapped(layout, nodes.clone())?;
        let inverted = self.mesh.cells[cell].inverted;
        let mut sides = Vec::with_capacity(6);
        for corners in layout.shape.faces() {
            let (face, face_nodes) = layout.part(&nodes, corners);
            sides.push(self.join(face, &face_nodes, inverted != points_inward(layout.shape, corners))?);
        }
        self.mesh.cell_sides.push(sides);
        Ok(())
    }

    /// Makes a face a facet of the latest cell, shared with the cell that listed it before, if any.
    pub fn join(&mut self, layout: Layout, nodes: &[u32], flipped: bool) -> Result<Side> {
        let (mesh, n) = (&mut self.mesh, layout.shape.corners().len());
        let cell = mesh.cells.len() - 1;
        // Starting from the lowest node gives both cells, and the translates of a structured mesh, the same points.
        let first = (0..n).min_by_key(|&k| nodes[k]).unwrap_or(0);
        let reversed = if n == 2 { first == 1 } else { nodes[(first + 1) % n] > nodes[(first + n - 1) % n] };
        let order: Vec<usize> = (0..n).map(|k| if reversed { first + n - k } else { first + k } % n).collect();
        let ((layout, nodes), flipped) = (layout.part(nodes, &order), flipped != reversed);
        let (layout, nodes) = mesh.straighten(layout, nodes);
        let kind = PatchKind::Mapped(layout);
        let index = match self.by_corners.entry(sorted_corners(nodes[..n].iter().copied())) {
            Entry::Occupied(found) => *found.get() as usize,
            Entry::Vacant(slot) => {
                slot.insert(mesh.facets.len() as u32);
                mesh.facets.push(Facet { kind, flipped, inner: cell as u32, outer: None });
                mesh.facet_nodes.push(nodes);
                return Ok(Side::new(mesh.facets.len() - 1, false));
            }
        };
        let Facet { inner, outer, flipped: theirs, kind: their_kind } = mesh.facets[index];
        let near = &mesh.node(nodes[0]).0[..mesh.dim];
        if let Some(outer) = outer {
            return Err(Error::BadMesh(format!(
                "a facet near {near:?} is shared by three cells ({inner}, {outer} and {cell}); remove the one that overlaps"
            )));
        }
        if self.misfit.is_none() && theirs == flipped {
            self.misfit = Some(format!(
                "cells {inner} and {cell} overlap near {near:?}; remove the repeated cell or unfold the mesh"
            ));
        } else if self.misfit.is_none() && their_kind != kind {
            self.misfit = Some(format!(
                "cells {inner} and {cell} bend their common facet near {near:?} differently; give all cells one order"
            ));
        }
        mesh.facets[index].outer = Some(cell as u32);
        Ok(Side::new(index, true))
    }

    /// The facet with these corners.
    pub fn facet(&self, corners: &[u32]) -> Option<u32> {
        self.by_corners.get(&sorted_corners(corners.iter().copied())).copied()
    }

    pub fn finish(self) -> Result<Geometry> {
        self.misfit.map_or(Ok(self.mesh), |fault| Err(Error::BadMesh(fault)))
    }
}
