//! The map from a reference cell to a straight or curved cell or facet.

use super::shape::{Reference, ReferenceShape};
use crate::point::Point;

/// A bend below this, relative to the size of the element, is rounding in the mesh file.
const STRAIGHT: f64 = 1e-11;

/// How a list of nodes describes an element: its corners, `order` − 1 nodes along each edge, and at
/// order 2 optionally the centres of its quadrilaterals. Any further nodes do not affect its outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    pub shape: ReferenceShape,
    pub order: u8,
}

impl Layout {
    pub fn straight(shape: ReferenceShape) -> Self {
        Self { shape, order: 1 }
    }

    /// That of the highest order for which there are enough `nodes`.
    pub fn fitting(shape: ReferenceShape, nodes: usize) -> Self {
        let fitting = (2..=3).map(|order| Self { shape, order }).rfind(|layout| layout.frame() <= nodes);
        fitting.unwrap_or(Self::straight(shape))
    }

    /// The number of nodes at corners and on edges.
    pub fn frame(self) -> usize {
        self.shape.corners().len() + self.shape.edges().len() * (usize::from(self.order) - 1)
    }

    /// The positions of the nodes along an edge.
    fn along(self, edge: usize) -> std::ops::Range<usize> {
        let each = usize::from(self.order) - 1;
        let start = self.shape.corners().len() + edge * each;
        start..start + each
    }

    /// The reference coordinates of all nodes.
    pub fn places(self) -> Vec<Reference> {
        let (corners, order) = (self.shape.corners(), f64::from(self.order));
        let mut places = corners.to_vec();
        for &[a, b] in self.shape.edges() {
            let at = |k: f64| [0, 1, 2].map(|l| (corners[a][l] * (order - k) + corners[b][l] * k) / order);
            places.extend((1..self.order).map(|k| at(k.into())));
        }
        places.extend(
            self.shape.quadrilaterals().iter().filter(|_| self.order == 2).map(|face| self.shape.between(face)),
        );
        places
    }

    /// The face, or the element itself, that has these `corners` in this order.
    pub fn part<T: Copy>(self, nodes: &[T], corners: &[usize]) -> (Self, Vec<T>) {
        let part = Self { shape: ReferenceShape::facet(corners.len()), ..self };
        let mut picked: Vec<T> = corners.iter().map(|&k| nodes[k]).collect();
        for [a, b] in part.shape.edges().iter().filter(|_| self.order > 1).map(|edge| edge.map(|k| corners[k])) {
            for (index, edge) in self.shape.edges().iter().enumerate() {
                if *edge == [a, b] {
                    picked.extend(&nodes[self.along(index)]);
                } else if *edge == [b, a] {
                    picked.extend(nodes[self.along(index)].iter().rev());
                }
            }
        }
        let same = |face: &&[usize]| self.order == 2 && face.iter().all(|k| corners.contains(k));
        picked.extend(self.shape.quadrilaterals().iter().position(same).and_then(|k| nodes.get(self.frame() + k)));
        (part, picked)
    }
}

/// x(u) = Σ λₖ xₖ + Σ λₐ λ_b (q₀ + q₁ (λ_b − λₐ)), with λ the corners' weights. The second sum runs
/// over edges, then over a diagonal of each quadrilateral and of a hexahedron. On the outline it
/// equals Lagrange's interpolation of the nodes.
pub(crate) struct Chart {
    shape: ReferenceShape,
    corners: Vec<Point>,
    bends: Vec<([usize; 2], [Point; 2])>,
}

impl Chart {
    pub fn new(layout: Layout, nodes: &[Point]) -> Self {
        let shape = layout.shape;
        let mut chart = Self { shape, corners: nodes[..shape.corners().len()].to_vec(), bends: Vec::new() };
        if layout.order == 1 {
            return chart;
        }
        for (edge, &[a, b]) in shape.edges().iter().enumerate() {
            let off_chord = |x: Point, s: f64| x - nodes[a] * (1.0 - s) - nodes[b] * s;
            let factors = match nodes[layout.along(edge)] {
                [first, second] => {
                    let (first, second) = (off_chord(first, 1.0 / 3.0), off_chord(second, 2.0 / 3.0));
                    [(first + second) * 2.25, (second - first) * 6.75]
                }
                ref middle => [off_chord(middle[0], 0.5) * 4.0, Point::ZERO],
            };
            chart.bends.push(([a, b], factors));
        }
        // A centre that is not given follows the outline, by transfinite interpolation.
        for (k, face) in shape.quadrilaterals().iter().enumerate() {
            let side = |sum, k: usize| {
                sum + chart.at(shape.between(&[face[k], face[(k + 1) % 4]])) * 0.5 - nodes[face[k]] * 0.25
            };
            let given = nodes.get(layout.frame() + k).filter(|_| layout.order == 2);
            chart.pass_through([face[0], face[2]], given.copied().unwrap_or_else(|| (0..4).fold(Point::ZERO, side)));
        }
        if shape == ReferenceShape::Hexahedron {
            let faces = shape.faces().iter().map(|face| chart.at(shape.between(face)) * 0.5);
            let edges = shape.edges().iter().map(|edge| chart.at(shape.between(edge)) * -0.25);
            let centre =
                faces.chain(edges).chain(chart.corners.iter().map(|&x| x * 0.125)).fold(Point::ZERO, |sum, x| sum + x);
            chart.pass_through([0, 6], centre);
        }
        chart
    }

    fn pass_through(&mut self, diagonal: [usize; 2], x: Point) {
        let u = self.shape.between(&diagonal);
        let weights = self.shape.weights(u);
        let bend = (x - self.at(u)) * (weights[diagonal[0]][0] * weights[diagonal[1]][0]).recip();
        self.bends.push((diagonal, [bend, Point::ZERO]));
    }

    pub fn is_straight(&self) -> bool {
        let size = self.corners.iter().map(|&x| (x - self.corners[0]).norm()).fold(0.0, f64::max);
        self.bends.iter().flat_map(|(_, factors)| factors).all(|factor| factor.norm() <= 16.0 * STRAIGHT * size)
    }

    pub fn at(&self, u: Reference) -> Point {
        self.with_tangents(u).0
    }

    /// The point at `u`, and its derivatives along the three reference axes.
    pub fn with_tangents(&self, u: Reference) -> (Point, [Point; 3]) {
        let weights = self.shape.weights(u);
        let mut sums = [self.corners[0], Point::ZERO, Point::ZERO, Point::ZERO];
        for (&x, weight) in self.corners.iter().zip(weights).skip(1) {
            (0..4).for_each(|k| sums[k] += (x - self.corners[0]) * weight[k]);
        }
        for &(ends, [even, odd]) in &self.bends {
            let [a, b] = ends.map(|k| weights[k]);
            let factor = even + odd * (b[0] - a[0]);
            sums[0] += factor * (a[0] * b[0]);
            (1..4).for_each(|k| sums[k] += factor * (a[k] * b[0] + a[0] * b[k]) + odd * (a[0] * b[0] * (b[k] - a[k])));
        }
        (sums[0], [sums[1], sums[2], sums[3]])
    }

    /// As [`Self::with_tangents`] for a cell, with unit vectors along the axes that the mesh lacks.
    fn square(&self, u: Reference) -> (Point, [Point; 3]) {
        let (x, tangents) = self.with_tangents(u);
        (x, [0, 1, 2].map(|l| if l < self.shape.dim() { tangents[l] } else { Point::unit(l) }))
    }

    /// The Jacobian determinant of a cell.
    pub fn determinant(&self, u: Reference) -> f64 {
        let [a, b, c] = self.square(u).1;
        a.cross(b).dot(c)
    }

    /// How far `x` is outside a cell, in reference coordinates, by Newton's method; not positive inside.
    pub fn excess(&self, x: Point) -> f64 {
        let mut u = self.shape.centre();
        for _ in 0..30 {
            let (here, [a, b, c]) = self.square(u);
            let step = [b.cross(c), c.cross(a), a.cross(b)].map(|row| row.dot(x - here) / a.cross(b).dot(c));
            let length = step.iter().map(|s| s.abs()).sum::<f64>();
            let exact = self.bends.is_empty() && self.shape.is_simplex();
            let damping = if exact { 1.0 } else { (0.5 / length).min(1.0) };
            u = [0, 1, 2].map(|l| u[l] + damping * step[l]);
            if length.is_finite() && (exact || length < 1e-10) {
                return self.shape.excess(u);
            }
        }
        f64::INFINITY
    }
}
