//! The plan that evaluates the basis of an operator, in real arithmetic.
//!
//! Each monomial is one product, and each value a sum over those. A derivative of a solution is a solution, so it is a
//! short sum of other values: those whose seeds it holds.

use std::collections::{BTreeMap, BTreeSet};

use super::gaussian::Gaussian;
use super::kernel::KernelError;
use super::parse::Operator;
use super::sparse::{Monomial, Sparse};
use crate::Rational;

/// Generated code keeps them on the stack.
const MAX_MONOMIALS: usize = 4000;

/// Weights, each with the index of what it multiplies.
pub type Sum = Vec<(Rational, usize)>;

/// A *plane* is a real output: function j, or in a complex basis its real part 2j and its imaginary part 2j + 1.
#[derive(Clone, Debug)]
pub struct SumPlan {
    /// Monomial 0 is 1. Entry k makes monomial k + 1 from an earlier one and a variable: an axis, or d for time.
    pub monomials: Vec<[usize; 2]>,
    /// For each plane, a sum of monomials.
    pub values: Vec<Sum>,
    /// For each variable and each plane, a sum of planes of the values.
    pub derivatives: Vec<Vec<Sum>>,
}

impl SumPlan {
    pub(super) fn new(operator: &Operator, seeds: &[Monomial], solutions: &[Sparse]) -> Result<Self, KernelError> {
        let variables = operator.variables();
        let lower = |monomial: Monomial| {
            (0..variables.len()).rev().find_map(|l| Some((monomial.over(Monomial::power(variables[l], 1))?, l)))
        };
        let mut needed = BTreeSet::new();
        for (mut monomial, _) in solutions.iter().flat_map(Sparse::terms) {
            while needed.insert(monomial) {
                monomial = lower(monomial).map_or(monomial, |(lowered, _)| lowered);
            }
        }
        if needed.len() > MAX_MONOMIALS {
            return Err(KernelError::Terms);
        }
        let index: BTreeMap<Monomial, usize> = needed.iter().rev().copied().zip(0..).collect();
        let monomials = needed.iter().rev().filter_map(|&monomial| lower(monomial));
        let monomials = monomials.map(|(lowered, variable)| [index[&lowered], variable]).collect();

        let is_complex = operator.is_complex();
        let mut values = Vec::new();
        for u in solutions {
            values.push(sum(u.terms().rev().map(|(monomial, c)| (c.re, index[&monomial]))));
            values.extend(is_complex.then(|| sum(u.terms().rev().map(|(monomial, c)| (c.im, index[&monomial])))));
        }

        let positions: BTreeMap<Monomial, usize> = seeds.iter().copied().zip(0..).collect();
        let mut derivatives = Vec::new();
        for &variable in &variables {
            let mut planes = Vec::new();
            for u in solutions {
                let parts = derivative_in_basis(u, variable, &positions, solutions)?;
                if is_complex {
                    planes.push(sum(parts.iter().flat_map(|&(c, j)| [(c.re, 2 * j), (-c.im, 2 * j + 1)])));
                    planes.push(sum(parts.iter().flat_map(|&(c, j)| [(c.im, 2 * j), (c.re, 2 * j + 1)])));
                } else {
                    planes.push(sum(parts.iter().map(|&(c, j)| (c.re, j))));
                }
            }
            derivatives.push(planes);
        }
        Ok(Self { monomials, values, derivatives })
    }
}

fn sum(terms: impl Iterator<Item = (Rational, usize)>) -> Sum {
    terms.filter(|(weight, _)| *weight.numer() != 0).collect()
}

/// The derivative of `u` as a combination of the `solutions`, whose seeds have these `positions`. It is checked.
fn derivative_in_basis(
    u: &Sparse,
    variable: usize,
    positions: &BTreeMap<Monomial, usize>,
    solutions: &[Sparse],
) -> Result<Vec<(Gaussian, usize)>, KernelError> {
    let mut rest = u.image(&Sparse::term(Monomial::power(variable, 1), Gaussian::ONE)).ok_or(KernelError::Overflow)?;
    let parts: Vec<_> = rest.terms().rev().filter_map(|(monomial, c)| Some((c, *positions.get(&monomial)?))).collect();
    for &(c, j) in &parts {
        rest.add_multiple(c.negated(), &solutions[j]).ok_or(KernelError::Overflow)?;
    }
    if rest.0.is_empty() { Ok(parts) } else { Err(KernelError::Mismatch("a derivative differs from its plan")) }
}
