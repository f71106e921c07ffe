//! The primitive functions in complex arithmetic.
//!
//! They ignore the sign of a zero, and overflow to infinity rather than NaN, so that `1/cosh(z)^2` tends to zero.
//! The inverse functions are in Kahan's form, which neither cancels near zero nor squares a large argument.

use std::f64::consts::{LN_2, LN_10, PI};

use num_complex::Complex64 as C;

use crate::operation::Unary;
use crate::real;

pub const NAN: C = C::new(f64::NAN, f64::NAN);

/// Whole powers up to this one are taken by repeated squaring.
const LARGEST_SQUARED_POWER: f64 = 1024.0;

#[inline]
pub fn unary(function: Unary, z: C) -> C {
    use Unary::*;
    if z.is_nan() {
        return NAN;
    }
    if z.im == 0.0 {
        let value = real::unary(function, z.re);
        if !value.is_nan() {
            return value.into();
        }
    }
    match function {
        Exp => exp(z),
        Log => log(z),
        Log10 => log(z) / LN_10,
        Log2 => log(z) / LN_2,
        Sqrt => sqrt(z),
        Sin => over_i(sinh(times_i(z))),
        Cos => cosh(times_i(z)),
        Tan => over_i(tanh(times_i(z))),
        Asin => asin(z),
        Acos => acos(z),
        Atan => over_i(atanh(times_i(z))),
        Sinh => sinh(z),
        Cosh => cosh(z),
        Tanh => tanh(z),
        Sech => divide(C::ONE, cosh(z)),
        Asinh => over_i(asin(times_i(z))),
        Acosh => acosh(z),
        Atanh => atanh(z),
        Abs => z.norm().into(),
        Re => z.re.into(),
        Im => z.im.into(),
        Conj => z.conj(),
        Arg => real::angle(z.im, z.re).into(),
        Sign => direction(z) / direction(z).norm(),
        Sinc => divide(unary(Sin, z), z),
        SincSlope => sinc_slope(z),
        Cbrt | Floor | Ceil | Round | Heaviside | Erf | Erfc | Factorial | BesselJ(_) => NAN,
    }
}

/// `a*b`, given the `plain` product, whose parts may have overflowed to NaN.
#[inline]
pub fn product(plain: C, a: C, b: C) -> C {
    if plain.is_nan() { infinite_product(a, b) } else { plain }
}

#[cold]
fn infinite_product(a: C, b: C) -> C {
    let towards = direction(a) * direction(b);
    let stretch = |part: f64| if part == 0.0 { 0.0 } else { part * f64::INFINITY };
    if a.is_nan() || b.is_nan() { NAN } else { C::new(stretch(towards.re), stretch(towards.im)) }
}

#[inline]
fn multiply(a: C, b: C) -> C {
    product(a * b, a, b)
}

/// The larger part in size.
fn extent(z: C) -> f64 {
    z.re.abs().max(z.im.abs())
}

/// A positive multiple of `z` of extent one, even if `z` is infinite. Zero has no direction: NaN.
fn direction(z: C) -> C {
    let part = |part: f64| if part.is_infinite() { part.signum() } else { part / extent(z) };
    C::new(part(z.re), part(z.im))
}

#[inline]
pub fn divide(a: C, b: C) -> C {
    if b.im == 0.0 {
        return product(a / b.re, a, b.re.recip().into());
    }
    let square = b.norm_sqr();
    if (1e-290..1e290).contains(&square) { multiply(a, b.conj() / square) } else { divide_by_extreme(a, b) }
}

#[cold]
fn divide_by_extreme(a: C, b: C) -> C {
    let unit = direction(b);
    if b.is_nan() { NAN } else { multiply(a / extent(b), unit.conj() / unit.norm_sqr()) }
}

#[inline]
pub fn chain(plain: C, factor: C, slope: C) -> C {
    if plain.is_finite() {
        plain
    } else if slope == C::ZERO || factor.l1_norm() < real::NEGLIGIBLE {
        C::ZERO
    } else {
        product(plain, factor, slope)
    }
}

pub fn power(base: C, exponent: C) -> C {
    let whole = exponent.im == 0.0 && exponent.re.fract() == 0.0;
    if base.is_nan() || exponent.is_nan() {
        NAN
    } else if base.im == 0.0 && exponent.im == 0.0 {
        if whole || base.re >= 0.0 {
            return real::power(base.re, exponent.re).into();
        }
        let turn = match exponent.re.rem_euclid(2.0) {
            0.5 => C::I,
            1.5 => -C::I,
            half_turns => C::cis(PI * half_turns),
        };
        multiply(real::power(-base.re, exponent.re).into(), turn)
    } else if base == C::ZERO {
        if exponent.re > 0.0 { C::ZERO } else { NAN }
    } else if whole && exponent.re.abs() <= LARGEST_SQUARED_POWER {
        let n = exponent.re.abs() as u32;
        let power = (0..u32::BITS - n.leading_zeros()).rev().fold(C::ONE, |power, bit| {
            let square = multiply(power, power);
            if (n >> bit) & 1 == 1 { multiply(square, base) } else { square }
        });
        if exponent.re < 0.0 { divide(C::ONE, power) } else { power }
    } else {
        unary(Unary::Exp, multiply(exponent, log(base)))
    }
}

/// The derivative of `sin(z)/z`, by its Taylor series where the closed form cancels.
fn sinc_slope(z: C) -> C {
    if extent(z) < 0.5 {
        let series = (1..=8).rev().fold(C::ONE, |tail, k| 1.0 - z * z * tail / f64::from(2 * k * (2 * k + 3)));
        -z / 3.0 * series
    } else {
        divide(unary(Unary::Cos, z) - unary(Unary::Sinc, z), z)
    }
}

fn times_i(z: C) -> C {
    C::new(-z.im, z.re)
}

fn over_i(z: C) -> C {
    C::new(z.im, -z.re)
}

#[inline]
fn exp(z: C) -> C {
    let size = z.re.exp();
    if size == 0.0 { C::ZERO } else { size * C::cis(z.im) }
}

fn log(z: C) -> C {
    C::new(z.norm().ln(), real::angle(z.im, z.re))
}

fn sqrt(z: C) -> C {
    let (large, small) = if z.im == 0.0 {
        (z.re.abs().sqrt(), 0.0)
    } else {
        let large = (0.5 * z.re.abs() + (0.5 * z).norm()).sqrt();
        (large, if large.is_finite() { 0.5 * z.im.abs() / large } else { 0.0 })
    };
    let (re, im) = if z.re >= 0.0 { (large, small) } else { (small, large) };
    C::new(re, if z.im < 0.0 { -im } else { im })
}

fn sinh(z: C) -> C {
    if z.im == 0.0 { z.re.sinh().into() } else { C::new(z.re.sinh() * z.im.cos(), z.re.cosh() * z.im.sin()) }
}

fn cosh(z: C) -> C {
    if z.im == 0.0 { z.re.cosh().into() } else { C::new(z.re.cosh() * z.im.cos(), z.re.sinh() * z.im.sin()) }
}

fn tanh(z: C) -> C {
    let (sin, cos) = z.im.sin_cos();
    if z.re.abs() > 20.0 {
        return C::new(z.re.signum(), 4.0 * sin * cos * (-2.0 * z.re.abs()).exp());
    }
    let sinh = z.re.sinh();
    C::new(sinh * z.re.cosh(), sin * cos) / (sinh * sinh + cos * cos)
}

fn asin(z: C) -> C {
    let (minus, plus) = (sqrt(1.0 - z), sqrt(1.0 + z));
    C::new(real::angle(z.re, (minus * plus).re), libm::asinh((minus.conj() * plus).im))
}

fn acos(z: C) -> C {
    let (minus, plus) = (sqrt(1.0 - z), sqrt(1.0 + z));
    C::new(2.0 * real::angle(minus.re, plus.re), libm::asinh((plus.conj() * minus).im))
}

fn acosh(z: C) -> C {
    let (minus, plus) = (sqrt(z - 1.0), sqrt(z + 1.0));
    C::new(libm::asinh((minus.conj() * plus).re), 2.0 * real::angle(minus.im, plus.re))
}

fn atanh(z: C) -> C {
    let plain = 0.5 * (log(1.0 + z) - log(1.0 - z));
    if extent(z) < 0.5 { C::new(0.25 * (4.0 * z.re / (1.0 - z).norm_sqr()).ln_1p(), plain.im) } else { plain }
}
