//! What is to be solved: the mesh, the times, the initial state and the boundary data.

mod absorber;
mod boundary;
mod definition;
mod delta;
mod field;
mod named;
mod potential;
mod terms;
mod time;
mod units;

pub use absorber::Absorber;
pub use boundary::Boundary;
pub(crate) use boundary::{BoundaryCondition, BoundaryKind};
pub(crate) use definition::DynProblem;
pub use definition::Problem;
pub(crate) use field::DynField;
pub use field::Field;
pub(crate) use potential::Potential;
pub use time::TimeGrid;
pub use units::Units;
