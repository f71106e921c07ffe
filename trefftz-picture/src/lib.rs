//! Pictures of a wave function: samples in, PNG or animated GIF out.
//!
//! This crate is an internal part of trefftz and has **no stable interface**.
//!
//! The size and layout of a picture depend on its axes alone, never on the values, so frames of an animation match.
//! A sample that is not finite is drawn like one outside the domain.

mod animation;
mod axes;
mod colour;
mod contour;
mod curves;
mod error;
mod heatmap;
mod image;
mod landscape;
mod layout;
mod legend;
mod levels;
mod lines;
mod planes;
mod potential;
mod profile;
mod samples;
mod scale;
mod segment;
mod sheet;
mod stencil;
mod stroke;
#[cfg(test)]
mod tests;
mod text;
mod ticks;
mod walls;

pub use animation::{Animation, write_gif};
pub use curves::curves;
pub use image::Image;
pub use landscape::Landscape;
pub use levels::{Level, levels};
pub use planes::planes;
pub use potential::Potential;
pub use samples::{Axis, Plane, Show};
pub use scale::Scale;
pub use segment::Segment;
pub use sheet::sheet;
pub use walls::Walls;
