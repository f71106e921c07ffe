//! What a mesh is made of: its named parts and its kinds of cells.

use std::collections::BTreeMap;

use super::geometry::{CellKind, Geometry, Side};
use super::shape::ReferenceShape;
use super::typed::Mesh;

/// A named set of facets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedFacets {
    /// The name.
    pub name: String,
    /// How many lie on the boundary. Only they can take a condition.
    pub boundary_facets: usize,
    /// How many lie between two cells.
    pub interior_facets: usize,
    /// The length or area of them all.
    pub measure: f64,
}

/// A named set of cells.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The name.
    pub name: String,
    /// The number of cells.
    pub cells: usize,
    /// Their length, area or volume.
    pub measure: f64,
}

impl<const D: usize> Mesh<D> {
    /// The named sets of facets.
    pub fn boundaries(&self) -> Vec<NamedFacets> {
        self.geometry.boundaries.iter().map(|(name, set)| describe(&self.geometry, name, set)).collect()
    }

    /// The named sets of cells.
    pub fn regions(&self) -> Vec<Region> {
        let measure = |set: &[u32]| set.iter().map(|&cell| self.geometry.cells[cell as usize].measure).sum();
        self.geometry
            .regions
            .iter()
            .map(|(name, set)| Region { name: name.clone(), cells: set.len(), measure: measure(set) })
            .collect()
    }

    /// How many cells there are of each kind: `"box"`, `"line"`, `"triangle"`, `"polygon"`, `"prism"`, `"cut"` and so on.
    pub fn cell_kinds(&self) -> BTreeMap<&'static str, usize> {
        let mut counts = BTreeMap::new();
        for cell in &self.geometry.cells {
            let name = match cell.kind {
                CellKind::Box if D == 1 => ReferenceShape::Line.name(),
                CellKind::Box => "box",
                CellKind::Cut { .. } => "cut",
                CellKind::Mapped(layout) => layout.shape.name(),
                CellKind::Polytope if D == 2 => "polygon",
                CellKind::Polytope => "polyhedron",
            };
            *counts.entry(name).or_default() += 1;
        }
        counts
    }

    /// The number of cells with a curved outline.
    pub fn curved_cell_count(&self) -> usize {
        self.geometry.cells.iter().filter(|cell| cell.is_curved()).count()
    }
}

fn describe(mesh: &Geometry, name: &str, set: &[u32]) -> NamedFacets {
    let interior_facets = set.iter().filter(|&&facet| mesh.facets[facet as usize].outer.is_some()).count();
    let measure = set
        .iter()
        .map(|&facet| mesh.patch(Side::new(facet as usize, false)).rule(if mesh.dim > 3 { 0 } else { 8 }).measure());
    NamedFacets {
        name: name.into(),
        boundary_facets: set.len() - interior_facets,
        interior_facets,
        measure: measure.fold(0.0, |a, b| a + b),
    }
}
