//! Anderson mixing, which speeds up a fixed-point iteration x ← x + F(x).

use std::collections::VecDeque;

use num_complex::Complex64;

use crate::linear::vector::{dot, update};
use crate::team::Team;

/// How many earlier iterates are mixed in.
const DEPTH: usize = 4;

/// Two vectors that go together: a step F, and where it leads.
struct Iterate {
    step: Vec<Complex64>,
    image: Vec<Complex64>,
}

pub(super) struct Anderson {
    /// Whether F is linear over the complex numbers. If not, only real factors can mix its steps.
    is_complex_linear: bool,
    latest: Option<Iterate>,
    /// Combinations of differences between iterates, whose steps are orthonormal.
    differences: VecDeque<Iterate>,
}

impl Anderson {
    pub fn new(is_complex_linear: bool) -> Self {
        Self { is_complex_linear, latest: None, differences: VecDeque::new() }
    }

    /// The factor of `unit` in `step`.
    fn component(&self, team: &Team, unit: &[Complex64], step: &[Complex64]) -> Complex64 {
        let product = team.sum(dot(unit, step, true));
        if self.is_complex_linear { product } else { product.re.into() }
    }

    /// The next x, from the `step` F at the latest one and its `image` x + F. Ghosts are zero in the step.
    ///
    /// It is the combination of the images whose combination of steps is least.
    pub fn mix(&mut self, team: &Team, step: Vec<Complex64>, image: Vec<Complex64>) -> Vec<Complex64> {
        if let Some(mut difference) = self.latest.take() {
            update(&mut difference.step, &step, |before, now| now - before);
            update(&mut difference.image, &image, |before, now| now - before);
            self.push(team, difference);
        }
        let mut next = image.clone();
        for difference in &self.differences {
            let factor = self.component(team, &difference.step, &step);
            update(&mut next, &difference.image, |x, image| x - factor * image);
        }
        self.latest = Some(Iterate { step, image });
        next
    }

    fn push(&mut self, team: &Team, mut difference: Iterate) {
        if self.differences.len() == DEPTH {
            self.differences.pop_front();
        }
        let length = |step: &[Complex64]| team.sum(dot(step, step, true)).re.sqrt();
        let whole = length(&difference.step);
        for earlier in &self.differences {
            let factor = self.component(team, &earlier.step, &difference.step);
            update(&mut difference.step, &earlier.step, |x, earlier| x - factor * earlier);
            update(&mut difference.image, &earlier.image, |x, earlier| x - factor * earlier);
        }
        let rest = length(&difference.step);
        if rest.is_normal() && rest > 1e-8 * whole {
            let scale = rest.recip();
            difference.step.iter_mut().chain(&mut difference.image).for_each(|x| *x *= scale);
            self.differences.push_back(difference);
        }
    }
}
