//! Halves cells. Facets are cut with them, so names, seams, curved walls and hanging nodes carry over.

use std::collections::HashMap;

use super::cells::points_inward;
use super::chart::{Chart, Layout};
use super::connect::sorted_corners;
use super::geometry::{CellKind, Geometry, check_cell_count};
use super::patch::{Patch, PatchKind};
use super::rebuild::{Joint, Rebuild, View};
use super::shape::ReferenceShape;
use super::subdivide::halves;
use crate::error::{Error, Result};
use crate::point::Point;

const UNCUT: &str = "a cut mesh is refined through its grid";

/// A bit for each axis along which a box is halved. Any other cell is halved along all its edges, or not at all.
pub(crate) type Axes = u8;
pub(super) const ALL_AXES: Axes = Axes::MAX;

impl Geometry {
    /// Halves the marked cells.
    pub fn refine(&self, marked: &[bool]) -> Result<Self> {
        self.refine_along(&marked.iter().map(|&marked| if marked { ALL_AXES } else { 0 }).collect::<Vec<_>>())
    }

    /// Halves each cell along its axes. A polytope first becomes the cones over its facets.
    pub fn refine_along(&self, axes: &[Axes]) -> Result<Self> {
        check_cell_count(self.count_after_refining(axes))?;
        let of_polytope = |cell: usize| if self.cells[cell].kind == CellKind::Polytope { axes[cell] } else { 0 };
        let polytopes: Vec<Axes> = (0..self.cells.len()).map(of_polytope).collect();
        if polytopes.iter().all(|&axes| axes == 0) {
            return Splitter::new(self).split(axes);
        }
        let of_cones =
            (0..self.cells.len()).flat_map(|cell| std::iter::repeat_n(axes[cell], self.cone_count(cell, axes)));
        Splitter::new(self).split(&polytopes)?.refine_along(&of_cones.collect::<Vec<_>>())
    }

    /// The cells that stand for one before it is halved.
    fn cone_count(&self, cell: usize, axes: &[Axes]) -> usize {
        if axes[cell] != 0 && self.cells[cell].kind == CellKind::Polytope { self.cell_sides[cell].len() } else { 1 }
    }

    pub(super) fn count_after_refining(&self, axes: &[Axes]) -> f64 {
        let halves = |cell: usize| 1usize << each_axis(axes[cell], self.dim).count();
        (0..self.cells.len()).map(|cell| (self.cone_count(cell, axes) * halves(cell)) as f64).sum()
    }
}

fn each_axis(axes: Axes, dim: usize) -> impl Iterator<Item = usize> {
    (0..dim).filter(move |l| axes >> l & 1 == 1)
}

/// The lowest and highest corners of the parts of a box, which is cut along each axis at some fractions of its length.
/// The first axis runs fastest.
fn cut_box(whole: [Point; 2], fractions: &[Vec<f64>]) -> Vec<[Point; 2]> {
    let mut boxes = vec![whole];
    for (l, fractions) in fractions.iter().enumerate() {
        let [low, high] = whole.map(|corner| corner[l]);
        let at = |&fraction: &f64| if fraction == 0.5 { 0.5 * (low + high) } else { low + fraction * (high - low) };
        let ends: Vec<f64> = [low].into_iter().chain(fractions.iter().map(at)).chain([high]).collect();
        let slice = |ends: &[f64]| {
            let between = |mut corners: [Point; 2]| {
                [corners[0][l], corners[1][l]] = [ends[0], ends[1]];
                corners
            };
            boxes.iter().copied().map(between).collect::<Vec<_>>()
        };
        boxes = ends.windows(2).flat_map(slice).collect();
    }
    boxes
}

/// The layouts of a cell's halves, and the places of their nodes.
type Pattern = Vec<(Layout, Vec<[f64; 3]>)>;

struct Splitter<'a> {
    mesh: Rebuild<'a>,
    patterns: HashMap<Layout, Pattern>,
}

impl<'a> Splitter<'a> {
    fn new(old: &'a Geometry) -> Self {
        Self { mesh: Rebuild::new(old), patterns: HashMap::new() }
    }

    fn split(mut self, axes: &[Axes]) -> Result<Geometry> {
        let old = self.mesh.old;
        for (cell, record) in old.cells.iter().enumerate() {
            let nodes = &old.cell_nodes[cell];
            match record.kind {
                _ if axes[cell] == 0 => self.mesh.copy_cell(cell),
                CellKind::Box => self.split_box(nodes, axes[cell])?,
                CellKind::Mapped(layout) => {
                    let children = self.halve(layout, nodes);
                    self.add_children(children)?;
                }
                CellKind::Polytope => self.split_polytope(cell)?,
                CellKind::Cut { .. } => unreachable!("{UNCUT}"),
            }
            self.mesh.end_cell();
        }
        for facet in 0..old.facets.len() {
            let joint = old.joint(facet);
            let mut pieces = self.cut_joint(joint, axes);
            for piece in &mut pieces {
                piece.views.iter_mut().for_each(|view| view.cell = self.heir_beside(piece.kind, view));
            }
            self.mesh.replace_facet(pieces);
        }
        Ok(self.mesh.finish())
    }

    /// The new cell that has a piece of a facet on its outline.
    fn heir_beside(&self, kind: PatchKind, view: &View) -> u32 {
        let (heirs, mesh) = (self.mesh.heirs(view.cell), &self.mesh.new);
        if heirs.len() == 1 {
            return heirs.start;
        }
        let x = Patch {
            kind,
            dim: mesh.dim,
            nodes: view.nodes.iter().map(|&node| mesh.node(node)).collect(),
            flipped: false,
            cut: None,
        }
        .centre();
        let excesses = heirs.clone().map(|heir| (mesh.excess(heir as usize, x), heir));
        excesses.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(heirs.start, |(_, heir)| heir)
    }

    fn split_box(&mut self, nodes: &[u32], axes: Axes) -> Result<()> {
        let dim = self.mesh.new.dim;
        let first = self.mesh.new.cells.len();
        let mut fractions = vec![Vec::new(); dim];
        each_axis(axes, dim).for_each(|axis| fractions[axis].push(0.5));
        let whole = [nodes[0], nodes[1]].map(|node| self.mesh.new.node(node));
        for (k, corners) in cut_box(whole, &fractions).into_iter().enumerate() {
            let nodes = corners.map(|x| self.mesh.new.push_node(x));
            self.mesh.new.push_box(nodes)?;
            for (bit, axis) in each_axis(axes, dim).enumerate().filter(|(bit, _)| k >> bit & 1 == 0) {
                let low = self.mesh.new.push_node(Point::from_fn(|l| corners[usize::from(l == axis)][l]));
                let view = |cell: usize, flipped| View { cell: cell as u32, nodes: vec![low, nodes[1]], flipped };
                let views = vec![view(first + k, false), view(first + k + (1 << bit), true)];
                self.mesh.new.push_joint(Joint { kind: PatchKind::Box { axis: axis as u8 }, views });
            }
        }
        Ok(())
    }

    /// The halves of a cell or a facet, with new nodes on its map.
    fn halve(&mut self, layout: Layout, nodes: &[u32]) -> Vec<(Layout, Vec<u32>)> {
        let mesh = &mut self.mesh.new;
        let (chart, origin) = (Chart::new(layout, &mesh.relative(nodes)), mesh.node(nodes[0]));
        let key = |u: [f64; 3]| u.map(|u| (24.0 * u).round() as u8);
        let mut known: Vec<_> = layout.shape.corners().iter().map(|&u| key(u)).zip(nodes.iter().copied()).collect();
        let mut node = |&u: &[f64; 3]| match known.iter().find(|(place, _)| *place == key(u)) {
            Some(&(_, node)) => node,
            None => {
                known.push((key(u), mesh.push_node(origin + chart.at(u))));
                known[known.len() - 1].1
            }
        };
        let pattern = self.patterns.entry(layout).or_insert_with(|| pattern(layout));
        pattern.iter().map(|(child, places)| (*child, places.iter().map(&mut node).collect())).collect()
    }

    fn split_polytope(&mut self, cell: usize) -> Result<()> {
        let old = self.mesh.old;
        // Pieces of a facet that was cut earlier have nodes of their own: merge those that coincide.
        let (mut known, slack): (Vec<u32>, _) = (Vec::new(), 1e-9 * old.cells[cell].diameter);
        let mut merged = |&node: &u32| {
            known.push(node);
            known.iter().copied().find(|&other| (old.node(other) - old.node(node)).norm() <= slack).unwrap_or(node)
        };
        let cones = old.cones(cell).zip(&old.cell_sides[cell]);
        let cones = cones.map(|((layout, _), &side)| {
            (layout, old.view(side).0.iter().chain(&old.cell_nodes[cell][..1]).map(&mut merged).collect())
        });
        if self.add_children(cones.collect())? == old.cell_sides[cell].len() {
            return Ok(());
        }
        let near = &old.anchor(cell).0[..old.dim];
        Err(Error::BadMesh(format!(
            "the polyhedron near {near:?} has hanging nodes on its edges, so it cannot be refined; build the finer mesh directly"
        )))
    }

    /// Adds cells and the facets between them. Returns the number of faces left without a partner.
    fn add_children(&mut self, children: Vec<(Layout, Vec<u32>)>) -> Result<usize> {
        let mut open: HashMap<_, (Layout, View)> = HashMap::new();
        for (layout, nodes) in children {
            let cell = self.mesh.new.cells.len();
            self.mesh.new.push_mapped(layout, nodes.clone())?;
            for corners in layout.shape.faces() {
                let key = sorted_corners(corners.iter().map(|&k| nodes[k]));
                let Some((face, near)) = open.remove(&key) else {
                    let (face, nodes) = layout.part(&nodes, corners);
                    let flipped = self.mesh.new.cells[cell].inverted != points_inward(layout.shape, corners);
                    open.insert(key, (face, View { cell: cell as u32, nodes, flipped }));
                    continue;
                };
                let (face, nodes) = self.mesh.new.straighten(face, near.nodes);
                let far = View { cell: cell as u32, nodes: nodes.clone(), flipped: !near.flipped };
                self.mesh
                    .new
                    .push_joint(Joint { kind: PatchKind::Mapped(face), views: vec![View { nodes, ..near }, far] });
            }
        }
        Ok(open.len())
    }

    /// The pieces into which the halving of its cells cuts a facet.
    fn cut_joint(&mut self, joint: Joint, axes: &[Axes]) -> Vec<Joint> {
        let old = self.mesh.old;
        let fractions = match joint.kind {
            PatchKind::Box { .. } => middles_of_boxes(old, &joint, axes),
            _ => Vec::new(),
        };
        // A point cannot be cut. It gets new nodes all the same, as checkpoints know a mesh by its nodes.
        let is_halved =
            |view: &View| axes[view.cell as usize] != 0 && (old.dim == 1 || is_whole_face(old, joint.kind, view));
        if fractions.iter().all(Vec::is_empty) && !joint.views.iter().any(is_halved) {
            return vec![joint];
        }
        let mut pieces: Vec<Joint> = Vec::new();
        for (k, view) in joint.views.iter().enumerate() {
            let parts: Vec<Vec<u32>> = match joint.kind {
                _ if k == 1 && view.nodes == joint.views[0].nodes => {
                    pieces.iter().map(|piece| piece.views[0].nodes.clone()).collect()
                }
                PatchKind::Mapped(layout) => {
                    self.halve(layout, &view.nodes).into_iter().map(|(_, nodes)| nodes).collect()
                }
                PatchKind::Cut { .. } => unreachable!("{UNCUT}"),
                PatchKind::Box { .. } => {
                    let boxes = cut_box([0, 1].map(|k| old.node(view.nodes[k])), &fractions);
                    boxes.into_iter().map(|corners| corners.map(|x| self.mesh.new.push_node(x)).to_vec()).collect()
                }
            };
            pieces.resize(parts.len(), Joint { kind: joint.kind, views: Vec::new() });
            pieces.iter_mut().zip(parts).for_each(|(piece, nodes)| piece.views.push(View { nodes, ..*view }));
        }
        pieces
    }
}

/// The halves of a layout, and where their nodes are in its reference cell. Those of a facet keep its orientation.
fn pattern(layout: Layout) -> Vec<(Layout, Vec<[f64; 3]>)> {
    let half = |(shape, corners): (ReferenceShape, Vec<[f64; 3]>)| {
        let mut corners: Vec<Point> = corners.iter().map(|u| Point::new(u)).collect();
        if shape == ReferenceShape::Triangle && (corners[1] - corners[0]).cross(corners[2] - corners[0])[2] < 0.0 {
            corners.swap(0, 1);
        }
        let (child, within) = (Layout { shape, ..layout }, Chart::new(Layout::straight(shape), &corners));
        (child, child.places().into_iter().map(|u| within.at(u).to_array()).collect())
    };
    halves(layout.shape).into_iter().map(half).collect()
}

/// Along each axis, the increasing fractions of a facet between boxes at which one of them is halved.
fn middles_of_boxes(mesh: &Geometry, joint: &Joint, axes: &[Axes]) -> Vec<Vec<f64>> {
    const SLACK: f64 = 1e-2;
    let mut fractions = vec![Vec::new(); mesh.dim];
    for view in &joint.views {
        let [low, high] = mesh.cell_bounds(view.cell as usize);
        let [from, to] = [0, 1].map(|k| mesh.node(view.nodes[k]));
        for l in each_axis(axes[view.cell as usize], mesh.dim).filter(|&l| from[l] < to[l]) {
            let middle = 0.5 * (low[l] + high[l]);
            // Rounding, at the size of the coordinates.
            let slack = (16.0 * f64::EPSILON * low[l].abs().max(high[l].abs()) / (to[l] - from[l])).clamp(1e-9, SLACK);
            let fraction = (middle - from[l]) / (to[l] - from[l]);
            let fraction = if (fraction - 0.5).abs() <= slack { 0.5 } else { fraction };
            if [0.0, 1.0].iter().chain(&fractions[l]).all(|known| (known - fraction).abs() > slack)
                && (0.0..1.0).contains(&fraction)
            {
                fractions[l].push(fraction);
                fractions[l].sort_by(f64::total_cmp);
            }
        }
    }
    fractions
}

/// Whether a facet is all of one face of its mapped cell, and not a part that a finer neighbour has cut off.
fn is_whole_face(mesh: &Geometry, kind: PatchKind, view: &View) -> bool {
    let cell = view.cell as usize;
    let CellKind::Mapped(layout) = mesh.cells[cell].kind else { return false };
    let slack = 1e-9 * mesh.cells[cell].diameter + 64.0 * f64::EPSILON * mesh.anchor(cell).norm();
    let corners = &mesh.cell_nodes[cell][..layout.shape.corners().len()];
    let is_corner = |&node: &u32| corners.iter().any(|&corner| (mesh.node(corner) - mesh.node(node)).norm() <= slack);
    view.nodes[..kind.corners()].iter().all(is_corner)
}
