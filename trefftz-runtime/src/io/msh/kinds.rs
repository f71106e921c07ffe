//! Gmsh's numbering of element types.

use super::Form;
use std::fmt;

/// For each form, the type numbers of the complete elements from order 1, and of the incomplete ones from order 2.
/// Zero stands where the incomplete element is the complete one.
const TYPES: [(Form, &[i32], &[i32]); 8] = [
    (Form::Point, &[15], &[]),
    (Form::Line, &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], &[]),
    (Form::Triangle, &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46], &[0, 20, 22, 24, 52, 53, 54, 55, 56]),
    (Form::Quadrilateral, &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51], &[16, 39, 40, 41, 57, 58, 59, 60, 61]),
    (Form::Tetrahedron, &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75], &[0, 137, 32, 33, 79, 80, 81, 82, 83]),
    (Form::Hexahedron, &[5, 12, 92, 93, 94, 95, 96, 97, 98], &[17, 99, 100, 101, 102, 103, 104, 105]),
    (Form::Prism, &[6, 13, 90, 91, 106, 107, 108, 109, 110], &[18, 111, 112, 113, 114, 115, 116, 117]),
    (Form::Pyramid, &[7, 14, 118, 119, 120, 121, 122, 123, 124], &[19, 125, 126, 127, 128, 129, 130, 131]),
];

pub(super) struct Outline {
    name: &'static str,
    pub dim: usize,
    pub corners: usize,
    edges: usize,
}

pub(super) fn outline(form: Form) -> Outline {
    let (name, dim, corners, edges) = match form {
        Form::Point => ("point", 0, 1, 0),
        Form::Line => ("line", 1, 2, 1),
        Form::Triangle => ("triangle", 2, 3, 3),
        Form::Quadrilateral => ("quadrilateral", 2, 4, 4),
        Form::Tetrahedron => ("tetrahedron", 3, 4, 6),
        Form::Hexahedron => ("hexahedron", 3, 8, 12),
        Form::Prism => ("prism", 3, 6, 9),
        Form::Pyramid => ("pyramid", 3, 5, 8),
    };
    Outline { name, dim, corners, edges }
}

/// An element type.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub form: Form,
    pub order: usize,
    pub nodes: usize,
}

impl Kind {
    /// The type of that number, or why there is none.
    pub fn numbered(number: i32) -> Result<Self, String> {
        let place = |types: &[i32]| types.iter().position(|&other| other == number && other != 0);
        for (form, complete, incomplete) in TYPES {
            if let Some(index) = place(complete) {
                return Ok(Self { form, order: index + 1, nodes: complete_nodes(form, index + 1) });
            }
            if let Some(index) = place(incomplete) {
                let Outline { corners, edges, .. } = outline(form);
                return Ok(Self { form, order: index + 2, nodes: corners + edges * (index + 1) });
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
        outline(self.form).dim
    }

    pub fn is_supported_in(self, mesh_dim: usize) -> bool {
        self.order <= if mesh_dim == 3 { 2 } else { 3 }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-node {} (order {})", self.nodes, outline(self.form).name, self.order)
    }
}

fn complete_nodes(form: Form, order: usize) -> usize {
    let n = order + 1;
    match form {
        Form::Point => 1,
        Form::Line => n,
        Form::Triangle => n * (n + 1) / 2,
        Form::Quadrilateral => n * n,
        Form::Tetrahedron => n * (n + 1) * (n + 2) / 6,
        Form::Hexahedron => n * n * n,
        Form::Prism => n * n * (n + 1) / 2,
        Form::Pyramid => n * (n + 1) * (2 * n + 1) / 6,
    }
}
