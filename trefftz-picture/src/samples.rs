//! What a picture is drawn from.

use std::borrow::Cow;
use std::sync::Arc;

use num_complex::Complex64;

use crate::landscape::Landscape;
use crate::walls::Walls;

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
pub struct Plane<'a> {
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis, which points up.
    pub y: Axis,
    /// The number of samples along x and along y.
    pub size: [usize; 2],
    /// The samples, x running fastest; `None` is outside the domain.
    pub values: Cow<'a, [Option<Complex64>]>,
    /// Where the domain ends. Without walls it ends halfway to the samples outside it, and has no outline.
    pub walls: Arc<Walls>,
    /// The potential, which is drawn over the colours.
    pub landscape: Arc<Landscape>,
    /// Written above the plane: `z = 0`, or nothing.
    pub caption: String,
    /// Whether a unit has one length on both axes; false for the x–t map.
    pub same_scale: bool,
}
