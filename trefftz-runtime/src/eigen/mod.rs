//! Eigenstates, from a Hermitian DG form on the modes of the cells.
//!
//! A pass assembles the form, finds the wanted levels by shift and invert, and compares them with those of the orders
//! less one. With an accuracy, the cells that hold the error are refined for the next pass. The last pass counts the
//! levels by inertia. `docs/eigenstates.md` has the formulas.

mod basis;
mod cell_form;
mod condensate;
mod dense;
mod estimate;
mod facet_form;
mod factor;
mod hamiltonian;
mod lanczos;
mod matrix;
mod pass;
mod refinement;
mod request;
mod search;
mod size;
mod spectrum;
mod states;
mod stationary;
mod task;

pub use request::{Levels, MAX_LEVELS};
pub use states::{Eigenstates, eigenstates_watching};
