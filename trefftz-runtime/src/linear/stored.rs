//! How the finished blocks of a factorisation are kept. Substitution runs at the speed of memory,
//! so a factor that need only be approximate is kept in a quarter of the bytes.

use std::borrow::Cow;

use faer::Mat;
use num_complex::Complex64;

use super::scalar::Scalar;
use super::stream::add_product;

pub(super) trait Stored: Send + Sync + Sized {
    /// The precision of the factorisation and of the vectors.
    type Scalar: Scalar;

    /// Whether a block of L or U matters. They are of size 1 between neighbours, and decay with distance.
    fn matters(block: &Mat<Self::Scalar>) -> bool;

    fn new(block: Mat<Self::Scalar>) -> Self;

    /// y ← the block, or its transpose, times x. `y` is zero on entry.
    fn multiply(&self, y: &mut [Self::Scalar], x: &[Self::Scalar], transpose: bool);

    /// For a product with many vectors. `rows` is the block's height.
    fn dense(&self, rows: usize) -> Cow<'_, Mat<Self::Scalar>>;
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

    fn dense(&self, _: usize) -> Cow<'_, Self> {
        Cow::Borrowed(self)
    }
}
