//! Quadrature over a slab's time interval.

use super::gauss::gauss;

/// One time of a [`TimeRule`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant {
    /// Time from the middle of the slab.
    pub offset: f64,
    pub weight: f64,
    /// Which of the tabulated times serves this one.
    pub source: usize,
    /// −1 where the functions here are the conjugates of the tabulated ones, otherwise 1.
    pub sign: f64,
}

/// Times within a slab.
///
/// Where conj b(x, t_K + s) = b(x, t_K − s) for every function, the rule is *time-symmetric*:
/// only the later half of its times is tabulated, with doubled weights.
#[derive(Clone, Debug)]
pub(crate) struct TimeRule {
    /// The times to tabulate, from the middle of the slab.
    pub offsets: Vec<f64>,
    pub weights: Vec<f64>,
    pub time_symmetric: bool,
    /// Every time of the rule, increasing.
    pub instants: Vec<Instant>,
}

impl TimeRule {
    /// The Gauss rule of `degree` on a slab of length `step`.
    pub fn gauss(step: f64, degree: usize, time_symmetric: bool) -> Self {
        let rule = gauss(degree, 0);
        let n = rule.len();
        // Averaging with the opposite node makes the rule symmetric to the last bit.
        let node = |k: usize| (0.5 * step * (rule[k].0 - rule[n - 1 - k].0), step * rule[k].1);
        Self::new((0..n).map(node).collect(), time_symmetric)
    }

    /// The first and the last time of a slab of length `step`, with weights 1.
    pub fn ends(step: f64, time_symmetric: bool) -> Self {
        Self::new(vec![(-0.5 * step, 1.0), (0.5 * step, 1.0)], time_symmetric)
    }

    /// One time, with weight 1.
    pub fn at(offset: f64) -> Self {
        Self::new(vec![(offset, 1.0)], false)
    }

    fn new(nodes: Vec<(f64, f64)>, time_symmetric: bool) -> Self {
        let n = nodes.len();
        let skipped = if time_symmetric { n / 2 } else { 0 };
        let copies = |k: usize| if time_symmetric && 2 * k + 1 != n { 2.0 } else { 1.0 };
        let instant = |k: usize| {
            let (twin, sign) = if k < skipped { (n - 1 - k, -1.0) } else { (k, 1.0) };
            Instant { offset: nodes[k].0, weight: nodes[twin].1, source: twin - skipped, sign }
        };
        Self {
            offsets: (skipped..n).map(|k| nodes[k].0).collect(),
            weights: (skipped..n).map(|k| nodes[k].1 * copies(k)).collect(),
            time_symmetric,
            instants: (0..n).map(instant).collect(),
        }
    }

    /// Weights of the tabulated space–time points; space runs fastest.
    pub fn tabulated_weights(&self, space: &[f64]) -> Vec<f64> {
        self.weights.iter().flat_map(|t| space.iter().map(move |x| t * x)).collect()
    }

    /// Weights of all space–time points; space runs fastest.
    pub fn all_weights(&self, space: &[f64]) -> Vec<f64> {
        self.instants.iter().flat_map(|t| space.iter().map(move |x| t.weight * x)).collect()
    }
}
