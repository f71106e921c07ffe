//! Files: Gmsh meshes, results for ParaView, NumPy and spreadsheets, and checkpoints.
//!
//! `docs/output.md` describes the formats. A file appears whole or not at all.

pub(crate) mod atomic;
mod cell_modes;
mod checkpoint;
mod format_1;
mod gmsh;
mod market;
mod msh;
mod npz;
mod records;
mod series;
mod steps_so_far;
mod version;
mod vtk;
pub(crate) mod vtk_size;

pub use atomic::write_atomically;
pub use checkpoint::Checkpoint;
pub use gmsh::GmshFile;
pub use npz::NpzWriter;
pub use series::{Mark, Series};
pub use vtk::{VtuWriter, write_pvd, write_pvtu, write_vtu};
