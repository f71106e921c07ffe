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

impl Geometry {
    /// Halves the marked cells. A polytope first becomes the cones over its facets.
    pub fn refine(&self, marked: &[bool]) -> Result<Self> {
        let is_polytope = |cell: usize| self.cells[cell].kind == CellKind::Polytope;
        let polytopes: Vec<bool> = (0..self.cells.len()).map(|cell| marked[cell] && is_polytope(cell)).collect();
        let cones = |cell: usize| if polytopes[cell] { self.cell_sides[cell].len() } else { 1 };
        let marks = (0..self.cells.len()).flat_map(|cell| std::iter::repeat_n(marked[cell], cones(cell)));
        check_cell_count(marks.clone().map(|marked| if marked { (self.dim as f64).exp2() } else { 1.0 }).sum())?;
        match polytopes.contains(&true) {
            true => Splitter::new(self).split(&polytopes)?.refine(&marks.collect::<Vec<_>>()),
            false => Splitter::new(self).split(marked),
        }
    }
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

    fn split(mut self, marked: &[bool]) -> Result<Geometry> {
        let old = self.mesh.old;
        for (cell, record) in old.cells.iter().enumerate() {
            let nodes = &old.cell_nodes[cell];
            match record.kind {
                _ if !marked[cell] => self.mesh.copy_cell(cell),
                CellKind::Box => self.split_box(nodes)?,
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
            let cut = joint.views.iter().any(|view| marked[view.cell as usize] && is_whole_face(old, joint.kind, view));
            let mut pieces = if cut { self.cut_joint(&joint) } else { vec![joint] };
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

    /// The lowest and highest corners of the halves of a box; it is not cut along `skipped`.
    fn halve_box(&self, nodes: &[u32], skipped: Option<usize>) -> Vec<[Point; 2]> {
        let whole = [nodes[0], nodes[1]].map(|node| self.mesh.new.node(node));
        (0..self.mesh.new.dim).filter(|&l| Some(l) != skipped).fold(vec![whole], |boxes, l| {
            let half = |moved: usize| {
                boxes.iter().map(move |&(mut corners)| {
                    corners[moved][l] = 0.5 * (whole[0][l] + whole[1][l]);
                    corners
                })
            };
            half(1).chain(half(0)).collect()
        })
    }

    fn split_box(&mut self, nodes: &[u32]) -> Result<()> {
        let first = self.mesh.new.cells.len();
        for (k, corners) in self.halve_box(nodes, None).into_iter().enumerate() {
            let nodes = corners.map(|x| self.mesh.new.push_node(x));
            self.mesh.new.push_box(nodes)?;
            for axis in (0..self.mesh.new.dim).filter(|axis| k >> axis & 1 == 0) {
                let low = self.mesh.new.push_node(Point::from_fn(|l| corners[usize::from(l == axis)][l]));
                let view = |cell: usize, flipped| View { cell: cell as u32, nodes: vec![low, nodes[1]], flipped };
                let views = vec![view(first + k, false), view(first + k + (1 << axis), true)];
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

    fn cut_joint(&mut self, joint: &Joint) -> Vec<Joint> {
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
                PatchKind::Box { axis } => {
                    let boxes = self.halve_box(&view.nodes, Some(axis.into()));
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

/// Whether a facet is all of one face of its cell, and not a part that a finer neighbour has cut off.
fn is_whole_face(mesh: &Geometry, kind: PatchKind, view: &View) -> bool {
    let (cell, slack) = (view.cell as usize, 1e-9 * mesh.cells[view.cell as usize].diameter);
    let nodes = &mesh.cell_nodes[cell];
    match (mesh.cells[cell].kind, kind) {
        (CellKind::Mapped(layout), _) => view.nodes[..kind.corners()].iter().all(|&node| {
            nodes[..layout.shape.corners().len()]
                .iter()
                .any(|&corner| (mesh.node(corner) - mesh.node(node)).norm() <= slack)
        }),
        (CellKind::Box, PatchKind::Box { axis }) => {
            let (face, whole) = (mesh.relative(&view.nodes)[1], mesh.relative(nodes)[1]);
            (0..mesh.dim).all(|l| l == usize::from(axis) || face[l] > 0.75 * whole[l])
        }
        _ => false,
    }
}
