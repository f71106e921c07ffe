//! The slab's linear system and its solvers. `docs/performance.md` describes them.

mod block;
mod block_lu;
mod colouring;
mod compact;
mod condition;
mod corrector;
mod dense;
mod dissection;
mod elimination;
mod failure;
mod gathered;
pub(crate) mod history;
mod krylov;
mod matrix;
mod method;
pub(crate) mod ordering;
mod pattern;
mod policy;
mod profile;
mod refinement;
mod scalar;
mod schedule;
mod schur;
mod slab_solver;
mod small_cells;
mod sparse_lu;
mod stored;
mod stream;
mod system;
#[cfg(test)]
mod tests;
mod tiled_matrix;
mod tiles;
mod variants;
pub(crate) mod vector;

pub(crate) use colouring::Colouring;
pub use condition::Condition;
pub(crate) use condition::condition;
pub(crate) use matrix::{BlockMatrix, Entry};
pub use method::LinearSolver;
pub(crate) use method::Method;
pub(crate) use ordering::Ordering;
pub(crate) use policy::{BreakEven, Policy};
pub use profile::Profile;
pub(crate) use slab_solver::{Answer, SlabSolver};
pub(crate) use system::System;
