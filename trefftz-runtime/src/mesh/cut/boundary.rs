//! The boundary of a mesh as the edge of a shape.

use std::sync::Arc;

use super::enclosure::{Enclosure, Names};
use super::outline::{Curve, Outline};
use super::polyhedron::{Polygon, Polyhedron, curved};
use crate::error::{Error, Result};
use crate::mesh::chart::Chart;
use crate::mesh::geometry::Geometry;
use crate::mesh::patch::PatchKind;
use crate::mesh::{Mesh, Side};
use crate::parallel::ParallelMap;
use crate::point::Point;

/// A gap in a mesh that is narrower than this part of its cells counts as none.
const THINNEST: f64 = 1e-7;

/// Of a 2D or a 3D mesh.
pub(super) fn boundary(mesh: &Geometry) -> Result<Arc<dyn Enclosure>> {
    let refusal = |what: &str| Error::BadMesh(format!("it {what}, so its boundary cannot serve as a shape"));
    if !mesh.far_sides.is_empty() || !mesh.cut_facets.is_empty() {
        return Err(refusal("is periodic or already cut"));
    }
    let walls = || (0..mesh.facets.len()).filter(|&facet| mesh.facets[facet].outer.is_none());
    if walls().collect::<Vec<_>>().into_iter().par_map(|facet| has_cells_behind(mesh, facet)).any(|found| found) {
        return Err(refusal("has a wall without thickness, or parts that overlap"));
    }
    if mesh.dim == 2 {
        return Ok(Arc::new(Outline::new(walls().map(|facet| curve(mesh, facet)).collect())));
    }
    Ok(Arc::new(Polyhedron::new(walls().map(|facet| polygon(mesh, facet)).collect::<Result<_>>()?)?))
}

fn nodes(mesh: &Geometry, facet: usize) -> Vec<Point> {
    mesh.facet_nodes[facet].iter().map(|&node| mesh.node(node)).collect()
}

/// Whether the mesh goes on right behind a wall.
fn has_cells_behind(mesh: &Geometry, facet: usize) -> bool {
    let cell = mesh.facets[facet].inner as usize;
    let rule = mesh.patch(Side::new(facet, false)).rule(4);
    let anchor = mesh.anchor(cell);
    let distance = THINNEST * mesh.cells[cell].diameter + 1e3 * f64::EPSILON * anchor.norm();
    let is_in_another = |(&x, &normal): (&Point, &Point)| {
        mesh.locate(anchor + x + normal * distance).is_some_and(|other| other != cell)
    };
    rule.points.iter().zip(&rule.normals).any(is_in_another)
}

/// One end of the box around a mesh.
#[derive(Clone, Copy, Debug)]
pub struct BoxSide {
    /// Its coordinate.
    pub at: f64,
    /// Whether a wall of the mesh lies along it.
    pub is_flat: bool,
}

/// The two ends along each axis of a box that holds all of a mesh.
pub fn surroundings<const D: usize>(mesh: &Mesh<D>) -> [[BoxSide; 2]; D] {
    let geometry = &*mesh.geometry;
    let walls = || (0..geometry.facets.len()).filter(|&facet| geometry.facets[facet].outer.is_none());
    let mut on_curves = Vec::new();
    for curve in walls().filter(|_| D == 2).map(|facet| curve(geometry, facet)).filter(|curve| !curve.is_straight) {
        on_curves.extend(curve.extremes());
    }
    let bounds = mesh.bounds();
    // It keeps a curve from grazing a side.
    let margin = 0.03 * mesh.diameter_range()[1];
    let side = |axis: usize, end: usize| {
        let at = bounds[axis][end];
        let outwards = if end == 0 { -1.0 } else { 1.0 };
        let slack = 1e-13 * (at.abs() + bounds[axis][1] - bounds[axis][0]);
        let is_along = |facet: usize| nodes(geometry, facet).iter().all(|x| (x[axis] - at).abs() <= slack);
        let reach = on_curves.iter().map(|x| outwards * (x[axis] - at)).fold(f64::NEG_INFINITY, f64::max);
        let is_flat = reach <= slack && walls().any(is_along);
        BoxSide { at: if is_flat || reach < -margin { at } else { at + outwards * (margin + reach.max(0.0)) }, is_flat }
    };
    std::array::from_fn(|axis| [0, 1].map(|end| side(axis, end)))
}

fn names(mesh: &Geometry, facet: usize) -> Option<Names> {
    let holders = mesh.boundaries.iter().filter(|(_, set)| set.binary_search(&(facet as u32)).is_ok());
    let names: Names = holders.map(|(name, _)| Arc::from(&**name)).collect();
    (!names.is_empty()).then_some(names)
}

fn curve(mesh: &Geometry, facet: usize) -> Curve {
    let nodes = nodes(mesh, facet);
    let mut curve = Curve { names: names(mesh, facet), ..Curve::straight(nodes[0], nodes[1]) };
    if let PatchKind::Mapped(layout) = mesh.facets[facet].kind
        && layout.order > 1
    {
        let chart = Chart::new(layout, &nodes);
        curve.points[1] = chart.at([1.0 / 3.0, 0.0, 0.0]);
        curve.points[2] = chart.at([2.0 / 3.0, 0.0, 0.0]);
        curve.is_straight = false;
    }
    curve
}

fn polygon(mesh: &Geometry, facet: usize) -> Result<Polygon> {
    let nodes = nodes(mesh, facet);
    let corners = match mesh.facets[facet].kind {
        PatchKind::Mapped(layout) if layout.order == 1 => nodes,
        PatchKind::Box { axis } => {
            let moved_along =
                |turn: usize| Point::from_fn(|l| nodes[usize::from(l == (usize::from(axis) + turn) % 3)][l]);
            vec![nodes[0], moved_along(1), nodes[1], moved_along(2)]
        }
        _ => return Err(curved()),
    };
    Ok(Polygon { corners, names: names(mesh, facet) })
}
