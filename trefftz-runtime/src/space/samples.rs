//! The potential at the quadrature points of an element, and its polynomial fit.

use std::hash::{DefaultHasher, Hash, Hasher};

use faer::Mat;
use num_complex::Complex64;

use super::frame::Frame;
use super::monomials::Monomials;
use super::scaling::BasisTransform;
use super::split_matrix::product;
use crate::error::Result;
use crate::point::Point;
use crate::problem::Potential;
use crate::quadrature::{Rule, TimeRule};

/// V′ on one cell during one slab.
#[derive(Clone, Debug)]
pub(crate) struct Samples {
    /// One list for each time, or a single one if they are all equal.
    pub by_time: Vec<Vec<Complex64>>,
}

impl Samples {
    /// `None` where V′ is zero, or too small to turn the phase within the whole run.
    pub fn take(potential: &Potential, cell: usize, points: &[Point], times: &[f64]) -> Result<Option<Self>> {
        let times = if potential.is_steady() { &times[..1] } else { times };
        let mut by_time = times.iter().map(|&t| potential.scaled(cell, points, t)).collect::<Result<Vec<_>>>()?;
        if by_time.iter().all(|values| *values == by_time[0]) {
            by_time.truncate(1);
        }
        let negligible = potential.negligible();
        Ok(by_time.iter().flatten().any(|v| v.l1_norm() > negligible).then_some(Self { by_time }))
    }

    pub fn varies(&self) -> bool {
        self.by_time.len() > 1
    }

    pub fn is_real(&self) -> bool {
        self.by_time.iter().flatten().all(|v| v.im == 0.0)
    }

    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.by_time.iter().flatten().for_each(|v| [v.re, v.im].map(f64::to_bits).hash(&mut hasher));
        hasher.finish()
    }

    pub fn at(&self, time: usize, point: usize) -> Complex64 {
        self.by_time[time.min(self.by_time.len() - 1)][point]
    }
}

/// Least squares with polynomials at the quadrature points of one shape of cell.
pub(super) struct Fitter {
    /// The positions of the monomials that it uses.
    used: Vec<usize>,
    /// Their weighted values, and the same made orthonormal.
    plain: Mat<f64>,
    orthonormal: Mat<f64>,
    transform: Mat<f64>,
    roots: Vec<f64>,
}

impl Fitter {
    /// `time` is the single middle time for a potential that is constant in the slab.
    pub fn new(monomials: &Monomials, frame: &Frame, rule: &Rule, time: &TimeRule) -> Self {
        let is_used = |&at: &usize| time.offsets.len() > 1 || monomials.exponents[at][monomials.dim] == 0;
        let used: Vec<usize> = monomials.by_time.iter().copied().filter(is_used).collect();
        let table = monomials.tabulate(&frame.sites(&rule.points, &time.offsets));
        let weights = time.tabulated_weights(&rule.weights);
        let total: f64 = weights.iter().map(|w| w.abs()).sum();
        let roots: Vec<f64> = weights.iter().map(|w| (w.abs() / total).sqrt()).collect();
        let plain = Mat::from_fn(roots.len(), used.len(), |q, k| roots[q] * table[(q, used[k])]);
        let transform = BasisTransform::orthonormal(used.len(), [plain.clone()].into_iter()).matrix;
        Self { used, orthonormal: product(plain.as_ref(), transform.as_ref()), plain, transform, roots }
    }

    /// The nonzero coefficients of V′ in the monomials ξʲ σᵏ.
    pub fn fit(&self, monomials: &Monomials, samples: &Samples) -> Vec<(usize, Complex64)> {
        // Fitting the difference from one sample makes a constant exact.
        let (first, values) = (samples.at(0, 0), samples.by_time.concat());
        let target = Mat::from_fn(values.len(), 2, |q, part| {
            self.roots[q] * [(values[q] - first).re, (values[q] - first).im][part]
        });
        let mut coefficients = Mat::<f64>::zeros(self.used.len(), 2);
        // The second pass takes out the rounding error of the orthonormal columns.
        for _ in 0..2 {
            let rest = &target - product(self.plain.as_ref(), coefficients.as_ref());
            coefficients +=
                product(self.transform.as_ref(), product(self.orthonormal.transpose(), rest.as_ref()).as_ref());
        }
        let term = |(k, &at): (usize, &usize)| {
            let c = Complex64::new(coefficients[(k, 0)], coefficients[(k, 1)])
                + if at == 0 { first } else { Complex64::ZERO };
            (at, if at < monomials.even { c } else { -Complex64::I * c })
        };
        self.used.iter().enumerate().map(term).filter(|(_, c)| *c != Complex64::ZERO).collect()
    }
}
