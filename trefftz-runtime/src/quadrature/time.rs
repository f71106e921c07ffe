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
    /// How it is made of Gauss rules, if it follows sub-steps.
    composite: Option<Composite>,
}

/// Gauss rules on the intervals into which the sub-steps of two cells cut a slab.
#[derive(Clone, Copy, Debug)]
struct Composite {
    substeps: [usize; 2],
    degree: usize,
    /// Whether the functions of each sub-step are.
    time_symmetric: bool,
}

/// Consecutive times of a rule that lie in one sub-step.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub substep: usize,
    /// From the middle of that sub-step.
    pub rule: TimeRule,
}

impl Piece {
    /// Whether the two have the same times within their sub-steps.
    pub fn is_like(&self, other: &Self) -> bool {
        self.rule.offsets == other.rule.offsets
    }
}

impl Composite {
    /// For a cell with one of the two numbers of `substeps`. Times are counted in whole units, so that
    /// pieces which lie alike in their sub-steps agree to the last bit.
    fn pieces(self, step: f64, substeps: usize) -> Vec<Piece> {
        let [first, second] = self.substeps;
        let units = first * second;
        let width = units / substeps;
        let mut ends: Vec<usize> = (0..=first).map(|k| k * second).chain((0..=second).map(|k| k * first)).collect();
        ends.sort_unstable();
        ends.dedup();
        let on_interval = |ends: &[usize]| {
            let substep = ends[0] / width;
            let length = (ends[1] - ends[0]) as f64 / units as f64 * step;
            let mut rule = TimeRule::gauss(length, self.degree, self.time_symmetric && first == second);
            let shift = 0.5 * ((ends[0] + ends[1]) as f64 - ((2 * substep + 1) * width) as f64) / units as f64 * step;
            rule.offsets.iter_mut().for_each(|offset| *offset += shift);
            rule.instants.iter_mut().for_each(|instant| instant.offset += shift);
            Piece { substep, rule }
        };
        ends.windows(2).map(on_interval).collect()
    }
}

/// The middle of a sub-step, from that of the slab.
fn middle_of(substep: usize, substeps: usize, step: f64) -> f64 {
    ((substep as f64 + 0.5) / substeps as f64 - 0.5) * step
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

    /// The same on each interval between the `substeps` of two cells.
    pub fn composite(step: f64, substeps: [usize; 2], degree: usize, time_symmetric: bool) -> Self {
        if substeps == [1, 1] {
            return Self::gauss(step, degree, time_symmetric);
        }
        let composite = Composite { substeps, degree, time_symmetric };
        let mut nodes = Vec::new();
        for Piece { substep, rule } in composite.pieces(step, substeps[0]) {
            let middle = middle_of(substep, substeps[0], step);
            nodes.extend(rule.instants.iter().map(|instant| (middle + instant.offset, instant.weight)));
        }
        Self { composite: Some(composite), ..Self::new(nodes, false) }
    }

    /// The rule as a cell sees it that cuts a slab of length `step` into `substeps`. Where two of them meet,
    /// a time belongs to the earlier.
    pub fn pieces(&self, step: f64, substeps: usize) -> Vec<Piece> {
        /// Of a sub-step.
        const ROUNDING: f64 = 1e-9;
        match self.composite {
            Some(composite) if composite.substeps.contains(&substeps) => return composite.pieces(step, substeps),
            _ if substeps == 1 => return vec![Piece { substep: 0, rule: self.clone() }],
            _ => {}
        }
        let alone = |instant: &Instant| {
            let place = (instant.offset / step + 0.5) * substeps as f64;
            let substep = ((place - ROUNDING).max(0.0) as usize).min(substeps - 1);
            let offset = (place - substep as f64 - 0.5) * (step / substeps as f64);
            Piece { substep, rule: Self::new(vec![(offset, instant.weight)], false) }
        };
        self.instants.iter().map(alone).collect()
    }

    /// As [`Self::composite`], from the start of the slab to the offset `until`. That time comes last, with weight 0.
    pub fn until(step: f64, substeps: [usize; 2], degree: usize, until: f64) -> Self {
        let ends_of = |count: usize| (0..count).map(move |k| (k as f64 / count as f64 - 0.5) * step);
        let mut ends: Vec<f64> = substeps.into_iter().flat_map(ends_of).filter(|&end| end < until).collect();
        ends.push(until);
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let mut nodes = Vec::new();
        for pair in ends.windows(2) {
            let length = pair[1] - pair[0];
            nodes.extend(gauss(degree, 0).iter().map(|&(s, w)| (pair[0] + s * length, w * length)));
        }
        nodes.push((until, 0.0));
        Self::new(nodes, false)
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
            composite: None,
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
