//! Runs a kernel on a batch of points, in SIMD lanes chosen at run time.
//!
//! The recurrence along an axis runs in registers. Every other statement is one pass over a
//! function's planes, which reads its operands from the output. So stores are contiguous, no
//! scratch space is needed, and a statement compiles to one call however large the basis is.
//! Small bases, where those calls would show, go to [`fused`] instead.

use std::marker::PhantomData;
use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::fused::{self, Fused};
use super::kernel::{Kernel, Number, Outputs};
use super::lanes::{self, Product, Scale};
use super::recurrence::{Registers, Store};

/// The body of `batch_values`.
pub fn batch_values<K: Kernel>(x: &[&[f64]], t: &[f64], values: &mut [f64]) {
    K::values(&mut Batch::new(K::COUNT, K::Number::COMPLEX, x, t, values, None));
}

/// The body of `batch_gradients`.
pub fn batch_gradients<K: Kernel, const D: usize>(
    x: &[&[f64]; D],
    t: &[f64],
    values: &mut [f64],
    gradients: &mut [f64],
) {
    let mut batch = Batch::new(K::COUNT, K::Number::COMPLEX, x, t, values, Some(gradients));
    // In one dimension the recurrence is the whole kernel, so there is nothing to fuse.
    if const { D > 1 && K::COUNT <= fused::CAPACITY } && fused::suits(t.len()) {
        let (values, gradients) = (&mut *batch.values, &mut *batch.gradients);
        if batch.arch.dispatch(Fused::<K> { kernel: PhantomData, x, t, values, gradients }) {
            return;
        }
    }
    K::values_and_gradients(&mut batch);
}

struct Batch<'a> {
    arch: Arch,
    complex: bool,
    count: usize,
    /// The length of one function's planes together.
    stride: usize,
    x: &'a [&'a [f64]],
    t: &'a [f64],
    values: &'a mut [f64],
    /// Empty when only values are wanted.
    gradients: &'a mut [f64],
}

impl<'a> Batch<'a> {
    fn new(
        count: usize,
        complex: bool,
        x: &'a [&'a [f64]],
        t: &'a [f64],
        values: &'a mut [f64],
        gradients: Option<&'a mut [f64]>,
    ) -> Self {
        let m = t.len();
        let stride = if complex { 2 * m } else { m };
        for x in x {
            assert_eq!(x.len(), m, "each slice of `x` must be as long as `t`");
        }
        assert_eq!(values.len(), count * stride, "`values` has the wrong length");
        if let Some(gradients) = &gradients {
            assert_eq!(gradients.len(), x.len() * values.len(), "`gradients` has the wrong length");
        }
        let arch = if m < lanes::WIDEST { Arch::Scalar } else { Arch::new() };
        Self { arch, complex, count, stride, x, t, values, gradients: gradients.unwrap_or_default() }
    }

    /// Where function `j` lies in `values`.
    fn value(&self, j: usize) -> Range<usize> {
        j * self.stride..(j + 1) * self.stride
    }

    /// Where its derivative along `axis` lies in `gradients`.
    fn derivative(&self, axis: usize, j: usize) -> Range<usize> {
        self.value(axis * self.count + j)
    }
}

impl Outputs for Batch<'_> {
    #[inline(never)]
    fn factors<K: Kernel>(&mut self, axis: usize, functions: &[usize]) {
        let size = self.values.len();
        self.arch.dispatch(Factors::<K> {
            kernel: PhantomData,
            x: self.x[axis],
            t: self.t,
            functions,
            values: self.values,
            derivatives: self.gradients.get_mut(axis * size..(axis + 1) * size).unwrap_or_default(),
        });
    }

    #[inline(never)]
    fn product(&mut self, to: usize, left: usize, right: usize) {
        let (to, left, right) = (self.value(to), self.value(left), self.value(right));
        let (earlier, to) = self.values[..to.end].split_at_mut(to.start);
        let (left, right) = (&earlier[left], &earlier[right]);
        self.arch.dispatch(Product { complex: self.complex, to, left, right });
    }

    #[inline(never)]
    fn zero_derivative(&mut self, axis: usize, to: usize) {
        let to = self.derivative(axis, to);
        self.gradients[to].fill(0.0);
    }

    #[inline(never)]
    fn scaled_derivative(&mut self, axis: usize, to: usize, factor: f64, from: usize) {
        let (to, from) = (self.derivative(axis, to), self.value(from));
        self.arch.dispatch(Scale { to: &mut self.gradients[to], factor, from: &self.values[from] });
    }

    #[inline(never)]
    fn product_derivative(&mut self, axis: usize, to: usize, left: usize, right: usize) {
        let (to, left, right) = (self.derivative(axis, to), self.derivative(axis, left), self.value(right));
        let (earlier, to) = self.gradients[..to.end].split_at_mut(to.start);
        let (left, right) = (&earlier[left], &self.values[right]);
        self.arch.dispatch(Product { complex: self.complex, to, left, right });
    }
}

/// The recurrence along one axis, at every point.
struct Factors<'a, K> {
    kernel: PhantomData<K>,
    x: &'a [f64],
    t: &'a [f64],
    functions: &'a [usize],
    values: &'a mut [f64],
    /// Empty when only values are wanted.
    derivatives: &'a mut [f64],
}

impl<K: Kernel> WithSimd for Factors<'_, K> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for q in lanes::starts::<S>(&self.values[..self.t.len()]) {
            K::recurrence(&mut Registers {
                simd,
                complex: K::Number::COMPLEX,
                x: lanes::load::<S>(self.x, q),
                t: lanes::load::<S>(self.t, q),
                target: (&mut self, q),
            });
        }
    }
}

/// Stores the register that starts at a given point.
impl<S: Simd, K: Kernel> Store<S> for (&mut Factors<'_, K>, usize) {
    #[inline(always)]
    fn store(&mut self, n: usize, v: [S::f64s; 2], w: [S::f64s; 2]) {
        let (factors, q) = (&mut *self.0, self.1);
        let (j, m) = (factors.functions[n], factors.t.len());
        lanes::store_number::<S, K::Number>(factors.values, m, j, q, v);
        if !factors.derivatives.is_empty() {
            lanes::store_number::<S, K::Number>(factors.derivatives, m, j, q, w);
        }
    }
}
