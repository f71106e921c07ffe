//! The kernel of an operator P among the polynomials up to a degree.
//!
//! Let ∂^α be a term of P of the lowest order m: of those, the one with the most derivatives in t, then in x_d, …. A
//! *seed* is a monomial that x^α does not divide. The coefficient of x^γ in Pu gives that of x^(γ+α) in u from those of
//! monomials that come earlier in their order. So each seed is part of exactly one solution without other seeds, and that
//! solution has the seed's degree. Also P maps onto the polynomials of degree n − m, which gives the kernel's dimension.

use std::cmp::Reverse;
use std::fmt;

use super::gaussian::Gaussian;
use super::parse::Operator;
use super::sparse::{Monomial, Sparse, TIME};
use super::sums::SumPlan;
use crate::spec::compositions;
use crate::{Function, Term};

const MAX_DEGREE: usize = 32;
const MAX_FUNCTIONS: usize = 1000;
/// Of all functions together.
const MAX_TERMS: usize = 20_000;
/// Those terms times the operator's.
const MAX_WORK: usize = 500_000;

/// Why there is no basis of a degree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelError {
    /// The degree is above this one, up to which there are few enough functions.
    Degree(usize),
    /// The functions have too many terms.
    Terms,
    /// A coefficient does not fit `i128`.
    Overflow,
    /// A check has failed, which is a bug in this crate.
    Mismatch(&'static str),
}

impl fmt::Display for KernelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Degree(most) => write!(
                f,
                "a basis has at most degree {MAX_DEGREE} and {MAX_FUNCTIONS} functions: for this operator, write a degree from 0 to {most}"
            ),
            Self::Terms => f.write_str("the functions would have too many terms to unroll: lower the degree"),
            Self::Overflow => f.write_str(
                "an exact coefficient does not fit in 128 bits: lower the degree, or give the operator simpler fractions",
            ),
            Self::Mismatch(check) => write!(f, "this is a bug in trefftz: {check}"),
        }
    }
}

impl std::error::Error for KernelError {}

/// A basis of all polynomial solutions up to a degree, checked in exact arithmetic.
#[derive(Clone, Debug)]
pub struct OperatorBasis {
    /// By rising degree. Within a degree the seed's power of t rises, and then its powers of x, y, … fall.
    /// `degrees` has the seed's exponents, with that of t last if the operator has time.
    pub functions: Vec<Function>,
    /// How to evaluate them.
    pub plan: SumPlan,
}

impl OperatorBasis {
    /// The solutions of total degree at most `degree`.
    pub fn new(operator: &Operator, degree: usize) -> Result<Self, KernelError> {
        let most = (0..=MAX_DEGREE).take_while(|&n| kernel_dimension(operator, n) <= MAX_FUNCTIONS).last().unwrap_or(0);
        if degree > most {
            return Err(KernelError::Degree(most));
        }
        let seeds = seeds(operator, degree);
        let mut room = MAX_TERMS.min(MAX_WORK / operator.symbol.0.len());
        let solutions = seeds.iter().map(|&seed| solution(operator, seed, &mut room)).collect::<Result<Vec<_>, _>>()?;
        check(operator, degree, &seeds, &solutions)?;
        let functions = seeds.iter().zip(&solutions).map(|(&seed, u)| function(operator, seed, u)).collect();
        Ok(Self { functions, plan: SumPlan::new(operator, &seeds, &solutions)? })
    }
}

/// α, and its coefficient.
fn pivot(operator: &Operator) -> (Monomial, Gaussian) {
    operator.symbol.terms().next_back().expect("an operator is not zero")
}

/// dim Pₙ − dim Pₙ₋ₘ.
fn kernel_dimension(operator: &Operator, degree: usize) -> usize {
    let variables = operator.variables().len() as u64;
    let polynomials = |n: usize| (1..=variables).fold(1, |count, k| count * (n as u64 + k) / k);
    (polynomials(degree) - degree.checked_sub(pivot(operator).0.degree()).map_or(0, polynomials)) as usize
}

fn seeds(operator: &Operator, degree: usize) -> Vec<Monomial> {
    let variables = operator.variables();
    let monomial = |exponents: Vec<usize>| {
        variables.iter().zip(exponents).map(|(&l, n)| Monomial::power(l, n)).fold(Monomial::default(), Monomial::times)
    };
    let mut seeds: Vec<Monomial> = (0..=degree).flat_map(|n| compositions(n, variables.len())).map(monomial).collect();
    seeds.retain(|seed| seed.over(pivot(operator).0).is_none());
    seeds.sort_by_key(|seed| (seed.degree(), seed.exponent(TIME)));
    seeds
}

/// The solution that has a `seed`. Each of its terms takes one of the `room`.
fn solution(operator: &Operator, seed: Monomial, room: &mut usize) -> Result<Sparse, KernelError> {
    let (alpha, p_alpha) = pivot(operator);
    let mut u = Sparse::default();
    let mut residual = Sparse::default();
    let mut next = Some((seed, Gaussian::ONE));
    while let Some((monomial, c)) = next {
        *room = room.checked_sub(1).ok_or(KernelError::Terms)?;
        u.0.insert(monomial, c);
        residual.add_image(&operator.symbol, monomial, c).ok_or(KernelError::Overflow)?;
        // u[γ + α] = −r[γ] / (p[α] (γ + α)!/γ!), for the first term r[γ] of Pu.
        let correction = |(gamma, r): (Monomial, Gaussian)| {
            let raised = gamma.times(alpha);
            Some((raised, r.negated().times(p_alpha.times(raised.falling_factorial(alpha))?.reciprocal()?)?))
        };
        next = residual.terms().next().map(|term| correction(term).ok_or(KernelError::Overflow)).transpose()?;
    }
    Ok(u)
}

/// Checks that the `solutions` solve the equation, are independent, and are as many as the kernel's dimension.
pub(super) fn check(
    operator: &Operator,
    degree: usize,
    seeds: &[Monomial],
    solutions: &[Sparse],
) -> Result<(), KernelError> {
    let distinct: std::collections::BTreeSet<&Monomial> = seeds.iter().collect();
    if solutions.len() != kernel_dimension(operator, degree) || distinct.len() != solutions.len() {
        return Err(KernelError::Mismatch("the number of functions is not the dimension of the kernel"));
    }
    for (&seed, u) in seeds.iter().zip(solutions) {
        if !u.image(&operator.symbol).ok_or(KernelError::Overflow)?.0.is_empty() {
            return Err(KernelError::Mismatch("a function does not solve the equation"));
        }
        let own_seeds = u.terms().filter(|(monomial, _)| distinct.contains(monomial));
        if u.degree() != seed.degree() || !own_seeds.eq([(seed, Gaussian::ONE)]) {
            return Err(KernelError::Mismatch("the functions are not independent, or not graded"));
        }
    }
    Ok(())
}

fn function(operator: &Operator, seed: Monomial, u: &Sparse) -> Function {
    let mut terms = Vec::new();
    for (monomial, c) in u.terms() {
        for (coefficient, imaginary) in [(c.re, false), (c.im, true)].into_iter().filter(|(part, _)| *part.numer() != 0)
        {
            let space = (0..operator.dimension()).map(|axis| monomial.exponent(axis)).collect();
            terms.push(Term { space, time: monomial.exponent(TIME), coefficient, imaginary });
        }
    }
    terms.sort_by(|a, b| (a.time, Reverse(&a.space)).cmp(&(b.time, Reverse(&b.space))));
    Function { degrees: operator.variables().into_iter().map(|variable| seed.exponent(variable)).collect(), terms }
}
