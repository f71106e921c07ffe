//! How the finished blocks of a factorisation are kept. Substitution runs at the speed of memory,
//! so a factor that need only be approximate is kept in a quarter of the bytes.

use faer::Mat;
use num_complex::{Complex32, Complex64};

use super::stream::{add_product, prefetch};
use super::vector::Scalar;

pub(super) trait Stored: Send + Sync + Sized {
    /// The precision of the factorisation and of the vectors.
    type Scalar: Scalar;

    /// Whether a block of L or U matters. They are of size 1 between neighbours, and decay with distance.
    fn matters(block: &Mat<Self::Scalar>) -> bool;

    fn new(block: Mat<Self::Scalar>) -> Self;

    /// y ← the block, or its transpose, times x. `y` is zero on entry.
    fn multiply(&self, y: &mut [Self::Scalar], x: &[Self::Scalar], transpose: bool);
}

impl Stored for Mat<Complex64> {
    type Scalar = Complex64;

    fn matters(_: &Self) -> bool {
        true
    }

    fn new(block: Self) -> Self {
        block
    }

    fn multiply(&self, y: &mut [Complex64], x: &[Complex64], transpose: bool) {
        add_product(y, self.as_ref(), transpose, x);
    }
}

const LANES: usize = 16;
type Lanes<T> = [T; LANES];

/// Each entry as two 16-bit integers, the imaginary part above the real, times its column's scale.
pub(super) struct Compact {
    /// Column by column, each padded to whole groups of lanes.
    entries: Vec<Lanes<i32>>,
    scales: Vec<f32>,
}

/// Both parts, times 2¹⁶. The real part spills into the imaginary one, and packing allows for that.
#[inline(always)]
fn unpack(entry: i32) -> (f32, f32) {
    ((entry << 16) as f32, entry as f32)
}

impl Stored for Compact {
    type Scalar = Complex32;

    fn matters(block: &Mat<Complex32>) -> bool {
        let largest = block.norm_max();
        largest.is_nan() || largest > 1e-3
    }

    fn new(block: Mat<Complex32>) -> Self {
        /// Adding this rounds to an integer, and leaves it in the low bits.
        const ROUND: f32 = 12_582_912.0;
        let round = |x: f32| (x + ROUND).to_bits().wrapping_sub(ROUND.to_bits()) as i32;
        let height = block.nrows().div_ceil(LANES);
        let (mut entries, mut scales) = (vec![[0; LANES]; height * block.ncols()], Vec::new());
        for (j, column) in entries.chunks_exact_mut(height).enumerate() {
            let unit = block.col(j).norm_max().max(1e-25) / 32_000.0;
            let inverse = unit.recip();
            for (entry, z) in column.as_flattened_mut().iter_mut().zip(block.col_as_slice(j)) {
                let re = round(z.re * inverse);
                *entry = (round(z.im * inverse - re as f32 / 65_536.0) << 16).wrapping_add(re);
            }
            scales.push(unit / 65_536.0);
        }
        Self { entries, scales }
    }

    fn multiply(&self, y: &mut [Complex32], x: &[Complex32], transpose: bool) {
        pulp::Arch::new().dispatch(Product { block: self, y, x, transpose });
    }
}

/// The loops are plain, and compiled once for each instruction set.
struct Product<'a> {
    block: &'a Compact,
    y: &'a mut [Complex32],
    x: &'a [Complex32],
    transpose: bool,
}

impl pulp::WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        let Self { block: Compact { entries, scales }, y, x, transpose } = self;
        let height = entries.len() / scales.len();
        let (mut re, mut im) = (vec![[0.0f32; LANES]; height], vec![[0.0f32; LANES]; height]);
        if transpose {
            for ((re, im), x) in re.as_flattened_mut().iter_mut().zip(im.as_flattened_mut()).zip(x) {
                (*re, *im) = (x.re, x.im);
            }
            let mut sums = vec![[[0.0f32; LANES]; 2]; scales.len()];
            for (column, sums) in entries.chunks_exact(height).zip(&mut sums) {
                let [mut sum_re, mut sum_im, mut other_re, mut other_im] = [[0.0; LANES]; 4];
                for ((entries, re), im) in column.iter().zip(&re).zip(&im) {
                    prefetch(entries);
                    for k in 0..LANES {
                        let (a, b) = unpack(entries[k]);
                        (sum_re[k], other_re[k]) = (fused::<S>(a, re[k], sum_re[k]), fused::<S>(b, im[k], other_re[k]));
                        (sum_im[k], other_im[k]) = (fused::<S>(a, im[k], sum_im[k]), fused::<S>(b, re[k], other_im[k]));
                    }
                }
                for k in 0..LANES {
                    (sums[0][k], sums[1][k]) = (sum_re[k] - other_re[k], sum_im[k] + other_im[k]);
                }
            }
            for ((y, [re, im]), scale) in y.iter_mut().zip(&sums).zip(scales) {
                *y = Complex32::new(total(simd, re), total(simd, im)) * scale;
            }
        } else {
            for ((column, scale), x) in entries.chunks_exact(height).zip(scales).zip(x) {
                let x = x * scale;
                for ((re, im), entries) in re.iter_mut().zip(&mut im).zip(column) {
                    prefetch(entries);
                    let (entries, mut sum_re, mut sum_im) = (*entries, *re, *im);
                    for k in 0..LANES {
                        let (a, b) = unpack(entries[k]);
                        sum_re[k] = fused::<S>(a, x.re, fused::<S>(b, -x.im, sum_re[k]));
                        sum_im[k] = fused::<S>(a, x.im, fused::<S>(b, x.re, sum_im[k]));
                    }
                    (*re, *im) = (sum_re, sum_im);
                }
            }
            for ((y, &re), &im) in y.iter_mut().zip(re.as_flattened()).zip(im.as_flattened()) {
                *y = Complex32::new(re, im);
            }
        }
    }
}

/// a b + c. The wide instruction sets that pulp chooses can fuse them.
#[inline(always)]
fn fused<S: pulp::Simd>(a: f32, b: f32, c: f32) -> f32 {
    if S::F32_LANES >= 8 { a.mul_add(b, c) } else { a * b + c }
}

#[inline(always)]
fn total<S: pulp::Simd>(simd: S, lanes: &Lanes<f32>) -> f32 {
    let mut sum = simd.splat_f32s(0.0);
    for &part in S::as_simd_f32s(lanes).0 {
        sum = simd.add_f32s(sum, part);
    }
    simd.reduce_sum_f32s(sum)
}
