//! Changes which cells are neighbours: cut-outs, thin walls and periodic seams.

use super::cells::diameter;
use super::geometry::{Geometry, Side, check_cell_count};
use super::grid::axis_name;
use super::patch::PatchKind;
use super::rebuild::{Joint, Rebuild, View};
use super::tree::BoxTree;
use crate::error::{Error, Result};
use crate::point::Point;

/// How far the two sides of a seam may differ, relative to the size of a facet.
const SLACK: f64 = 1e-6;

/// Two boundary facets that become one, and for each corner of the first, its position among the second's.
pub(crate) struct Seam {
    pub facets: [usize; 2],
    pub corners: Vec<usize>,
}

impl Geometry {
    /// Removes cells, and gives `name` to the walls that this lays bare.
    pub fn without(&self, removed: &[bool], name: &str) -> Result<Self> {
        check_cell_count(removed.iter().filter(|&&removed| !removed).count() as f64)?;
        let (mut rebuild, mut bared) = (Rebuild::new(self), Vec::new());
        for (cell, &removed) in removed.iter().enumerate() {
            if !removed {
                rebuild.copy_cell(cell);
            }
            rebuild.end_cell();
        }
        for facet in 0..self.facets.len() {
            let Joint { kind, views } = self.joint(facet);
            let had = views.len();
            let views: Vec<_> = views
                .into_iter()
                .filter_map(|view| Some(View { cell: rebuild.heirs(view.cell).next()?, ..view }))
                .collect();
            if had == 2 && views.len() == 1 {
                bared.push(rebuild.new.facets.len() as u32);
            }
            rebuild.replace_facet((!views.is_empty()).then_some(Joint { kind, views }));
        }
        let mut mesh = rebuild.finish();
        super::names::add(&mut mesh.boundaries, name, bared);
        Ok(mesh)
    }

    /// Turns each of the sorted `facets` that has two cells into two boundary facets.
    pub fn cut_open(&self, facets: &[u32]) -> Self {
        let mut rebuild = Rebuild::with_cells(self);
        for facet in 0..self.facets.len() {
            let Joint { kind, views } = self.joint(facet);
            let together = if facets.binary_search(&(facet as u32)).is_ok() { 1 } else { 2 };
            rebuild.replace_facet(views.chunks(together).map(|views| Joint { kind, views: views.to_vec() }));
        }
        rebuild.finish()
    }

    /// Joins the facets of each seam. They must be congruent, but may be turned against each other.
    pub fn glue(&self, seams: &[Seam]) -> Result<Self> {
        let mut rebuild = Rebuild::with_cells(self);
        let mut joints: Vec<Option<Joint>> = (0..self.facets.len()).map(|facet| Some(self.joint(facet))).collect();
        for Seam { facets: [near, far], corners } in seams {
            let place = &self.node(self.facet_nodes[*near][0]).0[..self.dim];
            let unlike = || {
                Error::BadMesh(format!(
                    "the facet near {place:?} is not congruent to its periodic partner; mesh both sides alike"
                ))
            };
            // A file may pair two facets from both ends.
            let Some(other) = joints[*far].take_if(|joint| joint.views.len() == 1 && near != far) else { continue };
            let joint = joints[*near]
                .as_mut()
                .filter(|joint| joint.kind == other.kind && joint.views.len() == 1)
                .ok_or_else(unlike)?;
            let mut view = other.views[0].clone();
            if let PatchKind::Mapped(layout) = other.kind {
                view.nodes = layout.part(&view.nodes, corners).1;
                let n = corners.len();
                view.flipped ^= if n == 2 { corners[0] == 1 } else { (corners[0] + 1) % n != corners[1 % n] };
            }
            let (ours, theirs) = (self.relative(&joint.views[0].nodes), self.relative(&view.nodes));
            let slack = SLACK * diameter(&ours);
            let alike =
                |j: usize, k: usize| ((ours[j] - ours[k]).norm() - (theirs[j] - theirs[k]).norm()).abs() <= slack;
            if ours.len() != theirs.len() || !(0..ours.len()).all(|j| (0..j).all(|k| alike(j, k))) {
                return Err(unlike());
            }
            rebuild.new.turned |= ours.iter().zip(&theirs).any(|(&a, &b)| (a - b).norm() > slack);
            joint.views.push(view);
        }
        joints.into_iter().for_each(|joint| rebuild.replace_facet(joint));
        Ok(rebuild.finish())
    }

    /// Joins the two ends of the mesh along an axis.
    pub fn periodic(&self, axis: usize) -> Result<Self> {
        let ([low, high], name) = (self.bounds(), axis_name(axis));
        let period = Point::unit(axis) * (high[axis] - low[axis]);
        let size = |facet: usize| self.cells[self.facets[facet].inner as usize].diameter;
        let at = |level: f64| {
            let lies_there = |&facet: &usize| {
                self.facets[facet].outer.is_none()
                    && self.facet_nodes[facet]
                        .iter()
                        .all(|&node| (self.node(node)[axis] - level).abs() <= 1e-9 * period[axis])
            };
            (0..self.facets.len()).filter(lies_there).collect::<Vec<_>>()
        };
        let (near, far) = (at(high[axis]), at(low[axis]));
        let unmatched = || {
            Error::BadMesh(format!(
                "the two ends along {name} do not match facet for facet; mesh both alike, and make the mesh periodic once, before refining or cutting it"
            ))
        };
        if near.is_empty() || near.len() != far.len() {
            return Err(unmatched());
        }
        let corners = |facet: usize| {
            self.facet_nodes[facet][..self.facets[facet].kind.corners()].iter().map(|&node| self.node(node))
        };
        let centre = |facet: usize| {
            self.anchor(self.facets[facet].inner as usize) + self.patch(Side::new(facet, false)).centre()
        };
        let tree = BoxTree::new(self.dim, far.iter().map(|&facet| ([centre(facet) + period; 2], SLACK * size(facet))));
        let seam = |&facet: &usize| {
            let mut found = None;
            tree.search([centre(facet); 2], |k| {
                let partner = |x: Point| corners(far[k]).position(|y| (y + period - x).norm() <= SLACK * size(facet));
                let order = corners(facet).map(partner).collect::<Option<Vec<_>>>();
                found = order
                    .filter(|_| self.facets[facet].kind == self.facets[far[k]].kind)
                    .map(|corners| Seam { facets: [facet, far[k]], corners });
                found.is_some()
            });
            found
        };
        self.glue(&near.iter().map(seam).collect::<Option<Vec<_>>>().ok_or_else(unmatched)?)
    }
}
