//! SIMD loops over planes of points.
//!
//! A plane is at least one register long. Where its length is not a multiple of the register's,
//! the last register overlaps the one before, so there is no scalar tail.

use pulp::{Simd, WithSimd};

/// The most lanes that any instruction set has.
pub const WIDEST: usize = 8;

#[inline(always)]
pub fn load<S: Simd>(plane: &[f64], at: usize) -> S::f64s {
    S::as_simd_f64s(&plane[at..at + S::F64_LANES]).0[0]
}

#[inline(always)]
pub fn store<S: Simd>(plane: &mut [f64], at: usize, value: S::f64s) {
    S::as_mut_simd_f64s(&mut plane[at..at + S::F64_LANES]).0[0] = value;
}

/// `to = factor from`, entry by entry.
pub struct Scale<'a> {
    pub to: &'a mut [f64],
    pub factor: f64,
    pub from: &'a [f64],
}

impl WithSimd for Scale<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, s: S) {
        let Self { to, factor, from } = self;
        let factor = s.splat_f64s(factor);
        for (to, &from) in S::as_mut_simd_f64s(to)
            .0
            .iter_mut()
            .zip(S::as_simd_f64s(from).0)
        {
            *to = s.mul_f64s(factor, from);
        }
        if to.len() % S::F64_LANES != 0 {
            let last = to.len() - S::F64_LANES;
            store::<S>(to, last, s.mul_f64s(factor, load::<S>(from, last)));
        }
    }
}

/// `to = left right`. A complex operand is a plane of real parts, then one of imaginary parts.
pub struct Product<'a> {
    pub complex: bool,
    pub to: &'a mut [f64],
    pub left: &'a [f64],
    pub right: &'a [f64],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, s: S) {
        let Self {
            complex,
            to,
            left,
            right,
        } = self;
        if !complex {
            for q in starts::<S>(to.len()) {
                store::<S>(to, q, s.mul_f64s(load::<S>(left, q), load::<S>(right, q)));
            }
            return;
        }
        let m = to.len() / 2;
        let (re, im) = to[..2 * m].split_at_mut(m);
        let (left, right) = (left[..2 * m].split_at(m), right[..2 * m].split_at(m));
        for q in starts::<S>(m) {
            let (a, b) = (load::<S>(left.0, q), load::<S>(left.1, q));
            let (c, d) = (load::<S>(right.0, q), load::<S>(right.1, q));
            store::<S>(re, q, s.sub_f64s(s.mul_f64s(a, c), s.mul_f64s(b, d)));
            store::<S>(im, q, s.add_f64s(s.mul_f64s(a, d), s.mul_f64s(b, c)));
        }
    }
}

/// The first index of each register in a plane of `m` points.
#[inline(always)]
pub fn starts<S: Simd>(m: usize) -> impl Iterator<Item = usize> {
    (0..m.div_ceil(S::F64_LANES)).map(move |k| (k * S::F64_LANES).min(m - S::F64_LANES))
}
