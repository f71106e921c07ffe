//! Iterative refinement: x ← x + C (b − A x), with the residual in double precision whatever the corrector C works in.

use num_complex::Complex64;

use super::corrector::{Corrector, Effort};
use super::history::Prediction;
use super::matrix::BlockMatrix;
use super::vector::{build, update, whole_norm, zeros};

/// An approximate solution.
pub(super) struct Iterate {
    pub x: Vec<Complex64>,
    /// A x.
    pub image: Vec<Complex64>,
    /// b − A x.
    pub residual: Vec<Complex64>,
    pub residual_norm: f64,
    /// Whether it comes straight from the history. Its residual may then be combined from others, and proves nothing.
    pub is_predicted: bool,
}

impl Iterate {
    pub fn new(mut x: Vec<Complex64>, matrix: &BlockMatrix, load: &[Complex64]) -> Self {
        matrix.halo.fill(&mut x, |_| ());
        let image = matrix.apply(&x);
        Self::with_image(x, image, matrix, load)
    }

    pub fn zero(matrix: &BlockMatrix, load: &[Complex64]) -> Self {
        Self::with_image(zeros(load.len()), zeros(load.len()), matrix, load)
    }

    pub fn predicted(prediction: Prediction, matrix: &BlockMatrix, load: &[Complex64]) -> Self {
        Self { is_predicted: true, ..Self::with_image(prediction.x, prediction.image, matrix, load) }
    }

    fn with_image(x: Vec<Complex64>, image: Vec<Complex64>, matrix: &BlockMatrix, load: &[Complex64]) -> Self {
        let residual = build(load.len(), |k| load[k] - image[k]);
        let residual_norm = whole_norm(&matrix.partition.team, &residual);
        Self { x, image, residual, residual_norm, is_predicted: false }
    }

    /// The residual scaled to norm 1, which keeps it in the range of single precision.
    fn unit_residual(&self) -> Vec<Complex64> {
        let scale = self.residual_norm.recip();
        build(self.residual.len(), |k| self.residual[k] * scale)
    }
}

/// One pass of a factorisation for each of several iterates, with their loads.
pub(super) fn correct_together(
    matrix: &BlockMatrix,
    corrector: &dyn Corrector,
    iterates: &[(&Iterate, &[Complex64])],
    effort: &mut Effort,
) -> Vec<Iterate> {
    let residuals: Vec<_> = iterates.iter().map(|(from, _)| from.unit_residual()).collect();
    let mut solutions = corrector.correct_each(&Vec::from_iter(residuals.iter().map(Vec::as_slice)), effort);
    for (x, (from, _)) in solutions.iter_mut().zip(iterates) {
        update(x, &from.x, |correction, x| x + from.residual_norm * correction);
        matrix.halo.fill(x, |_| ());
    }
    effort.flops += matrix.flops * iterates.len() as f64;
    let images = matrix.apply_each(&Vec::from_iter(solutions.iter().map(Vec::as_slice)));
    let all = solutions.into_iter().zip(images).zip(iterates);
    all.map(|((x, image), (_, load))| Iterate::with_image(x, image, matrix, load)).collect()
}

pub(super) struct Refinement<'a> {
    pub matrix: &'a BlockMatrix,
    pub corrector: &'a dyn Corrector,
    pub load: &'a [Complex64],
    /// The norm of the residual at which to stop.
    pub goal: f64,
    /// The most iterations of all passes together.
    pub limit: usize,
}

impl Refinement<'_> {
    /// Improves on `best` until it meets the goal, or a pass gains too little.
    pub fn run(&self, mut best: Iterate, effort: &mut Effort) -> Iterate {
        while best.residual_norm > self.goal || best.is_predicted {
            let next = self.pass(&best, effort);
            let has_progressed = next.residual_norm <= self.goal.max(0.3 * best.residual_norm);
            if next.residual_norm < best.residual_norm || (best.is_predicted && next.residual_norm.is_finite()) {
                best = next;
            }
            if !has_progressed {
                break;
            }
        }
        best
    }

    /// Corrects an iterate if it needs that, and computes the true residual.
    fn pass(&self, from: &Iterate, effort: &mut Effort) -> Iterate {
        let mut x = if from.residual_norm > self.goal { self.correction(from, effort) } else { zeros(self.load.len()) };
        update(&mut x, &from.x, |correction, x| x + from.residual_norm * correction);
        effort.flops += self.matrix.flops;
        Iterate::new(x, self.matrix, self.load)
    }

    /// The correction for the residual of norm 1.
    fn correction(&self, from: &Iterate, effort: &mut Effort) -> Vec<Complex64> {
        let limit = self.limit.saturating_sub(effort.iterations);
        self.corrector.correct(&from.unit_residual(), 0.8 * self.goal / from.residual_norm, limit, effort)
    }
}
