//! The order and the sub-steps of a cell, and the sizes that follow from them.

/// What the user chooses for a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Resolution {
    /// p.
    pub order: usize,
    /// The equal parts into which the cell cuts a slab.
    pub substeps: usize,
}

/// Of the element on a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ElementSize {
    pub order: usize,
    pub substeps: usize,
    /// The functions' degree in space and in time.
    pub degrees: [usize; 2],
    /// The unknowns of one sub-step.
    pub functions: usize,
}

impl ElementSize {
    /// Of the whole slab.
    pub fn unknowns(self) -> usize {
        self.functions * self.substeps
    }
}

/// The higher order and degrees of a facet's two cells, and the sub-steps of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FacetSize {
    pub order: usize,
    pub degrees: [usize; 2],
    pub substeps: [usize; 2],
}
