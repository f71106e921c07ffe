//! Runs a kernel at one point. Every index is a constant once inlined, which leaves bare arithmetic.

use pulp::Scalar;

use super::kernel::{Kernel, Number, Outputs};
use super::recurrence::{Registers, Store};

/// The value of each function at (x, t).
#[inline]
pub fn values<K: Kernel, const D: usize, const N: usize>(x: [f64; D], t: f64) -> [K::Number; N] {
    let mut values = [K::Number::default(); N];
    K::values(&mut Point { x, t, values: &mut values, gradients: &mut [] });
    values
}

/// The gradient of each function at (x, t).
#[inline]
pub fn gradients<K: Kernel, const D: usize, const N: usize>(x: [f64; D], t: f64) -> [[K::Number; D]; N] {
    let mut values = [K::Number::default(); N];
    let mut gradients = [[K::Number::default(); D]; N];
    K::values_and_gradients(&mut Point { x, t, values: &mut values, gradients: &mut gradients });
    gradients
}

struct Point<'a, T, const D: usize> {
    x: [f64; D],
    t: f64,
    values: &'a mut [T],
    /// Empty when only values are wanted.
    gradients: &'a mut [[T; D]],
}

impl<T: Number, const D: usize> Outputs for Point<'_, T, D> {
    #[inline(always)]
    fn factors<K: Kernel>(&mut self, axis: usize, functions: &[usize]) {
        K::recurrence(&mut Registers {
            simd: Scalar::new(),
            complex: T::COMPLEX,
            x: self.x[axis],
            t: self.t,
            target: Factors { point: self, axis, functions },
        });
    }

    #[inline(always)]
    fn product(&mut self, to: usize, left: usize, right: usize) {
        self.values[to] = self.values[left] * self.values[right];
    }

    #[inline(always)]
    fn zero_derivative(&mut self, axis: usize, to: usize) {
        self.gradients[to][axis] = T::default();
    }

    #[inline(always)]
    fn scaled_derivative(&mut self, axis: usize, to: usize, factor: f64, from: usize) {
        self.gradients[to][axis] = self.values[from] * factor;
    }

    #[inline(always)]
    fn product_derivative(&mut self, axis: usize, to: usize, left: usize, right: usize) {
        self.gradients[to][axis] = self.gradients[left][axis] * self.values[right];
    }
}

/// Where the factors along one axis go.
struct Factors<'a, 'b, T, const D: usize> {
    point: &'a mut Point<'b, T, D>,
    axis: usize,
    functions: &'a [usize],
}

impl<T: Number, const D: usize> Store<Scalar> for Factors<'_, '_, T, D> {
    #[inline(always)]
    fn store(&mut self, n: usize, v: [f64; 2], w: [f64; 2]) {
        let j = self.functions[n];
        self.point.values[j] = T::from_parts(v);
        if let Some(gradient) = self.point.gradients.get_mut(j) {
            gradient[self.axis] = T::from_parts(w);
        }
    }
}
