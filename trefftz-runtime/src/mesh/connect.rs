//! Builds a mesh from cells given by their nodes: orients them and pairs their facets.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::geometry::{Cell, CellKind, Facet, Geometry, Side, check_cell_count, check_index};
use super::patch::{Patch, PatchKind};
use crate::error::{Error, Result};

/// A cell thinner than this, relative to its diameter, is degenerate.
const THINNEST: f64 = 1e-13;

pub(crate) struct Connector {
    mesh: Geometry,
    by_corners: HashMap<[u32; 3], u32>,
}

impl Connector {
    pub fn new(dim: usize, coordinates: Vec<f64>, cells: usize) -> Result<Self> {
        check_cell_count(cells as f64)?;
        Ok(Self { mesh: Geometry::new(dim, coordinates)?, by_corners: HashMap::new() })
    }

    /// Adds an interval, a triangle or a tetrahedron, in either orientation.
    pub fn add_simplex(&mut self, nodes: &[usize]) -> Result<()> {
        let mesh = &mut self.mesh;
        for &node in nodes {
            check_index("vertex", node, mesh.node_count())?;
        }
        let cell = mesh.cells.len();
        mesh.cell_nodes.push(nodes.iter().map(|&node| node as u32));
        let anchor = mesh.anchor(cell);
        let mut sorted = mesh.cell_nodes[cell].to_vec();
        // Sorted nodes give translated cells of a structured mesh the same facets, point for point.
        sorted.sort_unstable();
        let faces: Vec<Vec<u32>> = (0..sorted.len()).map(|k| [&sorted[..k], &sorted[k + 1..]].concat()).collect();
        let local = |nodes: &[u32]| nodes.iter().map(|&node| mesh.node(node) - anchor).collect::<Vec<_>>();
        let corners = local(&sorted);
        let base = Patch { kind: PatchKind::Simplex, dim: mesh.dim, nodes: local(&faces[0]), flipped: false }.rule(0);
        let volume = base.weights[0] * (base.points[0] - corners[0]).dot(base.normals[0]) / mesh.dim as f64;
        let distances = corners.iter().flat_map(|&a| corners.iter().map(move |&b| (a - b).norm()));
        let diameter = distances.fold(0.0, f64::max);
        if !volume.is_normal() || volume.abs() <= THINNEST * diameter.powi(mesh.dim as i32) {
            return Err(mesh.degenerate(cell));
        }
        mesh.cells.push(Cell { kind: CellKind::Simplex, diameter, measure: volume.abs() });
        let mut sides = Vec::with_capacity(faces.len());
        for (k, face) in faces.iter().enumerate() {
            sides.push(self.join(cell, face, (k % 2 == 1) != (volume < 0.0))?);
        }
        self.mesh.cell_sides.push(sides);
        Ok(())
    }

    /// Makes `face` a facet of `cell`, shared with the cell that listed it before, if any.
    fn join(&mut self, cell: usize, face: &[u32], flipped: bool) -> Result<Side> {
        let mesh = &mut self.mesh;
        let key = std::array::from_fn(|k| face.get(k).copied().unwrap_or(u32::MAX));
        let index = match self.by_corners.entry(key) {
            Entry::Occupied(found) => *found.get() as usize,
            Entry::Vacant(slot) => {
                slot.insert(mesh.facets.len() as u32);
                mesh.facets.push(Facet { kind: PatchKind::Simplex, flipped, inner: cell as u32, outer: None });
                mesh.facet_nodes.push(face.iter().copied());
                return Ok(Side::new(mesh.facets.len() - 1, false));
            }
        };
        let Facet { inner, outer, flipped: first, .. } = mesh.facets[index];
        let near = &mesh.node(face[0]).0[..mesh.dim];
        if let Some(outer) = outer {
            return Err(Error::BadMesh(format!(
                "a facet near {near:?} is shared by three cells ({inner}, {outer} and {cell}); remove the one that overlaps"
            )));
        }
        if first == flipped {
            return Err(Error::BadMesh(format!(
                "cells {inner} and {cell} overlap near {near:?}; remove the repeated cell or unfold the mesh"
            )));
        }
        mesh.facets[index].outer = Some(cell as u32);
        Ok(Side::new(index, true))
    }

    pub fn finish(self) -> Geometry {
        self.mesh
    }
}
