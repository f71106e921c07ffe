//! Polygons and polyhedra. As in the paper, each must be star-shaped: some point sees all of it.

use super::cells::{THINNEST, diameter};
use super::chart::Layout;
use super::connect::Connector;
use super::geometry::{Cell, CellKind, Geometry};
use super::shape::ReferenceShape;
use crate::error::{Error, Result};
use crate::point::Point;

/// The vertices of an edge, or those around a face.
pub(super) type Face = Vec<u32>;

impl Geometry {
    /// A face's normal times its measure.
    pub(super) fn area_vector(&self, face: &[u32]) -> Point {
        match self.relative(face)[..] {
            [_, edge] => Point::new(&[edge[1], -edge[0]]),
            ref points => points.windows(2).fold(Point::ZERO, |sum, pair| sum + pair[0].cross(pair[1]) * 0.5),
        }
    }

    /// The measure that faces enclose; negative if their normals point in.
    pub(super) fn enclosed(&self, faces: &[Face]) -> f64 {
        let origin = self.node(faces[0][0]);
        faces.iter().map(|face| (self.node(face[0]) - origin).dot(self.area_vector(face))).sum::<f64>()
            / self.dim as f64
    }

    fn mean(&self, nodes: &[u32]) -> Point {
        self.node(nodes[0])
            + self.relative(nodes).into_iter().fold(Point::ZERO, |sum, x| sum + x) * (nodes.len() as f64).recip()
    }
}

impl Connector {
    /// Adds the cell within `faces`, whose normals point out.
    pub(super) fn add_polytope(&mut self, faces: &[Face]) -> Result<()> {
        let (cell, dim) = (self.mesh.cells.len(), self.mesh.dim);
        let mut nodes = faces.concat();
        nodes.sort_unstable();
        nodes.dedup();
        let near = self.mesh.node(nodes[0]).0[..dim].to_vec();
        let size = diameter(&self.mesh.relative(&nodes));
        let flat = |face: &Face| self.mesh.area_vector(face).norm() <= THINNEST * size.powi(dim as i32 - 1);
        if faces.iter().any(flat) || self.mesh.enclosed(faces) <= THINNEST * size.powi(dim as i32) {
            return Err(Error::DegenerateCell { cell, near });
        }
        let not_starry = || {
            Error::BadMesh(format!(
                "cell {cell} near {near:?} is tangled or not star-shaped; untangle it, or split it into simpler cells"
            ))
        };
        let pieces = faces
            .iter()
            .map(|face| self.flat_pieces(face))
            .collect::<Option<Vec<_>>>()
            .ok_or_else(not_starry)?
            .concat();
        let (measure, mesh) = (self.mesh.enclosed(&pieces), &mut self.mesh);
        let walls: Vec<_> = pieces.iter().map(|piece| (mesh.node(piece[0]), mesh.area_vector(piece))).collect();
        let apex = lookout(mesh.mean(&nodes), &walls).ok_or_else(not_starry)?;
        // A polygon that winds twice around the point is seen whole from it too.
        let angle = |edge: &Face| (mesh.node(edge[0]) - apex, mesh.node(edge[1]) - apex);
        if dim == 2 && pieces.iter().map(angle).map(|(a, b)| a.cross(b)[2].atan2(a.dot(b))).sum::<f64>() > 7.0 {
            return Err(not_starry());
        }
        nodes.insert(0, mesh.push_node(apex));
        mesh.push_cell(
            Cell { kind: CellKind::Polytope, diameter: size, measure, inverted: false, apex: None },
            &nodes,
            true,
        )?;
        let sides =
            pieces.iter().map(|piece| self.join(Layout::straight(ReferenceShape::facet(piece.len())), piece, false));
        let sides = sides.collect::<Result<Vec<_>>>()?;
        self.mesh.cell_sides.push(sides);
        Ok(())
    }

    /// A face as triangles, unless it is a flat convex quadrilateral. Both of its cells get the same pieces.
    fn flat_pieces(&mut self, face: &Face) -> Option<Vec<Face>> {
        let (mesh, n) = (&mut self.mesh, face.len());
        let (normal, points) = (mesh.area_vector(face), mesh.relative(face));
        let turns = |k: usize| {
            (points[(k + 1) % n] - points[k]).cross(points[(k + 2) % n] - points[k]).dot(normal)
                > 1e-9 * normal.dot(normal)
        };
        let planar = || points.iter().all(|x| x.dot(normal).abs() <= 1e-10 * normal.norm().powf(1.5));
        if n < 4 || (n == 4 && planar() && (0..4).all(turns)) {
            return Some(vec![face.clone()]);
        }
        let mut key = face.clone();
        key.sort_unstable();
        let hub = match self.hubs.get(&key) {
            Some(&hub) => hub,
            None => {
                let edge = |k: usize| (mesh.node(face[k]), (points[(k + 1) % n] - points[k]).cross(normal));
                let hub = lookout(mesh.mean(&key), &(0..n).map(edge).collect::<Vec<_>>())?;
                *self.hubs.entry(key).or_insert(mesh.push_node(hub))
            }
        };
        Some((0..n).map(|k| vec![face[k], face[(k + 1) % n], hub]).collect())
    }
}

/// A point behind all `(point, outward normal)` walls, by the relaxation of Agmon and Motzkin with shrinking margins.
fn lookout(start: Point, walls: &[(Point, Point)]) -> Option<Point> {
    let walls: Vec<_> = walls.iter().map(|&(x, normal)| (x - start, normal * normal.norm().recip())).collect();
    let nearest =
        |x: Point| walls.iter().map(|&(on, normal)| ((on - x).dot(normal), normal)).min_by(|a, b| a.0.total_cmp(&b.0));
    let reach = walls.iter().map(|&(on, normal)| on.dot(normal).abs()).fold(0.0, f64::max);
    let mut x = Point::ZERO;
    for margin in (1..12).map(|k| reach * 0.1f64.powi(k)) {
        for _ in 0..300 {
            let (distance, normal) = nearest(x)?;
            if distance >= 0.5 * margin {
                return Some(start + x);
            }
            x += normal * (distance - margin);
        }
    }
    None
}
