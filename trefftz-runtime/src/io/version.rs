//! The version of the result files.

/// The version of the layout of VTU and NPZ files, stored in each.
pub(super) const RESULT_VERSION: i32 = 1;
