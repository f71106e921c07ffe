//! Which basis is meant, and the limits on its size.

use std::fmt;

use crate::Rational;

/// The largest order for d = 1, 2, …. Within it, all exact arithmetic fits `i128`.
const MAX_ORDERS: [usize; 8] = [16, 12, 6, 4, 3, 2, 2, 2];

/// The largest number of space dimensions.
pub const MAX_DIMENSION: usize = MAX_ORDERS.len();

/// The largest order `p` in `d` dimensions, or `None` if `d` is out of range.
pub fn max_order(d: usize) -> Option<usize> {
    MAX_ORDERS.get(d.checked_sub(1)?).copied()
}

/// The polynomials in one variable whose products the basis equals at t = 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seed {
    /// xⁿ.
    #[default]
    Monomial,
    /// Legendre's Pₙ, with Pₙ(1) = 1.
    Legendre,
    /// Chebyshev's Tₙ, of the first kind.
    Chebyshev,
}

impl Seed {
    /// Every seed.
    pub const ALL: [Self; 3] = [Self::Monomial, Self::Legendre, Self::Chebyshev];

    /// The word that selects this seed.
    pub fn name(self) -> &'static str {
        match self {
            Self::Monomial => "monomial",
            Self::Legendre => "legendre",
            Self::Chebyshev => "chebyshev",
        }
    }
}

/// The equation that the basis solves.
///
/// Both read ∂u/∂σ = κ Δu, so the algebra works with real polynomials in x and σ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Equation {
    /// i ∂ψ/∂t + ½ Δψ = 0: σ = it and κ = ½.
    #[default]
    Schrodinger,
    /// ∂u/∂t − Δu = 0: σ = t and κ = 1.
    Heat,
}

impl Equation {
    /// Every equation.
    pub const ALL: [Self; 2] = [Self::Schrodinger, Self::Heat];

    /// The word that selects this equation.
    pub fn name(self) -> &'static str {
        match self {
            Self::Schrodinger => "schrodinger",
            Self::Heat => "heat",
        }
    }

    pub(crate) fn kappa(self) -> Rational {
        match self {
            Self::Schrodinger => Rational::new(1, 2),
            Self::Heat => Rational::ONE,
        }
    }
}

/// A dimension or an order that is out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitError {
    /// `d` is not in 1..=[`MAX_DIMENSION`].
    Dimension,
    /// `p` is not in 1..=`max`.
    Order {
        /// The dimension asked for.
        d: usize,
        /// The largest order in that dimension.
        max: usize,
    },
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dimension => write!(f, "write a dimension `d` from 1 to {MAX_DIMENSION}"),
            Self::Order { d, max } => write!(f, "for d = {d}, write an order `p` from 1 to {max}"),
        }
    }
}

impl std::error::Error for LimitError {}

/// A basis within the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    pub(crate) d: usize,
    pub(crate) p: usize,
    pub(crate) seed: Seed,
    pub(crate) equation: Equation,
}

impl Spec {
    /// The basis of degree 2`p` in `d` space dimensions.
    pub fn new(d: usize, p: usize, seed: Seed, equation: Equation) -> Result<Self, LimitError> {
        let max = max_order(d).ok_or(LimitError::Dimension)?;
        if !(1..=max).contains(&p) {
            return Err(LimitError::Order { d, max });
        }
        Ok(Self { d, p, seed, equation })
    }

    /// The number of space dimensions, d.
    pub fn dimension(&self) -> usize {
        self.d
    }

    /// The order p.
    pub fn order(&self) -> usize {
        self.p
    }

    /// The seed.
    pub fn seed(&self) -> Seed {
        self.seed
    }

    /// The equation.
    pub fn equation(&self) -> Equation {
        self.equation
    }

    /// Each function's seed degree along each axis, in graded order: 1, x, y, x², xy, y², …
    pub(crate) fn degrees(&self) -> Vec<Vec<usize>> {
        (0..=2 * self.p).flat_map(|total| compositions(total, self.d)).collect()
    }
}

/// The ways to write `total` as a sum of `parts` numbers, with the first number falling.
pub(crate) fn compositions(total: usize, parts: usize) -> Vec<Vec<usize>> {
    if parts == 1 {
        return vec![vec![total]];
    }
    let mut all = Vec::new();
    for first in (0..=total).rev() {
        for mut rest in compositions(total - first, parts - 1) {
            rest.insert(0, first);
            all.push(rest);
        }
    }
    all
}
