//! A basis placed on the elements of a slab.
//!
//! A discrete function has *coefficients* in each element's basis. Where V ≠ 0 that basis is all
//! the modes of the element, and the *unknowns* of the linear system span only a [`Subspace`] of them.

mod adaptive;
mod builder;
mod cellwise;
mod combination;
mod custom;
mod derivatives;
mod element;
mod expansion;
mod explicit;
mod family;
mod frame;
mod functions;
mod householder;
mod modal;
mod modes;
mod monomials;
mod null_space;
mod one_vector;
mod orthonormal;
mod plane_waves;
mod polynomials;
mod projection;
mod resolution;
mod samples;
mod scaling;
mod site;
mod slab_space;
mod slab_table;
mod split_matrix;
mod splitting;
mod subspace;
mod survey;
mod table;
mod tabulation;
mod taylor;
mod walls;

pub(crate) use adaptive::{RoughnessTest, adaptive_rule, adaptive_rule_for};
pub(crate) use builder::{SpaceBuilder, SpaceLayout, When};
pub(crate) use combination::Combination;
pub use custom::{Extent, Jet, Space};
pub(crate) use derivatives::Derivatives;
pub(crate) use element::{Element, Role};
pub(crate) use explicit::Explicit;
pub(crate) use family::{Choice, Families};
pub(crate) use functions::{Functions, Kernels};
pub(crate) use modes::Modes;
pub use plane_waves::PlaneWaves;
pub use polynomials::Polynomials;
pub(crate) use projection::{Projection, Tests};
pub(crate) use resolution::Resolution;
pub use scaling::Scaling;
pub(crate) use slab_space::{Integrand, SlabSpace};
pub(crate) use slab_table::{SlabTable, of_substep};
pub(crate) use split_matrix::SplitMatrix;
pub(crate) use splitting::{CellPotential, Splitting, SubspaceLayout};
pub(crate) use subspace::Subspace;
pub(crate) use survey::{Batch, Survey};
pub(crate) use table::Table;
pub(crate) use tabulation::Tabulation;
pub use taylor::Taylor;
pub(crate) use walls::{decay_lengths, find_walls, initial_masses};
