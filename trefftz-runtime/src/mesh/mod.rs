//! Cells, facets and their names.

mod cells;
mod chart;
mod congruence;
mod connect;
mod corners;
mod derive;
mod describe;
mod distance;
mod from_vertices;
mod geometry;
mod grid;
mod hanging;
mod interior;
mod locate;
pub(crate) mod names;
mod outline;
mod patch;
mod polytope;
mod rebuild;
mod refine;
mod shape;
mod subdivide;
mod surgery;
mod tree;
mod typed;
mod vertices;

pub use describe::{NamedFacets, Region};
pub(crate) use geometry::{Cell, Geometry, Side, check_dimension};
pub use grid::Grid;
pub(crate) use grid::axis_name;
pub use typed::Mesh;
pub(crate) use {chart::Layout, connect::Connector, distance::Surface, shape::Shape, surgery::Seam};
