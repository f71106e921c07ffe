//! Numbers the corners of the cells, so that cells that meet at a corner share a vertex.
//!
//! A vertex is found by walking around it from cell to cell, through the facets that hold it. So the
//! repeated nodes of a refined mesh become one vertex, and the two sides of a thin wall do not.

use std::cmp::Ordering;

use super::geometry::{Geometry, Side, Vertices, check_index};
use super::interior::around;
use super::patch::PatchKind;
use super::typed::Mesh;
use crate::error::Result;
use crate::lists::Lists;
use crate::point::Point;

impl<const D: usize> Mesh<D> {
    /// The coordinates of the cells' corners. [`Self::cell_vertices`] gives indices into them.
    ///
    /// Cells share a vertex where they are joined around it through their facets. So each side of a
    /// thin wall has its own, except on the wall's rim, and so has each end of a periodic mesh, and
    /// each of two parts that touch only at a point or along an edge.
    ///
    /// Vertices that were given keep their order, without those that are no cell's corner. On a grid
    /// they are sorted by their coordinates, and x runs fastest. Refining cells other than boxes adds
    /// the new vertices at the end.
    ///
    /// ```
    /// use trefftz_runtime::Mesh;
    ///
    /// let mesh = Mesh::grid([[0.0, 2.0], [0.0, 1.0]], [2, 1])?;
    /// assert_eq!(mesh.vertices()[4], [1.0, 1.0]);
    /// assert_eq!(mesh.cell_vertices(1)?, [1, 2, 5, 4]);
    ///
    /// // The same cells again, without the names.
    /// let cells = (0..mesh.cell_count()).map(|cell| mesh.cell_vertices(cell)).collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(Mesh::polygons(mesh.vertices(), &cells)?.facet_count(), mesh.facet_count());
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    pub fn vertices(&self) -> &[[f64; D]] {
        self.geometry.vertices().coordinates.as_chunks().0
    }

    /// The corners of a cell, as indices into [`Self::vertices`].
    ///
    /// - In 1D they run from left to right, and in 2D anticlockwise. A box starts at its lowest corner.
    /// - A tetrahedron, hexahedron, prism or pyramid has Gmsh's order and positive orientation: its base,
    ///   anticlockwise as seen from the rest of the cell, and then its tip or the corners above the base.
    /// - A box in 3D and beyond lists its low side along the last axis, and then its high side, each as
    ///   a box of one dimension less. In 3D that is the order of a hexahedron.
    /// - A polyhedron lists its vertices by increasing index.
    /// - A cell that a [`Shape`](crate::Shape) has cut lists none, unless it is a box.
    ///
    /// A curved cell lists its corners only. A node that hangs on a cell is not among them, unless it hung
    /// there when the cell was given by its vertices: that made the cell a polygon or a polyhedron.
    ///
    /// # Errors
    /// No such cell.
    pub fn cell_vertices(&self, cell: usize) -> Result<&[usize]> {
        check_index("cell", cell, self.cell_count())?;
        Ok(&self.geometry.vertices().of_cells[cell])
    }
}

impl Geometry {
    fn vertices(&self) -> &Vertices {
        self.vertices.get_or_init(|| {
            let mut search = Search::new(self);
            for cell in 0..self.cells.len() {
                for k in 0..self.corner_count(cell) {
                    search.add(cell, k);
                }
            }
            search.finish()
        })
    }

    /// How far apart two copies of a point of a cell may be. It stays far below the thickness of a sliver.
    fn slack(&self, cell: usize) -> f64 {
        let record = &self.cells[cell];
        let thickness = record.measure / record.diameter.powi(self.dim as i32 - 1);
        (1e-9 * record.diameter).min(1e-3 * thickness)
    }

    /// The cell beyond `side`, if that facet holds `x` and is neither a wall nor a periodic seam.
    fn neighbour_at(&self, side: Side, x: Point, slack: f64) -> Option<usize> {
        let facet = &self.facets[side.facet()];
        if facet.outer.is_none() || self.far_sides.contains_key(&(side.facet() as u32)) {
            return None;
        }
        let neighbour = self.cell_of(Side::new(side.facet(), !side.is_outer()));
        let mut nodes = self.facet_nodes[side.facet()].iter().map(|&node| self.node(node));
        let [low, high] = around(nodes.clone());
        let is_within_bounds = (0..self.dim).all(|l| low[l] - slack <= x[l] && x[l] <= high[l] + slack);
        let holds = match facet.kind {
            PatchKind::Box { .. } | PatchKind::Cut { .. } => is_within_bounds,
            PatchKind::Mapped(layout) if layout.order == 1 && !is_within_bounds => false,
            // If the point is none of the facet's nodes, it may still hang on it.
            PatchKind::Mapped(_) => nodes.any(|node| (node - x).norm() <= slack) || self.excess(neighbour, x) <= 1e-6,
        };
        if holds { Some(neighbour) } else { None }
    }
}

struct Vertex {
    x: Point,
    /// The first of the nodes that stand there.
    node: Option<u32>,
}

impl Vertex {
    /// By node, and where there are no nodes by position.
    fn compare(&self, other: &Self) -> Ordering {
        let by_position = || self.x.0.iter().rev().partial_cmp(other.x.0.iter().rev()).unwrap_or(Ordering::Equal);
        self.node.cmp(&other.node).then_with(by_position)
    }
}

/// Stands for the number of a vertex where there is none yet.
const NONE: usize = usize::MAX;

/// The vertices so far, numbered as they are found.
struct Search<'a> {
    mesh: &'a Geometry,
    found: Vec<Vertex>,
    /// The vertex at each corner of each cell.
    at_corners: Vec<Vec<usize>>,
    /// For each cell, the last vertex whose walk has reached it.
    reached_by: Vec<usize>,
}

impl<'a> Search<'a> {
    fn new(mesh: &'a Geometry) -> Self {
        let at_corners = (0..mesh.cells.len()).map(|cell| vec![NONE; mesh.corner_count(cell)]).collect();
        Self { mesh, found: Vec::new(), at_corners, reached_by: vec![NONE; mesh.cells.len()] }
    }

    /// Makes corner `k` of `start` a vertex, unless it is one, and gives that vertex to the cells around it.
    fn add(&mut self, start: usize, k: usize) {
        if self.at_corners[start][k] != NONE {
            return;
        }
        let mesh = self.mesh;
        let x = mesh.corner(start, k);
        let vertex = self.found.len();
        self.found.push(Vertex { x, node: mesh.corner_node(start, k) });
        self.at_corners[start][k] = vertex;
        self.reached_by[start] = vertex;
        let mut pending = vec![start];
        while let Some(cell) = pending.pop() {
            let slack = mesh.slack(cell);
            for &side in &mesh.cell_sides[cell] {
                if let Some(neighbour) = mesh.neighbour_at(side, x, slack)
                    && self.reached_by[neighbour] != vertex
                {
                    self.reach(neighbour, vertex);
                    pending.push(neighbour);
                }
            }
        }
    }

    /// Gives a vertex to the corner of `cell` that stands there. There is none if the vertex hangs on the cell.
    fn reach(&mut self, cell: usize, vertex: usize) {
        let mesh = self.mesh;
        self.reached_by[cell] = vertex;
        let distance = |k: usize| (mesh.corner(cell, k) - self.found[vertex].x).norm();
        let free = (0..mesh.corner_count(cell)).filter(|&k| self.at_corners[cell][k] == NONE);
        let Some(k) = free.min_by(|&a, &b| distance(a).total_cmp(&distance(b))) else { return };
        if distance(k) > mesh.slack(cell) {
            return;
        }
        self.at_corners[cell][k] = vertex;
        let node = mesh.corner_node(cell, k);
        if node < self.found[vertex].node {
            self.found[vertex] = Vertex { x: mesh.corner(cell, k), node };
        }
    }

    /// Puts the vertices, and the corners of each cell, in their public order.
    fn finish(self) -> Vertices {
        let mut order: Vec<usize> = (0..self.found.len()).collect();
        order.sort_by(|&a, &b| self.found[a].compare(&self.found[b]));
        let mut coordinates = Vec::with_capacity(order.len() * self.mesh.dim);
        let mut indices = vec![0; order.len()];
        for (index, &vertex) in order.iter().enumerate() {
            coordinates.extend(&self.found[vertex].x.0[..self.mesh.dim]);
            indices[vertex] = index;
        }
        let mut of_cells = Lists::default();
        for (cell, vertices) in self.at_corners.iter().enumerate() {
            let mut list: Vec<usize> = vertices.iter().map(|&vertex| indices[vertex]).collect();
            match self.mesh.oriented_corners(cell) {
                Some(corners) => list = corners.into_iter().map(|k| list[k]).collect(),
                None => list.sort_unstable(),
            }
            of_cells.push(list);
        }
        Vertices { coordinates, of_cells }
    }
}
