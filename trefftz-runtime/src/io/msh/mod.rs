//! Reads Gmsh's `.msh` files, versions 2.2 and 4.1, ASCII and binary, in time and memory linear in their size.

mod cursor;
mod draft;
mod elements;
mod groups;
mod kinds;
mod motion;
mod nodes;
mod periodic;
mod sections;
mod skeleton;
#[cfg(test)]
mod tests;
mod version2;
mod version4;

pub use elements::Elements;

/// The shape of an element, whatever its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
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

/// A cell or a facet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element<'a> {
    /// Its shape.
    pub form: Form,
    /// Its number in the file.
    pub tag: u64,
    /// Indices into [`Contents::nodes`], in Gmsh's order. Their count tells the order of the element.
    pub nodes: &'a [u32],
}

/// What a file says about its mesh.
#[derive(Debug, PartialEq)]
pub struct Contents {
    /// The highest dimension of an element: 1, 2 or 3.
    pub dim: usize,
    /// Finite coordinates, including those of nodes that no cell uses.
    pub nodes: Vec<[f64; 3]>,
    /// The elements of dimension `dim`, each once however often the file lists it.
    pub cells: Elements,
    /// The elements of dimension `dim - 1` that the file lists, each once.
    pub facets: Elements,
    /// The physical groups that hold cells, with ascending indices into `cells`. An unnamed group is named by its
    /// number, and groups of one name are merged.
    pub regions: Vec<(String, Vec<u32>)>,
    /// Likewise for `facets`.
    pub boundaries: Vec<(String, Vec<u32>)>,
    /// The (slave, master) nodes of each periodic link of dimension `dim - 1`, with those on its rim. A damaged
    /// `$Periodic` section gives no links.
    pub periodic: Vec<Vec<(u32, u32)>>,
}

/// Reads a whole file. A refusal has the form `place: cause; remedy`, with no other semicolon.
pub fn parse(bytes: &[u8]) -> Result<Contents, String> {
    sections::read(bytes)?.finish()
}
