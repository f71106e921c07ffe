//! The part of space that one plot shows.

use trefftz_runtime::Mesh;

use crate::error::Result;
use crate::setup::{OutputSetup, subdivide};

/// The most pixels that a plot has along a side.
const WIDEST_PLOT: f64 = 900.0;
/// The degree of a rule that is good enough for the size and the place of a facet.
pub const ROUGH_DEGREE: usize = 8;

/// A line in 1D, a rectangle in 2D, or a slice in 3D.
#[derive(Clone)]
pub struct Window<const D: usize> {
    /// The axes of the plot.
    pub shown: &'static [usize],
    /// The lowest and the highest coordinate along each axis. Along one that is not shown they are equal.
    pub bounds: [[f64; 2]; D],
    /// The coordinates of the samples along each axis.
    pub lattice: [Vec<f64>; D],
    /// The longest side of any window of the picture.
    pub longest: f64,
}

impl<const D: usize> Window<D> {
    /// The windows of a picture.
    pub fn all(output: &OutputSetup, mesh: &Mesh<D>) -> Vec<Self> {
        let bounds = output.pictured(mesh);
        let longest = bounds.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let intervals =
            |l: usize| (([800.0, 480.0, 240.0][D - 1] * (bounds[l][1] - bounds[l][0]) / longest) as usize).max(48);
        let cut = |l: usize| match &output.slice {
            Some(slice) => slice.x[l],
            None => 0.5 * (bounds[l][0] + bounds[l][1]),
        };
        let window = |&shown: &&'static [usize]| {
            let along = |l| if shown.contains(&l) { subdivide(&bounds[l], intervals(l)) } else { vec![cut(l)] };
            Self {
                shown,
                bounds: std::array::from_fn(|l| if shown.contains(&l) { bounds[l] } else { [cut(l); 2] }),
                lattice: std::array::from_fn(along),
                longest,
            }
        };
        let shown: [&[&[usize]]; 3] = [&[&[0]], &[&[0, 1]], &[&[0, 1], &[0, 2], &[1, 2]]];
        shown[D - 1].iter().map(window).collect()
    }

    /// The axis across a slice.
    pub fn hidden(&self) -> Option<usize> {
        (0..D).find(|l| !self.shown.contains(l))
    }

    /// The number of samples along the axes of the plot.
    pub fn size(&self) -> [usize; 2] {
        [0, 1].map(|k| self.shown.get(k).map_or(1, |&l| self.lattice[l].len()))
    }

    /// About the side of a pixel, or less.
    pub fn pixel(&self) -> f64 {
        self.longest / WIDEST_PLOT
    }

    /// The point in space for one in a plane.
    pub fn in_space(&self, point: [f64; 2]) -> [f64; D] {
        let mut x = self.bounds.map(|[low, _]| low);
        for (&l, coordinate) in self.shown.iter().zip(point) {
            x[l] = coordinate;
        }
        x
    }

    /// Whether a facet may reach into the window.
    pub fn may_show(&self, mesh: &Mesh<D>, facet: usize) -> Result<bool> {
        let points = mesh.facet_quadrature(facet, ROUGH_DEGREE)?.points;
        let overlaps = |l: usize| {
            let low = points.iter().map(|x| x[l]).fold(f64::INFINITY, f64::min);
            let high = points.iter().map(|x| x[l]).fold(f64::NEG_INFINITY, f64::max);
            // The points of a rule stop short of the rim.
            let margin = 0.25 * (high - low) + 1e-3 * self.pixel();
            low - margin <= self.bounds[l][1] && self.bounds[l][0] <= high + margin
        };
        Ok((0..D).all(overlaps))
    }
}
