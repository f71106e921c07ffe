//! Cuts the boxes of a grid along the edges of shapes.
//!
//! A `shape` is a Boolean `set` of smooth `level` sets, `outline`s and `polyhedron`s. Each box that its edge meets is divided into
//! `prism`s between graphs of `height` functions (`decompose`, after R. I. Saye, SIAM J. Sci. Comput. 37, 2015).
//! Prisms that touch make `pieces`, which meet at `contacts`. Small pieces `merge` into cells, which `build` makes a mesh.

mod bend;
mod block;
mod boundary;
mod build;
pub(super) mod cell;
mod chebyshev;
mod contacts;
mod decompose;
mod dissection;
pub(super) mod division;
mod enclosure;
pub(super) mod face;
mod height;
mod level;
mod merge;
mod operations;
mod outline;
mod pieces;
mod polyhedron;
pub(super) mod prism;
mod roots;
mod set;
mod shape;
mod stack;

pub use boundary::{BoxSide, surroundings};
pub use shape::{LevelBounds, LevelSet, Shape};
pub(crate) use {dissection::Dissection, division::Division, set::DynShape};
