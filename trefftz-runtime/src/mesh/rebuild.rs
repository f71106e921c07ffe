//! Makes a new mesh out of the cells and facets of another, and hands its names down.

use super::geometry::{Facet, Geometry, Side};
use super::patch::PatchKind;
use crate::lists::Lists;

/// A facet, as each of its one or two cells sees it. Their points correspond in order.
#[derive(Clone, Debug)]
pub(super) struct Joint {
    pub kind: PatchKind,
    pub views: Vec<View>,
}

#[derive(Clone, Debug)]
pub(super) struct View {
    pub cell: u32,
    pub nodes: Vec<u32>,
    /// Whether the patch's own normal points into the cell.
    pub flipped: bool,
}

impl Geometry {
    pub(super) fn joint(&self, facet: usize) -> Joint {
        let view = |side: Side| {
            let (nodes, flipped) = self.view(side);
            View { cell: self.cell_of(side) as u32, nodes: nodes.to_vec(), flipped }
        };
        let sides = [Some(false), self.facets[facet].outer.map(|_| true)].into_iter().flatten();
        Joint { kind: self.facets[facet].kind, views: sides.map(|outer| view(Side::new(facet, outer))).collect() }
    }

    pub(super) fn push_joint(&mut self, Joint { kind, mut views }: Joint) {
        let (near, far) = (views.swap_remove(0), views.pop());
        let outer = far.as_ref().map(|far| far.cell);
        if let Some(far) = far.filter(|far| far.nodes != near.nodes) {
            self.far_sides.insert(self.facets.len() as u32, (far.nodes, far.flipped));
        }
        self.facets.push(Facet { kind, flipped: near.flipped, inner: near.cell, outer });
        self.facet_nodes.push(near.nodes);
    }

    /// Fills in the sides of each cell, once all facets are in.
    pub(super) fn list_sides(&mut self) {
        let sides = |(facet, record): (usize, &Facet)| {
            [Some(Side::new(facet, false)), record.outer.map(|_| Side::new(facet, true))]
        };
        let mut sides: Vec<Side> = self.facets.iter().enumerate().flat_map(sides).flatten().collect();
        sides.sort_by_key(|&side| self.cell_of(side));
        let mut lists = Lists::default();
        for run in sides.chunk_by_mut(|&a, &b| self.cell_of(a) == self.cell_of(b)) {
            // By position, so that translates list their sides alike.
            let unit = 1e-6 * self.cells[self.cell_of(run[0])].diameter;
            run.sort_by_cached_key(|&side| self.patch(side).centre().0.map(|x| (x / unit + 0.25).floor() as i64));
            lists.push(run.iter().copied());
        }
        self.cell_sides = lists;
    }
}

pub(super) struct Rebuild<'a> {
    pub old: &'a Geometry,
    pub new: Geometry,
    /// The first new cell that comes from each old one, and their total at the end.
    cell_starts: Vec<u32>,
    facet_starts: Vec<u32>,
}

impl<'a> Rebuild<'a> {
    pub fn new(old: &'a Geometry) -> Self {
        let new = Geometry {
            dim: old.dim,
            coordinates: old.coordinates.clone(),
            turned: old.turned,
            gradings: old.gradings.clone(),
            ..Geometry::default()
        };
        Self { old, new, cell_starts: vec![0], facet_starts: Vec::new() }
    }

    /// Starts with all the old cells.
    pub fn with_cells(old: &'a Geometry) -> Self {
        let mut rebuild = Self::new(old);
        for cell in 0..old.cells.len() {
            rebuild.copy_cell(cell);
            rebuild.end_cell();
        }
        rebuild
    }

    pub fn copy_cell(&mut self, cell: usize) {
        self.new.cells.push(self.old.cells[cell].clone());
        self.new.cell_nodes.push(self.old.cell_nodes[cell].iter().copied());
    }

    /// Says that the cells since the last call replace the next old cell.
    pub fn end_cell(&mut self) {
        self.cell_starts.push(self.new.cells.len() as u32);
    }

    /// The new cells that replace an old one.
    pub fn heirs(&self, cell: u32) -> std::ops::Range<u32> {
        self.cell_starts[cell as usize]..self.cell_starts[cell as usize + 1]
    }

    /// Replaces the next old facet, once all cells and all wholly new facets are in.
    pub fn replace_facet(&mut self, joints: impl IntoIterator<Item = Joint>) {
        self.facet_starts.push(self.new.facets.len() as u32);
        joints.into_iter().for_each(|joint| self.new.push_joint(joint));
    }

    pub fn finish(mut self) -> Geometry {
        self.facet_starts.push(self.new.facets.len() as u32);
        let inherit = |sets: &[(String, Vec<u32>)], starts: &[u32]| {
            let heirs = |set: &[u32]| set.iter().flat_map(|&k| starts[k as usize]..starts[k as usize + 1]).collect();
            sets.iter().map(|(name, set)| (name.clone(), heirs(set))).collect()
        };
        let mut mesh = self.new;
        mesh.boundaries = inherit(&self.old.boundaries, &self.facet_starts);
        mesh.regions = inherit(&self.old.regions, &self.cell_starts);
        mesh.list_sides();
        mesh
    }
}
