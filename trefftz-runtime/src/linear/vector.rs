//! Complex vectors in single or double precision. Sums are taken in a fixed order.

use std::ops::{Add, AddAssign, Mul, Neg};

use faer::traits::ComplexField;
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;

use super::stream::Stream;
use crate::team::Team;

pub(crate) trait Scalar:
    ComplexField<Canonical = Self>
    + Stream
    + pulp::bytemuck::Pod
    + Copy
    + Default
    + Add<Output = Self>
    + AddAssign
    + Mul<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    /// The factor by which one cycle of iterations can be trusted to reduce a residual.
    const REACH: f64;
    /// Entries this far below a block's largest may be dropped.
    const NEGLIGIBLE: f64;

    const ONE: Self;

    fn narrow(z: Complex64) -> Self;
    fn widen(self) -> Complex64;
}

impl Scalar for Complex64 {
    const REACH: f64 = 1e-12;
    const NEGLIGIBLE: f64 = 0.0;
    const ONE: Self = Self::ONE;

    fn narrow(z: Complex64) -> Self {
        z
    }

    fn widen(self) -> Complex64 {
        self
    }
}

impl Scalar for Complex32 {
    const REACH: f64 = 1e-5;
    const NEGLIGIBLE: f64 = 1e-8;
    const ONE: Self = Self::ONE;

    /// Tiny parts become zero, as products of them would be subnormal and slow.
    fn narrow(z: Complex64) -> Self {
        let part = |x: f64| if x.abs() < 1e-18 { 0.0 } else { x as f32 };
        Self::new(part(z.re), part(z.im))
    }

    fn widen(self) -> Complex64 {
        Complex64::new(self.re.into(), self.im.into())
    }
}

/// Shorter vectors are not worth a second thread.
const CHUNK: usize = 8192;

/// The vector of `f(i)`.
pub(crate) fn build<T: Send>(len: usize, f: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    if len <= CHUNK {
        (0..len).map(f).collect()
    } else {
        (0..len).into_par_iter().with_min_len(CHUNK / 2).map(f).collect()
    }
}

pub(crate) fn zeros<T: Scalar>(len: usize) -> Vec<T> {
    build(len, |_| T::default())
}

/// Σ aᵢ bᵢ, with `a` conjugated if asked.
pub(crate) fn dot<T: Scalar>(a: &[T], b: &[T], conjugate: bool) -> Complex64 {
    let part = |(a, b): (&[T], &[T])| {
        let conj = if conjugate { faer::Conj::Yes } else { faer::Conj::No };
        faer::linalg::matmul::dot::inner_prod(
            faer::RowRef::from_slice(a),
            conj,
            faer::ColRef::from_slice(b),
            faer::Conj::No,
        )
        .widen()
    };
    if a.len() <= CHUNK {
        return part((a, b));
    }
    a.par_chunks(CHUNK).zip(b.par_chunks(CHUNK)).map(part).collect::<Vec<_>>().into_iter().sum()
}

/// yᵢ ← f(yᵢ, xᵢ).
pub(crate) fn update<T: Scalar>(y: &mut [T], x: &[T], f: impl Fn(T, T) -> T + Sync) {
    let part = |(y, x): (&mut [T], &[T])| {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || y.iter_mut().zip(x).for_each(|(y, &x)| *y = f(*y, x)),
        )
    };
    if y.len() <= CHUNK { part((y, x)) } else { y.par_chunks_mut(CHUNK).zip(x.par_chunks(CHUNK)).for_each(part) }
}

/// The Euclidean norm, also of numbers whose squares would overflow or vanish.
pub(crate) fn norm(x: &[Complex64]) -> f64 {
    x.par_chunks(CHUNK)
        .map(|x| faer::ColRef::from_slice(x).norm_l2())
        .collect::<Vec<_>>()
        .into_iter()
        .fold(0.0, f64::hypot)
}

/// The norm of a vector of which each rank has a part.
pub(crate) fn whole_norm(team: &Team, x: &[Complex64]) -> f64 {
    team.each(norm(x)).into_iter().fold(0.0, f64::hypot)
}
