//! The factored form: a recurrence along each axis, then one product or copy per output.
//!
//! Evolution in time is the operator exp(κσΔ). It factors by axis, commutes with ∂, and turns
//! multiplication by x into X = x + 2κσ ∂. So the seeds' own recurrences, with X for x, give
//! the evolved factors vₙ and their derivatives wₙ, and b = ∏ₗ vₙₗ(xₗ, t).

use std::collections::BTreeMap;

use crate::rational::{fraction, integer};
use crate::{Rational, Seed, Spec};

/// The step from degree n to n + 1 along an axis, starting from v₀ = 1 and w₀ = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rung {
    /// `[a, b]` in vₙ₊₁ = a X vₙ + b vₙ₋₁. For n = 0, b is zero.
    pub value: [Rational; 2],
    /// `[a, b]` in wₙ₊₁ = a vₙ + b wₙ₋₁. For n < 2, b is zero.
    pub derivative: [Rational; 2],
}

impl Rung {
    fn new(seed: Seed, n: usize) -> Self {
        let (zero, one) = (Rational::ZERO, Rational::ONE);
        let (value, [a, b]) = match (seed, n) {
            (Seed::Monomial, _) | (_, 0) => ([one, zero], [integer(n + 1), zero]),
            (Seed::Legendre, _) => ([fraction(2 * n + 1, n + 1), -fraction(n, n + 1)], [integer(2 * n + 1), one]),
            (Seed::Chebyshev, 1) => ([integer(2), -one], [integer(4), zero]),
            (Seed::Chebyshev, _) => ([integer(2), -one], [integer(2 * n + 2), fraction(n + 1, n - 1)]),
        };
        Self { value, derivative: [a, if n < 2 { zero } else { b }] }
    }
}

/// One output computed from earlier ones. `b[j]` is function j, and ∂ is the derivative along `axis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's formula defines its fields")]
pub enum Step {
    /// `b[to] = b[left] b[right]`.
    Product { to: usize, left: usize, right: usize },
    /// `∂b[to] = 0`.
    ZeroDerivative { axis: usize, to: usize },
    /// `∂b[to] = factor b[from]`.
    ScaledDerivative { axis: usize, to: usize, factor: usize, from: usize },
    /// `∂b[to] = ∂b[left] b[right]`.
    ProductDerivative { axis: usize, to: usize, left: usize, right: usize },
}

/// How to evaluate a basis and its gradient.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// The recurrence, which is the same along every axis.
    pub rungs: Vec<Rung>,
    /// `axes[l][n]` is the index of the function vₙ(xₗ, t). The recurrence gives its value
    /// and its derivative along l.
    pub axes: Vec<Vec<usize>>,
    /// All other outputs. Values alone need only the [`Step::Product`]s.
    pub steps: Vec<Step>,
}

impl Plan {
    /// Plans the evaluation of `spec`.
    pub fn new(spec: &Spec) -> Self {
        let all = spec.degrees();
        let index: BTreeMap<&[usize], usize> = all.iter().map(Vec::as_slice).zip(0..).collect();
        let with_degree = |degrees: &[usize], axis: usize, n: usize| {
            let mut degrees = degrees.to_vec();
            degrees[axis] = n;
            index[degrees.as_slice()]
        };
        let axes: Vec<Vec<usize>> =
            (0..spec.d).map(|axis| (0..=2 * spec.p).map(|n| with_degree(&all[0], axis, n)).collect()).collect();

        // A derivative comes right after the value it reads, while that is still in cache.
        let mut steps = vec![Vec::new(); all.len()];
        for (to, degrees) in all.iter().enumerate().skip(1) {
            let last = degrees.iter().rposition(|&n| n > 0);
            for (axis, &n) in degrees.iter().enumerate() {
                let (factor, rest) = (axes[axis][n], with_degree(degrees, axis, 0));
                if factor == to {
                    continue;
                }
                if last == Some(axis) {
                    steps[to].insert(0, Step::Product { to, left: rest, right: factor });
                }
                if n == 0 {
                    steps[to].push(Step::ZeroDerivative { axis, to });
                } else if n == 1 || spec.seed == Seed::Monomial {
                    let from = with_degree(degrees, axis, n - 1);
                    steps[from].push(Step::ScaledDerivative { axis, to, factor: n, from });
                } else {
                    steps[rest].push(Step::ProductDerivative { axis, to, left: factor, right: rest });
                }
            }
        }
        let rungs = (0..2 * spec.p).map(|n| Rung::new(spec.seed, n)).collect();
        Self { rungs, axes, steps: steps.concat() }
    }
}
