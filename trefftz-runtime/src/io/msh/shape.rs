//! The shapes of elements.

/// The shape of an element, whatever its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementShape {
    /// 1 node.
    Point,
    /// 2, 3 or 4 nodes.
    Line,
    /// 3, 6, 9 or 10 nodes.
    Triangle,
    /// 4, 8, 9, 12 or 16 nodes.
    Quadrilateral,
    /// 4 or 10 nodes.
    Tetrahedron,
    /// 8, 20 or 27 nodes.
    Hexahedron,
    /// 6, 15 or 18 nodes.
    Prism,
    /// 5, 13 or 14 nodes.
    Pyramid,
}

pub(super) struct Outline {
    pub name: &'static str,
    pub dim: usize,
    pub corners: usize,
    pub edges: usize,
}

pub(super) fn outline(shape: ElementShape) -> Outline {
    let (name, dim, corners, edges) = match shape {
        ElementShape::Point => ("point", 0, 1, 0),
        ElementShape::Line => ("line", 1, 2, 1),
        ElementShape::Triangle => ("triangle", 2, 3, 3),
        ElementShape::Quadrilateral => ("quadrilateral", 2, 4, 4),
        ElementShape::Tetrahedron => ("tetrahedron", 3, 4, 6),
        ElementShape::Hexahedron => ("hexahedron", 3, 8, 12),
        ElementShape::Prism => ("prism", 3, 6, 9),
        ElementShape::Pyramid => ("pyramid", 3, 5, 8),
    };
    Outline { name, dim, corners, edges }
}
