//! The versions of the result files, stored in each.

pub(super) const NPZ_VERSION: i32 = 1;
/// In version 1 the units are a `String` array, which meshio cannot read.
pub(super) const VTU_VERSION: i32 = 2;
