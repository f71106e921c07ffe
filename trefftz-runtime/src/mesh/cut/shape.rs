//! The public description of a part of space.

use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use super::block::{Block, range};
use super::level::{ANY, Bounds, Level};
use super::outline::{Curve, Outline};
use super::set::{DynShape, Set};
use crate::error::{Error, Result};
use crate::mesh::chart::Chart;
use crate::mesh::patch::PatchKind;
use crate::mesh::typed::Mesh;
use crate::point::Point;

/// A smooth real function of position, which is negative inside a [`Shape`].
///
/// Any closure `|x: [f64; D]| -> f64` is one. It can only be sampled, so a feature that leaves no trace at a tenth of
/// a cell from it may be missed. A type that also gives [`Self::bounds`] has no such limit.
pub trait LevelSet<const D: usize>: Send + Sync + 'static {
    /// The value at a point.
    fn value(&self, x: [f64; D]) -> f64;

    /// Bounds over the box with this `[low, high]` along each axis, as interval arithmetic gives them.
    fn bounds(&self, _cell: [[f64; 2]; D]) -> Option<LevelBounds<D>> {
        None
    }
}

impl<const D: usize, F: Fn([f64; D]) -> f64 + Send + Sync + 'static> LevelSet<D> for F {
    fn value(&self, x: [f64; D]) -> f64 {
        self(x)
    }
}

/// What a [`LevelSet`] stays within over a box.
#[derive(Clone, Copy, Debug)]
pub struct LevelBounds<const D: usize> {
    value: [f64; 2],
    gradient: [[f64; 2]; D],
}

impl<const D: usize> LevelBounds<D> {
    /// From `[low, high]` for the value, and for each component of the gradient. They must shrink with the box.
    pub fn new(value: [f64; 2], gradient: [[f64; 2]; D]) -> Self {
        Self { value, gradient }
    }
}

struct Untyped<L, const D: usize>(L);

impl<const D: usize, L: LevelSet<D>> Level for Untyped<L, D> {
    fn value(&self, x: Point) -> f64 {
        self.0.value(x.to_array())
    }

    fn bounds(&self, block: Block) -> Option<Bounds> {
        let LevelBounds { value, gradient } = self.0.bounds(std::array::from_fn(|l| range(block, l)))?;
        let checked = |[low, high]: [f64; 2]| if low <= high { [low, high] } else { ANY };
        let slopes = [0, 1, 2].map(|l| gradient.get(l).copied().map_or([0.0; 2], checked));
        Some(Bounds { value: checked(value), slopes })
    }
}

/// A part of space, along whose edge [`Mesh::inside`] and [`Mesh::split_along`] cut a grid.
///
/// `a & b` is what two shapes share, `a | b` is their union, and `!a` is all but `a`. Make corners in that way,
/// and not with `abs`, `min` or `max` in a level set: those cost many more quadrature points.
///
/// ```
/// use trefftz_runtime::{Mesh, Shape};
///
/// let disc = Shape::new(|[x, y]: [f64; 2]| x.hypot(y) - 1.0).named("rim");
/// let hole = Shape::polygon(&[[0.0, 0.0], [0.4, 0.0], [0.0, 0.5]])?;
/// let mesh = Mesh::grid([[-1.2, 1.2]; 2], [6, 6])?.inside(&(disc & !hole))?;
/// assert!((mesh.measure() - (std::f64::consts::PI - 0.1)).abs() < 1e-12);
/// # Ok::<(), trefftz_runtime::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Shape<const D: usize>(pub(crate) DynShape);

impl<const D: usize> Shape<D> {
    /// Where a level set is negative.
    pub fn new(level: impl LevelSet<D>) -> Self {
        Self::leaf(Set::Negative(Arc::new(Untyped::<_, D>(level))))
    }

    /// The inside of a polygon in x and y, by the even–odd rule. In 3D it is a prism along z.
    ///
    /// # Errors
    /// Fewer than three corners, one that is not finite, or fewer than two dimensions.
    pub fn polygon(corners: &[[f64; 2]]) -> Result<Self> {
        if D < 2 || corners.len() < 3 || !corners.as_flattened().iter().all(|x| x.is_finite()) {
            return Err(Error::BadSetting("a polygon needs two dimensions, and at least three finite corners".into()));
        }
        let side = |k: usize| Curve::straight(Point::new(&corners[k]), Point::new(&corners[(k + 1) % corners.len()]));
        Ok(Self::leaf(Set::Within(Arc::new(Outline::new((0..corners.len()).map(side).collect())))))
    }

    /// What all of the shapes share: all of space, if there are none.
    pub fn all(shapes: impl IntoIterator<Item = Self>) -> Self {
        Self(DynShape::joined(shapes.into_iter().map(|shape| shape.0), false))
    }

    /// The union of the shapes.
    pub fn any(shapes: impl IntoIterator<Item = Self>) -> Self {
        Self(DynShape::joined(shapes.into_iter().map(|shape| shape.0), true))
    }

    /// Gives `name` to the walls along its edge, except where a shape within it has a name.
    /// Walls without one are named `cut`.
    pub fn named(self, name: &str) -> Self {
        Self(self.0.wrapped(|set| Set::Named(name.into(), set)))
    }

    fn leaf(set: Set) -> Self {
        Self(DynShape::leaf(set))
    }

    /// The domain of a mesh in x and y, like [`Self::polygon`]. Its walls keep their curves and their names; where a facet has several, that of the
    /// smallest set.
    ///
    /// # Errors
    /// The mesh is itself cut by shapes, or periodic, or has a wall without thickness.
    pub fn from_mesh(mesh: &Mesh<2>) -> Result<Self> {
        let mesh = &mesh.geometry;
        if D < 2 {
            return Err(Error::BadSetting("the boundary of a mesh in the plane is no shape in one dimension".into()));
        }
        let refusal = |what: &str| Error::BadMesh(format!("it {what}, so its boundary cannot serve as a shape"));
        if !mesh.far_sides.is_empty() || !mesh.cut_facets.is_empty() {
            return Err(refusal("is periodic or already cut"));
        }
        let mut sets: Vec<_> = mesh.boundaries.iter().map(|(name, set)| (Arc::<str>::from(&**name), set)).collect();
        sets.sort_by_key(|(_, set)| set.len());
        let mut curves = Vec::new();
        for (facet, record) in mesh.facets.iter().enumerate().filter(|(_, record)| record.outer.is_none()) {
            let nodes: Vec<Point> = mesh.facet_nodes[facet].iter().map(|&node| mesh.node(node)).collect();
            let mut curve = Curve::straight(nodes[0], nodes[1]);
            if let PatchKind::Mapped(layout) = record.kind
                && layout.order > 1
            {
                let chart = Chart::new(layout, &nodes);
                curve.points[1] = chart.at([1.0 / 3.0, 0.0, 0.0]);
                curve.points[2] = chart.at([2.0 / 3.0, 0.0, 0.0]);
                curve.is_straight = false;
            }
            let named = sets.iter().find(|(_, set)| set.binary_search(&(facet as u32)).is_ok());
            curves.push(Curve { name: named.map(|(name, _)| name.clone()), ..curve });
        }
        let ends = |curve: &Curve| {
            let [a, b] = [curve.points[0], curve.points[3]];
            let middle = (curve.points[1] - a.min(b)) + (curve.points[2] - a.min(b));
            let rounded = Point::from_fn(|l| f64::from(middle[l] as f32));
            [a.min(b), a.max(b), rounded].map(|x| [x[0], x[1]].map(f64::to_bits))
        };
        let distinct: std::collections::HashSet<_> = curves.iter().map(ends).collect();
        if distinct.len() < curves.len() {
            return Err(refusal("has a wall without thickness"));
        }
        Ok(Self::leaf(Set::Within(Arc::new(Outline::new(curves)))))
    }
}

impl<const D: usize> BitAnd for Shape<D> {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self::all([self, other])
    }
}

impl<const D: usize> BitOr for Shape<D> {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self::any([self, other])
    }
}

impl<const D: usize> Not for Shape<D> {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.wrapped(Set::Not))
    }
}

impl<const D: usize> std::fmt::Debug for Shape<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Shape<{D}>")
    }
}
