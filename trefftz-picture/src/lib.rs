//! Pictures of a wave function: samples in, PNG or animated GIF out.
//!
//! This crate is an internal part of trefftz and has **no stable interface**.
//!
//! The size and layout of a picture depend on its axes alone, never on the values, so frames of an animation match.
//! A sample that is not finite is drawn like one outside the domain.

mod animation;
mod axes;
mod colour;
mod curves;
mod error;
mod heatmap;
mod image;
mod layout;
mod planes;
mod samples;
mod scale;
mod segment;
mod stencil;
mod stroke;
#[cfg(test)]
mod tests;
mod text;
mod ticks;
mod walls;

pub use animation::write_gif;
pub use curves::curves;
pub use image::Image;
pub use planes::planes;
pub use samples::{Axis, Plane, Show};
pub use segment::Segment;
pub use walls::Walls;
