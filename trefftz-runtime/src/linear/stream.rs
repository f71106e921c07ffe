//! Products of one block with one vector, for blocks that come from memory and are used once.
//!
//! They ask for the data well before they need it, which faer's kernels do not. That brings them
//! from about two thirds of the memory's speed to all of it.

use num_complex::{Complex32, Complex64};

/// With so many vectors, one matrix product is faster than a pass for each.
pub(super) const MANY_VECTORS: usize = 4;

/// Asks the processor to fetch the bytes a little past `item`. The address need not be valid.
#[inline(always)]
pub(super) fn prefetch<T>(item: &T) {
    crate::prefetch::ahead_of(item, 3072);
}

/// The vectors of y += M x.
pub(crate) struct Operands<'a, T> {
    pub y: &'a mut [T],
    pub x: &'a [T],
}

/// One pass over a block M.
pub(crate) struct Pass<'a, T> {
    pub column_count: usize,
    /// Each column, from its first nonzero row to the last row.
    pub column: &'a dyn Fn(usize) -> &'a [T],
    /// For y += M x.
    pub plain: Option<Operands<'a, T>>,
    /// For y += Mᵀ x.
    pub transposed: Option<Operands<'a, T>>,
}

pub(crate) trait Stream: Sized {
    fn run(pass: Pass<'_, Self>);

    /// y += x, and y ← x, for slices so short that a plain loop would spend its time on their tails.
    fn add_short<S: pulp::Simd>(simd: S, y: &mut [Self], x: &[Self]);
    fn copy_short<S: pulp::Simd>(simd: S, y: &mut [Self], x: &[Self]);
}

/// Implements [`Stream`] with pulp's operations for one precision.
macro_rules! stream {
    ($element:ty, $split:ident, $split_mut:ident, $splat:ident, $mul_add:ident, $add:ident, $sum:ident,
     $load:ident, $store:ident) => {
        impl Stream for $element {
            fn run(pass: Pass<'_, Self>) {
                pulp::Arch::new().dispatch(pass);
            }

            #[inline(always)]
            fn add_short<S: pulp::Simd>(simd: S, y: &mut [Self], x: &[Self]) {
                let (ys, last_ys) = S::$split_mut(y);
                let (xs, last_xs) = S::$split(x);
                for (y, &x) in ys.iter_mut().zip(xs) {
                    *y = simd.$add(*y, x);
                }
                let last = simd.$add(simd.$load(last_ys), simd.$load(last_xs));
                simd.$store(last_ys, last);
            }

            #[inline(always)]
            fn copy_short<S: pulp::Simd>(simd: S, y: &mut [Self], x: &[Self]) {
                let (ys, last_ys) = S::$split_mut(y);
                let (xs, last_xs) = S::$split(x);
                // Adding zero keeps the compiler from calling `memcpy`.
                for (y, &x) in ys.iter_mut().zip(xs) {
                    *y = simd.$add(x, simd.$splat(<$element>::ZERO));
                }
                simd.$store(last_ys, simd.$load(last_xs));
            }
        }

        impl pulp::WithSimd for Pass<'_, $element> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(mut self, simd: S) {
                for j in 0..self.column_count {
                    let column = (self.column)(j);
                    let (body, tail) = S::$split(column);
                    if let Some(Operands { y, x }) = &mut self.plain {
                        let first = y.len() - column.len();
                        let (ys, last_ys) = S::$split_mut(&mut y[first..]);
                        let factor = simd.$splat(x[j]);
                        for (y, a) in ys.iter_mut().zip(body) {
                            prefetch(a);
                            *y = simd.$mul_add(*a, factor, *y);
                        }
                        for (y, a) in last_ys.iter_mut().zip(tail) {
                            *y += a * x[j];
                        }
                    }
                    if let Some(Operands { y, x }) = &mut self.transposed {
                        let (xs, last_xs) = S::$split(&x[x.len() - column.len()..]);
                        // Two sums take turns, so that no addition waits for the one before it.
                        let mut sums = [simd.$splat(<$element>::ZERO); 2];
                        for (a, &x) in body.iter().zip(xs) {
                            prefetch(a);
                            sums = [sums[1], simd.$mul_add(*a, x, sums[0])];
                        }
                        y[j] += simd.$sum(simd.$add(sums[0], sums[1]));
                        for (a, x) in tail.iter().zip(last_xs) {
                            y[j] += a * x;
                        }
                    }
                }
            }
        }
    };
}

stream!(
    Complex64,
    as_simd_c64s,
    as_mut_simd_c64s,
    splat_c64s,
    mul_add_e_c64s,
    add_c64s,
    reduce_sum_c64s,
    partial_load_c64s,
    partial_store_c64s
);
stream!(
    Complex32,
    as_simd_c32s,
    as_mut_simd_c32s,
    splat_c32s,
    mul_add_e_c32s,
    add_c32s,
    reduce_sum_c32s,
    partial_load_c32s,
    partial_store_c32s
);

/// y += the block, or its transpose, times x. The block is stored by columns.
pub(super) fn add_product<T: Stream>(y: &mut [T], block: faer::MatRef<'_, T>, transpose: bool, x: &[T]) {
    let block = block.try_as_col_major().expect("blocks are stored by columns");
    let column = |j: usize| block.col(j).as_slice();
    let mut pass = Pass { column_count: block.ncols(), column: &column, plain: None, transposed: None };
    if transpose {
        pass.transposed = Some(Operands { y, x });
    } else {
        pass.plain = Some(Operands { y, x });
    }
    T::run(pass);
}
