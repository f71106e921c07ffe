//! Pictures of a wave function: samples in, PNG or animated GIF out.
//!
//! The size and layout of a picture depend on its axes alone, never on the values, so frames of an animation match.
//! A sample that is not finite is drawn like one outside the domain.

mod animation;
mod axes;
mod colour;
mod curves;
mod heatmap;
mod image;
mod layout;
mod planes;
mod stroke;
#[cfg(test)]
mod tests;
mod text;
mod ticks;

use num_complex::Complex64;

pub use animation::write_gif;
pub use curves::curves;
pub use image::Image;
pub use planes::planes;

/// A coordinate axis.
#[derive(Clone)]
pub struct Axis {
    /// The name, with its unit if it has one: `x` or `x (nm)`.
    pub label: String,
    /// The coordinates of the first and the last sample.
    pub range: [f64; 2],
}

/// The quantity that colour stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Show {
    /// |ψ|².
    Density,
    /// arg ψ as hue and |ψ| as brightness.
    Phase,
    /// Re ψ.
    Real,
    /// Im ψ.
    Imaginary,
}

/// Samples of ψ at evenly spaced points of a rectangle, both ends of each range included.
pub struct Plane {
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis, which points up.
    pub y: Axis,
    /// The number of samples along x and along y.
    pub size: [usize; 2],
    /// The samples, x running fastest; `None` is outside the domain.
    pub values: Vec<Option<Complex64>>,
    /// Written above the plane: `z = 0`, or nothing.
    pub caption: String,
    /// Whether a unit has one length on both axes; false for the x–t map.
    pub same_scale: bool,
}

/// The |ψ| at the top of a scale: `given` if it is usable, or else the largest of `values`, or else 1.
///
/// The square of the result is a normal number.
fn full_scale<'a>(given: Option<f64>, values: impl Iterator<Item = &'a Option<Complex64>>) -> f64 {
    let largest = || values.flatten().filter(|value| value.is_finite()).map(|value| value.norm()).fold(0.0, f64::max);
    let amplitude = given.filter(|given| given.is_finite() && *given > 0.0).unwrap_or_else(largest);
    if amplitude < 1e-150 { 1.0 } else { amplitude.min(1e150) }
}

/// A sample in units of `amplitude`, or `None` if it cannot be drawn. Values far off the scale are cut, so that
/// arithmetic on the result cannot overflow.
fn scaled(value: Option<Complex64>, amplitude: f64) -> Option<Complex64> {
    let value = value.filter(|value| value.is_finite())?;
    Some(value / amplitude.max(value.re.abs().max(value.im.abs()) / 1e3))
}

fn invalid(message: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, message.into())
}
