//! The result of reading a file.

use super::elements::Elements;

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
