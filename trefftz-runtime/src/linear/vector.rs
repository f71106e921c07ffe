//! Complex vectors in single or double precision. Sums are taken in a fixed order.

use num_complex::Complex64;
use rayon::prelude::*;

use super::scalar::Scalar;
use crate::team::Team;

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
            || {
                for (y, &x) in y.iter_mut().zip(x) {
                    *y = f(*y, x);
                }
            },
        );
    };
    if y.len() <= CHUNK {
        part((y, x));
    } else {
        y.par_chunks_mut(CHUNK).zip(x.par_chunks(CHUNK)).for_each(part);
    }
}

/// The Euclidean norm, also of numbers whose squares would overflow or vanish.
pub(crate) fn norm(x: &[Complex64]) -> f64 {
    let square = dot(x, x, true).re;
    if (1e-250..1e250).contains(&square) {
        return square.sqrt();
    }
    // This is slow, as its scaled squares are subnormal.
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
