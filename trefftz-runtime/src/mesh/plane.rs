//! A plane across an axis: the facets that lie in it, and cutting the boxes that it crosses.

use super::geometry::{Geometry, Side, check_cell_count};
use super::grid::axis_name;
use super::patch::PatchKind;
use super::rebuild::{Joint, Rebuild, View};
use crate::error::{Error, Result};
use crate::point::Point;

/// A plane this close to a facet, relative to the cell, lies in it.
const SLACK: f64 = 1e-7;
/// A thinner part than this of a box would leave too few digits for the solve.
const THINNEST: f64 = 3e-5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    pub axis: usize,
    pub position: f64,
}

impl std::fmt::Display for Plane {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} = {:?}", axis_name(self.axis), self.position)
    }
}

impl Plane {
    /// Whether it runs through the inside of the box between two corners.
    fn crosses(self, [low, high]: [Point; 2]) -> bool {
        let slack = SLACK * (high[self.axis] - low[self.axis]);
        low[self.axis] + slack < self.position && self.position < high[self.axis] - slack
    }

    /// The corners of the two boxes into which it cuts one.
    fn halves(self, [low, high]: [Point; 2]) -> [[Point; 2]; 2] {
        [[low, self.projection(high)], [self.projection(low), high]]
    }

    fn projection(self, mut x: Point) -> Point {
        x[self.axis] = self.position;
        x
    }
}

impl Geometry {
    /// The facets between two cells that lie in a plane, in increasing order.
    pub fn facets_in(&self, plane: Plane) -> Vec<u32> {
        let lies_in = |side: Side| {
            let [low, high] = self.cell_bounds(self.cell_of(side));
            let slack = SLACK * (high - low)[plane.axis];
            self.view(side).0.iter().all(|&node| (self.node(node)[plane.axis] - plane.position).abs() <= slack)
        };
        // The two sides of a periodic facet lie in different places.
        let is_in = |&facet: &usize| {
            self.facets[facet].outer.is_some() && (lies_in(Side::new(facet, false)) || lies_in(Side::new(facet, true)))
        };
        (0..self.facets.len()).filter(is_in).map(|facet| facet as u32).collect()
    }

    /// The mesh with every box that the plane crosses cut in two, or `None` if it crosses no cell.
    pub fn cut_along(&self, plane: Plane) -> Result<Option<Self>> {
        let crossed: Vec<bool> = (0..self.cells.len()).map(|cell| plane.crosses(self.cell_bounds(cell))).collect();
        let count = crossed.iter().filter(|&&crossed| crossed).count();
        if count == 0 {
            return Ok(None);
        }
        if (0..self.cells.len()).any(|cell| crossed[cell] && !self.cells[cell].is_box()) {
            return Err(Error::BadSetting(format!(
                "the delta sheet at {plane} crosses cells that are not boxes of a grid, which cannot be split; \
                 give the mesh facets all along that plane"
            )));
        }
        for cell in (0..self.cells.len()).filter(|&cell| crossed[cell]) {
            let [low, high] = self.cell_bounds(cell).map(|corner| corner[plane.axis]);
            if let Some(position) =
                [low, high].into_iter().find(|end| (end - plane.position).abs() < THINNEST * (high - low))
            {
                return Err(Error::BadSetting(format!(
                    "the delta sheet at {plane} would cut a sliver off the cells beside {}; put it there, or move those facets to it",
                    Plane { position, ..plane }
                )));
            }
        }
        check_cell_count((self.cells.len() + count) as f64)?;
        let mut rebuild = Rebuild::new(self);
        for (cell, &crossed) in crossed.iter().enumerate() {
            if crossed {
                cut_box(&mut rebuild, self.cell_bounds(cell), plane)?;
            } else {
                rebuild.copy_cell(cell);
            }
            rebuild.end_cell();
        }
        for facet in 0..self.facets.len() {
            let joint = self.joint(facet);
            let is_cut = joint.views.iter().all(|view| crossed[view.cell as usize])
                && plane.crosses([0, 1].map(|k| self.node(joint.views[0].nodes[k])));
            let mut pieces = if is_cut { cut_joint(&mut rebuild.new, &joint, plane) } else { vec![joint] };
            for view in pieces.iter_mut().flat_map(|piece| &mut piece.views) {
                let heirs = rebuild.heirs(view.cell);
                let middle = view.nodes.iter().map(|&node| rebuild.new.node(node)[plane.axis]).sum::<f64>()
                    / view.nodes.len() as f64;
                view.cell = if middle < plane.position { heirs.start } else { heirs.end - 1 };
            }
            rebuild.replace_facet(pieces);
        }
        Ok(Some(rebuild.finish()))
    }
}

/// Adds the two halves of a box, and the facet between them.
fn cut_box(rebuild: &mut Rebuild<'_>, corners: [Point; 2], plane: Plane) -> Result<()> {
    let first = rebuild.new.cells.len() as u32;
    let [below, above] = plane.halves(corners).map(|half| half.map(|x| rebuild.new.push_node(x)));
    rebuild.new.push_box(below)?;
    rebuild.new.push_box(above)?;
    let view = |cell, flipped| View { cell, nodes: vec![above[0], below[1]], flipped };
    let views = vec![view(first, false), view(first + 1, true)];
    rebuild.new.push_joint(Joint { kind: PatchKind::Box { axis: plane.axis as u8 }, views });
    Ok(())
}

/// The two halves of a box's facet.
fn cut_joint(mesh: &mut Geometry, joint: &Joint, plane: Plane) -> Vec<Joint> {
    let mut pieces = vec![Joint { kind: joint.kind, views: Vec::new() }; 2];
    for (k, view) in joint.views.iter().enumerate() {
        let halves = plane.halves([0, 1].map(|k| mesh.node(view.nodes[k])));
        for (piece, half) in pieces.iter_mut().zip(halves) {
            let is_shared = k == 1 && view.nodes == joint.views[0].nodes;
            let nodes = if is_shared { piece.views[0].nodes.clone() } else { half.map(|x| mesh.push_node(x)).to_vec() };
            piece.views.push(View { nodes, ..*view });
        }
    }
    pieces
}
