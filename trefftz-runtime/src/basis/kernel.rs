//! The vocabulary of generated code.
//!
//! A kernel is straight-line code with one statement per output. It is generic over what a
//! statement acts on: a number for one point, or planes of numbers for a batch.

use std::ops::Mul;

use num_complex::Complex64;

/// The values of a basis: complex for the Schrödinger equation and real for the heat equation.
pub trait Number: Copy + Default + Mul<Output = Self> + Mul<f64, Output = Self> {
    /// Whether there is an imaginary part.
    const COMPLEX: bool;
    /// The real numbers that it has.
    const PARTS: usize = if Self::COMPLEX { 2 } else { 1 };

    /// The number with these real and imaginary parts.
    fn from_parts(parts: [f64; 2]) -> Self;
}

impl Number for Complex64 {
    const COMPLEX: bool = true;

    #[inline]
    fn from_parts([re, im]: [f64; 2]) -> Self {
        Self::new(re, im)
    }
}

impl Number for f64 {
    const COMPLEX: bool = false;

    #[inline]
    fn from_parts([re, _]: [f64; 2]) -> Self {
        re
    }
}

/// What the macro generates for one basis.
pub trait Kernel {
    /// The type of a value.
    type Number: Number;
    /// The number of functions.
    const COUNT: usize;

    /// Computes and stores the factors of degree 0 to 2p along one axis.
    fn recurrence<A: Axis>(axis: &mut A);
    /// Writes every value.
    fn values<O: Outputs>(out: &mut O);
    /// Writes every value and every derivative.
    fn values_and_gradients<O: Outputs>(out: &mut O);
}

/// Arithmetic on the factors along one axis, at as many points as a register holds.
pub trait Axis {
    /// A factor's value at those points.
    type Value: Copy;

    /// The real constant `c`.
    fn constant(&self, c: f64) -> Self::Value;
    /// `a + b`.
    fn add(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// `c a`.
    fn scale(&self, c: f64, a: Self::Value) -> Self::Value;
    /// x v + it w, or x v + 2t w for heat. If v is the solution that starts as f, and w its
    /// derivative, this is the solution that starts as x f.
    fn raise(&self, v: Self::Value, w: Self::Value) -> Self::Value;
    /// Records the factor `v` of degree `n`, and its derivative `w`.
    fn store(&mut self, n: usize, v: Self::Value, w: Self::Value);
}

/// The values `b[j]` and their derivatives ∂ along `axis`. Operands have lower indices than `to`.
pub trait Outputs {
    /// Runs the recurrence along `axis`; the factor of degree n is `b[functions[n]]`.
    fn factors<K: Kernel>(&mut self, axis: usize, functions: &[usize]);
    /// `b[to] = b[left] b[right]`.
    fn product(&mut self, to: usize, left: usize, right: usize);
    /// `∂b[to] = 0`.
    fn zero_derivative(&mut self, axis: usize, to: usize);
    /// `∂b[to] = factor b[from]`.
    fn scaled_derivative(&mut self, axis: usize, to: usize, factor: f64, from: usize);
    /// `∂b[to] = ∂b[left] b[right]`.
    fn product_derivative(&mut self, axis: usize, to: usize, left: usize, right: usize);
}
