//! Grids of boxes or simplices.

use super::chart::Layout;
use super::connect::Connector;
use super::geometry::{Facet, Geometry, Side, check_cell_count, check_dimension};
use super::patch::PatchKind;
use super::shape::ReferenceShape;
use super::typed::Mesh;
use crate::error::{Error, Result};

/// Describes a grid on a box.
///
/// The sides of the box are named `xmin`, `xmax`, `ymin`, `ymax`, `zmin` and `zmax`, and then
/// `x4min`, `x4max` and so on.
///
/// ```
/// use trefftz_runtime::Grid;
///
/// let graded = Grid::from_nodes([vec![0.0, 0.1, 0.3, 1.0], vec![0.0, 1.0]]).simplices().build()?;
/// assert_eq!(graded.cell_count(), 6);
/// # Ok::<(), trefftz_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Grid<const D: usize> {
    axes: [Axis; D],
    simplices: bool,
}

#[derive(Clone, Debug)]
enum Axis {
    Even([f64; 2], usize),
    Given(Vec<f64>),
}

impl<const D: usize> Grid<D> {
    /// Equal boxes: `cells[l]` of them between the two `bounds[l]` along axis `l`.
    pub fn even(bounds: [[f64; 2]; D], cells: [usize; D]) -> Self {
        Self { axes: std::array::from_fn(|l| Axis::Even(bounds[l], cells[l])), simplices: false }
    }

    /// Boxes between the given increasing nodes along each axis.
    pub fn from_nodes(nodes: [Vec<f64>; D]) -> Self {
        Self { axes: nodes.map(Axis::Given), simplices: false }
    }

    /// Cuts each box into 2 triangles or 6 tetrahedra around the diagonal from its lowest corner.
    pub fn simplices(self) -> Self {
        Self { simplices: true, ..self }
    }

    /// Makes the mesh.
    ///
    /// # Errors
    /// An axis without cells, nodes that do not increase, more than 2 × 10⁷ cells,
    /// more than 8 dimensions, or simplices in more than 3.
    pub fn build(self) -> Result<Mesh<D>> {
        build(&self.axes, self.simplices).map(Mesh::wrap)
    }
}

impl<const D: usize> Mesh<D> {
    /// Equal boxes: `cells[l]` of them between the two `bounds[l]` along axis `l`.
    /// [`Grid`] makes uneven grids and grids of simplices.
    ///
    /// # Errors
    /// Those of [`Grid::build`].
    pub fn grid(bounds: [[f64; 2]; D], cells: [usize; D]) -> Result<Self> {
        Grid::even(bounds, cells).build()
    }
}

impl Axis {
    fn cells(&self) -> usize {
        match self {
            Self::Even(_, cells) => *cells,
            Self::Given(nodes) => nodes.len().saturating_sub(1),
        }
    }

    fn nodes(&self, name: &str) -> Result<Vec<f64>> {
        let nodes = match *self {
            Self::Even([a, b], n) => (0..n).map(|k| a + (b - a) * (k as f64 / n as f64)).chain([b]).collect(),
            Self::Given(ref nodes) => nodes.clone(),
        };
        match nodes.windows(2).find(|pair| !(pair[0] < pair[1] && (pair[1] - pair[0]).is_finite())) {
            Some(pair) => Err(Error::BadMesh(format!(
                "along {name}, {} is followed by {}; give finite nodes that increase",
                pair[0], pair[1]
            ))),
            None => Ok(nodes),
        }
    }
}

pub(crate) fn axis_name(axis: usize) -> String {
    ["x", "y", "z"].get(axis).map_or_else(|| format!("x{}", axis + 1), |&name| name.into())
}

fn build(axes: &[Axis], simplices: bool) -> Result<Geometry> {
    let dim = axes.len();
    check_dimension(dim)?;
    if simplices && dim > 3 {
        return Err(Error::BadMesh(format!("simplices exist in up to 3 dimensions, not {dim}; use boxes")));
    }
    let pieces = if simplices { (1..=dim).product() } else { 1 };
    check_cell_count(axes.iter().map(|axis| axis.cells() as f64).product::<f64>() * pieces as f64)?;
    // A thin grid in many dimensions has up to 2^d nodes for each cell.
    check_cell_count(axes.iter().map(|axis| axis.cells() as f64 + 1.0).product::<f64>() / 8.0 + 1.0)?;
    let nodes = axes.iter().enumerate().map(|(l, axis)| axis.nodes(&axis_name(l)));
    let lattice = Lattice { nodes: nodes.collect::<Result<_>>()? };
    let mut mesh = if simplices { lattice.simplices()? } else { lattice.boxes()? };
    lattice.name_sides(&mut mesh);
    Ok(mesh)
}

/// The nodes of a grid; the first axis runs fastest.
struct Lattice {
    nodes: Vec<Vec<f64>>,
}

impl Lattice {
    fn dim(&self) -> usize {
        self.nodes.len()
    }

    fn stride(&self, axis: usize) -> usize {
        self.nodes[..axis].iter().map(Vec::len).product()
    }

    fn index(&self, node: usize, axis: usize) -> usize {
        node / self.stride(axis) % self.nodes[axis].len()
    }

    fn is_last(&self, node: usize, axis: usize) -> bool {
        self.index(node, axis) + 1 == self.nodes[axis].len()
    }

    fn coordinates(&self) -> Vec<f64> {
        let point = |node| (0..self.dim()).map(move |l| self.nodes[l][self.index(node, l)]);
        (0..self.stride(self.dim())).flat_map(point).collect()
    }

    /// The lowest corner of each box.
    fn corners(&self) -> impl Iterator<Item = usize> {
        (0..self.stride(self.dim())).filter(|&node| !(0..self.dim()).any(|l| self.is_last(node, l)))
    }

    fn boxes(&self) -> Result<Geometry> {
        let dim = self.dim();
        let mut mesh = Geometry::new(dim, self.coordinates())?;
        let diagonal: usize = (0..dim).map(|l| self.stride(l)).sum();
        for (cell, low) in self.corners().enumerate() {
            let high = low + diagonal;
            mesh.push_box([low as u32, high as u32])?;
            let (mut sides, mut cells_before) = (Vec::with_capacity(2 * dim), 1);
            for axis in 0..dim {
                let add = |mesh: &mut Geometry, nodes: [usize; 2], flipped| {
                    let kind = PatchKind::Box { axis: axis as u8 };
                    mesh.facets.push(Facet { kind, flipped, inner: cell as u32, outer: None });
                    mesh.facet_nodes.push(nodes.map(|node| node as u32));
                    Side::new(mesh.facets.len() - 1, false)
                };
                if self.index(low, axis) == 0 {
                    sides.push(add(&mut mesh, [low, high - self.stride(axis)], true));
                } else {
                    let shared = mesh.cell_sides[cell - cells_before][2 * axis + 1].facet();
                    mesh.facets[shared].outer = Some(cell as u32);
                    sides.push(Side::new(shared, true));
                }
                sides.push(add(&mut mesh, [low + self.stride(axis), high], false));
                cells_before *= self.nodes[axis].len() - 1;
            }
            mesh.cell_sides.push(sides);
        }
        Ok(mesh)
    }

    /// One simplex for each order in which a path along the edges of a box can take the axes.
    fn simplices(&self) -> Result<Geometry> {
        let orders = axis_orders(self.dim());
        let mut mesh = Connector::new(self.dim(), self.coordinates(), self.corners().count() * orders.len())?;
        for low in self.corners() {
            for order in orders {
                let mut path = vec![low as u32];
                for (k, &axis) in order.iter().enumerate() {
                    path.push(path[k] + self.stride(axis) as u32);
                }
                mesh.add(Layout::straight(ReferenceShape::simplex(self.dim())), path)?;
            }
        }
        mesh.finish()
    }

    fn name_sides(&self, mesh: &mut Geometry) {
        for axis in 0..self.dim() {
            for (end, index) in [("min", 0), ("max", self.nodes[axis].len() - 1)] {
                let on_side = |&facet: &u32| {
                    let facet = facet as usize;
                    mesh.facets[facet].outer.is_none()
                        && mesh.facet_nodes[facet].iter().all(|&node| self.index(node as usize, axis) == index)
                };
                let facets = (0..mesh.facets.len() as u32).filter(on_side).collect();
                mesh.boundaries.push((axis_name(axis) + end, facets));
            }
        }
    }
}

/// The permutations of up to three axes.
pub(super) fn axis_orders(dim: usize) -> &'static [&'static [usize]] {
    match dim {
        1 => &[&[0]],
        2 => &[&[0, 1], &[1, 0]],
        _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
    }
}

/// A point for a message, such as "x = 0.5, y = 1.0".
pub(crate) fn describe_point(x: &[f64]) -> String {
    let named = x.iter().enumerate().map(|(l, &x)| format!("{} = {:?}", axis_name(l), rounded(x)));
    named.collect::<Vec<_>>().join(", ")
}

/// To nine digits.
pub(crate) fn rounded(x: f64) -> f64 {
    format!("{x:.8e}").parse().unwrap_or(x)
}
