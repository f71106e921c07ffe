//! Quadrature rules of any degree, built from Gauss rules by products and cones.

mod gauss;
mod legendre;
mod time;

pub(crate) use gauss::{gauss, points_for};
pub(crate) use legendre::legendre;
pub(crate) use time::{Piece, TimeRule};

use crate::point::Point;

/// Points and weights on a cell or a facet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rule {
    pub points: Vec<Point>,
    pub weights: Vec<f64>,
    /// The unit normal at each point of a facet; empty on a cell.
    pub normals: Vec<Point>,
}

impl Rule {
    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn measure(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// The product rule on the box from `low` to `high`, along the given axes.
    pub fn tensor(low: Point, high: Point, axes: impl Iterator<Item = usize>, degree: usize) -> Self {
        let line = gauss(degree, 0);
        let mut rule = Self { points: vec![low], weights: vec![1.0], normals: Vec::new() };
        for axis in axes {
            let length = high[axis] - low[axis];
            let mut next = Self::default();
            for &(s, w) in line.iter() {
                let shift = Point::unit(axis) * (s * length);
                next.points.extend(rule.points.iter().map(|&x| x + shift));
                next.weights.extend(rule.weights.iter().map(|v| v * w * length));
            }
            rule = next;
        }
        rule
    }

    /// Adds the cone from `apex` to a facet, in `dim` dimensions. Its weights are negative
    /// where the facet's normal points towards the apex.
    pub fn add_cone(&mut self, apex: Point, base: &Self, dim: usize, degree: usize) {
        for &(s, w) in gauss(degree, dim - 1).iter() {
            for ((&y, &v), &normal) in base.points.iter().zip(&base.weights).zip(&base.normals) {
                self.points.push(apex + (y - apex) * s);
                self.weights.push(w * v * (y - apex).dot(normal));
            }
        }
    }
}

/// `(coordinates, weight)` pairs on the unit simplex of dimension 0, 1 or 2.
pub(crate) fn unit_simplex(dim: usize, degree: usize) -> Vec<([f64; 2], f64)> {
    let line = gauss(degree, 0);
    match dim {
        0 => vec![([0.0; 2], 1.0)],
        1 => line.iter().map(|&(s, w)| ([s, 0.0], w)).collect(),
        _ => {
            let ray = |&(s, w): &(f64, f64)| line.iter().map(move |&(u, v)| ([s * (1.0 - u), s * u], w * v));
            gauss(degree, 1).iter().flat_map(ray).collect()
        }
    }
}

/// Points of the unit ball in `dim` dimensions, with weights that sum to 1.
/// It is cut into slices x = s, which are smaller balls of measure (1 − s²)^((dim − 1) / 2).
pub(crate) fn unit_ball(dim: usize, degree: usize) -> Vec<(Vec<f64>, f64)> {
    if dim == 0 {
        return vec![(Vec::new(), 1.0)];
    }
    let n = points_for(degree + dim);
    let angles = (0..n).map(|k| std::f64::consts::PI * (k as f64 + 0.5) / n as f64);
    // Gauss–Chebyshev where the measure holds a square root, and Gauss–Legendre where it is a polynomial.
    let line: Vec<(f64, f64)> = match dim % 2 {
        0 => angles.map(|angle| (angle.cos(), angle.sin())).collect(),
        _ => gauss(degree + dim, 0).iter().map(|&(s, w)| (2.0 * s - 1.0, w)).collect(),
    };
    let (slice, mut ball) = (unit_ball(dim - 1, degree), Vec::new());
    for (s, w) in line {
        let radius = (1.0 - s * s).sqrt();
        let point = |y: &[f64]| y.iter().map(|y| radius * y).chain([s]).collect::<Vec<_>>();
        ball.extend(slice.iter().map(|(y, v)| (point(y), v * w * radius.powi(dim as i32 - 1))));
    }
    let total: f64 = ball.iter().map(|(_, w)| w).sum();
    ball.into_iter().map(|(x, w)| (x, w / total)).collect()
}

/// A quadrature rule on a cell or a facet of a [`Mesh`](crate::Mesh).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quadrature<const D: usize> {
    /// The points, in the mesh's coordinates.
    pub points: Vec<[f64; D]>,
    /// One weight for each point. They sum to the measure of the cell or facet.
    pub weights: Vec<f64>,
    /// On a facet, the unit normal at each point, out of the facet's first cell. Empty on a cell.
    pub normals: Vec<[f64; D]>,
}

impl<const D: usize> Quadrature<D> {
    pub(crate) fn new(rule: Rule, origin: Point) -> Self {
        Self {
            points: rule.points.iter().map(|&x| (origin + x).to_array()).collect(),
            normals: rule.normals.iter().map(|n| n.to_array()).collect(),
            weights: rule.weights,
        }
    }

    /// The weighted sum of `f` over the points.
    pub fn integrate(&self, f: impl Fn([f64; D]) -> f64) -> f64 {
        self.points.iter().zip(&self.weights).map(|(&x, w)| w * f(x)).sum()
    }
}
