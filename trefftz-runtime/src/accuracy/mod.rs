//! Chooses the cells, their orders, the steps and the tolerance for an accuracy.
//!
//! Each pass solves on some [`Choices`] with every order lowered by one, and records the indicator of each cell and slab.
//! A model turns those records into the next choices. Once it predicts success, the pass solves with the full orders too,
//! and the distance between the two solutions gives the estimate. `docs/accuracy.md` has the formulas.

mod candidate;
mod choices;
mod comparison;
mod demand;
mod design;
mod first_guess;
mod halving;
mod model;
mod patience;
mod proposal;
mod record;
mod request;
mod search;
mod steps;
mod tails;
mod trial;
mod tuned;
mod work;

pub use choices::{Choices, halved, until, with_orders};
pub(crate) use first_guess::width_limits;
pub use first_guess::{first_choices, initial_norm};
pub(crate) use halving::{Corner, Halving, Overlay, WidthLimit, width, widths_after};
pub use patience::Obstacle;
pub use request::Accuracy;
pub use search::Progress;
pub use tuned::{Evidence, Tuned, tuned_watching};

/// The lowest order of a cell: the solution that it is compared with has one less.
const LOWEST_ORDER: usize = 2;
/// Beyond this order rounding undoes the gain.
const HIGHEST_ORDER: usize = 14;
