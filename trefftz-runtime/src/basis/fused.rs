//! Runs a small kernel whole, one register of points at a time, without reading the output back.

use std::marker::PhantomData;

use pulp::{Simd, WithSimd};

use super::kernel::{Kernel, Number, Outputs};
use super::lanes;
use super::recurrence::{Registers, Store};

/// The most functions that a kernel run this way may have. Its compile time grows quickly.
pub const CAPACITY: usize = 28;

/// Whether it pays for `m` points. Planes a multiple of 512 bytes apart share a few cache sets,
/// so stores that go round all of them evict each other.
pub fn suits(m: usize) -> bool {
    !m.is_multiple_of(64)
}

/// Values and gradients at every point.
pub struct Fused<'a, K> {
    pub kernel: PhantomData<K>,
    pub x: &'a [&'a [f64]],
    pub t: &'a [f64],
    pub values: &'a mut [f64],
    pub gradients: &'a mut [f64],
}

impl<K: Kernel> WithSimd for Fused<'_, K> {
    /// Whether it ran. Without SIMD it does not, which saves compiling a third copy.
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> bool {
        if const { S::F64_LANES == 1 } {
            return false;
        }
        for q in lanes::starts::<S>(&self.values[..self.t.len()]) {
            self.register(simd, q);
        }
        true
    }
}

impl<K: Kernel> Fused<'_, K> {
    /// A call keeps the kernel out of the loop, whose optimisation would dominate the compile time.
    #[inline(never)]
    fn register<S: Simd>(&mut self, simd: S, q: usize) {
        simd.vectorize(Register(self, q));
    }
}

/// The work for the register that starts at a given point.
struct Register<'a, 'b, K>(&'a mut Fused<'b, K>, usize);

impl<K: Kernel> WithSimd for Register<'_, '_, K> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(Fused { x, t, values, gradients, .. }, q) = self;
        // A local copy, which the compiler knows that the stores do not change.
        let batch = &mut Fused::<K> { kernel: PhantomData, x, t, values, gradients };
        let zero = [[simd.splat_f64s(0.0); 2]; CAPACITY];
        K::values_and_gradients(&mut Pass { simd, q, batch, values: zero, slopes: zero });
    }
}

/// The outputs at the register of points that starts at `q`.
struct Pass<'a, 'b, S: Simd, K> {
    simd: S,
    q: usize,
    batch: &'a mut Fused<'b, K>,
    values: [[S::f64s; 2]; CAPACITY],
    /// For each function of one variable, its derivative along that variable.
    slopes: [[S::f64s; 2]; CAPACITY],
}

impl<S: Simd, K: Kernel> Pass<'_, '_, S, K> {
    #[inline(always)]
    fn set_value(&mut self, j: usize, value: [S::f64s; 2]) {
        self.values[j] = value;
        lanes::store_number::<S, K::Number>(self.batch.values, self.batch.t.len(), j, self.q, value);
    }

    #[inline(always)]
    fn set_derivative(&mut self, axis: usize, j: usize, value: [S::f64s; 2]) {
        let (m, j) = (self.batch.t.len(), axis * K::COUNT + j);
        lanes::store_number::<S, K::Number>(self.batch.gradients, m, j, self.q, value);
    }
}

impl<S: Simd, K: Kernel> Outputs for Pass<'_, '_, S, K> {
    #[inline(always)]
    fn factors<L: Kernel>(&mut self, axis: usize, functions: &[usize]) {
        L::recurrence(&mut Registers {
            simd: self.simd,
            complex: K::Number::COMPLEX,
            x: lanes::load::<S>(self.batch.x[axis], self.q),
            t: lanes::load::<S>(self.batch.t, self.q),
            target: (self, axis, functions),
        });
    }

    #[inline(always)]
    fn product(&mut self, to: usize, left: usize, right: usize) {
        self.set_value(to, lanes::product::<S, K::Number>(self.simd, self.values[left], self.values[right]));
    }

    #[inline(always)]
    fn zero_derivative(&mut self, axis: usize, to: usize) {
        self.set_derivative(axis, to, [self.simd.splat_f64s(0.0); 2]);
    }

    #[inline(always)]
    fn scaled_derivative(&mut self, axis: usize, to: usize, factor: f64, from: usize) {
        let (s, [re, im]) = (self.simd, self.values[from]);
        let factor = s.splat_f64s(factor);
        self.set_derivative(axis, to, [s.mul_f64s(factor, re), s.mul_f64s(factor, im)]);
    }

    #[inline(always)]
    fn product_derivative(&mut self, axis: usize, to: usize, left: usize, right: usize) {
        self.set_derivative(axis, to, lanes::product::<S, K::Number>(self.simd, self.slopes[left], self.values[right]));
    }
}

/// Stores the factors along a given axis as the given functions.
impl<S: Simd, K: Kernel> Store<S> for (&mut Pass<'_, '_, S, K>, usize, &[usize]) {
    #[inline(always)]
    fn store(&mut self, n: usize, v: [S::f64s; 2], w: [S::f64s; 2]) {
        let (pass, axis, j) = (&mut *self.0, self.1, self.2[n]);
        pass.set_value(j, v);
        pass.set_derivative(axis, j, w);
        pass.slopes[j] = w;
    }
}
