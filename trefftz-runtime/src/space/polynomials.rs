//! Polynomial spaces whose coefficients are found at run time, by the paper's recurrence.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::expansion::Expansion;
use super::monomials::{Exponents, Monomials};
use crate::error::{Error, Result};

/// The most monomials in a space.
const MAX_MONOMIALS: usize = 5000;

/// A space of polynomials of order p, for [`Solver::polynomial`](crate::Solver::polynomial).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polynomials {
    /// The solutions of degree 2p. The kernels of [`trefftz_basis!`](crate::trefftz_basis) span
    /// the same space and are faster, but need p at compile time.
    Trefftz,
    /// Degree p in x and t together, with a residual that vanishes to order p − 2 at the element's centre.
    QuasiTrefftz,
    /// All polynomials of degree p in x and t together.
    Full,
}

impl Polynomials {
    /// The number of functions on an element in `d` space dimensions, or `None` if it overflows.
    pub fn dimension(self, d: usize, p: usize) -> Option<usize> {
        match self {
            Self::Trefftz => up_to_degree(p.checked_mul(2)?, d),
            Self::QuasiTrefftz if p == 0 => Some(1),
            Self::QuasiTrefftz => up_to_degree(p, d)?.checked_add(up_to_degree(p - 1, d)?),
            Self::Full => up_to_degree(p, d.checked_add(1)?),
        }
    }

    /// The monomials that the space's functions are made of.
    pub(super) fn monomials(self, dim: usize, p: usize) -> Result<Monomials> {
        let weight = if self == Self::Trefftz { 2 } else { 1 };
        let size = || (0..=p).try_fold(0usize, |size, k| size.checked_add(up_to_degree(weight * k, dim)?));
        if p > 30 || size().is_none_or(|size| size > MAX_MONOMIALS) {
            return Err(Error::BadSetting(format!(
                "p = {p} is too high in {dim} dimensions; use at most 30, with at most {MAX_MONOMIALS} monomials"
            )));
        }
        Ok(Monomials::new(dim, weight * p, weight))
    }
}

/// C(degree + variables, variables).
fn up_to_degree(degree: usize, variables: usize) -> Option<usize> {
    let (few, many) = (degree.min(variables), degree.max(variables));
    (1..=few).try_fold(1usize, |count, k| Some(count.checked_mul(many.checked_add(k)?)? / k))
}

/// The monomials of a space, and those whose coefficients are free. The equation fixes the others.
pub(crate) struct Recurrence {
    pub monomials: Arc<Monomials>,
    /// One for each function, by rising degree.
    free: Vec<usize>,
    /// One for each of the others, by rising power of σ.
    rules: Vec<Rule>,
}

impl Recurrence {
    pub fn new(kind: Polynomials, dim: usize, p: usize) -> Result<Self> {
        let monomials = kind.monomials(dim, p)?;
        let total = |at: usize| monomials.exponents[at].iter().sum::<usize>();
        let is_free = |&at: &usize| match kind {
            _ if monomials.exponents[at][dim] == 0 => true,
            Polynomials::Trefftz => false,
            Polynomials::QuasiTrefftz => total(at) == p,
            Polynomials::Full => true,
        };
        let (mut free, fixed): (Vec<usize>, Vec<usize>) = monomials.by_time.iter().copied().partition(is_free);
        let rules = fixed.into_iter().map(|at| Rule::new(&monomials, at)).collect();
        free.sort_by_key(|&at| total(at));
        Ok(Self { monomials: Arc::new(monomials), free, rules })
    }

    /// The functions: each has 1 as one free coefficient and 0 as the others, and obeys
    /// ∂b/∂σ = ½ Δb − V b at the rest. `potential` lists the nonzero coefficients of V.
    pub fn solve(&self, potential: &[(usize, Complex64)]) -> Expansion {
        let (monomials, dim, n) = (&self.monomials, self.monomials.dim, self.free.len());
        let is_complex = potential.iter().any(|(_, c)| c.im != 0.0);
        let mut parts = vec![Mat::<f64>::zeros(n, monomials.len()); 1 + usize::from(is_complex)];
        self.free.iter().enumerate().for_each(|(function, &at)| parts[0][(function, at)] = 1.0);
        let mut v = vec![Complex64::ZERO; monomials.len()];
        potential.iter().for_each(|&(at, c)| v[at] = c);
        for rule in &self.rules {
            let from_potential = rule.products.iter().map(|&(of_v, of_b)| (of_b, -v[of_v]));
            let terms = rule.laplacian.iter().map(|&(from, factor)| (from, factor.into())).chain(from_potential);
            let mut sums = [vec![0.0; n], vec![0.0; n]];
            for (from, factor) in terms.filter(|(_, factor)| *factor != Complex64::ZERO) {
                for (part, factor) in parts.iter().zip([factor, Complex64::I * factor]) {
                    for (sum, factor) in
                        sums.iter_mut().zip([factor.re, factor.im]).filter(|(_, factor)| *factor != 0.0)
                    {
                        sum.iter_mut().zip(part.col_as_slice(from)).for_each(|(sum, c)| *sum += factor * c);
                    }
                }
            }
            let k = monomials.exponents[rule.at][dim] as f64;
            for (part, sum) in parts.iter_mut().zip(sums) {
                part.col_as_slice_mut(rule.at).iter_mut().zip(sum).for_each(|(c, sum)| *c = sum / k);
            }
        }
        Expansion { monomials: monomials.clone(), parts }
    }
}

/// How the equation fixes the coefficient of ξʲ σᵏ from those with k − 1.
struct Rule {
    at: usize,
    /// Monomials, and their factors in ½ Δb.
    laplacian: Vec<(usize, f64)>,
    /// The pairs of monomials whose product is ξʲ σᵏ⁻¹.
    products: Vec<(usize, usize)>,
}

impl Rule {
    fn new(monomials: &Monomials, at: usize) -> Self {
        let mut below = monomials.exponents[at];
        below[monomials.dim] -= 1;
        let raised = |l: usize| {
            let mut source = below;
            source[l] += 2;
            Some((monomials.position(&source)?, 0.5 * (source[l] * (source[l] - 1)) as f64))
        };
        let cofactor = |(of_v, part): (usize, &Exponents)| {
            let divides = part.iter().zip(below).all(|(&part, whole)| part <= whole);
            Some((of_v, divides.then(|| monomials.position(&std::array::from_fn(|l| below[l] - part[l])))??))
        };
        let products = monomials.exponents.iter().enumerate().filter_map(cofactor).collect();
        Self { at, laplacian: (0..monomials.dim).filter_map(raised).collect(), products }
    }
}
