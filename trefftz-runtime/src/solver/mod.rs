//! Marching over the slabs, and the solution that results.

mod anderson;
mod block_sizes;
mod cell_choices;
mod cells;
mod control;
mod cost;
mod estimate;
mod incoming;
mod iteration;
mod jumps;
mod ledger;
mod march;
mod options;
mod plan;
mod settings;
mod slab;
mod snapshot;
mod solution;
mod stage;
mod stages;
mod state;
mod step;
mod strategy;
mod system;
mod thin_cells;
mod totals;
mod transfer;

pub use cell_choices::MAX_SUBSTEPS;
pub(crate) use control::{Control, Examined};
pub use estimate::Estimate;
pub(crate) use jumps::Jumps;
pub(crate) use ledger::Ledger;
pub use march::March;
pub(crate) use march::Marcher;
pub(crate) use plan::Plan;
pub use settings::Solver;
pub use slab::Slab;
pub(crate) use snapshot::Snapshot;
pub use solution::Solution;
#[cfg(test)]
pub(crate) use stage::{Stage, StageLayout};
pub(crate) use state::State;
pub(crate) use step::Step;
pub use system::SlabSystem;
pub use totals::{Totals, totals};
