//! What each box of a grid holds: the connected pieces of each material.

use std::sync::Arc;

use super::block::{Block, GENERIC, Lengths, hull, widened};
use super::decompose::{Obstacle, decompose};
use super::division::{Division, Label};
use super::face::Face;
use super::prism::Prism;
use crate::lists::UnionFind;
use crate::mesh::geometry::Geometry;
use crate::mesh::patch::PatchKind;
use crate::mesh::tree::BoxTree;
use crate::parallel::ParallelMap;
use crate::point::Point;

pub(super) enum Content {
    /// No edge of a shape comes near.
    Whole(Label),
    Divided(Box<Divided>),
}

pub(super) struct Divided {
    /// In this box.
    pub division: Division,
    pub lengths: Lengths,
    pub prisms: Vec<Arc<Prism>>,
    /// For each prism. Those outside have none.
    pub piece_of: Vec<Option<u32>>,
    /// The material of each piece.
    pub materials: Vec<u64>,
    /// The faces between pieces, each with its own prism and that beyond it.
    pub borders: Vec<(Face, [usize; 2])>,
    bounds: Vec<Block>,
    tree: BoxTree,
}

/// For each box of the grid.
pub(super) fn contents(grid: &Geometry, division: &Division) -> Result<Vec<Content>, Obstacle> {
    let mut near = Vec::with_capacity(grid.cells.len());
    narrow_down(grid, 0..grid.cells.len(), division, &mut near);
    let content = |(cell, near): (usize, Near)| match near {
        Near::Constant(label) => Ok(Content::Whole(label)),
        Near::Edge(division) => Divided::new(grid, cell, *division).map(|divided| Content::Divided(Box::new(divided))),
    };
    // In batches, so that a hopeless shape is refused early, and always at the same place.
    let mut all = Vec::with_capacity(near.len());
    let mut rest = near.into_iter().enumerate().peekable();
    while rest.peek().is_some() {
        let batch: Vec<_> = rest.by_ref().take(all.len().clamp(8, 1024)).collect();
        for content in batch.into_iter().par_map(content).collect::<Vec<_>>() {
            all.push(content?);
        }
    }
    Ok(all)
}

enum Near {
    Constant(Label),
    Edge(Box<Division>),
}

/// Settles whole runs of boxes at once where bounds allow.
fn narrow_down(grid: &Geometry, cells: std::ops::Range<usize>, division: &Division, out: &mut Vec<Near>) {
    let block = cells.clone().map(|cell| grid.cell_bounds(cell)).reduce(hull).unwrap_or_default();
    let near = division.near(block, grid.dim, Lengths::new(block), cells.len() == 1);
    if let Some(label) = near.as_constant() {
        out.extend(cells.map(|_| Near::Constant(label)));
    } else if cells.len() == 1 {
        out.push(Near::Edge(Box::new(near)));
    } else {
        let middle = cells.start + cells.len() / 2;
        narrow_down(grid, cells.start..middle, &near, out);
        narrow_down(grid, middle..cells.end, &near, out);
    }
}

/// Where the facets of smaller neighbours end on the sides of a box.
fn hanging_planes(grid: &Geometry, cell: usize) -> Vec<(usize, f64)> {
    let mut planes = Vec::new();
    for &side in &grid.cell_sides[cell] {
        if let PatchKind::Box { axis } = grid.facets[side.facet()].kind {
            let low = grid.node(grid.view(side).0[0]);
            planes.extend((0..grid.dim).filter(|&l| l != usize::from(axis)).map(|l| (l, low[l])));
        }
    }
    planes
}

impl Divided {
    fn new(grid: &Geometry, cell: usize, division: Division) -> Result<Self, Obstacle> {
        let block = grid.cell_bounds(cell);
        let prisms = decompose(&division, block, grid.dim, &hanging_planes(grid, cell))?;
        let label = |prism: &Prism| {
            let x = prism.at(prism.middle());
            division.label(x).ok_or(Obstacle::Undefined(x))
        };
        let labels = prisms.iter().map(label).collect::<Result<Vec<_>, _>>()?;
        let bounds: Vec<Block> = prisms.iter().map(Prism::bounds).collect();
        let lengths = Lengths::new(block);
        let with_margin = |&block: &Block| (block, 0.1 * (block[1] - block[0]).norm() + lengths.thinnest);
        let mut divided = Self {
            division,
            lengths,
            prisms: prisms.into_iter().map(Arc::new).collect(),
            piece_of: Vec::new(),
            materials: Vec::new(),
            borders: Vec::new(),
            tree: BoxTree::new(grid.dim, bounds.iter().map(with_margin)),
            bounds,
        };
        divided.connect(&labels);
        Ok(divided)
    }

    /// Joins the prisms of one label that share a face.
    fn connect(&mut self, labels: &[Label]) {
        let mut groups = UnionFind::new(self.prisms.len());
        let mut borders = Vec::new();
        for (near, face) in self.faces() {
            for (part, far) in self.across(&face, Point::ZERO) {
                if labels[near] == labels[far] {
                    groups.join(near, far);
                } else if face.is_upper {
                    borders.push((part, [near, far]));
                }
            }
        }
        let mut numbers = vec![None; labels.len()];
        for (prism, &label) in labels.iter().enumerate() {
            let number = &mut numbers[groups.root(prism)];
            if let (None, Label::Material(material)) = (*number, label) {
                *number = Some(self.materials.len() as u32);
                self.materials.push(material);
            }
            self.piece_of.push(*number);
        }
        self.borders = borders;
    }

    /// Those that are more than an edge or a point, each with its prism.
    pub fn faces(&self) -> impl Iterator<Item = (usize, Face)> {
        let all = self.prisms.iter().enumerate().flat_map(|(k, prism)| Face::all_of(prism).map(move |face| (k, face)));
        all.filter(|(_, face)| face.is_wider_than(0.25 * self.lengths.thinnest))
    }

    pub fn bounds(&self, prism: usize) -> Block {
        self.bounds[prism]
    }

    /// The prisms here that lie across a face, once that is moved by `shift`, each with its part of the face.
    ///
    /// In 3D only one is named. That is enough, as all surfaces that reach a face divide the blocks on both its sides.
    pub fn across(&self, face: &Face, shift: Point) -> Vec<(Face, usize)> {
        let dim = self.prisms[0].dim();
        let position = face.position().map(|position| position + shift[face.axis()]);
        let is_opposite = |other: &Face| {
            let is_level = |(a, b): (f64, f64)| (a - b).abs() <= 0.02 * self.lengths.thinnest;
            other.axis() == face.axis()
                && other.is_upper != face.is_upper
                && (Arc::ptr_eq(other.surface(), face.surface())
                    || position.zip(other.position()).is_some_and(is_level))
        };
        let reach = if dim == 2 { face.bounds() } else { [face.at([GENERIC[0], GENERIC[1]]).0; 2] };
        let reach = reach.map(|corner| corner + shift);
        let mut opposite = Vec::new();
        self.tree.search(widened(reach, dim, self.lengths.thinnest), |k| {
            opposite.extend(Face::all_of(&self.prisms[k]).find(is_opposite).map(|other| (k, other)));
            false
        });
        opposite.sort_by_key(|&(k, _)| k);
        let parts =
            if dim == 2 && position.is_some() { self.overlay(face, reach, &opposite) } else { vec![face.clone()] };
        let beyond = |part: Face| {
            let x = part.at([GENERIC[0], GENERIC[1]]).0 + shift;
            let excesses = opposite.iter().map(|(k, other)| (other.excess(x), *k));
            let (excess, k) = excesses.min_by(|a, b| a.0.total_cmp(&b.0))?;
            (excess < 1e-6 * self.lengths.size).then_some((part, k))
        };
        parts.into_iter().filter_map(beyond).collect()
    }

    /// Cuts a face along an axis in 2D, which runs between `ends`, where the faces opposite to it end.
    fn overlay(&self, face: &Face, ends: Block, opposite: &[(usize, Face)]) -> Vec<Face> {
        let along = 1 - face.axis();
        let length = ends[1][along] - ends[0][along];
        let slack = 0.25 * self.lengths.thinnest / length;
        let corners = opposite.iter().flat_map(|(_, other)| other.bounds());
        let mut cuts: Vec<f64> = corners.map(|x| (x[along] - ends[0][along]) / length).collect();
        cuts.retain(|cut| (slack..1.0 - slack).contains(cut));
        cuts.extend([0.0, 1.0]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b < slack.min(0.5));
        cuts.windows(2).map(|pair| face.part([pair[0], pair[1]])).collect()
    }
}

/// A connected part of one material in one box.
pub(super) struct Piece {
    pub cell: usize,
    pub material: u64,
    pub measure: f64,
    pub bounds: Block,
}

/// The pieces of all boxes, in their order.
pub(super) struct Pieces {
    pub contents: Vec<Content>,
    pub all: Vec<Piece>,
    /// The first piece of each box.
    starts: Vec<usize>,
}

impl Pieces {
    pub fn new(grid: &Geometry, contents: Vec<Content>) -> Self {
        let mut all = Vec::new();
        let mut starts = Vec::with_capacity(contents.len());
        for (cell, content) in contents.iter().enumerate() {
            let start = all.len();
            starts.push(start);
            match content {
                Content::Whole(Label::Outside) => {}
                &Content::Whole(Label::Material(material)) => {
                    all.push(Piece {
                        cell,
                        material,
                        measure: grid.cells[cell].measure,
                        bounds: grid.cell_bounds(cell),
                    });
                }
                Content::Divided(divided) => {
                    let [low, high] = grid.cell_bounds(cell);
                    let empty = |&material: &u64| Piece { cell, material, measure: 0.0, bounds: [high, low] };
                    all.extend(divided.materials.iter().map(empty));
                    for (prism, &piece) in divided.piece_of.iter().enumerate() {
                        if let Some(piece) = piece.map(|piece| &mut all[start + piece as usize]) {
                            piece.measure += divided.prisms[prism].measure();
                            piece.bounds = hull(piece.bounds, divided.bounds(prism));
                        }
                    }
                }
            }
        }
        Self { contents, all, starts }
    }

    pub fn divided(&self, cell: usize) -> Option<&Divided> {
        if let Content::Divided(divided) = &self.contents[cell] { Some(divided) } else { None }
    }

    /// The piece of a prism of a box, unless it is outside. A whole box is one prism.
    pub fn of(&self, cell: usize, prism: usize) -> Option<usize> {
        match &self.contents[cell] {
            Content::Whole(label) => (*label != Label::Outside).then_some(self.starts[cell]),
            Content::Divided(divided) => divided.piece_of[prism].map(|piece| self.starts[cell] + piece as usize),
        }
    }

    pub fn prisms(&self, piece: usize, dim: usize) -> Vec<Arc<Prism>> {
        let Piece { cell, bounds, .. } = self.all[piece];
        let Some(divided) = self.divided(cell) else {
            return vec![Arc::new(Prism::of_block(bounds, &[0, 1, 2][..dim]))];
        };
        let own = (0..divided.prisms.len()).filter(|&prism| self.of(cell, prism) == Some(piece));
        own.map(|prism| divided.prisms[prism].clone()).collect()
    }
}
