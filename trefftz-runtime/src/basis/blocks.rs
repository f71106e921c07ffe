//! Runs a kernel whole on blocks of eight points, and writes each block in one piece.

use std::marker::PhantomData;

use pulp::{Arch, Simd, WithSimd};

use super::kernel::{Kernel, Number, Outputs};
use super::lanes;
use super::recurrence::{Registers, Store};
use crate::prefetch;

/// One real number at each of the eight points of a block. It fills one line of the cache.
///
/// The method `block_gradients(x, t, blocks)` of a basis with an order `p` writes these. All that belongs to a block lies
/// together, so the output is written from start to end, which is about as fast as filling it at any number of points.
///
/// With N functions in D dimensions, a block has (1 + D) N numbers: the values, and then the derivatives along each axis.
/// A complex number is two entries, with the real part first. So for the Schrödinger equation, part `part` of function j at
/// point q is `blocks[((q / 8 * (1 + D) + k) * N + j) * 2 + part].0[q % 8]`, where k is 0 for the value and 1 + `axis` for a
/// derivative. The last block is filled up with the results at x = 0 and t = 0. It panics unless `blocks` has that length.
///
/// ```
/// use trefftz_runtime::basis::Lanes;
/// use trefftz_runtime::prelude::*;
///
/// let basis = trefftz_basis!(d = 1, p = 1); // 1, x, x² + it
/// let x = [2.0, 3.0];
/// let mut blocks = vec![Lanes::default(); x.len().div_ceil(8) * (1 + 1) * 3 * 2];
/// basis.block_gradients([&x], &[0.5, 0.25], &mut blocks);
/// assert_eq!(blocks[2 * 2].0[..2], [4.0, 9.0]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; POINTS]);

const POINTS: usize = 8;

/// The body of `block_gradients`.
pub fn block_gradients<K: Kernel, const D: usize>(x: &[&[f64]; D], t: &[f64], blocks: &mut [Lanes]) {
    let size = (1 + D) * K::COUNT * K::Number::PARTS;
    assert!(x.iter().all(|x| x.len() == t.len()), "each slice of `x` must be as long as `t`");
    assert_eq!(blocks.len(), t.len().div_ceil(POINTS) * size, "`blocks` has the wrong length");
    let arch = Arch::new();
    for (index, out) in blocks.chunks_exact_mut(size).enumerate() {
        let of_block = |all: &[f64]| {
            let rest = &all[index * POINTS..];
            rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|q| rest.get(q).copied().unwrap_or(0.0)))
        };
        run(arch, Block::<K, D> { kernel: PhantomData, x: x.map(of_block), t: of_block(t), out });
    }
}

/// A call keeps the kernel out of the loop, whose optimisation would dominate the compile time.
#[inline(never)]
fn run<K: Kernel, const D: usize>(arch: Arch, block: Block<'_, K, D>) {
    arch.dispatch(block);
}

struct Block<'a, K, const D: usize> {
    kernel: PhantomData<K>,
    x: [[f64; POINTS]; D],
    t: [f64; POINTS],
    out: &'a mut [Lanes],
}

impl<K: Kernel, const D: usize> WithSimd for Block<'_, K, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // With a length that is known, no index needs a check.
        let out = &mut self.out[..(1 + D) * K::COUNT * K::Number::PARTS];
        for register in 0..POINTS / S::F64_LANES {
            let q = register * S::F64_LANES;
            let block = Block::<K, D> { kernel: PhantomData, x: self.x, t: self.t, out };
            K::values_and_gradients(&mut Pass { simd, q, block });
        }
    }
}

/// The outputs at the register of points that starts at `q`. The compiler sees that what it reads back is still at hand.
struct Pass<'a, S, K, const D: usize> {
    simd: S,
    q: usize,
    block: Block<'a, K, D>,
}

impl<S: Simd, K: Kernel, const D: usize> Pass<'_, S, K, D> {
    /// The position among the numbers of a derivative.
    const fn derivative(axis: usize, j: usize) -> usize {
        (1 + axis) * K::COUNT + j
    }

    #[inline(always)]
    fn get(&self, number: usize) -> [S::f64s; 2] {
        let entries = &self.block.out[K::Number::PARTS * number..];
        [lanes::load::<S>(&entries[0].0, self.q), lanes::load::<S>(&entries[K::Number::PARTS - 1].0, self.q)]
    }

    #[inline(always)]
    fn set(&mut self, number: usize, [re, im]: [S::f64s; 2]) {
        self.set_part(K::Number::PARTS * number, re);
        if K::Number::COMPLEX {
            self.set_part(2 * number + 1, im);
        }
    }

    #[inline(always)]
    fn set_part(&mut self, entry: usize, part: S::f64s) {
        // The stores of the next block would otherwise wait for their lines.
        prefetch::ahead_of(&self.block.out[entry], size_of_val(self.block.out));
        lanes::store::<S>(&mut self.block.out[entry].0, self.q, part);
    }

    #[inline(always)]
    fn multiply(&mut self, to: usize, left: usize, right: usize) {
        self.set(to, lanes::product::<S, K::Number>(self.simd, self.get(left), self.get(right)));
    }
}

impl<S: Simd, K: Kernel, const D: usize> Outputs for Pass<'_, S, K, D> {
    #[inline(always)]
    fn factors<L: Kernel>(&mut self, axis: usize, functions: &[usize]) {
        L::recurrence(&mut Registers {
            simd: self.simd,
            complex: K::Number::COMPLEX,
            x: lanes::load::<S>(&self.block.x[axis], self.q),
            t: lanes::load::<S>(&self.block.t, self.q),
            target: (self, axis, functions),
        });
    }

    #[inline(always)]
    fn product(&mut self, to: usize, left: usize, right: usize) {
        self.multiply(to, left, right);
    }

    #[inline(always)]
    fn zero_derivative(&mut self, axis: usize, to: usize) {
        self.set(Self::derivative(axis, to), [self.simd.splat_f64s(0.0); 2]);
    }

    #[inline(always)]
    fn scaled_derivative(&mut self, axis: usize, to: usize, factor: f64, from: usize) {
        let (simd, [re, im]) = (self.simd, self.get(from));
        let factor = simd.splat_f64s(factor);
        self.set(Self::derivative(axis, to), [simd.mul_f64s(factor, re), simd.mul_f64s(factor, im)]);
    }

    #[inline(always)]
    fn product_derivative(&mut self, axis: usize, to: usize, left: usize, right: usize) {
        self.multiply(Self::derivative(axis, to), Self::derivative(axis, left), right);
    }
}

/// Stores the factors along a given axis as the given functions.
impl<S: Simd, K: Kernel, const D: usize> Store<S> for (&mut Pass<'_, S, K, D>, usize, &[usize]) {
    #[inline(always)]
    fn store(&mut self, n: usize, v: [S::f64s; 2], w: [S::f64s; 2]) {
        let (pass, axis, j) = (&mut *self.0, self.1, self.2[n]);
        pass.set(j, v);
        pass.set(Pass::<S, K, D>::derivative(axis, j), w);
    }
}
