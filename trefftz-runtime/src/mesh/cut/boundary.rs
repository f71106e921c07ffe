//! The boundary of a mesh as the edge of a shape.

use std::collections::HashSet;
use std::sync::Arc;

use super::enclosure::{Enclosure, Names};
use super::outline::{Curve, Outline};
use super::polyhedron::{Polygon, Polyhedron, curved};
use crate::error::{Error, Result};
use crate::mesh::chart::Chart;
use crate::mesh::geometry::Geometry;
use crate::mesh::patch::PatchKind;
use crate::point::Point;

/// Of a 2D or a 3D mesh.
pub(super) fn boundary(mesh: &Geometry) -> Result<Arc<dyn Enclosure>> {
    let refusal = |what: &str| Error::BadMesh(format!("it {what}, so its boundary cannot serve as a shape"));
    if !mesh.far_sides.is_empty() || !mesh.cut_facets.is_empty() {
        return Err(refusal("is periodic or already cut"));
    }
    let walls = || (0..mesh.facets.len()).filter(|&facet| mesh.facets[facet].outer.is_none());
    let mut seen = HashSet::new();
    if !walls().all(|facet| seen.insert(place(mesh, facet))) {
        return Err(refusal("has a wall without thickness"));
    }
    if mesh.dim == 2 {
        return Ok(Arc::new(Outline::new(walls().map(|facet| curve(mesh, facet)).collect())));
    }
    Ok(Arc::new(Polyhedron::new(walls().map(|facet| polygon(mesh, facet)).collect::<Result<_>>()?)?))
}

fn nodes(mesh: &Geometry, facet: usize) -> Vec<Point> {
    mesh.facet_nodes[facet].iter().map(|&node| mesh.node(node)).collect()
}

/// It is the same for the two sides of a thin wall.
fn place(mesh: &Geometry, facet: usize) -> Vec<[u64; 3]> {
    let [low, _] = mesh.facet_bounds(facet);
    // The nodes on a curve may differ by rounding.
    let bits = |(k, x): (usize, Point)| {
        let is_corner = k < mesh.facets[facet].kind.corners();
        [0, 1, 2].map(|l| if is_corner { x[l] + 0.0 } else { f64::from((x[l] - low[l]) as f32) }.to_bits())
    };
    let mut place: Vec<_> = nodes(mesh, facet).into_iter().enumerate().map(bits).collect();
    place.sort_unstable();
    place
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
