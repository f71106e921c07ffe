//! Compares a function on a line with what Gauss points see of it.

use num_complex::Complex64;

use crate::quadrature::{gauss, legendre};

/// Sizes are means over the line.
pub(super) struct LineTest {
    /// Of the function's distance from its best polynomial.
    pub residual: f64,
    /// The root mean square of that distance.
    pub root_mean_square: f64,
    /// The part of the line over which the distance is near its greatest.
    pub extent: f64,
    /// What the samples suggest that the residual is.
    pub apparent_residual: f64,
    /// The greatest size of the function.
    pub greatest: f64,
}

impl LineTest {
    /// `sample` gives the values at fractions of the line, which has `count` Gauss points. The function is integrated on
    /// panels that shrink towards the fraction `place`, down to `width`. `None` if it is singular there, or has no value.
    pub fn new(
        count: usize,
        place: f64,
        width: f64,
        sample: impl Fn(&[f64]) -> Option<Vec<Complex64>>,
    ) -> Option<Self> {
        if [-1.0, 1.0].into_iter().any(|side| grows_towards(place, side, &sample)) {
            return None;
        }
        let coarse = gauss(2 * count - 1, 0);
        let fine = graded_rule(count, place, width);
        let values = |rule: &[(f64, f64)]| sample(&rule.iter().map(|&(s, _)| s).collect::<Vec<_>>());
        let seen = project(count, &coarse, &values(&coarse)?);
        let values = values(&fine)?;
        let best = project(count, &fine, &values);

        let mut test =
            Self { residual: 0.0, root_mean_square: 0.0, extent: 0.0, apparent_residual: 0.0, greatest: 0.0 };
        let mut peak: f64 = 0.0;
        for (&(s, w), value) in fine.iter().zip(&values) {
            let distance = (value - legendre(s).zip(&best).map(|(p, c)| p * c).sum::<Complex64>()).norm();
            test.residual += w * distance;
            test.root_mean_square += w * distance * distance;
            test.greatest = test.greatest.max(value.norm());
            peak = peak.max(distance);
        }
        test.root_mean_square = test.root_mean_square.sqrt();
        test.extent = test.residual / peak;
        test.apparent_residual = seen.iter().rev().take(2).map(|c| c.norm()).sum();
        // Rounding is no feature.
        (test.residual.max(test.apparent_residual) > 1e-11 * test.greatest).then_some(test)
    }

    /// Whether the samples miss most of what is there.
    pub fn is_missed(&self) -> bool {
        self.residual > 4.0 * self.apparent_residual
    }

    /// Whether a sample has hit something narrow, and makes far too much of it. A kink does not look so rough.
    pub fn is_overweighted(&self, count: usize) -> bool {
        self.apparent_residual > 8.0 * self.residual && self.extent < 0.5 / count as f64
    }
}

/// Whether the function keeps growing as a place is approached from one side.
fn grows_towards(place: f64, side: f64, sample: impl Fn(&[f64]) -> Option<Vec<Complex64>>) -> bool {
    let fractions = [1e-6, 1e-8, 1e-10].map(|distance| place + side * distance);
    (0.0..=1.0).contains(&fractions[0])
        && sample(&fractions).is_none_or(|values| values.windows(2).all(|pair| pair[1].norm() > 1.1 * pair[0].norm()))
}

fn graded_rule(count: usize, place: f64, width: f64) -> Vec<(f64, f64)> {
    let panel = gauss(count + 10, 0);
    let mut ends: Vec<f64> = (0..=8).map(|k| f64::from(k) / 8.0).collect();
    let mut distance = (0.5 * width).max(1e-10);
    while distance < 1.0 {
        ends.extend([place - distance, place + distance]);
        distance *= 2.0;
    }
    ends.push(place);
    ends.retain(|s| (0.0..=1.0).contains(s));
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let on = |ends: &[f64]| {
        let (start, length) = (ends[0], ends[1] - ends[0]);
        panel.iter().map(move |&(s, w)| (start + s * length, w * length))
    };
    ends.windows(2).flat_map(on).collect()
}

fn project(count: usize, rule: &[(f64, f64)], values: &[Complex64]) -> Vec<Complex64> {
    let mut coefficients = vec![Complex64::ZERO; count];
    for (&(s, w), value) in rule.iter().zip(values) {
        coefficients.iter_mut().zip(legendre(s)).for_each(|(c, p)| *c += w * p * value);
    }
    coefficients
}
