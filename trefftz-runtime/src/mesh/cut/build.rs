//! Makes a mesh of merged pieces. A cell or a facet that fills a box becomes that box.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::block::{self, Block, Lengths, hull};
use super::cell::CutCell;
use super::contacts::Contact;
use super::division::CUT;
use super::enclosure::{Names, one_name};
use super::face::CutFacet;
use super::pieces::Pieces;
use crate::error::Result;
use crate::lists::Classes;
use crate::mesh::geometry::{Cell, CellKind, Geometry, check_cell_count};
use crate::mesh::names;
use crate::mesh::patch::PatchKind;
use crate::mesh::rebuild::{Joint, View};
use crate::parallel::ParallelMap;
use crate::point::Point;

pub(super) struct Builder<'a> {
    grid: &'a Geometry,
    pieces: &'a Pieces,
    /// The pieces of each cell.
    cells: Classes,
    mesh: Geometry,
    /// The facets of each name.
    named: BTreeMap<Arc<str>, Vec<u32>>,
}

/// Contacts that agree in this make one facet.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FacetKey {
    near: u32,
    far: Option<u32>,
    /// The axis, the side and the bits of the position of a plane across an axis.
    plane: Option<(usize, bool, u64)>,
    /// The facet of the grid, where that has names or is a seam.
    facet: Option<u32>,
    wall: Option<Names>,
}

impl<'a> Builder<'a> {
    /// `roots` has for each piece the one that stands for its cell, unless it is left out.
    pub fn new(grid: &'a Geometry, pieces: &'a Pieces, roots: &[Option<usize>]) -> Self {
        let cells = Classes::new((0..).zip(roots).filter_map(|(piece, root)| Some((piece, (*root)?))));
        let mesh = Geometry { dim: grid.dim, coordinates: grid.coordinates.clone(), ..Geometry::default() };
        Self { grid, pieces, cells, mesh, named: BTreeMap::new() }
    }

    /// `walls` are names that the mesh has even if no facet bears them.
    pub fn build(mut self, contacts: Vec<Contact>, walls: &[&str]) -> Result<Geometry> {
        check_cell_count(self.cells.len() as f64)?;
        self.add_cells()?;
        self.add_whole_facets();
        self.add_contacts(contacts);
        let Self { grid, pieces, cells, mut mesh, named } = self;
        for name in grid.boundaries.iter().map(|(name, _)| &**name).chain(walls.iter().copied()) {
            names::add(&mut mesh.boundaries, name, []);
        }
        for (name, facets) in named {
            names::add(&mut mesh.boundaries, &name, facets);
        }
        for (name, set) in &grid.regions {
            let is_member = |&cell: &usize| set.binary_search(&(pieces.all[cells.first(cell)].cell as u32)).is_ok();
            names::add(&mut mesh.regions, name, (0..cells.len()).filter(is_member).map(|cell| cell as u32));
        }
        mesh.list_sides();
        Ok(mesh)
    }

    fn cell_of(&self, piece: usize) -> Option<u32> {
        self.cells.of.get(piece).copied().filter(|&cell| cell != u32::MAX)
    }

    /// `None` for a whole box on its own.
    fn cut_cell(&self, members: &[u32]) -> Option<CutCell> {
        let piece = |k: u32| &self.pieces.all[k as usize];
        if members.len() == 1 && self.pieces.divided(piece(members[0]).cell).is_none() {
            return None;
        }
        let largest = members.iter().map(|&k| piece(k)).max_by(|a, b| a.measure.total_cmp(&b.measure))?;
        let prisms = |&k: &u32| self.pieces.prisms(k as usize, self.grid.dim);
        let foreign = members.iter().filter(|&&k| piece(k).material != largest.material);
        Some(CutCell::new(members.iter().flat_map(prisms).collect(), &foreign.flat_map(prisms).collect::<Vec<_>>()))
    }

    fn add_cells(&mut self) -> Result<()> {
        let dim = self.grid.dim;
        let on_cell = |cell: usize| self.cut_cell(&self.cells.members[cell]).map(Arc::new);
        let cut_cells: Vec<_> = (0..self.cells.len()).par_map(on_cell).collect();
        for (cell, cut) in cut_cells.into_iter().enumerate() {
            let Some(cut) = cut else {
                let nodes = &self.grid.cell_nodes[self.pieces.all[self.cells.first(cell)].cell];
                self.mesh.push_box([nodes[0], nodes[1]])?;
                continue;
            };
            let nodes = cut.bounds.map(|corner| self.mesh.push_node(corner));
            if cut.slivers.is_empty() && fills(cut.bounds, cut.measure, (0..dim).collect()) {
                self.mesh.push_box(nodes)?;
                continue;
            }
            let kind = CellKind::Cut { index: self.mesh.cut_cells.len() as u32, is_curved: cut.is_curved() };
            let record = Cell { kind, diameter: cut.diameter, measure: cut.measure, inverted: false, apex: None };
            self.mesh.push_cell(record, &nodes, true)?;
            self.mesh.cut_cells.push(cut);
        }
        Ok(())
    }

    /// The names of a facet of the grid.
    fn names_of(&self, facet: u32) -> impl Iterator<Item = &'a str> + use<'a> {
        let holders = self.grid.boundaries.iter().filter(move |(_, set)| set.binary_search(&facet).is_ok());
        holders.map(|(name, _)| &**name)
    }

    /// Adds a facet that lies in one of the grid, or on a shape's wall, or both.
    fn push(&mut self, joint: Joint, facet: Option<u32>, wall: Option<Names>) {
        let inherited = facet.map(|facet| self.names_of(facet)).into_iter().flatten().map(Arc::from);
        for name in inherited.chain(wall.iter().flat_map(|names| names.iter().cloned())) {
            self.named.entry(name).or_default().push(self.mesh.facets.len() as u32);
        }
        self.mesh.push_joint(joint);
    }

    /// The facets of the grid that have no divided box.
    fn add_whole_facets(&mut self) {
        for facet in 0..self.grid.facets.len() {
            let Joint { kind, views } = self.grid.joint(facet);
            if views.iter().any(|view| self.pieces.divided(view.cell as usize).is_some()) {
                continue;
            }
            let had = views.len();
            let moved = |view: View| Some(View { cell: self.cell_of(self.pieces.of(view.cell as usize, 0)?)?, ..view });
            let views: Vec<View> = views.into_iter().filter_map(moved).collect();
            let is_within_a_cell = matches!(&views[..], [a, b] if a.cell == b.cell && a.nodes == b.nodes);
            if !views.is_empty() && !is_within_a_cell {
                let wall = (views.len() < had).then(|| one_name(CUT));
                self.push(Joint { kind, views }, Some(facet as u32), wall);
            }
        }
    }

    /// Turns a contact so that its near side is a cell, and the first of its two if it is not in a plane.
    fn oriented(&self, mut contact: Contact) -> Option<(FacetKey, Contact)> {
        let sides = [Some(contact.near), contact.far].map(|piece| piece.and_then(|piece| self.cell_of(piece)));
        let turn = match sides {
            [None, None] => return None,
            [Some(near), Some(far)] if near == far && contact.shift == Point::ZERO => return None,
            [Some(_), Some(_)] if contact.face.position().is_some() => !contact.face.faces_up(),
            [Some(near), Some(far)] => far < near,
            [near, _] => near.is_none(),
        };
        if turn {
            contact.face = contact.face.reversed().moved(contact.shift);
            contact.shift = contact.shift * -1.0;
        }
        let far = sides[usize::from(!turn)];
        let is_bared = far.is_none() && contact.far.is_some();
        let matters = |&facet: &u32| contact.shift != Point::ZERO || self.names_of(facet).next().is_some();
        let face = &contact.face;
        let key = FacetKey {
            near: sides[usize::from(turn)]?,
            far,
            plane: face.position().map(|position| (face.axis(), face.faces_up(), (position + 0.0).to_bits())),
            facet: contact.facet.filter(matters),
            wall: if is_bared { Some(one_name(CUT)) } else { contact.wall.clone() },
        };
        Some((key, contact))
    }

    fn add_contacts(&mut self, contacts: Vec<Contact>) {
        let mut facets: BTreeMap<FacetKey, Vec<Contact>> = BTreeMap::new();
        for (key, contact) in contacts.into_iter().filter_map(|contact| self.oriented(contact)) {
            facets.entry(key).or_default().push(contact);
        }
        for (key, contacts) in facets {
            let joint = self.joint(&key, contacts);
            self.push(joint, key.facet, key.wall);
        }
    }

    fn joint(&mut self, key: &FacetKey, mut contacts: Vec<Contact>) -> Joint {
        contacts.sort_by(|a, b| b.measure.total_cmp(&a.measure));
        let bounds = contacts.iter().map(|contact| contact.face.bounds()).reduce(hull).unwrap_or_default();
        let measure = contacts.iter().map(|contact| contact.measure).sum();
        let shift = contacts[0].shift;
        let others = |axis: usize| (0..self.grid.dim).filter(|&l| l != axis).collect();
        let (kind, flipped) = match key.plane {
            Some((axis, faces_up, _)) if fills(bounds, measure, others(axis)) => {
                (PatchKind::Box { axis: axis as u8 }, !faces_up)
            }
            _ => {
                let width = |cell: u32| {
                    let record = &self.mesh.cells[cell as usize];
                    record.measure / record.diameter.powi(self.grid.dim as i32 - 1)
                };
                let cell_width = key.far.map_or(f64::INFINITY, width).min(width(key.near));
                let faces = contacts.into_iter().map(|contact| contact.face).collect();
                self.mesh.cut_facets.push(Arc::new(CutFacet { faces, origin: bounds[0], cell_width }));
                (PatchKind::Cut { index: self.mesh.cut_facets.len() as u32 - 1 }, false)
            }
        };
        let nodes = bounds.map(|corner| self.mesh.push_node(corner)).to_vec();
        let mut views = vec![View { cell: key.near, nodes: nodes.clone(), flipped }];
        if let Some(cell) = key.far {
            let nodes =
                if shift == Point::ZERO { nodes } else { bounds.map(|x| self.mesh.push_node(x + shift)).to_vec() };
            views.push(View { cell, nodes, flipped: !flipped });
        }
        Joint { kind, views }
    }
}

/// Whether something of this measure is all of a block along some axes.
fn fills(bounds: Block, measure: f64, axes: Vec<usize>) -> bool {
    let side = |skipped: usize| block::measure(bounds, axes.iter().copied().filter(|&l| l != skipped));
    let outline: f64 = axes.iter().map(|&l| side(l)).sum();
    let whole = block::measure(bounds, axes.iter().copied());
    (whole - measure).abs() <= (Lengths::new(bounds).thinnest * outline).min(1e-3 * whole)
}
