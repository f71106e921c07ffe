//! Chebyshev interpolation on the unit interval, square and cube.

use std::f64::consts::PI;

use crate::stream::{Reader, Stream};

/// The most terms of a [`Series`] along an axis.
const MAX_TERMS: usize = 33;

/// Point `k` of the `count` extrema of a Chebyshev polynomial, from 0 to 1.
pub(super) fn node(k: usize, count: usize) -> f64 {
    if count == 1 { 0.5 } else { (0.5 * PI * k as f64 / (count - 1) as f64).sin().powi(2) }
}

/// The indices of entry `at` of an array whose first index runs fastest.
pub(super) fn indices(at: usize, sizes: [usize; 3]) -> [usize; 3] {
    [at % sizes[0], at / sizes[0] % sizes[1], at / (sizes[0] * sizes[1])]
}

/// The coefficients of the polynomial that agrees with `f` at the nodes.
pub(super) fn interpolate(sizes: [usize; 3], f: impl Fn([f64; 3]) -> f64) -> Vec<f64> {
    let nodes = sizes.map(|count| (0..count).map(|k| node(k, count)).collect::<Vec<_>>());
    let sample = |at: usize| {
        let index = indices(at, sizes);
        f([0, 1, 2].map(|l| nodes[l][index[l]]))
    };
    let mut values: Vec<f64> = (0..sizes.iter().product()).map(sample).collect();
    // Without their common part the values lose no digits in the sums.
    let first = values[0];
    values.iter_mut().for_each(|value| *value -= first);
    for axis in (0..3).filter(|&axis| sizes[axis] > 1) {
        values = transform(&values, sizes, axis);
    }
    values[0] += first;
    values
}

/// The cosine transform along one axis.
fn transform(values: &[f64], sizes: [usize; 3], axis: usize) -> Vec<f64> {
    let last = sizes[axis] - 1;
    let stride: usize = sizes[..axis].iter().product();
    let cosines: Vec<f64> = (0..2 * last).map(|k| (PI * k as f64 / last as f64).cos()).collect();
    let halved_at_ends = |k: usize| if k == 0 || k == last { 0.5 } else { 1.0 };
    let weight = |n: usize, k: usize| {
        halved_at_ends(n) * halved_at_ends(k) * cosines[n * (last - k) % (2 * last)] * 2.0 / last as f64
    };
    let mut out = vec![0.0; values.len()];
    for (n, k) in (0..=last).flat_map(|n| (0..=last).map(move |k| (n, k))) {
        let weight = weight(n, k);
        for (out, values) in out.chunks_exact_mut(stride * sizes[axis]).zip(values.chunks_exact(stride * sizes[axis])) {
            let pairs = out[n * stride..][..stride].iter_mut().zip(&values[k * stride..]);
            pairs.for_each(|(out, value)| *out += weight * value);
        }
    }
    out
}

/// Σ cᵢⱼ Tᵢ(2u₀ − 1) Tⱼ(2u₁ − 1).
#[derive(Debug)]
pub(crate) struct Series {
    sizes: [usize; 2],
    /// i runs fastest.
    coefficients: Vec<f64>,
}

impl Series {
    pub fn constant(value: f64) -> Self {
        Self { sizes: [1, 1], coefficients: vec![value] }
    }

    /// Its two sizes, and its coefficients.
    pub fn write(&self, stream: &mut Stream) {
        self.sizes.iter().for_each(|&size| stream.count(size));
        stream.reals.extend(&self.coefficients);
    }

    pub fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let sizes = [reader.count(1..=MAX_TERMS)?, reader.count(1..=MAX_TERMS)?];
        Some(Self { sizes, coefficients: reader.reals(sizes[0] * sizes[1])?.to_vec() })
    }

    /// Fits a function of one or two `variables` to within `tolerance`, or to within `noise` if its own rounding
    /// allows no better. `None` if that takes too many terms.
    pub fn fit(variables: usize, tolerance: f64, noise: f64, f: impl Fn([f64; 3]) -> f64) -> Option<Self> {
        let mut sizes = if variables == 1 { [17, 1] } else { [9, 9] };
        loop {
            let series = Self { sizes, coefficients: interpolate([sizes[0], sizes[1], 1], &f) };
            if series.coefficients.iter().any(|c| !c.is_finite()) {
                return None;
            }
            let mut cutoff = tolerance;
            for (axis, &count) in series.sizes[..variables].iter().enumerate() {
                let tail = series.largest(axis, count - 3..count);
                if tail > tolerance && count < MAX_TERMS {
                    sizes[axis] = 2 * count - 1;
                } else if tail > tolerance {
                    let has_levelled_off = tail <= noise && tail > 0.1 * series.largest(axis, count - 11..count - 8);
                    if !has_levelled_off {
                        return None;
                    }
                    cutoff = cutoff.max(8.0 * tail);
                }
            }
            if sizes == series.sizes {
                return Some(series.without_terms_below(0.25 * cutoff));
            }
        }
    }

    fn terms(&self) -> impl Iterator<Item = ([usize; 2], f64)> {
        self.coefficients.iter().enumerate().map(|(at, &c)| ([at % self.sizes[0], at / self.sizes[0]], c))
    }

    /// The largest coefficient of these degrees along an axis.
    fn largest(&self, axis: usize, degrees: std::ops::Range<usize>) -> f64 {
        self.terms().filter(|(index, _)| degrees.contains(&index[axis])).map(|(_, c)| c.abs()).fold(0.0, f64::max)
    }

    fn without_terms_below(&self, cutoff: f64) -> Self {
        let needed = |axis: usize| self.terms().filter(|(_, c)| c.abs() > cutoff).map(|(index, _)| index[axis]).max();
        let sizes = [0, 1].map(|axis| 1 + needed(axis).unwrap_or(0));
        let kept = self.terms().filter(|(index, _)| index[0] < sizes[0] && index[1] < sizes[1]);
        Self { sizes, coefficients: kept.map(|(_, c)| c).collect() }
    }

    pub fn degree(&self, axis: usize) -> usize {
        self.sizes.get(axis).map_or(0, |size| size - 1)
    }

    pub fn as_constant(&self) -> Option<f64> {
        (self.sizes == [1, 1]).then_some(self.coefficients[0])
    }

    /// For each degree along an axis, the sum of the sizes of its coefficients.
    pub fn amplitudes(&self, axis: usize) -> Vec<f64> {
        let mut sums = vec![0.0; self.sizes[axis]];
        self.terms().for_each(|(index, c)| sums[index[axis]] += c.abs());
        sums
    }

    pub fn at(&self, u: [f64; 3]) -> f64 {
        if let Some(value) = self.as_constant() {
            return value;
        }
        let rows = self.coefficients.chunks_exact(self.sizes[0]);
        clenshaw(rows.map(|row| clenshaw(row.iter().copied(), u[0])), u[1])
    }

    /// The value, and its derivatives by u₀ and u₁.
    pub fn with_slopes(&self, u: [f64; 3]) -> (f64, [f64; 2]) {
        if let Some(value) = self.as_constant() {
            return (value, [0.0; 2]);
        }
        let along = polynomials(u[0], self.sizes[0]);
        let across = polynomials(u[1], self.sizes[1]);
        let mut value = 0.0;
        let mut slopes = [0.0; 2];
        for (row, [t, dt]) in self.coefficients.chunks_exact(self.sizes[0]).zip(&across[..self.sizes[1]]).rev() {
            let terms = row.iter().zip(&along[..row.len()]).rev();
            let [sum, slope] = terms.fold([0.0; 2], |[sum, slope], (c, [t, dt])| [sum + c * t, slope + c * dt]);
            value += sum * t;
            slopes[0] += slope * t;
            slopes[1] += sum * dt;
        }
        (value, slopes)
    }
}

/// Σ cₖ Tₖ(2u − 1).
fn clenshaw(mut coefficients: impl DoubleEndedIterator<Item = f64>, u: f64) -> f64 {
    let x = 2.0 * u - 1.0;
    let constant = coefficients.next().unwrap_or(0.0);
    let [last, before] = coefficients.rev().fold([0.0; 2], |[last, before], c| [c + 2.0 * x * last - before, last]);
    constant + (x * last - before)
}

/// Tₖ(2u − 1) and its derivative by u, for k below `count`.
fn polynomials(u: f64, count: usize) -> [[f64; 2]; MAX_TERMS] {
    let x = 2.0 * u - 1.0;
    let mut all = [[1.0, 0.0]; MAX_TERMS];
    all[1] = [x, 2.0];
    for k in 2..count {
        let [t, dt] = all[k - 1];
        all[k] = [2.0 * x * t - all[k - 2][0], 4.0 * t + 2.0 * x * dt - all[k - 2][1]];
    }
    all
}
