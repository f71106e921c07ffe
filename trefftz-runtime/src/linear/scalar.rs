//! Complex numbers in single or double precision.

use std::ops::{Add, AddAssign, Mul, Neg};

use faer::traits::ComplexField;
use num_complex::{Complex32, Complex64};

use super::stream::Stream;

pub(crate) trait Scalar:
    ComplexField<Canonical = Self>
    + Stream
    + pulp::bytemuck::Pod
    + Copy
    + Default
    + Add<Output = Self>
    + AddAssign
    + Mul<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    /// The factor by which one cycle of iterations can be trusted to reduce a residual.
    const REACH: f64;
    /// Entries this far below a block's largest may be dropped.
    const NEGLIGIBLE: f64;

    const ONE: Self;

    fn narrow(z: Complex64) -> Self;
    fn widen(self) -> Complex64;
}

impl Scalar for Complex64 {
    const REACH: f64 = 1e-12;
    const NEGLIGIBLE: f64 = 0.0;
    const ONE: Self = Self::ONE;

    fn narrow(z: Complex64) -> Self {
        z
    }

    fn widen(self) -> Complex64 {
        self
    }
}

impl Scalar for Complex32 {
    const REACH: f64 = 1e-5;
    const NEGLIGIBLE: f64 = 1e-8;
    const ONE: Self = Self::ONE;

    /// Tiny parts become zero, as products of them would be subnormal and slow.
    fn narrow(z: Complex64) -> Self {
        let part = |x: f64| if x.abs() < 1e-18 { 0.0 } else { x as f32 };
        Self::new(part(z.re), part(z.im))
    }

    fn widen(self) -> Complex64 {
        Complex64::new(self.re.into(), self.im.into())
    }
}
