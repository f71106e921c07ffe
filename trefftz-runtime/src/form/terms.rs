//! The terms of the form A(ψ, s) − ℓ(s), which is equation (2.1) of the paper. s is the test function.
//!
//! They are the paper's ultra-weak terms minus Green's identity on each element, which is zero
//! for Trefftz functions. Every term is then a *residual* of ψ, which vanishes for the exact
//! solution, times a combination of the test function's traces. So rounding in the test
//! functions cannot spoil consistency; `docs/method.md` has the details.

use faer::Mat;
use num_complex::Complex64;

use super::penalty::Weights;
use crate::problem::BoundaryKind;
use crate::space::Products;

const I: Complex64 = Complex64::I;

/// The factors of a function's value and of its outward normal derivative.
pub(crate) type Pair = [Complex64; 2];

/// `[test trace][trial trace]`, where trace 0 is the value and 1 the outward normal derivative.
pub(crate) type Coupling = [Pair; 2];

fn real(a: f64, b: f64) -> Pair {
    [a.into(), b.into()]
}

/// ∫ (residual · ψ) (test · s̄), as a coupling.
fn outer(test: Pair, residual: Pair) -> Coupling {
    test.map(|t| residual.map(|r| t * r))
}

/// The factor of the upwind term i ∫ (ψ − ψ⁻) s̄ at the slab's first time, where ψ⁻ is the slab
/// before or the initial state. In the paper: the integrals over F^space and F^T in A, and over F⁰ in ℓ.
pub(crate) const UPWIND: Complex64 = I;

/// ½ ∫ ⟦ψ⟧ (iα s̄ + ½ ∂ₙs̄) + ⟦∂ₙψ⟧ (iβ ∂ₙs̄ − ½ s̄) on an interior facet, for ψ on the test
/// function's own side or on the far one. In the paper: the integral over F^time in A.
pub(crate) fn interior(Weights { alpha, beta }: Weights, far: bool) -> Coupling {
    let jump = outer([0.5 * I * alpha, 0.25.into()], real(if far { -1.0 } else { 1.0 }, 0.0));
    let flux_jump = outer([(-0.25).into(), 0.5 * I * beta], real(0.0, 1.0));
    [0, 1].map(|a| [0, 1].map(|b| jump[a][b] + flux_jump[a][b]))
}

/// How the Robin term is shared between the value and the normal derivative.
pub(super) const DELTA: f64 = 0.5;

/// ∫ (residual · ψ − g) (test · s̄) on a boundary facet. In the paper, which has only Dirichlet
/// walls: the integrals over F^D in A and ℓ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallTerm {
    pub residual: Pair,
    pub test: Pair,
}

impl WallTerm {
    pub fn new(kind: BoundaryKind, Weights { alpha, beta }: Weights) -> Self {
        let test = match kind {
            // ½ (ψ − g) (iα s̄ + ∂ₙs̄)
            BoundaryKind::Dirichlet => [I * alpha, 1.0.into()],
            // ½ (∂ₙψ − g) (−s̄ + iβ ∂ₙs̄)
            BoundaryKind::Neumann => [(-1.0).into(), I * beta],
            // ½ (∂ₙψ − iθψ − g) ((δ − 1) s̄ + i (δ/θ) ∂ₙs̄)
            BoundaryKind::Robin(theta) => [(DELTA - 1.0).into(), I * DELTA / theta],
        };
        Self { residual: kind.operator(), test: test.map(|factor| 0.5 * factor) }
    }

    pub fn coupling(&self) -> Coupling {
        outer(self.test, self.residual)
    }
}

/// ∫ Sψ (s̄ + iμ conj(Ss)) over an element, from the products of Sψ with s and with Ss.
/// It is zero in the paper, where Sψ = 0; its Section 4.2 compares with spaces that need it.
pub(crate) fn volume(mu: f64, with_value: &Products, with_residual: &Products) -> Mat<Complex64> {
    Products::sum(&[(Complex64::ONE, with_value), (I * mu, with_residual)])
}
