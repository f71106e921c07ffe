//! Gmsh's numbering of element types.

use super::shape::{ElementShape, Outline, outline};
use std::fmt;

/// For each shape, the type numbers of the complete elements from order 1, and of the incomplete ones from order 2.
/// Zero stands where the incomplete element is the complete one.
const TYPES: [(ElementShape, &[i32], &[i32]); 8] = [
    (ElementShape::Point, &[15], &[]),
    (ElementShape::Line, &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], &[]),
    (ElementShape::Triangle, &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46], &[0, 20, 22, 24, 52, 53, 54, 55, 56]),
    (ElementShape::Quadrilateral, &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51], &[16, 39, 40, 41, 57, 58, 59, 60, 61]),
    (ElementShape::Tetrahedron, &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75], &[0, 137, 32, 33, 79, 80, 81, 82, 83]),
    (ElementShape::Hexahedron, &[5, 12, 92, 93, 94, 95, 96, 97, 98], &[17, 99, 100, 101, 102, 103, 104, 105]),
    (ElementShape::Prism, &[6, 13, 90, 91, 106, 107, 108, 109, 110], &[18, 111, 112, 113, 114, 115, 116, 117]),
    (ElementShape::Pyramid, &[7, 14, 118, 119, 120, 121, 122, 123, 124], &[19, 125, 126, 127, 128, 129, 130, 131]),
];

/// An element type.
#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub shape: ElementShape,
    pub order: usize,
    pub nodes: usize,
}

impl ElementType {
    /// The type of that number, or why there is none.
    pub fn numbered(number: i32) -> Result<Self, String> {
        let place = |types: &[i32]| types.iter().position(|&other| other == number && other != 0);
        for (shape, complete, incomplete) in TYPES {
            if let Some(index) = place(complete) {
                return Ok(Self { shape, order: index + 1, nodes: complete_nodes(shape, index + 1) });
            }
            if let Some(index) = place(incomplete) {
                let Outline { corners, edges, .. } = outline(shape);
                return Ok(Self { shape, order: index + 2, nodes: corners + edges * (index + 1) });
            }
        }
        let name = match number {
            34 | 69 => "polygon",
            35 => "polyhedron",
            67 | 68 | 70 | 133..=136 => "part of a cut element",
            84..=89 | 132 => "1-node element of order 0",
            138 | 139 => "element with a bubble node",
            140 => "trihedron",
            _ => "unknown to Gmsh 4",
        };
        Err(format!("element type {number} ({name}) is not supported"))
    }

    pub fn dim(self) -> usize {
        outline(self.shape).dim
    }

    pub fn is_supported_in(self, mesh_dim: usize) -> bool {
        self.order <= if mesh_dim == 3 { 2 } else { 3 }
    }
}

impl fmt::Display for ElementType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-node {} (order {})", self.nodes, outline(self.shape).name, self.order)
    }
}

fn complete_nodes(shape: ElementShape, order: usize) -> usize {
    let n = order + 1;
    match shape {
        ElementShape::Point => 1,
        ElementShape::Line => n,
        ElementShape::Triangle => n * (n + 1) / 2,
        ElementShape::Quadrilateral => n * n,
        ElementShape::Tetrahedron => n * (n + 1) * (n + 2) / 6,
        ElementShape::Hexahedron => n * n * n,
        ElementShape::Prism => n * n * (n + 1) / 2,
        ElementShape::Pyramid => n * (n + 1) * (2 * n + 1) / 6,
    }
}
