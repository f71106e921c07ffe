//! The terms of the squared DG norm, |||w|||² = Im A(w, w), and of what the squared DG⁺ norm adds to it.
//! The paper defines both in Section 2, after the form.
//!
//! Each function takes samples of w with a column for each cell or facet, and the weights of their rule.
//! It returns one number for each column.

use faer::Mat;
use num_complex::Complex64;

use super::facet_terms::{FacetTerms, at_row};
use super::penalty::Weights;
use super::terms::DELTA;
use crate::problem::BoundaryKind;

type Samples = Mat<Complex64>;

/// `factor` ∫ |values|².
pub(crate) fn squares(factor: f64, values: &Samples, weights: &[f64]) -> Vec<f64> {
    let square = |k| values.col_as_slice(k).iter().zip(weights).map(|(v, w)| w * v.norm_sqr()).sum::<f64>();
    (0..values.ncols()).map(|k| factor * square(k)).collect()
}

/// The sum over the columns.
pub(crate) fn total(columns: Vec<f64>) -> f64 {
    columns.into_iter().sum()
}

fn add(mut sums: Vec<f64>, more: Vec<f64>) -> Vec<f64> {
    sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
    sums
}

/// ½ ‖⟦w⟧ₜ‖² on F^space. On F⁰ and F^T the jump is w itself, and DG⁺ adds the same of w⁻ on F^space.
pub(crate) fn space_like(jump: &Samples, weights: &[f64]) -> Vec<f64> {
    squares(0.5, jump, weights)
}

/// ½ Σ penalty ‖residual‖² over the terms of a facet. On F^time that is ½ (α ‖⟦w⟧‖² + β ‖⟦∂ₙw⟧‖²), and on
/// F^D it is ½ α ‖w‖². On a Robin wall it is only the part of the norm that the data reveal.
pub(crate) fn time_like(terms: &FacetTerms, residuals: &[Samples], weights: &[f64]) -> Vec<f64> {
    let of_term = |(term, residual): (&Vec<_>, &Samples)| {
        let weights: Vec<f64> = weights.iter().enumerate().map(|(row, w)| w * at_row(term, row).penalty).collect();
        squares(0.5, residual, &weights)
    };
    terms.terms.iter().zip(residuals).map(of_term).reduce(add).unwrap_or_default()
}

/// What DG⁺ adds on F^time, ½ (‖{w}‖²/β + ‖{∇w}‖²/α), from the value and the gradient on each side.
pub(crate) fn interior_plus(penalty: Weights, near: &[Samples], far: &[Samples], weights: &[f64]) -> Vec<f64> {
    let average = |k: usize, factor: f64| squares(0.25 * factor, &(&near[k] + &far[k]), weights);
    (1..near.len()).map(|k| average(k, 0.5 / penalty.alpha)).fold(average(0, 0.5 / penalty.beta), add)
}

/// μ ‖Sw‖² on an element. It is zero in the paper, where Sw = 0, and in the projected space, where μ = 0.
pub(crate) fn volume(mu: f64, residuals: &Samples, weights: &[f64]) -> Vec<f64> {
    squares(mu, residuals, weights)
}

/// The weights on a boundary facet. The paper has those of a Dirichlet wall, on F^D.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallNorm {
    /// The facet adds ½ ∫ `dg[0]` |w|² + `dg[1]` |∂ₙw|² to the squared DG norm.
    pub dg: [f64; 2],
    /// Likewise, what the squared DG⁺ norm adds to that.
    pub plus: [f64; 2],
}

impl WallNorm {
    pub fn new(kind: BoundaryKind, Weights { alpha, beta }: Weights) -> Self {
        match kind {
            BoundaryKind::Dirichlet => Self { dg: [alpha, 0.0], plus: [0.0, 1.0 / alpha] },
            BoundaryKind::Neumann => Self { dg: [0.0, beta], plus: [1.0 / beta, 0.0] },
            BoundaryKind::Robin(theta) => Self { dg: [(1.0 - DELTA) * theta, DELTA / theta], plus: [0.0; 2] },
        }
    }
}
