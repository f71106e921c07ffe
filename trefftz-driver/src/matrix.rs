//! The linear system of one slab.

use std::path::PathBuf;

use serde::Serialize;
use trefftz_runtime::internal::destination;

use crate::error::{Error, Result};
use crate::kernels::in_dimension;
use crate::observer::Silent;
use crate::ranks::Ranks;
use crate::setup::Setup;

/// Which slab to study, and where to write its system in Matrix Market format. Existing files are replaced.
#[derive(Clone, Debug, Default)]
pub struct MatrixOptions {
    /// The slab, counting from 0.
    pub slab: usize,
    /// The file for the matrix.
    pub matrix: Option<PathBuf>,
    /// The file for the load.
    pub load: Option<PathBuf>,
}

/// The size and the conditioning of a slab's matrix.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MatrixReport {
    /// The number of rows.
    pub unknowns: usize,
    /// The condition number in the 2-norm.
    pub condition: f64,
    /// Whether `condition` is exact, and no estimate.
    pub exact: bool,
}

/// Assembles a slab's system, writes the files that are asked for, and finds the condition number.
///
/// # Errors
/// The problem is refused, the slab does not exist, or a file cannot be written.
pub fn study_matrix(setup: &Setup, options: &MatrixOptions, ranks: &Ranks) -> Result<MatrixReport> {
    setup.need_choices("a slab's matrix")?;
    check_files(setup, options)?;
    in_dimension!(setup.dimension(), study(setup, options, ranks))
}

/// Refuses files that would replace each other or an input.
fn check_files(setup: &Setup, options: &MatrixOptions) -> Result {
    let mut files = Vec::new();
    for path in options.matrix.iter().chain(&options.load).filter(|path| path.is_file() || !path.exists()) {
        let shown = path.display();
        if setup.reads(path) {
            return Err(Error::bad_input(format!("the problem is read from {shown}; choose another name")));
        }
        let file = destination(path).unwrap_or_else(|_| path.clone());
        if files.contains(&file) {
            return Err(Error::bad_input(format!(
                "the matrix and the load would both go to {shown}; give each its own file"
            )));
        }
        files.push(file);
    }
    Ok(())
}

fn study<const D: usize>(setup: &Setup, options: &MatrixOptions, ranks: &Ranks) -> Result<MatrixReport> {
    let explain = |error| setup.explain(error);
    let system = setup.discretise::<D>(ranks, &mut Silent)?.solver.slab_system(options.slab).map_err(explain)?;
    if let Some(path) = &options.matrix {
        system.write_matrix(path)?;
    }
    if let Some(path) = &options.load {
        system.write_load(path)?;
    }
    let condition = system.condition().map_err(explain)?;
    Ok(MatrixReport { unknowns: system.size(), condition: condition.value, exact: condition.exact })
}
