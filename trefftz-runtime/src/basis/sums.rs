//! Runs the kernel of an operator's basis, at one point or on a batch.
//!
//! Such a kernel is straight-line code in real arithmetic. Its outputs are *planes*: function j, or in a complex basis its
//! real part 2j and its imaginary part 2j + 1. For one point a small kernel is inlined. For a batch each is one SIMD pass,
//! which is compiled once for all bases. No multiplication is fused with an addition, so both give equal numbers.

use pulp::{Arch, Simd, WithSimd};

use super::kernel::Number;
use super::lanes::{self, Product};
use crate::prefetch;

/// What the macro generates for one basis.
pub trait Kernel {
    /// The type of a value.
    type Number: Number;
    /// An array with a number for each monomial.
    type Monomials: Numbers;
    /// The number of functions.
    const COUNT: usize;

    /// Writes every monomial and every value.
    fn values<S: Sums>(out: &mut S);
    /// Writes the derivatives along each axis in turn, from the values.
    fn gradients<S: Sums>(out: &mut S);
    /// Writes the derivatives by t, if there is a time.
    fn time_derivatives<S: Sums>(_out: &mut S) {}
}

/// Weights, each with the index of what it multiplies.
type Terms = [(f64, u16)];

/// The statements of a kernel.
pub trait Sums {
    /// Monomial `to` is monomial `from` times a `variable`: an axis, or d for time.
    fn monomial(&mut self, to: usize, from: usize, variable: usize);
    /// Plane `to` of the values is a sum of monomials.
    fn value(&mut self, to: usize, terms: &Terms);
    /// Plane `to` of the derivatives is a sum of planes of the values.
    fn derivative(&mut self, to: usize, terms: &Terms);
}

/// An array of `f64`.
pub trait Numbers {
    /// Each is zero.
    fn zeros() -> Self;
    /// All of them.
    fn flat(&mut self) -> &mut [f64];
    /// Lends `W` times as many, on the stack.
    fn with_room<const W: usize>(borrower: &mut dyn FnMut(&mut [f64]));
}

impl<const N: usize> Numbers for [f64; N] {
    #[inline(always)]
    fn zeros() -> Self {
        [0.0; N]
    }

    #[inline(always)]
    fn flat(&mut self) -> &mut [f64] {
        self
    }

    #[inline(never)]
    fn with_room<const W: usize>(borrower: &mut dyn FnMut(&mut [f64])) {
        #[repr(align(64))]
        struct Aligned<T>(T);
        borrower(Aligned([[0.0; N]; W]).0.as_flattened_mut());
    }
}

/// The value of each function at (x, t).
#[inline]
pub fn values<K: Kernel, const D: usize, const N: usize>(x: [f64; D], t: f64) -> [K::Number; N] {
    let point = Point::<K, D, N>::with_values(x, t);
    std::array::from_fn(|j| K::Number::from_parts(point.values[j]))
}

/// The gradient of each function at (x, t).
#[inline]
pub fn gradients<K: Kernel, const D: usize, const N: usize>(x: [f64; D], t: f64) -> [[K::Number; D]; N] {
    let mut point = Point::<K, D, N>::with_values(x, t);
    if const { is_large::<K>() } {
        K::gradients(&mut Calls(&mut point));
    } else {
        K::gradients(&mut point);
    }
    std::array::from_fn(|j| std::array::from_fn(|axis| K::Number::from_parts(point.derivatives[axis][j])))
}

/// The derivative by t of each function at (x, t).
#[inline]
pub fn time_derivatives<K: Kernel, const D: usize, const N: usize>(x: [f64; D], t: f64) -> [K::Number; N] {
    let mut point = Point::<K, D, N>::with_values(x, t);
    if const { is_large::<K>() } {
        K::time_derivatives(&mut Calls(&mut point));
    } else {
        K::time_derivatives(&mut point);
    }
    std::array::from_fn(|j| K::Number::from_parts(point.derivatives[0][j]))
}

/// Every index is a constant once inlined, which leaves bare arithmetic.
struct Point<K: Kernel, const D: usize, const N: usize> {
    x: [f64; D],
    t: f64,
    monomials: K::Monomials,
    values: [[f64; 2]; N],
    derivatives: [[[f64; 2]; N]; D],
}

impl<K: Kernel, const D: usize, const N: usize> Point<K, D, N> {
    #[inline(always)]
    fn with_values(x: [f64; D], t: f64) -> Self {
        let mut point =
            Self { x, t, monomials: Numbers::zeros(), values: [[0.0; 2]; N], derivatives: [[[0.0; 2]; N]; D] };
        point.monomials.flat()[0] = 1.0;
        if const { is_large::<K>() } {
            K::values(&mut Calls(&mut point));
        } else {
            K::values(&mut point);
        }
        point
    }
}

#[inline(always)]
fn sum(terms: &Terms, operand: impl Fn(usize) -> f64) -> f64 {
    let [(weight, from), rest @ ..] = terms else { return 0.0 };
    let mut sum = weight * operand(usize::from(*from));
    for &(weight, from) in rest {
        sum += weight * operand(from.into());
    }
    sum
}

impl<K: Kernel, const D: usize, const N: usize> Sums for Point<K, D, N> {
    #[inline(always)]
    fn monomial(&mut self, to: usize, from: usize, variable: usize) {
        let monomials = self.monomials.flat();
        monomials[to] = monomials[from] * if variable < D { self.x[variable] } else { self.t };
    }

    #[inline(always)]
    fn value(&mut self, to: usize, terms: &Terms) {
        let monomials = &*self.monomials.flat();
        self.values[to / K::Number::PARTS][to % K::Number::PARTS] = sum(terms, |from| monomials[from]);
    }

    #[inline(always)]
    fn derivative(&mut self, to: usize, terms: &Terms) {
        let parts = K::Number::PARTS;
        self.derivatives[to / parts / N][to / parts % N][to % parts] =
            sum(terms, |from| self.values[from / parts][from % parts]);
    }
}

/// Whether inlining its statements would take the compiler more than about a second.
const fn is_large<K: Kernel>() -> bool {
    K::COUNT * K::Number::PARTS + size_of::<K::Monomials>() / size_of::<f64>() > 300
}

/// Makes a call of each statement.
struct Calls<'a, S>(&'a mut S);

impl<S: Sums> Sums for Calls<'_, S> {
    #[inline(never)]
    fn monomial(&mut self, to: usize, from: usize, variable: usize) {
        self.0.monomial(to, from, variable);
    }

    #[inline(never)]
    fn value(&mut self, to: usize, terms: &Terms) {
        self.0.value(to, terms);
    }

    #[inline(never)]
    fn derivative(&mut self, to: usize, terms: &Terms) {
        self.0.derivative(to, terms);
    }
}

/// The bytes that the monomials of a tile of points may take, unless it is a single register.
const TILE_BYTES: usize = 128 << 10;

/// The body of `batch_values`.
pub fn batch_values<K: Kernel>(x: &[&[f64]], t: Option<&[f64]>, values: &mut [f64]) {
    let m = x[0].len();
    assert!(x.iter().chain(&t).all(|x| x.len() == m), "the slices of coordinates must have one length");
    assert_eq!(values.len(), K::Number::PARTS * K::COUNT * m, "`values` has the wrong length");
    let mut fill = |monomials: &mut [f64]| fill_values::<K>(x, t, values, monomials);
    // A wide tile needs fewer calls, but takes time to clear.
    match m.next_power_of_two().max(32).min(TILE_BYTES / size_of::<K::Monomials>()) {
        ..32 => K::Monomials::with_room::<8>(&mut fill),
        32..64 => K::Monomials::with_room::<32>(&mut fill),
        64..128 => K::Monomials::with_room::<64>(&mut fill),
        _ => K::Monomials::with_room::<128>(&mut fill),
    }
}

/// Tile by tile, with room for the `monomials` of one.
fn fill_values<K: Kernel>(x: &[&[f64]], t: Option<&[f64]>, values: &mut [f64], monomials: &mut [f64]) {
    let m = x[0].len();
    let width = size_of_val(monomials) / size_of::<K::Monomials>();
    monomials[..width].fill(1.0);
    // Tiles of one size leave no short one at the end.
    let tiles = m.div_ceil(width);
    let length = m.div_ceil(tiles.max(1)).next_multiple_of(lanes::WIDEST).min(m);
    let mut batch = Batch { arch: arch(m), x, t, m, start: 0, length, monomials, width, values, derivatives: &mut [] };
    for tile in 0..tiles {
        batch.start = (tile * length).min(m - length);
        K::values(&mut batch);
    }
}

/// The body of `batch_gradients`.
pub fn batch_gradients<K: Kernel>(x: &[&[f64]], t: Option<&[f64]>, values: &mut [f64], gradients: &mut [f64]) {
    assert_eq!(gradients.len(), x.len() * values.len(), "`gradients` has the wrong length");
    batch_values::<K>(x, t, values);
    K::gradients(&mut Batch::for_derivatives(x[0].len(), values, gradients));
}

/// The body of `batch_time_derivatives`.
pub fn batch_time_derivatives<K: Kernel>(x: &[&[f64]], t: &[f64], values: &mut [f64], derivatives: &mut [f64]) {
    assert_eq!(derivatives.len(), values.len(), "`derivatives` has the wrong length");
    batch_values::<K>(x, Some(t), values);
    K::time_derivatives(&mut Batch::for_derivatives(t.len(), values, derivatives));
}

fn arch(points: usize) -> Arch {
    if points < lanes::WIDEST { Arch::Scalar } else { Arch::new() }
}

struct Batch<'a> {
    arch: Arch,
    x: &'a [&'a [f64]],
    t: Option<&'a [f64]>,
    /// All points.
    m: usize,
    /// The first point of the tile at hand, and their number.
    start: usize,
    length: usize,
    /// `width` numbers for each.
    monomials: &'a mut [f64],
    width: usize,
    values: &'a mut [f64],
    derivatives: &'a mut [f64],
}

impl<'a> Batch<'a> {
    fn for_derivatives(m: usize, values: &'a mut [f64], derivatives: &'a mut [f64]) -> Self {
        Self {
            arch: arch(m),
            x: &[],
            t: None,
            m,
            start: 0,
            length: m,
            monomials: &mut [],
            width: 0,
            values,
            derivatives,
        }
    }
}

impl Sums for Batch<'_> {
    #[inline(never)]
    fn monomial(&mut self, to: usize, from: usize, variable: usize) {
        let (earlier, to) = self.monomials.split_at_mut(to * self.width);
        let variable = self.x.get(variable).copied().or(self.t).unwrap_or_default();
        let (left, right) = (&earlier[from * self.width..][..self.length], &variable[self.start..][..self.length]);
        self.arch.dispatch(Product { complex: false, to: &mut to[..self.length], left, right });
    }

    #[inline(never)]
    fn value(&mut self, to: usize, terms: &Terms) {
        let to = &mut self.values[to * self.m + self.start..][..self.length];
        self.arch.dispatch(Sum { to, terms, operands: self.monomials, stride: self.width, ahead: 2 * self.m });
    }

    #[inline(never)]
    fn derivative(&mut self, to: usize, terms: &Terms) {
        let to = &mut self.derivatives[to * self.m..][..self.m];
        self.arch.dispatch(Sum { to, terms, operands: self.values, stride: self.m, ahead: 256 });
    }
}

/// One statement on a plane that is at least one register long. Its operands start `stride` apart.
struct Sum<'a> {
    to: &'a mut [f64],
    terms: &'a Terms,
    operands: &'a [f64],
    stride: usize,
    /// What will soon be written lies so many numbers later.
    ahead: usize,
}

impl Sum<'_> {
    /// On `R` registers from point `q`, of which the last ends at `end`. So it may overlap the one before.
    #[inline(always)]
    fn registers<S: Simd, const R: usize>(&mut self, simd: S, q: usize, end: usize) {
        let lanes = S::F64_LANES;
        let (whole, last) = (q..q + (R - 1) * lanes, end - lanes);
        for k in (0..R * lanes).step_by(lanes::WIDEST) {
            prefetch::ahead_of(&self.to[q], (self.ahead + k) * size_of::<f64>());
        }
        // Adding to −0 changes no number, not even a zero's sign.
        let mut sums = [simd.splat_f64s(if self.terms.is_empty() { 0.0 } else { -0.0 }); R];
        for &(weight, from) in self.terms {
            let plane = &self.operands[usize::from(from) * self.stride..][..end];
            let add = |sum, operand| simd.add_f64s(sum, simd.mul_f64s(simd.splat_f64s(weight), operand));
            let operands = S::as_simd_f64s(&plane[whole.clone()]).0;
            for k in 0..R - 1 {
                sums[k] = add(sums[k], operands[k]);
            }
            sums[R - 1] = add(sums[R - 1], lanes::load::<S>(plane, last));
        }
        S::as_mut_simd_f64s(&mut self.to[whole]).0.copy_from_slice(&sums[..R - 1]);
        lanes::store::<S>(self.to, last, sums[R - 1]);
    }
}

impl WithSimd for Sum<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (length, lanes) = (self.to.len(), S::F64_LANES);
        let mut q = 0;
        while q + 8 * lanes < length {
            self.registers::<S, 8>(simd, q, q + 8 * lanes);
            q += 8 * lanes;
        }
        match (length - q).div_ceil(lanes) {
            0 => {}
            1 => self.registers::<S, 1>(simd, q, length),
            2 => self.registers::<S, 2>(simd, q, length),
            3 => self.registers::<S, 3>(simd, q, length),
            4 => self.registers::<S, 4>(simd, q, length),
            5 => self.registers::<S, 5>(simd, q, length),
            6 => self.registers::<S, 6>(simd, q, length),
            7 => self.registers::<S, 7>(simd, q, length),
            _ => self.registers::<S, 8>(simd, q, length),
        }
    }
}
