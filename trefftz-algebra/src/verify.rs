//! Proof, in exact arithmetic, that a basis solves its equation and that its plan computes it.

use std::fmt;

use crate::function::functions;
use crate::polynomial::{Polynomial, SIGMA};
use crate::rational::integer;
use crate::{Function, Plan, Spec, Step, recurrence};

/// A failed check, which is a bug in this crate. It holds the index of the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// The function does not solve the equation.
    Equation(usize),
    /// The plan does not give the function's value or gradient.
    Plan(usize),
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equation(j) => write!(f, "function {j} does not solve the equation"),
            Self::Plan(j) => write!(f, "the plan for function {j} differs from its coefficients"),
        }
    }
}

impl std::error::Error for Mismatch {}

/// The functions of `spec` and their evaluation plan, after checking both.
pub fn verified(spec: &Spec) -> Result<(Vec<Function>, Plan), Mismatch> {
    let (basis, plan) = (recurrence::basis(spec), Plan::new(spec));
    check(spec, &basis, &plan)?;
    Ok((functions(spec, &basis), plan))
}

fn check(spec: &Spec, basis: &[Polynomial], plan: &Plan) -> Result<(), Mismatch> {
    let outputs = Outputs::of(spec, plan, basis.len());
    for (j, b) in basis.iter().enumerate() {
        if b.derivative(SIGMA) != b.laplacian(spec.d).scaled(spec.equation.kappa()) {
            return Err(Mismatch::Equation(j));
        }
        let derivative_agrees = |axis: usize| outputs.gradients[axis][j] == Some(b.derivative(axis));
        if outputs.values[j].as_ref() != Some(b) || !(0..spec.d).all(derivative_agrees) {
            return Err(Mismatch::Plan(j));
        }
    }
    Ok(())
}

/// The result of running a plan on polynomials. What is unwritten, or computed from something
/// unwritten, is `None`.
struct Outputs {
    values: Vec<Option<Polynomial>>,
    gradients: Vec<Vec<Option<Polynomial>>>,
}

impl Outputs {
    fn of(spec: &Spec, plan: &Plan, count: usize) -> Self {
        let mut values = vec![None; count];
        let mut gradients = vec![vec![None; count]; spec.d];
        for (axis, indices) in plan.axes.iter().enumerate() {
            for (&j, (v, w)) in indices.iter().zip(factors(spec, plan, axis)) {
                (values[j], gradients[axis][j]) = (Some(v), Some(w));
            }
        }
        let product = |a: &Option<Polynomial>, b: &Option<Polynomial>| Some(a.as_ref()?.times(b.as_ref()?));
        for &step in &plan.steps {
            match step {
                Step::Product { to, left, right } => values[to] = product(&values[left], &values[right]),
                Step::ZeroDerivative { axis, to } => gradients[axis][to] = Some(Polynomial::default()),
                Step::ScaledDerivative { axis, to, factor, from } => {
                    gradients[axis][to] = values[from].as_ref().map(|b| b.scaled(integer(factor)));
                }
                Step::ProductDerivative { axis, to, left, right } => {
                    gradients[axis][to] = product(&gradients[axis][left], &values[right]);
                }
            }
        }
        Self { values, gradients }
    }
}

/// The pairs (vₙ, wₙ) that the plan's recurrence gives along `axis`.
fn factors(spec: &Spec, plan: &Plan, axis: usize) -> Vec<(Polynomial, Polynomial)> {
    let x = Polynomial::power(axis, 1);
    let drift = Polynomial::power(SIGMA, 1).scaled(spec.equation.kappa() * 2);
    let mut pairs = vec![(Polynomial::one(), Polynomial::default())];
    for (n, rung) in plan.rungs.iter().enumerate() {
        let ((v, w), (v_before, w_before)) = (&pairs[n], &pairs[n.saturating_sub(1)]);
        let raised = x.times(v).plus(&drift.times(w));
        pairs.push((
            raised.scaled(rung.value[0]).plus(&v_before.scaled(rung.value[1])),
            v.scaled(rung.derivative[0]).plus(&w_before.scaled(rung.derivative[1])),
        ));
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Equation, MAX_DIMENSION, Seed, max_order};

    #[test]
    fn the_largest_bases_verify_and_have_the_stated_dimension() {
        for d in 1..=MAX_DIMENSION {
            let p = max_order(d).unwrap();
            let binomial = (1..=d).fold(1, |c, k| c * (2 * p + k) / k);
            for seed in Seed::ALL {
                for equation in Equation::ALL {
                    let (functions, _) = verified(&Spec::new(d, p, seed, equation).unwrap()).unwrap();
                    assert_eq!(functions.len(), binomial);
                }
            }
        }
    }

    #[test]
    fn wrong_coefficients_and_wrong_plans_are_caught() {
        let spec = Spec::new(2, 2, Seed::Legendre, Equation::Schrodinger).unwrap();
        let (basis, plan) = (recurrence::basis(&spec), Plan::new(&spec));

        let mut wrong = basis.clone();
        wrong[3] = Polynomial::power(0, 2);
        assert_eq!(check(&spec, &wrong, &plan), Err(Mismatch::Equation(3)));

        let mut wrong = plan.clone();
        wrong.rungs[2].derivative[1] = integer(2);
        assert_eq!(check(&spec, &basis, &wrong), Err(Mismatch::Plan(6)));

        for skipped in 0..plan.steps.len() {
            let mut wrong = plan.clone();
            wrong.steps.remove(skipped);
            assert!(check(&spec, &basis, &wrong).is_err());
        }
    }
}
