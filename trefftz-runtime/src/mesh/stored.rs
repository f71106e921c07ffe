//! Stores as much of a mesh as it takes to find the cell around a point.

use std::sync::Arc;

use super::chart::Layout;
use super::cut::cell::CutCell;
use super::geometry::{Cell, CellKind, Facet, Geometry, MAX_CELLS, Side};
use super::patch::PatchKind;
use super::shape::ReferenceShape;
use crate::stream::{Reader, Stream};

const BOX: usize = 0;
const MAPPED: usize = 1;
const POLYTOPE: usize = 2;
const CUT: usize = 3;

impl Geometry {
    /// The dimension and the number of cells. For each cell follow its diameter, its nodes and its kind, and then for a
    /// mapped one its shape and its order, for a polytope the nodes of each facet, and for a cut one its prisms.
    pub fn write_cells(&self, stream: &mut Stream) {
        stream.count(self.dim);
        stream.count(self.cells.len());
        for (index, cell) in self.cells.iter().enumerate() {
            stream.reals.push(cell.diameter);
            self.write_nodes(&self.cell_nodes[index], stream);
            match cell.kind {
                CellKind::Box => stream.count(BOX),
                CellKind::Mapped(Layout { shape, order }) => {
                    [MAPPED, shape as usize, order.into()].into_iter().for_each(|count| stream.count(count));
                }
                CellKind::Polytope => {
                    stream.count(POLYTOPE);
                    stream.count(self.cell_sides[index].len());
                    self.cell_sides[index].iter().for_each(|&side| self.write_nodes(self.view(side).0, stream));
                }
                CellKind::Cut { index, .. } => {
                    stream.count(CUT);
                    self.cut_cells[index as usize].write(stream);
                }
            }
        }
    }

    fn write_nodes(&self, nodes: &[u32], stream: &mut Stream) {
        stream.count(nodes.len());
        nodes.iter().for_each(|&node| stream.point(self.node(node), self.dim));
    }

    /// The result serves [`Self::locate`] and [`Self::anchor`] alone: its cells have no measures and no neighbours.
    pub fn read_cells(reader: &mut Reader<'_>) -> Option<Self> {
        let mut mesh = Self { dim: reader.count(1..=3)?, ..Self::default() };
        for _ in 0..reader.count(1..=MAX_CELLS)? {
            let diameter = reader.reals(1)?[0];
            let nodes = mesh.read_nodes(reader)?;
            let mut sides = Vec::new();
            let kind = match reader.count(..=CUT)? {
                BOX => CellKind::Box,
                MAPPED => CellKind::Mapped(read_layout(reader, mesh.dim, nodes.len())?),
                POLYTOPE => {
                    for _ in 0..reader.count(1..)? {
                        sides.push(mesh.read_facet(reader)?);
                    }
                    CellKind::Polytope
                }
                _ => {
                    let cut = CutCell::read(reader, mesh.dim)?;
                    let kind = CellKind::Cut { index: mesh.cut_cells.len() as u32, is_curved: cut.is_curved() };
                    mesh.cut_cells.push(Arc::new(cut));
                    kind
                }
            };
            mesh.cells.push(Cell { kind, diameter, measure: 0.0, inverted: false, apex: None });
            mesh.cell_nodes.push(nodes);
            mesh.cell_sides.push(sides);
        }
        Some(mesh)
    }

    fn read_nodes(&mut self, reader: &mut Reader<'_>) -> Option<Vec<u32>> {
        (0..reader.count(2..)?).map(|_| Some(self.push_node(reader.point(self.dim)?))).collect()
    }

    /// Of the cell that is being read.
    fn read_facet(&mut self, reader: &mut Reader<'_>) -> Option<Side> {
        let nodes = self.read_nodes(reader).filter(|nodes| (self.dim..=2 * self.dim - 2).contains(&nodes.len()))?;
        let kind = PatchKind::Mapped(Layout::straight(ReferenceShape::facet(nodes.len())));
        self.facets.push(Facet { kind, flipped: false, inner: self.cells.len() as u32, outer: None });
        self.facet_nodes.push(nodes);
        Some(Side::new(self.facets.len() - 1, false))
    }
}

fn read_layout(reader: &mut Reader<'_>, dim: usize, nodes: usize) -> Option<Layout> {
    let shape = ReferenceShape::ALL[reader.count(..ReferenceShape::ALL.len())?];
    let layout = Layout { shape, order: reader.count(1..=3)? as u8 };
    (shape.dim() == dim && layout.frame() <= nodes).then_some(layout)
}
