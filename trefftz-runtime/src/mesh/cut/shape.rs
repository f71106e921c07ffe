//! The public description of a part of space.

use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use super::block::{Block, range};
use super::boundary::boundary;
use super::enclosure::one_name;
use super::level::{ANY, Bounds, Level};
use super::outline::{Curve, Outline};
use super::set::{DynShape, Set};
use crate::error::{Error, Result};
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
        Self(self.0.wrapped(|set| Set::Named(one_name(name), set)))
    }

    fn leaf(set: Set) -> Self {
        Self(DynShape::leaf(set))
    }

    /// The domain of a mesh, whose walls keep their names. That of a 2D mesh keeps its curves too, and is a prism along z in 3D.
    ///
    /// A grid that is cut to it is usually much faster than the mesh's own cells, as most of its boxes share their blocks.
    ///
    /// ```
    /// use trefftz_runtime::{Mesh, Shape};
    ///
    /// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// let given = Mesh::tetrahedra(&corners, &[[0, 1, 2, 3]])?;
    /// let boxes = Mesh::grid(given.bounds(), [4; 3])?.inside(&Shape::from_mesh(&given)?)?;
    /// assert!((boxes.measure() - 1.0 / 6.0).abs() < 1e-13);
    /// # Ok::<(), trefftz_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// The mesh is itself cut by shapes, or periodic, or has a wall without thickness or parts that overlap. In 3D its walls are curved, or lie in
    /// more than 2000 planes.
    pub fn from_mesh<const M: usize>(mesh: &Mesh<M>) -> Result<Self> {
        if !(M == 2 && D >= 2 || M == 3 && D == 3) {
            return Err(Error::BadSetting(format!(
                "the boundary of a {M}D mesh is no shape in {D} dimension(s); give a 2D or a 3D mesh, of the grid's dimension"
            )));
        }
        Ok(Self::leaf(Set::Within(boundary(&mesh.geometry)?)))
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
