//! Ranges of the real functions of one argument, and of their derivatives, over an interval.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use crate::interval::Interval;
use crate::operation::Unary;
use crate::real;

/// Bounds of a function and of its derivative. A jump makes the derivative unbounded both ways.
pub struct Enclosure {
    pub value: Interval,
    pub slope: Interval,
}

/// The part of `x` in `domain`, unless more than `slack` of it lies outside.
pub fn clip(x: Interval, domain: Interval, slack: f64) -> Option<Interval> {
    (x.low >= domain.low - slack && x.high <= domain.high + slack).then(|| x.clamp(domain))
}

/// None if `x` has a pole inside, or leaves the real domain by more than `slack`.
pub fn unary(function: Unary, x: Interval, slack: f64) -> Option<Enclosure> {
    use Unary::*;
    let one = Interval::ONE;
    let unit = Interval::new(-1.0, 1.0);
    let x = match function {
        Log | Log10 | Log2 | Sqrt => clip(x, Interval::NON_NEGATIVE, slack)?,
        Asin | Acos | Atanh => clip(x, unit, slack)?,
        Acosh => clip(x, Interval::new(1.0, f64::INFINITY), slack)?,
        Tan if x.cos().straddles_zero() => return None,
        Factorial | SincSlope => return None,
        _ => x,
    };
    let f = |x| real::unary(function, x);
    let radius = 0.5 * x.width();
    let value = match function {
        Sin => x.sin(),
        Cos => x.cos(),
        Abs | Cosh | Sech => x.abs().monotone(f),
        // No derivative of these exceeds 1, so Taylor's remainder is at most radius²/2.
        Sinc | BesselJ(_) => {
            let reach = radius * (wave_slope(function, x.middle()).abs() + 0.5 * radius);
            Interval::around(f(x.middle()), reach).clamp(unit)
        }
        _ => x.monotone(f),
    };
    let over_root = |square: Interval| square.clamp(Interval::NON_NEGATIVE).monotone(|end| end.abs().sqrt().recip());
    let slope = match function {
        Exp => value,
        Log => x.recip(),
        Log10 => (x * LN_10).recip(),
        Log2 => (x * LN_2).recip(),
        Sqrt => value.recip() * 0.5,
        Cbrt => (value.square() * 3.0).recip(),
        Sin => x.cos(),
        Cos => -x.sin(),
        Tan => one + value.square(),
        Asin => over_root(one - x.square()),
        Acos => -over_root(one - x.square()),
        Atan => (one + x.square()).recip(),
        Sinh => x.abs().monotone(f64::cosh),
        Cosh => x.monotone(f64::sinh),
        Tanh => x.abs().monotone(f64::cosh).recip().square(),
        Sech => -(value * x.monotone(f64::tanh)),
        Asinh => one.hypot(x).recip(),
        Acosh => over_root(x.square() - one),
        Atanh => (one - x.square()).recip(),
        Abs => x.direction_cosine(Interval::ZERO),
        Re | Conj => one,
        Erf => (-x.square()).monotone(f64::exp) * FRAC_2_SQRT_PI,
        Erfc => (-x.square()).monotone(f64::exp) * -FRAC_2_SQRT_PI,
        Sinc | BesselJ(_) => Interval::around(wave_slope(function, x.middle()), radius).clamp(unit),
        Im | Arg | Sign | Floor | Ceil | Round | Heaviside if value.is_point() => Interval::ZERO,
        Im | Arg | Sign | Floor | Ceil | Round | Heaviside | Factorial | SincSlope => Interval::ENTIRE,
    };
    Some(Enclosure { value, slope })
}

/// The derivative of a Bessel function, or else of sinc.
fn wave_slope(function: Unary, x: f64) -> f64 {
    match function {
        Unary::BesselJ(n) => 0.5 * (real::unary(Unary::BesselJ(n - 1), x) - real::unary(Unary::BesselJ(n + 1), x)),
        _ => real::unary(Unary::SincSlope, x),
    }
}

/// As [`unary`], for a power with a constant exponent.
pub fn power(x: Interval, exponent: f64, slack: f64) -> Option<Enclosure> {
    let x = if exponent.fract() == 0.0 { x } else { clip(x, Interval::NON_NEGATIVE, slack)? };
    if exponent < 0.0 && x.straddles_zero() {
        return None;
    }
    Some(match exponent {
        2.0 => Enclosure { value: x.square(), slope: x * 2.0 },
        _ => Enclosure { value: x.pow(exponent), slope: x.pow(exponent - 1.0) * exponent },
    })
}
