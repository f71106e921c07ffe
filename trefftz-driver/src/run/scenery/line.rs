//! Finds what V does between the samples of a 1D picture.

use trefftz_runtime::{Mesh, Probes, Problem};

use super::jumps::either_side;
use crate::error::Result;
use crate::run::window::{ROUGH_DEGREE, Window};
use crate::setup::subdivide;

/// The points between two samples, for a V that is looked at once and for one that changes.
const FOR_STEADY: usize = 128;
const FOR_CHANGING: usize = 8;

/// A fine lattice, points in every cell, and both sides of every facet.
pub struct Line<const D: usize> {
    probes: Probes<D>,
    /// For each of them, the nearest sample of the picture.
    nearest: Vec<usize>,
}

impl<const D: usize> Line<D> {
    pub fn new(mesh: &Mesh<D>, window: &Window<D>, steady: bool) -> Result<Self> {
        let fine = subdivide(&window.lattice[0], if steady { FOR_STEADY } else { FOR_CHANGING });
        let mut points: Vec<[f64; D]> = fine.into_iter().map(|x| [x; D]).collect();
        for cell in 0..mesh.cell_count() {
            points.extend(mesh.cell_quadrature(cell, ROUGH_DEGREE)?.points);
        }
        let [_, cell_size] = mesh.diameter_range();
        for facet in 0..mesh.facet_count() {
            points.extend(either_side(mesh.facet_quadrature(facet, 0)?.points[0], [1.0; D], cell_size));
        }
        let [low, high] = window.bounds[0];
        points.retain(|x| (low..=high).contains(&x[0]));
        let last = (window.size()[0] - 1) as f64;
        let nearest = points.iter().map(|x| ((x[0] - low) / (high - low) * last).round() as usize).collect();
        Ok(Self { probes: Probes::new(mesh, &points), nearest })
    }

    /// The `samples` of V at time `t`. Where V passes both a sample and its neighbours, its extreme takes that place.
    pub fn with_thin_features(&self, samples: &[f64], problem: &Problem<D>, t: f64) -> Result<Vec<f64>> {
        let mut extremes: Vec<[f64; 2]> = samples.iter().map(|&v| [v; 2]).collect();
        for (&k, v) in self.nearest.iter().zip(self.probes.bare_potential(problem, t)?) {
            let [least, largest] = extremes[k];
            extremes[k] = [least.min(v.re), largest.max(v.re)];
        }
        let choose = |(k, [least, largest]): (usize, [f64; 2])| {
            let around = &samples[k.saturating_sub(1)..(k + 2).min(samples.len())];
            let below = around.iter().copied().fold(f64::INFINITY, f64::min) - least;
            let above = largest - around.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            if above > below.max(0.0) {
                largest
            } else if below > 0.0 {
                least
            } else {
                samples[k]
            }
        };
        Ok(extremes.into_iter().enumerate().map(choose).collect())
    }
}
