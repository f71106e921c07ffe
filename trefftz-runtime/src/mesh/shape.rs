//! Reference cells. Corners, edges and quadrilateral faces are in Gmsh's order.

/// Coordinates in a reference cell.
pub(crate) type Reference = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ReferenceShape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    Prism,
    Pyramid,
}

const O: Reference = [0.0, 0.0, 0.0];
const X: Reference = [1.0, 0.0, 0.0];
const Y: Reference = [0.0, 1.0, 0.0];
const Z: Reference = [0.0, 0.0, 1.0];
const XY: Reference = [1.0, 1.0, 0.0];
const XZ: Reference = [1.0, 0.0, 1.0];
const YZ: Reference = [0.0, 1.0, 1.0];
const XYZ: Reference = [1.0, 1.0, 1.0];

impl ReferenceShape {
    /// Stored files number them in this order.
    pub const ALL: [Self; 8] = [
        Self::Point,
        Self::Line,
        Self::Triangle,
        Self::Quadrilateral,
        Self::Tetrahedron,
        Self::Hexahedron,
        Self::Prism,
        Self::Pyramid,
    ];

    pub fn simplex(dim: usize) -> Self {
        [Self::Point, Self::Line, Self::Triangle, Self::Tetrahedron][dim]
    }

    /// The facet with so many corners.
    pub fn facet(corners: usize) -> Self {
        [Self::Point, Self::Line, Self::Triangle, Self::Quadrilateral][corners - 1]
    }

    pub fn name(self) -> &'static str {
        ["point", "line", "triangle", "quadrilateral", "tetrahedron", "hexahedron", "prism", "pyramid"][self as usize]
    }

    pub fn dim(self) -> usize {
        [0, 1, 2, 2, 3, 3, 3, 3][self as usize]
    }

    pub fn is_simplex(self) -> bool {
        self.corners().len() == self.dim() + 1
    }

    pub fn corners(self) -> &'static [Reference] {
        match self {
            Self::Point => &[O],
            Self::Line => &[O, X],
            Self::Triangle => &[O, X, Y],
            Self::Quadrilateral => &[O, X, XY, Y],
            Self::Tetrahedron => &[O, X, Y, Z],
            Self::Hexahedron => &[O, X, XY, Y, Z, XZ, XYZ, YZ],
            Self::Prism => &[O, X, Y, Z, XZ, YZ],
            Self::Pyramid => &[O, X, XY, Y, Z],
        }
    }

    #[rustfmt::skip]
    pub fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Point => &[],
            Self::Line => &[[0, 1]],
            Self::Triangle => &[[0, 1], [1, 2], [2, 0]],
            Self::Quadrilateral => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Tetrahedron => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
            Self::Hexahedron => &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7]],
            Self::Prism => &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
            Self::Pyramid => &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
        }
    }

    /// The corners of each facet, quadrilaterals first. Their normals point out, but for that of a line's first end.
    #[rustfmt::skip]
    pub fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point => &[],
            Self::Line => &[&[0], &[1]],
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
            Self::Hexahedron => &[&[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7]],
            Self::Prism => &[&[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4], &[0, 2, 1], &[3, 4, 5]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4]],
        }
    }

    /// The quadrilaterals that may have a node at their centre: faces, or the shape itself.
    pub fn quadrilaterals(self) -> &'static [&'static [usize]] {
        match self {
            Self::Quadrilateral => &[&[0, 1, 2, 3]],
            _ => &self.faces()[..self.faces().iter().take_while(|face| face.len() == 4).count()],
        }
    }

    pub fn centre(self) -> Reference {
        mean(self.corners().iter().copied())
    }

    /// The mean of some corners.
    pub fn between(self, corners: &[usize]) -> Reference {
        mean(corners.iter().map(|&k| self.corners()[k]))
    }

    /// How far `u` is outside the reference cell; not positive inside.
    pub fn excess(self, [x, y, z]: Reference) -> f64 {
        let far = match self {
            Self::Quadrilateral | Self::Hexahedron => x.max(y).max(z),
            Self::Prism => (x + y).max(z),
            Self::Pyramid => x.max(y) + z,
            _ => x + y + z,
        };
        [x, y, z][..self.dim()].iter().fold(far - 1.0, |most, u| most.max(-u))
    }

    /// Each corner's weight at `u` in the straight cell, followed by its three derivatives.
    pub fn weights(self, [x, y, z]: Reference) -> [[f64; 4]; 8] {
        let times = |a: [f64; 4], b: [f64; 4]| {
            std::array::from_fn(|k| if k == 0 { a[0] * b[0] } else { a[0] * b[k] + a[k] * b[0] })
        };
        let plus = |a: [f64; 4], factor: f64, b: [f64; 4]| std::array::from_fn(|k| a[k] + factor * b[k]);
        let (one, along_x, along_y, along_z) =
            ([1.0, 0.0, 0.0, 0.0], [x, 1.0, 0.0, 0.0], [y, 0.0, 1.0, 0.0], [z, 0.0, 0.0, 1.0]);
        let axes = [along_x, along_y, along_z];
        let rest = |axes: &[[f64; 4]]| axes.iter().fold(one, |rest, &axis| plus(rest, -1.0, axis));
        let simplex = |dim: usize, k: usize| if k == 0 { rest(&axes[..dim]) } else { axes[k - 1] };
        let line = |l: usize, end: f64| if end == 0.0 { rest(&axes[l..=l]) } else { axes[l] };
        let mut weights = [[0.0; 4]; 8];
        for (k, corner) in self.corners().iter().enumerate() {
            weights[k] = match self {
                Self::Quadrilateral | Self::Hexahedron => (0..self.dim()).map(|l| line(l, corner[l])).fold(one, times),
                Self::Prism => times(simplex(2, k % 3), line(2, corner[2])),
                Self::Pyramid => {
                    let inverse = if (1.0 - z).abs() < 1e-12 { 0.0 } else { 1.0 / (1.0 - z) };
                    let twist = times(times(along_x, along_y), [inverse, 0.0, 0.0, inverse * inverse]);
                    plus([rest(&axes), along_x, [0.0; 4], along_y, along_z][k], [1.0, -1.0, 1.0, -1.0, 0.0][k], twist)
                }
                _ => simplex(self.dim(), k),
            };
        }
        weights
    }
}

pub(crate) fn mean(points: impl ExactSizeIterator<Item = Reference>) -> Reference {
    let count = points.len() as f64;
    points.fold([0.0; 3], |sum, u| [0, 1, 2].map(|l| sum[l] + u[l])).map(|sum| sum / count)
}
