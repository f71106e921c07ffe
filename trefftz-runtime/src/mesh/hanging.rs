//! Finds hanging nodes, and cuts the larger face so that its parts match the smaller ones.

use std::collections::HashMap;

use super::cells::diameter;
use super::geometry::Geometry;
use super::interior::around;
use super::outline::Outline;
use super::polytope::Face;
use super::tree::BoxTree;
use crate::error::{Error, Result};
use crate::point::Point;

/// How far a hanging node may be from a face, relative to the face's size.
const SLACK: f64 = 1e-9;

pub(super) fn split_faces(mesh: &Geometry, outlines: &mut [Outline]) -> Result<()> {
    let mut unpaired: HashMap<Face, (usize, usize)> = HashMap::new();
    for (cell, outline) in outlines.iter().enumerate() {
        for (k, face) in outline.faces.iter().enumerate() {
            let mut key = face.clone();
            key.sort_unstable();
            if unpaired.remove(&key).is_none() {
                unpaired.insert(key, (cell, k));
            }
        }
    }
    let mut places: Vec<_> = unpaired.into_values().collect();
    places.sort_unstable();
    let open: Vec<Face> = places.iter().map(|&(cell, k)| outlines[cell].faces[k].clone()).collect();
    let bounds = |face: &Face| around(face.iter().map(|&node| mesh.node(node)));
    let slack = |face: &Face| SLACK * diameter(&mesh.relative(face));
    let tree = BoxTree::new(mesh.dim, open.iter().map(|face| (bounds(face), slack(face))));
    // From the back, so that the positions of a cell's other faces stay valid.
    for (face, &(cell, k)) in open.iter().zip(&places).rev() {
        let (origin, normal) = (mesh.node(face[0]), mesh.area_vector(face));
        let in_plane = |&node: &u32| (mesh.node(node) - origin).dot(normal).abs() <= slack(face) * normal.norm();
        let mut facing = Vec::new();
        tree.search(bounds(face), |other| {
            if places[other].0 != cell
                && mesh.area_vector(&open[other]).dot(normal) < 0.0
                && open[other].iter().all(in_plane)
            {
                facing.push(&open[other]);
            }
            false
        });
        let parts = if mesh.dim == 2 { cut_edge(mesh, face, &facing) } else { tiles(mesh, cell, face, &facing)? };
        if parts.len() > 1 {
            outlines[cell].faces.splice(k..=k, parts);
            outlines[cell].plain = None;
        }
    }
    Ok(())
}

/// An edge, cut at the ends of those that run back along it.
fn cut_edge(mesh: &Geometry, edge: &Face, facing: &[&Face]) -> Vec<Face> {
    let (start, along) = (mesh.node(edge[0]), mesh.relative(edge)[1]);
    let position = |&node: &u32| ((mesh.node(node) - start).dot(along) / along.dot(along), node);
    let mut cuts: Vec<_> =
        facing.iter().copied().flatten().map(position).filter(|&(s, _)| SLACK < s && s < 1.0 - SLACK).collect();
    cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
    cuts.dedup_by(|a, b| a.0 - b.0 < SLACK);
    let nodes: Vec<u32> = [edge[0]].into_iter().chain(cuts.iter().map(|cut| cut.1)).chain([edge[1]]).collect();
    nodes.windows(2).map(<[u32]>::to_vec).collect()
}

/// The faces that tile a larger one from the other side, turned to its direction.
fn tiles(mesh: &Geometry, cell: usize, face: &Face, facing: &[&Face]) -> Result<Vec<Face>> {
    let (origin, normal) = (mesh.node(face[0]), mesh.area_vector(face));
    let (area, points) = (normal.norm(), mesh.relative(face));
    // The angle that the face's rim turns through, seen from x: 2π inside, π on the rim, 0 outside.
    let winding = |x: Point| {
        let angle = |k: usize| (points[k] - x, points[(k + 1) % points.len()] - x);
        (0..points.len())
            .map(angle)
            .map(|(a, b)| (a.cross(b).dot(normal) / area, a.dot(b)))
            .filter(|(sine, _)| sine.abs() > SLACK * area)
            .map(|(sine, cosine)| sine.atan2(cosine))
            .sum::<f64>()
    };
    let centre = |other: &Face| {
        other.iter().fold(Point::ZERO, |sum, &node| sum + (mesh.node(node) - origin) * (other.len() as f64).recip())
    };
    let within: Vec<&Face> = facing.iter().copied().filter(|other| winding(centre(other)) > 3.0).collect();
    let areas: Vec<f64> = within.iter().map(|other| mesh.area_vector(other).norm()).collect();
    let at_corners = |other: &Face| {
        other.iter().all(|&node| points.iter().any(|&x| (mesh.node(node) - origin - x).norm() < SLACK * area.sqrt()))
    };
    match within[..] {
        [] => return Ok(Vec::new()),
        // The larger face decides, and an equal one with vertices of its own is the other side of a slit.
        [other] if areas[0] > (1.0 + 1e-6) * area || (other.len() == face.len() && at_corners(other)) => {
            return Ok(Vec::new());
        }
        _ => {}
    }
    let covered = |other: &&Face| other.iter().all(|&node| winding(mesh.node(node) - origin) > 1e-6);
    if (areas.iter().sum::<f64>() - area).abs() > 1e-6 * area || !within.iter().all(covered) {
        let near = &origin.0[..3];
        return Err(Error::BadMesh(format!(
            "a face of cell {cell} near {near:?} is only partly covered by its neighbours' faces; split it so that they tile it"
        )));
    }
    Ok(within.iter().map(|other| other.iter().rev().copied().collect()).collect())
}
