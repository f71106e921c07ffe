//! Products of one block with one vector, for blocks that come from memory and are used once.
//!
//! They ask for the data well before they need it. Measured against faer's kernels, which do not,
//! that brings them from about half of the memory's speed to most of it.

use faer::MatRef;
use num_complex::{Complex32, Complex64};

/// Asks the processor to fetch the bytes a little past `item`. The address need not be valid.
#[inline(always)]
pub(super) fn prefetch<T>(item: &T, bytes_ahead: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            std::ptr::from_ref(item).cast::<i8>().wrapping_add(bytes_ahead),
        );
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (item, bytes_ahead);
}

/// How far ahead to ask.
pub(super) const AHEAD: usize = 3072;

/// Which product of a block that is stored by columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Plain,
    Transposed,
    /// The block is symmetric, and only its lower triangle is read.
    Symmetric,
}

pub(crate) trait Stream: Sized {
    /// y ← the viewed block times x.
    fn stream(y: &mut [Self], block: MatRef<'_, Self>, view: View, x: &[Self]);
}

struct Product<'a, T> {
    y: &'a mut [T],
    block: MatRef<'a, T>,
    view: View,
    x: &'a [T],
}

/// Implements [`Stream`] with pulp's operations for one precision.
macro_rules! stream {
    ($element:ty, $split:ident, $split_mut:ident, $splat:ident, $mul_add:ident, $add:ident, $sum:ident) => {
        impl Stream for $element {
            fn stream(y: &mut [Self], block: MatRef<'_, Self>, view: View, x: &[Self]) {
                y.fill(Self::ZERO);
                pulp::Arch::new().dispatch(Product { y, block, view, x });
            }
        }

        impl pulp::WithSimd for Product<'_, $element> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, simd: S) {
                let Self { y, block, view, x } = self;
                let block = block.try_as_col_major().expect("blocks are stored by columns");
                let stride = block.col_stride() as usize * size_of::<$element>();
                // Whole columns ahead, so that a triangle's gaps are not fetched.
                let ahead = AHEAD.next_multiple_of(stride.max(1));
                for j in 0..block.ncols() {
                    let (column, first) = (block.col(j).as_slice(), if view == View::Symmetric { j + 1 } else { 0 });
                    let (body, tail) = S::$split(&column[first..]);
                    if view != View::Transposed {
                        let ((ys, last_ys), factor) = (S::$split_mut(&mut y[first..]), simd.$splat(x[j]));
                        for (y, a) in ys.iter_mut().zip(body) {
                            prefetch(a, ahead);
                            *y = simd.$mul_add(*a, factor, *y);
                        }
                        for (y, a) in last_ys.iter_mut().zip(tail) {
                            prefetch(a, ahead);
                            *y += a * x[j];
                        }
                    }
                    if view != View::Plain {
                        let ((xs, last_xs), mut sums) = (S::$split(&x[first..]), [simd.$splat(<$element>::ZERO); 2]);
                        for (a, &x) in body.iter().zip(xs) {
                            prefetch(a, ahead);
                            sums = [sums[1], simd.$mul_add(*a, x, sums[0])];
                        }
                        y[j] += simd.$sum(simd.$add(sums[0], sums[1]));
                        for (a, x) in tail.iter().zip(last_xs) {
                            y[j] += a * x;
                        }
                    }
                    if view == View::Symmetric {
                        y[j] += column[j] * x[j];
                    }
                }
            }
        }
    };
}

stream!(Complex64, as_simd_c64s, as_mut_simd_c64s, splat_c64s, mul_add_e_c64s, add_c64s, reduce_sum_c64s);
stream!(Complex32, as_simd_c32s, as_mut_simd_c32s, splat_c32s, mul_add_e_c32s, add_c32s, reduce_sum_c32s);
