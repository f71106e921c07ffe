//! Grades a mesh geometrically: halves the cells at a point or an edge again and again.

use std::sync::Arc;

use super::geometry::Geometry;
use super::grid::describe_point;
use super::refine::{ALL_AXES, Axes};
use super::target::{Target, Targets};
use super::typed::Mesh;
use crate::error::{Error, Result};
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::sizes::count;

const MAX_LEVELS: usize = 40;
/// The most cells that one grading adds.
const MAX_ADDED: f64 = 1e6;
/// A cell is halved if its centre is within this part of its diameter. On a grid, those are the cells that touch.
const NEAR: f64 = 0.75;
/// Cells stay wider than this part of their coordinates, whose rounding would tell.
const THINNEST: f64 = 1e-13;

/// Where [`Mesh::graded`] makes the cells smaller, and how much.
///
/// ```
/// use trefftz_runtime::{Grading, Mesh};
///
/// let l_shape = Mesh::grid([[-1.0, 1.0]; 2], [2, 2])?.without("notch", |[x, y]| x > 0.0 && y > 0.0)?;
/// assert_eq!(l_shape.graded(&Grading::corners().levels(5))?.cell_count(), 3 + 5 * 9);
/// # Ok::<(), trefftz_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Grading<const D: usize> {
    /// The ends of an edge, which are equal for a point. Absent for the corners.
    ends: Option<[[f64; D]; 2]>,
    levels: usize,
    lowest_p: Option<usize>,
}

impl<const D: usize> Grading<D> {
    /// Towards every corner of the boundary, and in 3D every edge, at which the domain's angle is more than 200°.
    /// The tip of a wall without thickness is one.
    pub fn corners() -> Self {
        Self { ends: None, levels: 8, lowest_p: None }
    }

    /// Towards a point.
    pub fn point(x: [f64; D]) -> Self {
        Self::edge(x, x)
    }

    /// Towards the straight line between two points. If it runs along an axis, boxes are halved only across it.
    /// Otherwise each level doubles the cells along it.
    pub fn edge(from: [f64; D], to: [f64; D]) -> Self {
        Self { ends: Some([from, to]), ..Self::corners() }
    }

    /// Sets how often the nearest cells are halved: at most 40 times, and 8 by default.
    pub fn levels(self, levels: usize) -> Self {
        Self { levels, ..self }
    }

    /// Lets the order fall to `p` and no further. By default it keeps two thirds, as it is the degree in time too.
    pub fn lowest_p(self, p: usize) -> Self {
        Self { lowest_p: Some(p), ..self }
    }
}

impl<const D: usize> Mesh<D> {
    /// The mesh with layers of ever smaller cells, each half the size of the one before, around a place where ψ is
    /// singular. A solver with polynomials lowers their order by one every three layers. A mesh without the corners that are
    /// asked for stays as it is.
    ///
    /// # Errors
    /// A place outside the mesh, a lowest p of 0, more than 40 levels or 10⁶ new cells, or cells too small for their coordinates.
    pub fn graded(&self, grading: &Grading<D>) -> Result<Self> {
        let Grading { ends, levels, lowest_p } = *grading;
        if levels > MAX_LEVELS {
            return Err(Error::BadSetting(format!("a grading has {levels} levels; use at most {MAX_LEVELS}")));
        }
        if lowest_p == Some(0) {
            return Err(Error::BadSetting("a grading has lowest_p = 0; use 1 or more".into()));
        }
        if ends.is_some_and(|ends| !ends.as_flattened().iter().all(|x| x.is_finite())) {
            return Err(Error::BadSetting("a grading has a coordinate that is not finite; correct it".into()));
        }
        let places = match ends {
            Some(ends) => vec![ends.map(|x| Point::new(&x))],
            None => self.geometry.reentrant_corners(),
        };
        if places.is_empty() || levels == 0 {
            return Ok(self.clone());
        }
        self.geometry.derived(|mesh| mesh.graded(&places, levels, lowest_p)).map(Self::wrap)
    }
}

impl Geometry {
    fn graded(&self, places: &[[Point; 2]], levels: usize, lowest_order: Option<usize>) -> Result<Self> {
        let unmeasured = places.iter().map(|&ends| Target { ends, reach: 0.0, levels, lowest_order });
        let centres: Vec<Point> = (0..self.cells.len()).par_map(|cell| self.centre(cell)).collect();
        let targets: Vec<Result<_>> =
            Vec::from_iter(unmeasured).into_iter().par_map(|target| self.with_reach(target, &centres)).collect();
        let targets = targets.into_iter().collect::<Result<Vec<_>>>()?;
        let image =
            |shift| targets.iter().map(move |&target| Target { ends: target.ends.map(|x| x + shift), ..target });
        let targets = Targets::new(self.dim, self.image_shifts().into_iter().flat_map(image).collect());
        let mut mesh = self.clone();
        for _ in 0..levels {
            let axes_of = |cell: usize| {
                let centre = mesh.centre(cell);
                let near =
                    targets.near([centre; 2]).into_iter().filter_map(|target| mesh.approach(cell, centre, target));
                near.fold(0, |axes, (more, _)| axes | more)
            };
            let axes: Vec<Axes> = (0..mesh.cells.len()).par_map(axes_of).collect();
            let cells = mesh.count_after_refining(&axes);
            if cells > self.cells.len() as f64 + MAX_ADDED {
                return Err(Error::TooLarge(format!(
                    "the grading makes more than {} cells, and may add at most {}; use fewer levels",
                    count(cells),
                    count(MAX_ADDED)
                )));
            }
            mesh = mesh.refine_along(&axes)?;
        }
        mesh.gradings.push(Arc::new(targets));
        Ok(mesh)
    }

    /// A target with the size of the cells at it, which have these `centres`.
    fn with_reach(&self, target: Target, centres: &[Point]) -> Result<Target> {
        let sizes = centres.iter().enumerate().filter_map(|(cell, &centre)| self.approach(cell, centre, &target));
        let reach = sizes.map(|(_, size)| size).fold(0.0, f64::max);
        let [from, to] = target.ends;
        let place = describe_point(&from.0[..self.dim]);
        let is_in_mesh = |k: u32| self.locate(from + (to - from) * (f64::from(k) / 64.0)).is_some();
        if reach == 0.0 || !(0..=64).any(is_in_mesh) {
            return Err(Error::BadSetting(format!(
                "the grading at {place} is outside the mesh; move it into the mesh"
            )));
        }
        let most = (reach / (THINNEST * from.norm().max(to.norm()))).log2().floor();
        if target.levels as f64 > most {
            return Err(Error::BadSetting(format!(
                "the grading at {place} makes cells too small for the digits of their coordinates; \
                 use at most {} levels, or move the origin there",
                most.max(0.0)
            )));
        }
        Ok(Target { reach, ..target })
    }

    /// If a cell is at a target: the axes along which to halve it, and its diameter along those.
    pub fn approach(&self, cell: usize, centre: Point, target: &Target) -> Option<(Axes, f64)> {
        let record = &self.cells[cell];
        if target.distance(centre) > NEAR * record.diameter {
            return None;
        }
        let [from, to] = target.ends;
        let length = (to - from).norm();
        let along = (0..self.dim).find(|&l| length > 0.0 && (to[l] - from[l]).abs() >= (1.0 - 1e-14) * length);
        let Some(axis) = along.filter(|_| record.is_box() && self.dim > 1) else {
            return Some((ALL_AXES, record.diameter));
        };
        let across = |mut x: Point| {
            x[axis] = 0.0;
            x.norm()
        };
        let [low, high] = self.cell_bounds(cell);
        let overlap = high[axis].min(from[axis].max(to[axis])) - low[axis].max(from[axis].min(to[axis]));
        let size = across(high - low);
        (overlap > 1e-9 * length && across(centre - from) <= NEAR * size).then_some((ALL_AXES & !(1 << axis), size))
    }

    /// The order of the cell with this centre, where cells outside the gradings have order `p`.
    pub fn graded_order(&self, centre: Point, p: usize) -> usize {
        self.gradings.iter().map(|targets| targets.order(centre, p)).fold(p, usize::min)
    }
}
