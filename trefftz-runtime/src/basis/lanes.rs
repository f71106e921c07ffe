//! SIMD loops over planes of points.
//!
//! A plane is at least one register long. Its first and last registers may overlap their
//! neighbours, so the stores between them are aligned and there is no scalar tail.

use pulp::{Simd, WithSimd};

use super::kernel::Number;

/// The most lanes that any instruction set has.
pub const WIDEST: usize = 8;

/// Below this many registers, the extra one that alignment needs costs more than it saves.
const WORTH_ALIGNING: usize = 6;

#[inline(always)]
pub fn load<S: Simd>(plane: &[f64], at: usize) -> S::f64s {
    S::as_simd_f64s(&plane[at..at + S::F64_LANES]).0[0]
}

#[inline(always)]
pub fn store<S: Simd>(plane: &mut [f64], at: usize, value: S::f64s) {
    S::as_mut_simd_f64s(&mut plane[at..at + S::F64_LANES]).0[0] = value;
}

/// Stores function `j` at the points from `q`, in `planes` of `m` points.
#[inline(always)]
pub fn store_number<S: Simd, T: Number>(planes: &mut [f64], m: usize, j: usize, q: usize, value: [S::f64s; 2]) {
    if T::COMPLEX {
        store::<S>(planes, 2 * j * m + q, value[0]);
        store::<S>(planes, (2 * j + 1) * m + q, value[1]);
    } else {
        store::<S>(planes, j * m + q, value[0]);
    }
}

/// (a + ib)(c + id).
#[inline(always)]
pub fn complex_product<S: Simd>(s: S, [a, b]: [S::f64s; 2], [c, d]: [S::f64s; 2]) -> [S::f64s; 2] {
    [s.sub_f64s(s.mul_f64s(a, c), s.mul_f64s(b, d)), s.add_f64s(s.mul_f64s(a, d), s.mul_f64s(b, c))]
}

/// The product of two numbers of the type `T`.
#[inline(always)]
pub fn product<S: Simd, T: Number>(simd: S, a: [S::f64s; 2], b: [S::f64s; 2]) -> [S::f64s; 2] {
    if T::COMPLEX { complex_product(simd, a, b) } else { [simd.mul_f64s(a[0], b[0]), a[1]] }
}

/// The index in `plane` from which registers follow each other without overlap.
#[inline(always)]
fn head<S: Simd>(plane: &[f64]) -> usize {
    if plane.len() < WORTH_ALIGNING * S::F64_LANES {
        return 0;
    }
    (plane.as_ptr().addr() / size_of::<f64>()).wrapping_neg() % S::F64_LANES
}

/// The first index of each register in `plane`.
#[inline(always)]
pub fn starts<S: Simd>(plane: &[f64]) -> impl Iterator<Item = usize> + use<S> {
    let (m, lanes) = (plane.len(), S::F64_LANES);
    let overlap = (lanes - head::<S>(plane)) % lanes;
    (0..(m + overlap).div_ceil(lanes)).map(move |k| (k * lanes).saturating_sub(overlap).min(m - lanes))
}

/// A formula from `I` input registers to `O` output registers.
trait Formula<S: Simd, const I: usize, const O: usize>: Copy {
    fn apply(self, simd: S, inputs: [S::f64s; I]) -> [S::f64s; O];

    /// Applies the formula at every point. All planes have one length.
    #[inline(always)]
    fn map(self, simd: S, from: [&[f64]; I], mut to: [&mut [f64]; O]) {
        let (m, lanes, head) = (to[0].len(), S::F64_LANES, head::<S>(to[0]));
        let whole = (m - head) / lanes;
        if head > 0 {
            self.run(simd, from, &mut to, 0, 1);
        }
        self.run(simd, from, &mut to, head, whole);
        if head + whole * lanes < m {
            self.run(simd, from, &mut to, m - lanes, 1);
        }
    }

    /// Applies the formula to `count` registers, from index `start`.
    #[inline(always)]
    fn run(self, simd: S, from: [&[f64]; I], to: &mut [&mut [f64]; O], start: usize, count: usize) {
        let from = from.map(|plane| &S::as_simd_f64s(&plane[start..]).0[..count]);
        let mut to = to.each_mut().map(|plane| &mut S::as_mut_simd_f64s(&mut plane[start..]).0[..count]);
        for k in 0..count {
            let results = self.apply(simd, from.map(|plane| plane[k]));
            for (plane, result) in to.iter_mut().zip(results) {
                plane[k] = result;
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Times(f64);

impl<S: Simd> Formula<S, 1, 1> for Times {
    #[inline(always)]
    fn apply(self, s: S, [a]: [S::f64s; 1]) -> [S::f64s; 1] {
        [s.mul_f64s(s.splat_f64s(self.0), a)]
    }
}

#[derive(Clone, Copy)]
struct RealProduct;

impl<S: Simd> Formula<S, 2, 1> for RealProduct {
    #[inline(always)]
    fn apply(self, s: S, [a, b]: [S::f64s; 2]) -> [S::f64s; 1] {
        [s.mul_f64s(a, b)]
    }
}

#[derive(Clone, Copy)]
struct ComplexProduct;

impl<S: Simd> Formula<S, 4, 2> for ComplexProduct {
    #[inline(always)]
    fn apply(self, s: S, [a, b, c, d]: [S::f64s; 4]) -> [S::f64s; 2] {
        complex_product(s, [a, b], [c, d])
    }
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
    fn with_simd<S: Simd>(self, simd: S) {
        Times(self.factor).map(simd, [self.from], [self.to]);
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
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { complex, to, left, right } = self;
        if complex {
            let m = to.len() / 2;
            let (re, im) = to[..2 * m].split_at_mut(m);
            let ((a, b), (c, d)) = (left[..2 * m].split_at(m), right[..2 * m].split_at(m));
            ComplexProduct.map(simd, [a, b, c, d], [re, im]);
        } else {
            RealProduct.map(simd, [left, right], [to]);
        }
    }
}
