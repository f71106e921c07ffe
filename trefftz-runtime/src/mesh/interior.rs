//! The inside of a cell: its quadrature rule, its extent and the points that it holds.

use super::cells::THINNEST;
use super::chart::{Chart, Layout};
use super::geometry::{CellKind, Geometry, Side};
use super::patch::{Patch, PatchKind};
use super::shape::ReferenceShape;
use super::subdivide::Lattice;
use crate::point::Point;
use crate::quadrature::Rule;

impl Geometry {
    /// A rule of `degree` on a cell, in its local coordinates.
    ///
    /// Unless it is a box or is cut, it is made of cones from one point to the cell's faces. By the divergence theorem that
    /// is exact whatever their shape, and only the outline of a curved cell matters.
    pub fn cell_rule(&self, cell: usize, degree: usize) -> Rule {
        if let Some(cut) = self.cut_cell(cell) {
            return cut.rule(degree);
        }
        if self.cells[cell].is_box() {
            return Rule::tensor(Point::ZERO, self.relative(&self.cell_nodes[cell])[1], 0..self.dim, degree);
        }
        let (apex, bases) = self.cone_bases(cell);
        let mut rule = Rule::default();
        for base in bases {
            rule.add_cone(apex, &base.rule(degree), self.dim, degree);
        }
        rule
    }

    /// An apex, and the faces over which cones from it fill a cell.
    pub(super) fn cone_bases(&self, cell: usize) -> (Point, Vec<Patch>) {
        let points = self.relative(&self.cell_nodes[cell]);
        let record = &self.cells[cell];
        let (apex, mut hull): (Point, Vec<Patch>) = match record.kind {
            CellKind::Box | CellKind::Polytope | CellKind::Cut { .. } => (Point::ZERO, self.patches(cell).collect()),
            CellKind::Mapped(layout) => (
                record
                    .apex
                    .map_or_else(|| Chart::new(layout, &points).at(layout.shape.centre()), |k| points[usize::from(k)]),
                self.hull_of(layout, &points, record.inverted).collect(),
            ),
        };
        // A cone is empty if its base lies in a plane through the apex.
        let has_volume = |patch: &Patch| {
            let flat =
                matches!(patch.kind, PatchKind::Mapped(layout) if layout.order == 1 && layout.shape.is_simplex());
            let rises =
                |normal: Point| patch.nodes.iter().any(|&x| (x - apex).dot(normal).abs() > THINNEST * record.diameter);
            !patch.nodes.contains(&apex) || (!flat && rises(patch.rule(0).normals[0]))
        };
        hull.retain(has_volume);
        (apex, hull)
    }

    /// The shortest side of a box; for another cell, about the diameter of the largest ball in it.
    pub fn least_width(&self, cell: usize) -> f64 {
        let record = &self.cells[cell];
        if record.is_box() {
            return self.relative(&self.cell_nodes[cell])[1].0[..self.dim]
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min);
        }
        2.0 * self.dim as f64 * record.measure / self.patches(cell).map(|patch| patch.rule(1).measure()).sum::<f64>()
    }

    /// The same to within a small factor, at no cost.
    pub fn rough_width(&self, cell: usize) -> f64 {
        let record = &self.cells[cell];
        if record.is_box() {
            self.least_width(cell)
        } else {
            record.measure / record.diameter.powi(self.dim as i32 - 1)
        }
    }

    /// The centroid of a cell, from the origin.
    pub fn centre(&self, cell: usize) -> Point {
        self.anchor(cell) + self.centroid(cell)
    }

    /// A point well within a cell, from the origin. The centroid of a cut cell or a polytope may lie outside.
    pub fn inner_point(&self, cell: usize) -> Point {
        let centre = self.centre(cell);
        if self.excess(cell, centre) < -1e-3 {
            return centre;
        }
        let rule = self.cell_rule(cell, 2);
        let heaviest = rule.points.iter().zip(&rule.weights).max_by(|a, b| a.1.total_cmp(b.1));
        heaviest.map_or(centre, |(&x, _)| self.anchor(cell) + x)
    }

    /// The width of a cell across one of its facets.
    pub fn width_across(&self, side: Side) -> f64 {
        let cell = self.cell_of(side);
        match self.facets[side.facet()].kind {
            PatchKind::Box { axis } if self.cells[cell].is_box() => {
                self.relative(&self.cell_nodes[cell])[1][usize::from(axis)]
            }
            _ => self.least_width(cell),
        }
    }

    /// For each point of a rule on a cell's outline, one well inside from which a straight line leads to it.
    pub fn points_behind(&self, cell: usize, rule: &Rule) -> Vec<Point> {
        match self.cut_cell(cell) {
            Some(cut) => rule.points.iter().zip(&rule.normals).map(|(&x, &normal)| cut.behind(x, normal)).collect(),
            None => vec![self.centroid(cell); rule.len()],
        }
    }

    /// Straight lines through a cell, which stop just short of its outline.
    pub fn chords(&self, cell: usize) -> Vec<[Point; 2]> {
        if let Some(cut) = self.cut_cell(cell) {
            return cut.chords();
        }
        let centre = self.centroid(cell);
        let is_side = |patch: &Patch| patch.cut.is_none();
        let mut targets: Vec<Point> = self.patches(cell).filter(is_side).map(|patch| patch.centre()).collect();
        if (2..=3).contains(&self.dim) {
            targets.extend(self.subdivide(cell, 1).points);
        }
        // They start just behind the centre.
        targets.into_iter().map(|target| [-0.0137, 1.0 - 1e-6].map(|s| centre + (target - centre) * s)).collect()
    }

    /// The coordinates of a point given from a cell's anchor, with those that rounding has kept from zero made zero.
    pub fn coordinates_of(&self, cell: usize, x: Point) -> Vec<f64> {
        let tiny = 1e-9 * self.cells[cell].diameter;
        (self.anchor(cell) + x).0[..self.dim].iter().map(|&x| if x.abs() < tiny { 0.0 } else { x }).collect()
    }

    /// Straight cells that fill a polytope: the cones from its first node to its facets.
    pub fn cones(&self, cell: usize) -> impl Iterator<Item = (Layout, Vec<Point>)> {
        self.patches(cell).map(|patch| {
            let shape =
                if patch.nodes.len() == 4 { ReferenceShape::Pyramid } else { ReferenceShape::simplex(self.dim) };
            (Layout::straight(shape), [&patch.nodes[..], &[Point::ZERO]].concat())
        })
    }

    /// How far `x` is outside a cell, as a fraction of its size; not positive inside.
    pub fn excess(&self, cell: usize, x: Point) -> f64 {
        let (local, points) = (x - self.anchor(cell), self.relative(&self.cell_nodes[cell]));
        match self.cells[cell].kind {
            CellKind::Box => (0..self.dim).map(|l| (local[l] / points[1][l] - 0.5).abs() - 0.5).fold(-1.0, f64::max),
            CellKind::Mapped(layout) => Chart::new(layout, &points).excess(local),
            CellKind::Cut { index, .. } => self.cut_cells[index as usize].excess(local),
            CellKind::Polytope if local.norm() < 1e-9 * self.cells[cell].diameter => 0.0,
            CellKind::Polytope => self
                .cones(cell)
                .map(|(layout, cone)| Chart::new(layout, &cone).excess(local))
                .fold(f64::INFINITY, f64::min),
        }
    }

    /// The centre of mass of a cell, from its anchor.
    pub fn centroid(&self, cell: usize) -> Point {
        if let Some(cut) = self.cut_cell(cell) {
            return cut.centroid;
        }
        let rule = self.cell_rule(cell, 1);
        let measure = rule.measure();
        rule.points.iter().zip(&rule.weights).fold(Point::ZERO, |sum, (&x, w)| sum + x * (w / measure))
    }

    /// The lowest and highest corner of a box around a cell. For a curved one they come from samples of its outline.
    pub fn cell_bounds(&self, cell: usize) -> [Point; 2] {
        let anchor = self.anchor(cell);
        let mut bounds = around(self.cell_nodes[cell].iter().map(|&node| self.node(node)));
        if let CellKind::Mapped(layout @ Layout { order: 2.., .. }) = self.cells[cell].kind {
            let points = self.relative(&self.cell_nodes[cell]);
            for (face, nodes) in layout.shape.faces().iter().map(|corners| layout.part(&points, corners)) {
                let (chart, places) = (Chart::new(face, &nodes), Lattice::new(face.shape, 8).points);
                bounds = around(places.into_iter().map(|u| anchor + chart.at(u)).chain(bounds));
            }
        }
        bounds
    }

    /// The lowest and highest corner of the box around a facet's nodes.
    pub fn facet_bounds(&self, facet: usize) -> [Point; 2] {
        around(self.facet_nodes[facet].iter().map(|&node| self.node(node)))
    }

    /// The length, area or volume of the mesh.
    pub fn measure(&self) -> f64 {
        self.cells.iter().map(|cell| cell.measure).sum()
    }

    /// The lowest and highest corner of a box around the mesh, or around the grid that it was cut from.
    pub fn bounds(&self) -> [Point; 2] {
        *self.bounds.get_or_init(|| around((0..self.cells.len()).flat_map(|cell| self.cell_bounds(cell))))
    }
}

/// The lowest and highest corner of the box around some points.
pub(super) fn around(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.map(|x| [x; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
}
