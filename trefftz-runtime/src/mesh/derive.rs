//! Meshes made from other meshes.

use std::sync::Arc;

use super::geometry::{Geometry, Side, check_index};
use super::names;
use super::typed::Mesh;
use crate::error::Result;

/// Which cells have a centroid that satisfies `predicate`.
fn select<const D: usize>(mesh: &Geometry, predicate: impl Fn([f64; D]) -> bool) -> Vec<bool> {
    (0..mesh.cells.len()).map(|cell| predicate(mesh.centre(cell).to_array())).collect()
}

impl<const D: usize> Mesh<D> {
    /// A copy to which names can be added.
    fn for_naming(&self) -> Geometry {
        let mut mesh = (*self.geometry).clone();
        if let Some(cutting) = &mut mesh.cutting {
            Arc::make_mut(cutting).has_later_names = true;
        }
        mesh
    }

    /// Halves every cell along each of its edges. Curved cells keep their curves, and a polygon
    /// or polyhedron is first cut into cones from its centre.
    ///
    /// # Errors
    /// More than 2 × 10⁷ cells, or a polyhedron that has hanging nodes on its edges.
    pub fn refined(&self) -> Result<Self> {
        self.geometry.derived(|mesh| mesh.refine(&vec![true; mesh.cells.len()])).map(Self::wrap)
    }

    /// Halves the cells whose centroid satisfies `predicate`. Their neighbours get hanging nodes.
    ///
    /// # Errors
    /// As for [`Self::refined`].
    pub fn refined_where(&self, predicate: impl Fn([f64; D]) -> bool) -> Result<Self> {
        self.geometry.derived(|mesh| mesh.refine(&select(mesh, predicate))).map(Self::wrap)
    }

    /// Cuts out the cells whose centroid satisfies `predicate`. The new walls get the name `boundary`.
    ///
    /// ```
    /// let square = trefftz_runtime::Mesh::grid([[-1.0, 1.0]; 2], [4, 4])?;
    /// let l_shape = square.without("notch", |[x, y]| x > 0.0 && y > 0.0)?;
    /// assert_eq!(l_shape.measure(), 3.0);
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// No cell is left.
    pub fn without(&self, boundary: &str, predicate: impl Fn([f64; D]) -> bool) -> Result<Self> {
        self.geometry.derived(|mesh| mesh.without(&select(mesh, predicate), boundary)).map(Self::wrap)
    }

    /// Joins the two ends along `axis`, where 0 is x.
    ///
    /// # Errors
    /// No such axis, or ends that do not match facet for facet.
    pub fn periodic(&self, axis: usize) -> Result<Self> {
        check_index("axis", axis, D)?;
        self.geometry.derived(|mesh| mesh.periodic(axis)).map(Self::wrap)
    }

    /// Turns a named curve or surface inside the domain into a wall without thickness.
    /// Both of its sides keep the name.
    ///
    /// # Errors
    /// The mesh has no such name.
    pub fn with_wall(&self, name: &str) -> Result<Self> {
        let open = |mesh: &Geometry| Ok(mesh.cut_open(names::find(&mesh.boundaries, "boundary", name)?));
        self.geometry.derived(open).map(Self::wrap)
    }

    /// Gives `name` to the boundary facets whose middle satisfies `predicate`.
    #[must_use]
    pub fn with_boundary(&self, name: &str, predicate: impl Fn([f64; D]) -> bool) -> Self {
        let mut mesh = self.for_naming();
        let chosen = |&facet: &u32| {
            let (old, side) = (&self.geometry, Side::new(facet as usize, false));
            old.facets[side.facet()].outer.is_none()
                && predicate((old.anchor(old.cell_of(side)) + old.patch(side).centre()).to_array())
        };
        names::add(&mut mesh.boundaries, name, (0..self.facet_count() as u32).filter(chosen));
        Self::wrap(mesh)
    }

    /// Gives `name` to the cells whose centroid satisfies `predicate`.
    #[must_use]
    pub fn with_region(&self, name: &str, predicate: impl Fn([f64; D]) -> bool) -> Self {
        let mut mesh = self.for_naming();
        names::add(
            &mut mesh.regions,
            name,
            (0..).zip(select(&self.geometry, predicate)).filter(|&(_, chosen)| chosen).map(|(cell, _)| cell),
        );
        Self::wrap(mesh)
    }
}
