//! The discrete form on one slab: its terms, the norm that they induce, its matrix and its load.

mod assemble;
mod load;
pub(crate) mod norm;
mod penalty;
mod slab_form;
mod terms;
mod traces;

pub(crate) use assemble::Matrices;
pub(crate) use load::Loader;
pub(crate) use penalty::Factors;
pub use penalty::Penalty;
pub(crate) use slab_form::Form;
