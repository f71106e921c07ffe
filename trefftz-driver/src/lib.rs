//! From a described problem to checks, a run and results.
//!
//! This crate is an internal part of trefftz and has **no stable interface**.
//!
//! A [`Setup`] is a checked problem, from a problem file or from a [`Value`] with the same keys.
//!
//! | To | Call |
//! |---|---|
//! | Solve it, and write or hand over the results | [`run()`] |
//! | Solve it for several values of some keys | [`scan()`] |
//! | Find its eigenstates, and write them or hand them over | [`eigen()`] |
//! | Find its size and its warnings without solving it | [`check()`] |
//! | Refine it, and measure rates | [`Convergence`] |
//! | Export a slab's system | [`study_matrix`] |
//! | Describe its mesh | [`describe_mesh`] |
//!
//! Nothing here prints, exits or handles a signal. The caller follows and stops the work through an [`Observer`].
//!
//! ```
//! use trefftz_driver::{Ranks, RunOptions, Setup, Silent, Value, run};
//!
//! let problem = Value::table([
//!     ("mesh", Value::table([("box", Value::from([0, 1])), ("cells", Value::from(4))])),
//!     ("time", Value::table([("end", 0.1), ("steps", 10.0)])),
//!     ("equation", Value::table([("initial", "sqrt(2)*sin(pi*x)")])),
//!     ("method", Value::table([("p", 4)])),
//! ]);
//! let setup = Setup::from_value(&problem, ".")?;
//! let folder = tempfile::tempdir()?;
//! let summary = run(&setup, &RunOptions::new(folder.path()), &Ranks::alone(), &mut Silent)?;
//! assert!(summary.is_some_and(|summary| (summary.norm - 1.0).abs() < 1e-6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod converge;
mod eigen;
mod error;
mod input;
mod keep;
mod kernels;
mod matrix;
mod mesh;
mod observer;
mod ranks;
mod run;
mod scan;
mod setup;
mod table;
mod threads;
mod warnings;

pub use check::{Sizes, check};
pub use converge::{Agreement, Column, Convergence, Level, Refinement, Verdict};
pub use eigen::{EigenOptions, EigenSummary, eigen};
pub use error::{Error, ErrorKind, Result};
pub use input::{Function, FunctionError, Object, Value};
pub use keep::{Domain, Kept, PotentialSamples};
pub use matrix::{MatrixOptions, MatrixReport, study_matrix};
pub use mesh::{MeshReport, describe_gmsh_file, describe_mesh};
pub use observer::{Observer, Silent};
pub use ranks::Ranks;
pub use run::{Achieved, Profile, RunOptions, StartMode, Summary, UnitNames, run};
pub use scan::{ScanAxes, ScanAxis, ScanRun, scan};
pub use setup::{Chosen, SECTIONS, Setup};
pub use threads::thread_count;
