//! The arithmetic of the recurrence along an axis, in SIMD registers of any width.
//!
//! No multiplication is fused with an addition, so every width gives the same result.

use pulp::Simd;

use super::kernel::Axis;

/// Receives the factors of each degree, as real and imaginary parts.
pub trait Store<S: Simd> {
    fn store(&mut self, n: usize, v: [S::f64s; 2], w: [S::f64s; 2]);
}

/// One register of points. For heat the imaginary parts are unused, and are optimised away.
pub struct Registers<S: Simd, T> {
    pub simd: S,
    pub complex: bool,
    pub x: S::f64s,
    pub t: S::f64s,
    pub target: T,
}

impl<S: Simd, T: Store<S>> Axis for Registers<S, T> {
    type Value = [S::f64s; 2];

    #[inline(always)]
    fn constant(&self, c: f64) -> Self::Value {
        [self.simd.splat_f64s(c), self.simd.splat_f64s(0.0)]
    }

    #[inline(always)]
    fn add(&self, a: Self::Value, b: Self::Value) -> Self::Value {
        [self.simd.add_f64s(a[0], b[0]), self.simd.add_f64s(a[1], b[1])]
    }

    #[inline(always)]
    fn scale(&self, c: f64, a: Self::Value) -> Self::Value {
        let c = self.simd.splat_f64s(c);
        [self.simd.mul_f64s(c, a[0]), self.simd.mul_f64s(c, a[1])]
    }

    #[inline(always)]
    fn raise(&self, v: Self::Value, w: Self::Value) -> Self::Value {
        let (s, x, t) = (self.simd, self.x, self.t);
        if self.complex {
            [s.sub_f64s(s.mul_f64s(x, v[0]), s.mul_f64s(t, w[1])), s.add_f64s(s.mul_f64s(x, v[1]), s.mul_f64s(t, w[0]))]
        } else {
            [s.add_f64s(s.mul_f64s(x, v[0]), s.mul_f64s(s.add_f64s(t, t), w[0])), v[1]]
        }
    }

    #[inline(always)]
    fn store(&mut self, n: usize, v: Self::Value, w: Self::Value) {
        self.target.store(n, v, w);
    }
}
