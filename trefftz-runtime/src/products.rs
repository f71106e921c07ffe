//! faer's matrix products, each followed by clearing the upper halves of the vector registers.
//!
//! Its kernels leave them in use. Until they are cleared, recent Intel processors stall at every change between plain SSE
//! code and AVX code, and a call of `exp` or `sin` takes ten times as long.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::mat::{AsMatMut, AsMatRef};
use faer::traits::{ComplexField, Conjugate};
use faer::{Accum, MatMut, MatRef, Par};

/// As faer's function of this name.
pub(crate) fn matmul<T: ComplexField, A: Conjugate<Canonical = T>, B: Conjugate<Canonical = T>>(
    out: impl AsMatMut<T = T, Rows = usize, Cols = usize>,
    accum: Accum,
    a: impl AsMatRef<T = A, Rows = usize, Cols = usize>,
    b: impl AsMatRef<T = B, Rows = usize, Cols = usize>,
    factor: T,
    par: Par,
) {
    faer::linalg::matmul::matmul(out, accum, a, b, factor, par);
    clear_upper_halves();
}

/// Adds `factor` a b to the lower triangle of `out`.
pub(crate) fn add_to_lower<T: ComplexField>(out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>, factor: T) {
    let full = BlockStructure::Rectangular;
    triangular::matmul(out, BlockStructure::TriangularLower, Accum::Add, a, full, b, full, factor, Par::Seq);
    clear_upper_halves();
}

/// Sets `out` to `a` times an upper triangular matrix.
pub(crate) fn times_upper(out: MatMut<'_, f64>, a: MatRef<'_, f64>, upper: MatRef<'_, f64>) {
    let full = BlockStructure::Rectangular;
    triangular::matmul(out, full, Accum::Replace, a, full, upper, BlockStructure::TriangularUpper, 1.0, Par::Seq);
    clear_upper_halves();
}

/// Also for the end of faer's other routines.
#[inline]
pub(crate) fn clear_upper_halves() {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx) = pulp::core_arch::x86::Avx::try_new() {
        avx._mm256_zeroupper();
    }
}
