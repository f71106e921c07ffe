//! What a problem that is built in code may hold, and a problem file cannot.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use trefftz_runtime::internal::MeshArrays;

/// A value that lives in memory.
#[derive(Clone)]
pub enum Object {
    /// It stands where an expression could, except in `define` and `mesh.inside`.
    Function(Arc<dyn Function>),
    /// The contents of a table's file, as the value of its key `file`.
    File(Arc<[u8]>),
    /// As the value of `mesh.file`.
    Mesh(Arc<MeshArrays>),
}

/// Why a [`Function`] has no values. The driver's error quotes it.
pub type FunctionError = Box<dyn std::error::Error + Send + Sync>;

/// A complex function of space and time. `points` hold one coordinate for each axis of the mesh, point after point.
///
/// Nothing is known of its jumps and kinks, so no cells and steps are cut along them. The solver warns of those it finds.
pub trait Function: Send + Sync {
    /// Whether its values may change with `t`.
    fn depends_on_time(&self) -> bool;

    /// Whether it is known to have no feature that samples could miss, so that none is looked for.
    fn is_resolved(&self) -> bool {
        false
    }

    /// Writes one value a point.
    ///
    /// # Errors
    /// Its own.
    fn values(&self, points: &[f64], t: f64, out: &mut [Complex64]) -> Result<(), FunctionError>;

    /// Writes one derivative a coordinate, or NaN if it fails.
    fn gradients(&self, points: &[f64], t: f64, out: &mut [Complex64]);
}

impl Object {
    /// For messages, and for the identity of a problem, which adds a checksum.
    pub(crate) fn description(&self) -> &'static str {
        match self {
            Self::Function(_) => "a function",
            Self::File(_) => "an array",
            Self::Mesh(_) => "a mesh",
        }
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.description())
    }
}
