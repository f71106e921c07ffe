//! What is to be solved: the mesh, the times, the initial state and the boundary data.

mod absorber;
mod boundary;
mod definition;
mod delta;
mod feature;
mod field;
mod kinetic;
mod named;
mod operator;
mod potential;
mod sites;
mod terms;
mod time;
mod treatment;
mod units;

pub use absorber::Absorber;
pub(crate) use absorber::layer_height;
pub use boundary::Boundary;
pub(crate) use boundary::{BoundaryCondition, BoundaryKind};
pub(crate) use definition::DynProblem;
pub use definition::Problem;
pub(crate) use feature::{DynFeature, DynNeighbourhood};
pub use feature::{Feature, Neighbourhood};
pub(crate) use field::DynField;
pub use field::{Field, SteadyFunction};
pub(crate) use kinetic::{Coefficients, Kinetic};
pub use operator::least_mass;
pub(crate) use potential::Potential;
pub(crate) use sites::{CELLS_PER_CALL, Sites};
pub(crate) use terms::Layer;
pub use time::TimeGrid;
pub(crate) use treatment::{Treatment, Treatments};
pub use units::Units;
