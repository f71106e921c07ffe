//! The primitive functions in real arithmetic. Each is NaN outside its real domain, and if an argument is NaN.

use std::f64::consts::PI;

use crate::operation::{Binary, RealBinary, Unary};

/// A factor of the chain rule below this size has underflowed, or is about to.
pub const NEGLIGIBLE: f64 = 1e-280;

#[inline]
pub fn unary(function: Unary, x: f64) -> f64 {
    use Unary::*;
    match function {
        _ if x.is_nan() => x,
        Exp => x.exp(),
        Log => x.ln(),
        Log10 => x.log10(),
        Log2 => x.log2(),
        Sqrt => x.sqrt(),
        Cbrt => x.cbrt(),
        Sin => x.sin(),
        Cos => x.cos(),
        Tan => x.tan(),
        Asin => x.asin(),
        Acos => x.acos(),
        Atan => x.atan(),
        Sinh => x.sinh(),
        Cosh => x.cosh(),
        Tanh => x.tanh(),
        Sech => x.cosh().recip(),
        Asinh => libm::asinh(x),
        Acosh if x < 1.0 => f64::NAN,
        Acosh => libm::acosh(x),
        Atanh => libm::atanh(x),
        Abs => x.abs(),
        Re | Conj => x,
        Im => 0.0,
        Arg => PI * f64::from(x < 0.0),
        Sign => f64::from(x > 0.0) - f64::from(x < 0.0),
        Floor => x.floor(),
        Ceil => x.ceil(),
        Round => x.round(),
        Heaviside => 0.5 * (f64::from(x > 0.0) + f64::from(x >= 0.0)),
        Sinc if x == 0.0 => 1.0,
        Sinc => x.sin() / x,
        SincSlope => sinc_slope(x),
        Erf => libm::erf(x),
        Erfc => libm::erfc(x),
        Factorial => libm::tgamma(x + 1.0),
        BesselJ(order) => libm::jn(order, x),
    }
}

#[inline]
pub fn binary(function: RealBinary, a: f64, b: f64) -> f64 {
    use RealBinary::*;
    match function {
        _ if a.is_nan() || b.is_nan() => f64::NAN,
        Less => f64::from(a < b),
        AtMost => f64::from(a <= b),
        Equal => f64::from(a == b),
        Unequal => f64::from(a != b),
        Atan2 | Phase | HalfPlaneAngle => angle(a, b),
        Hypot => a.hypot(b),
        Min => a.min(b),
        Max => a.max(b),
        Mod => {
            let rest = a % b;
            if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest }
        }
    }
}

#[inline]
pub fn arithmetic(function: Binary, a: f64, b: f64) -> f64 {
    match function {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a / b,
        Binary::Pow => power(a, b),
        Binary::Chain => chain(a, b),
        Binary::Real(function) => binary(function, a, b),
    }
}

/// The derivative of `sin(x)/x`, by its Taylor series where the closed form cancels.
fn sinc_slope(x: f64) -> f64 {
    if x.abs() < 0.5 {
        let series = (1..=8).rev().fold(1.0, |tail, k| 1.0 - x * x * tail / f64::from(2 * k * (2 * k + 3)));
        -x / 3.0 * series
    } else {
        (x.cos() - x.sin() / x) / x
    }
}

/// `atan2` that ignores the sign of a zero, so that the negative axis has the angle +π.
pub fn angle(y: f64, x: f64) -> f64 {
    (y + 0.0).atan2(x + 0.0)
}

pub fn power(base: f64, exponent: f64) -> f64 {
    if base.is_nan() || exponent.is_nan() { f64::NAN } else { (base + 0.0).powf(exponent) }
}

#[inline]
pub fn chain(factor: f64, slope: f64) -> f64 {
    let product = factor * slope;
    if !product.is_finite() && (slope == 0.0 || factor.abs() < NEGLIGIBLE) { 0.0 } else { product }
}
