//! The potential, as a picture is given it.

use crate::segment::Segment;

/// Samples of V at evenly spaced points, both ends of each axis included, and what lies between them.
#[derive(Clone, Default)]
pub struct Potential {
    /// The name, with its unit if it has one: `V` or `V (eV)`.
    pub label: String,
    /// The number of samples along x.
    pub columns: usize,
    /// Re V, x running fastest. It is +∞ in a hard wall, and NaN outside the domain.
    pub values: Vec<f64>,
    /// −Im V at the same points, or nothing.
    pub absorption: Vec<f64>,
    /// The values that the axis or the contours span. V may leave it.
    pub range: [f64; 2],
    /// In a plane, the lines along which V jumps.
    pub jumps: Vec<Segment>,
    /// In a plane, the lines on which V has a delta term.
    pub sheets: Vec<Segment>,
    /// On a line, the position and the strength of each delta term.
    pub spikes: Vec<(f64, f64)>,
}

/// Weaker absorption than this share of the strongest is not shown.
const FAINTEST: f64 = 1e-5;

impl Potential {
    /// Whether the samples make whole rows.
    pub(crate) fn is_whole(&self) -> bool {
        self.values.len().is_multiple_of(self.columns) && [0, self.values.len()].contains(&self.absorption.len())
    }

    /// For each sample, 0 where nothing is absorbed, and up to 1. It is the depth in an absorber, whose Im V is cubic.
    pub(crate) fn absorber_depths(&self) -> Vec<f64> {
        let strongest = self.absorption.iter().copied().filter(|value| value.is_finite()).fold(0.0, f64::max);
        let depth = |&value: &f64| if value > FAINTEST * strongest { (value / strongest).min(1.0).cbrt() } else { 0.0 };
        self.absorption.iter().map(depth).collect()
    }
}

/// Whether the hatching of an absorber passes through a pixel.
pub(crate) fn is_hatched(x: i32, y: i32) -> bool {
    (x + y) % 8 == 0
}
