//! The coordinates in which a cell's functions are evaluated.

use faer::{Mat, Side};

use crate::mesh::Geometry;
use crate::point::Point;

/// ξ = Q (x − x_K) / h and τ = (t − t_K) / h², with Q a rotation and h the cell's diameter.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// The centroid, from the cell's anchor.
    pub centre: Point,
    pub diameter: f64,
    /// The rows of Q / h.
    pub axes: Vec<Point>,
}

impl Frame {
    /// With `turn`, ξ runs along the cell's principal axes. The equation does not notice, and
    /// monomials on a thin slanted cell are then as independent as on an upright one.
    pub fn new(mesh: &Geometry, cell: usize, turn: bool) -> Self {
        let (dim, diameter) = (mesh.dim, mesh.cells[cell].diameter);
        let rule = mesh.cell_rule(cell, 2);
        let measure = rule.measure();
        let shares = || rule.points.iter().zip(&rule.weights).map(|(&x, w)| (x, w / measure));
        let centre = mesh.centroid(cell);
        let mut axes: Vec<Point> = (0..dim).map(Point::unit).collect();
        if turn {
            let moment = |a: usize, b: usize| shares().map(|(x, w)| w * (x[a] - centre[a]) * (x[b] - centre[b])).sum();
            let inertia = Mat::<f64>::from_fn(dim, dim, moment);
            // Not a round number, so that rounding decides nothing on the cells of a regular mesh.
            let slanted = |a: usize, b: usize| inertia[(a, b)].powi(2) > 0.0617 * inertia[(a, a)] * inertia[(b, b)];
            if (0..dim).any(|a| (0..a).any(|b| slanted(a, b)))
                && let Ok(eigen) = inertia.self_adjoint_eigen(Side::Lower)
            {
                for (axis, vector) in axes.iter_mut().zip(eigen.U().col_iter()) {
                    *axis = Point::from_fn(|l| if l < dim { vector[l] } else { 0.0 });
                    // An eigenvector's sign is arbitrary: fix it against a direction in general position.
                    *axis = *axis * axis.dot(Point::new(&[1.0, 0.3719, 0.1373])).signum();
                }
            }
        }
        Self { centre, diameter, axes: axes.into_iter().map(|axis| axis * diameter.recip()).collect() }
    }

    /// The scaled coordinates of every pair of a point and a time; space runs fastest.
    pub fn sites(&self, points: &[Point], times: &[f64]) -> Sites {
        let along =
            |axis: &Point| points.iter().map(|&x| axis.dot(x - self.centre)).collect::<Vec<_>>().repeat(times.len());
        let tau = times.iter().flat_map(|t| std::iter::repeat_n(t / self.diameter / self.diameter, points.len()));
        Sites { xi: self.axes.iter().map(along).collect(), tau: tau.collect() }
    }
}

/// Space–time points in a [`Frame`], with one list for each coordinate.
pub(crate) struct Sites {
    pub xi: Vec<Vec<f64>>,
    pub tau: Vec<f64>,
}
