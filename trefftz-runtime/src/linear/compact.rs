//! Blocks of a factor in 16 bits, and their products with vectors.

use std::borrow::Cow;

use faer::Mat;
use num_complex::Complex32;

use super::stored::Stored;
use super::stream::prefetch;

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
        let mut entries = vec![[0; LANES]; height * block.ncols()];
        let mut scales = Vec::new();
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

    fn dense(&self, rows: usize) -> Cow<'_, Mat<Complex32>> {
        let mut block = Mat::zeros(rows, self.scales.len());
        for (j, (column, scale)) in self.entries.chunks_exact(self.height()).zip(&self.scales).enumerate() {
            for (z, &entry) in block.col_as_slice_mut(j).iter_mut().zip(column.as_flattened()) {
                let (re, im) = unpack(entry);
                *z = Complex32::new(re * scale, im * scale);
            }
        }
        Cow::Owned(block)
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
        if self.transpose {
            self.block.transposed_product(simd, self.y, self.x);
        } else {
            self.block.product::<S>(self.y, self.x);
        }
    }
}

/// A complex sum, lane by lane.
#[derive(Clone, Copy, Default)]
struct LaneSums {
    re: Lanes<f32>,
    im: Lanes<f32>,
}

impl Compact {
    /// The groups of lanes in a column.
    #[inline(always)]
    fn height(&self) -> usize {
        self.entries.len() / self.scales.len()
    }

    #[inline(always)]
    fn product<S: pulp::Simd>(&self, y: &mut [Complex32], x: &[Complex32]) {
        let height = self.height();
        let mut re = vec![[0.0f32; LANES]; height];
        let mut im = vec![[0.0f32; LANES]; height];
        for ((column, scale), x) in self.entries.chunks_exact(height).zip(&self.scales).zip(x) {
            let x = x * scale;
            for ((re, im), entries) in re.iter_mut().zip(&mut im).zip(column) {
                prefetch(entries);
                // Copies cannot overlap, which lets the compiler keep them in vector registers.
                let entries = *entries;
                let mut sum_re = *re;
                let mut sum_im = *im;
                for k in 0..LANES {
                    let (a, b) = unpack(entries[k]);
                    sum_re[k] = fused::<S>(a, x.re, fused::<S>(b, -x.im, sum_re[k]));
                    sum_im[k] = fused::<S>(a, x.im, fused::<S>(b, x.re, sum_im[k]));
                }
                *re = sum_re;
                *im = sum_im;
            }
        }
        for ((y, &re), &im) in y.iter_mut().zip(re.as_flattened()).zip(im.as_flattened()) {
            *y = Complex32::new(re, im);
        }
    }

    #[inline(always)]
    fn transposed_product<S: pulp::Simd>(&self, simd: S, y: &mut [Complex32], x: &[Complex32]) {
        let height = self.height();
        let mut re = vec![[0.0f32; LANES]; height];
        let mut im = vec![[0.0f32; LANES]; height];
        for ((re, im), x) in re.as_flattened_mut().iter_mut().zip(im.as_flattened_mut()).zip(x) {
            *re = x.re;
            *im = x.im;
        }
        let mut sums = vec![LaneSums::default(); self.scales.len()];
        for (column, sums) in self.entries.chunks_exact(height).zip(&mut sums) {
            // (a + ib)(re + i im) = (a re − b im) + i (a im + b re), with a sum for each of the four products.
            let [mut a_re, mut a_im, mut b_im, mut b_re] = [[0.0; LANES]; 4];
            for ((entries, re), im) in column.iter().zip(&re).zip(&im) {
                prefetch(entries);
                for k in 0..LANES {
                    let (a, b) = unpack(entries[k]);
                    a_re[k] = fused::<S>(a, re[k], a_re[k]);
                    b_im[k] = fused::<S>(b, im[k], b_im[k]);
                    a_im[k] = fused::<S>(a, im[k], a_im[k]);
                    b_re[k] = fused::<S>(b, re[k], b_re[k]);
                }
            }
            for k in 0..LANES {
                sums.re[k] = a_re[k] - b_im[k];
                sums.im[k] = a_im[k] + b_re[k];
            }
        }
        for ((y, sums), scale) in y.iter_mut().zip(&sums).zip(&self.scales) {
            *y = Complex32::new(total(simd, &sums.re), total(simd, &sums.im)) * scale;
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
