//! Trefftz polynomial bases, and a space–time discontinuous Galerkin solver built on them, for
//! the time-dependent Schrödinger equation iħ ∂ψ/∂t = −ħ²/(2m) Δψ + Vψ.
//!
//! [`trefftz_basis!`] generates the basis at compile time. With `default-features = false` the
//! crate is just that macro and its traits.
#![cfg_attr(feature = "solver", doc = include_str!("overview.md"))]

extern crate self as trefftz_runtime;

pub mod basis;

#[doc(hidden)]
pub use basis::__private;
pub use basis::{Basis, HeatBasis};
/// The version of the `mpi` crate whose communicators [`Solver::communicator`] takes.
#[cfg(feature = "mpi")]
pub use mpi;
pub use num_complex::Complex64;
pub use trefftz_macros::trefftz_basis;

#[cfg(feature = "solver")]
mod accuracy;
#[cfg(feature = "solver")]
mod analysis;
#[cfg(feature = "solver")]
mod eigen;
#[cfg(feature = "solver")]
mod error;
#[cfg(feature = "solver")]
mod form;
#[cfg(feature = "solver")]
pub mod io;
#[cfg(feature = "solver")]
mod linear;
#[cfg(feature = "solver")]
mod lists;
#[cfg(feature = "solver")]
mod memory;
#[cfg(feature = "solver")]
mod mesh;
#[cfg(feature = "solver")]
mod parallel;
#[cfg(feature = "solver")]
mod point;
mod prefetch;
#[cfg(feature = "solver")]
mod problem;
#[cfg(feature = "solver")]
mod products;
#[cfg(feature = "solver")]
mod quadrature;
#[cfg(feature = "solver")]
mod sizes;
#[cfg(feature = "solver")]
mod solver;
#[cfg(feature = "solver")]
mod space;
#[cfg(feature = "solver")]
mod stream;
#[cfg(feature = "solver")]
mod team;
#[cfg(all(test, feature = "solver"))]
mod tests;

#[cfg(feature = "solver")]
pub use {
    accuracy::{Accuracy, Obstacle, Tuned},
    analysis::{ErrorMeter, Errors, Flux, InitialFit, Observables, Probes, Subdomain, Warning},
    eigen::{Eigenstates, Levels},
    error::{Error, Result},
    form::Penalty,
    linear::{Condition, LinearSolver, Profile},
    memory::memory_limit,
    mesh::{Grading, Grid, LevelBounds, LevelSet, Mesh, NamedFacets, Region, Shape},
    problem::{Absorber, Boundary, Feature, Field, Neighbourhood, Problem, TimeGrid, Units},
    quadrature::Quadrature,
    solver::{Estimate, March, Scan, Slab, SlabSystem, Solution, Solver},
    space::{Extent, Jet, PlaneWaves, Polynomials, Scaling, Space, Taylor},
};

/// What the driver and the command share with this crate. It has no stable interface.
#[cfg(feature = "solver")]
#[doc(hidden)]
pub mod internal {
    pub use crate::accuracy::{
        Choices, Evidence, Progress, first_choices, halved, initial_norm, tuned_watching, until, with_orders,
    };
    pub use crate::analysis::LocalWarnings;
    pub use crate::eigen::{MAX_LEVELS, eigenstates_watching};
    pub use crate::io::atomic::destination;
    pub use crate::io::vtk_size::max_subdivisions;
    pub use crate::memory::max_threads;
    pub use crate::mesh::{BoxSide, CellArray, MeshArrays, NamedPart, surroundings};
    pub use crate::problem::{SteadyFunction, least_mass};
    pub use crate::sizes::{available, count, needed};
    pub use crate::solver::{
        CellModes, MAX_SUBSTEPS, Snapshot, Totals, advance_together, runs_that_fit, starting_as, totals,
    };
    pub use crate::stream::Stream;
}

/// What most programs need.
pub mod prelude {
    #[cfg(feature = "solver")]
    pub use crate::{
        Absorber, Accuracy, Boundary, ErrorMeter, Errors, Field, Grading, Grid, Levels, LinearSolver, Mesh, Penalty,
        PlaneWaves, Polynomials, Problem, Scaling, Slab, Solution, Solver, TimeGrid,
    };
    pub use crate::{Basis, Complex64, HeatBasis, trefftz_basis};
}
