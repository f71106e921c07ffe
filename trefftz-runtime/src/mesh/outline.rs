//! Cells that a program gives by their vertices: checks them and orients their faces.

use std::collections::HashMap;

use super::geometry::Geometry;
use super::polytope::Face;
use super::shape::ReferenceShape;
use crate::error::{Error, Result};

/// The most vertices that the faces of a cell may list.
const MAX_VERTICES: usize = 10_000;

/// A cell, as the faces around it.
pub(super) struct Outline {
    /// With outward normals.
    pub faces: Vec<Face>,
    /// Its shape and corners, if it is one of the reference cells and has no hanging nodes.
    pub plain: Option<(ReferenceShape, Vec<u32>)>,
}

/// How a cell is given.
pub(super) enum Given<'a> {
    Polygon(&'a [usize]),
    Tetrahedron(&'a [usize; 4]),
    Polyhedron(Vec<&'a [usize]>),
}

pub(super) fn outline(mesh: &Geometry, cell: usize, given: Given<'_>) -> Result<Outline> {
    let bad = |fault: &str| Error::BadMesh(format!("cell {cell} {fault}"));
    let ring = |vertices: &[usize]| match vertices.len() {
        3..=MAX_VERTICES => mesh.check_nodes(vertices.iter().copied()),
        count => Err(bad(&format!("has a polygon of {count} vertices; give 3 to {MAX_VERTICES}"))),
    };
    let (mut faces, plain): (Vec<Face>, _) = match given {
        Given::Polygon(vertices) => {
            let (nodes, n) = (ring(vertices)?, vertices.len());
            (
                (0..n).map(|k| vec![nodes[k], nodes[(k + 1) % n]]).collect(),
                (n <= 4).then(|| (ReferenceShape::facet(n), nodes)),
            )
        }
        Given::Tetrahedron(vertices) => {
            let (nodes, shape) = (ring(vertices)?, ReferenceShape::Tetrahedron);
            (shape.faces().iter().map(|face| face.iter().map(|&k| nodes[k]).collect()).collect(), Some((shape, nodes)))
        }
        Given::Polyhedron(faces) if faces.iter().map(|face| face.len()).sum::<usize>() > MAX_VERTICES => {
            return Err(bad(&format!("lists more than {MAX_VERTICES} vertices; split it")));
        }
        Given::Polyhedron(faces) => {
            let faces = faces.into_iter().map(ring).collect::<Result<_>>()?;
            (
                agree(faces)
                    .ok_or_else(|| bad("is not closed; list its faces so that each edge belongs to exactly two"))?,
                None,
            )
        }
    };
    if mesh.enclosed(&faces) < 0.0 {
        faces.iter_mut().for_each(|face| face.reverse());
    }
    Ok(Outline { faces, plain })
}

/// Turns faces so that neighbours run along their common edge in opposite directions.
fn agree(mut faces: Vec<Face>) -> Option<Vec<Face>> {
    let edges = |face: &Face| (0..face.len()).map(|k| [face[k], face[(k + 1) % face.len()]]).collect::<Vec<_>>();
    let mut sharing: HashMap<[u32; 2], Vec<usize>> = HashMap::new();
    for (index, face) in faces.iter().enumerate() {
        edges(face).into_iter().for_each(|[a, b]| sharing.entry([a.min(b), a.max(b)]).or_default().push(index));
    }
    let (mut settled, mut pending) = (vec![false; faces.len()], vec![0]);
    *settled.first_mut()? = true;
    while let Some(index) = pending.pop() {
        for [a, b] in edges(&faces[index]) {
            let [first, second] = sharing[&[a.min(b), a.max(b)]][..] else { return None };
            let other = first + second - index;
            let clashes = edges(&faces[other]).contains(&[a, b]);
            if !std::mem::replace(&mut settled[other], true) {
                if clashes {
                    faces[other].reverse();
                }
                pending.push(other);
            } else if clashes {
                return None;
            }
        }
    }
    settled.iter().all(|&settled| settled).then_some(faces)
}
