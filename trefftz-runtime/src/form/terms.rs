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
use crate::space::SplitMatrix;

const I: Complex64 = Complex64::I;

/// The factors of a function's value and of its outward normal derivative.
pub(crate) type Pair = [Complex64; 2];

fn real(a: f64, b: f64) -> Pair {
    [a.into(), b.into()]
}

/// ∫ (residual · ψ − g) (test · s̄) on a time-like facet. Each has a pair for each side of the facet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub residual: [Pair; 2],
    pub test: [Pair; 2],
    /// The term adds ½ ∫ `penalty` |residual · ψ − g|² to the squared error indicator.
    pub penalty: f64,
}

impl Term {
    fn one_sided(residual: Pair, test: Pair, penalty: f64) -> Self {
        let nothing = real(0.0, 0.0);
        Self { residual: [residual, nothing], test: [test.map(|factor| 0.5 * factor), nothing], penalty }
    }
}

/// The factor of the upwind term i ∫ (ψ − ψ⁻) s̄ at the slab's first time, where ψ⁻ is the slab
/// before or the initial state. In the paper: the integrals over F^space and F^T in A, and over F⁰ in ℓ.
pub(crate) const UPWIND: Complex64 = I;

/// ½ ⟦ψ⟧ (iα ⟦s̄⟧ + {∂ₙs̄}) on an interior facet. In the paper: part of the integral over F^time in A.
pub(crate) fn jump(Weights { alpha, .. }: Weights) -> Term {
    let test = [0.5 * I * alpha, 0.25.into()];
    Term { residual: [real(1.0, 0.0), real(-1.0, 0.0)], test: [test, test.map(|factor| -factor)], penalty: alpha }
}

/// ½ ⟦∂ₙψ⟧ (iβ ⟦∂ₙs̄⟧ − {s̄}) on an interior facet. In the paper: the rest of the integral over F^time in A.
///
/// Beyond the paper, a sheet V = λδ on the facet makes the residual ⟦∂ₙψ⟧ + 2λ{ψ}. The flux's jump and the
/// average are then turned into each other by an angle that grows with λ. That keeps the term symmetric and
/// dissipative, and of moderate size up to λ = ∞, where it makes both sides Dirichlet walls.
pub(crate) fn flux_jump(Weights { alpha, beta }: Weights, lambda: f64) -> Term {
    let length = (2.0 * beta / alpha).sqrt();
    let cos = (lambda * length).hypot(1.0).recip();
    let sin = if cos == 0.0 { 1.0 } else { lambda * length * cos };
    let residual = real(sin / length, cos);
    let average = real(0.5 * cos, -0.5 * sin * length);
    let test = [0, 1].map(|k| 0.5 * (I * beta * residual[k] - average[k]));
    Term { residual: [residual; 2], test: [test; 2], penalty: beta }
}

/// How the Robin term is shared between the value and the normal derivative.
pub(super) const DELTA: f64 = 0.5;

/// The term of a boundary condition. In the paper, which has only Dirichlet walls: the integrals over F^D in A and ℓ.
pub(crate) fn boundary(kind: BoundaryKind, Weights { alpha, beta }: Weights) -> Term {
    match kind {
        // ½ (ψ − g) (iα s̄ + ∂ₙs̄)
        BoundaryKind::Dirichlet => Term::one_sided(kind.operator(), [I * alpha, 1.0.into()], alpha),
        // ½ (∂ₙψ − g) (−s̄ + iβ ∂ₙs̄)
        BoundaryKind::Neumann => Term::one_sided(kind.operator(), [(-1.0).into(), I * beta], beta),
        // ½ (∂ₙψ − iθψ − g) ((δ − 1) s̄ + i (δ/θ) ∂ₙs̄)
        BoundaryKind::Robin(theta) => {
            Term::one_sided(kind.operator(), [(DELTA - 1.0).into(), I * DELTA / theta], DELTA / theta)
        }
    }
}

/// The term before a high potential, in which ψ decays within a `length` ε: its residual is ψ + ε∂ₙψ.
///
/// As on a sheet, the value and the flux are turned into each other. At ε = 0 it is the paper's Dirichlet
/// term, and it becomes a Neumann one as ε grows. It is dissipative for Im ε ≥ 0.
pub(crate) fn decay(Weights { alpha, .. }: Weights, length: Complex64) -> Term {
    let scale = alpha.recip().max(length.im);
    let cos = (length.norm() / scale).hypot(1.0).recip();
    let sin = length / scale * cos;
    let residual = [cos.into(), sin * scale];
    let flux = [-sin.conj() / scale, cos.into()];
    Term::one_sided(residual, [0, 1].map(|k| I * residual[k] / scale + flux[k]), scale.recip())
}

/// ∫ Sψ (s̄ + iμ conj(Ss)) over an element, from the products of Sψ with s and with Ss. The projected
/// space has μ = 0. The term is zero in the paper, where Sψ = 0; its Section 4.2 compares with spaces that need it.
pub(crate) fn volume(mu: f64, with_value: &SplitMatrix, with_residual: &SplitMatrix) -> Mat<Complex64> {
    SplitMatrix::sum(&[(Complex64::ONE, with_value), (I * mu, with_residual)])
}
