//! The discrete form on one slab: its terms, the norm that they induce, its matrix and its load.

mod apply;
mod assemble;
mod cell_blocks;
mod facet_blocks;
mod facet_data;
mod facet_flux;
mod facet_terms;
mod load;
pub(crate) mod norm;
mod penalty;
mod remainder;
mod slab_form;
mod stored;
mod terms;

pub(crate) use assemble::{Assembly, Matrices};
pub(crate) use load::Sampled;
pub use penalty::Penalty;
pub(crate) use remainder::Remainder;
pub(crate) use slab_form::{FacetKind, Form, FormSettings};
