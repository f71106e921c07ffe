//! Closed intervals of real numbers, without directed rounding.
//!
//! An end may be infinite, but is never NaN. Zero times an infinite end is zero.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };
    pub const ONE: Self = Self { low: 1.0, high: 1.0 };
    pub const ENTIRE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const NON_NEGATIVE: Self = Self { low: 0.0, high: f64::INFINITY };

    /// The numbers between `a` and `b`, in either order. All numbers if one is NaN.
    pub fn new(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() { Self::ENTIRE } else { Self { low: a.min(b), high: a.max(b) } }
    }

    pub fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub fn around(middle: f64, radius: f64) -> Self {
        Self::new(middle - radius, middle + radius)
    }

    pub fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }

    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    pub fn width(self) -> f64 {
        if self.is_point() { 0.0 } else { self.high - self.low }
    }

    /// Not finite if an end is infinite.
    pub fn middle(self) -> f64 {
        0.5 * self.low + 0.5 * self.high
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The intersection with `other`, or the nearest end of `other` if they do not meet.
    pub fn clamp(self, other: Self) -> Self {
        self.monotone(|end| end.max(other.low).min(other.high))
    }

    /// The range of a function that only rises or only falls.
    pub fn monotone(self, f: impl Fn(f64) -> f64) -> Self {
        Self::new(f(self.low), f(self.high))
    }

    pub fn abs(self) -> Self {
        if self.contains(0.0) { Self::new(0.0, self.magnitude()) } else { self.monotone(f64::abs) }
    }

    pub fn square(self) -> Self {
        self.abs().monotone(|end| end * end)
    }

    pub fn min(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.min(other.high) }
    }

    pub fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// Whether the reciprocal has a pole that is more than an end.
    pub fn straddles_zero(self) -> bool {
        (self.low < 0.0 && self.high > 0.0) || self == Self::ZERO
    }

    pub fn recip(self) -> Self {
        if self.straddles_zero() {
            Self::ENTIRE
        } else if self.low >= 0.0 {
            self.monotone(|end| end.abs().recip())
        } else {
            self.monotone(|end| -end.abs().recip())
        }
    }

    /// The power with a whole exponent, or of an interval that is not negative.
    pub fn pow(self, exponent: f64) -> Self {
        if exponent < 0.0 {
            return self.pow(-exponent).recip();
        }
        let base = if exponent % 2.0 == 1.0 { self } else { self.abs() };
        base.monotone(|end| end.powf(exponent))
    }

    pub fn sin(self) -> Self {
        self.wave(f64::sin, FRAC_PI_2)
    }

    pub fn cos(self) -> Self {
        self.wave(f64::cos, 0.0)
    }

    /// The range of `f`, which is cos(x − `crest`).
    fn wave(self, f: fn(f64) -> f64, crest: f64) -> Self {
        if self.width() >= TAU || self.magnitude() > 1e12 {
            return Self::new(-1.0, 1.0);
        }
        let reaches = |phase: f64| ((self.low - phase) / TAU).ceil() * TAU + phase <= self.high;
        let ends = self.monotone(f);
        let low = if reaches(crest + PI) { -1.0 } else { ends.low };
        let high = if reaches(crest) { 1.0 } else { ends.high };
        Self { low, high }
    }

    pub fn hypot(self, other: Self) -> Self {
        let [a, b] = [self.abs(), other.abs()];
        Self::new(a.low.hypot(b.low), a.high.hypot(b.high))
    }

    /// The exact range of a/hypot(a, b), where a is `self`.
    pub fn direction_cosine(self, b: Self) -> Self {
        let b = b.abs();
        let highest = |a: f64| match a {
            0.0 if b.high == 0.0 => 1.0,
            0.0 => 0.0,
            _ if a.is_infinite() => a.signum(),
            _ => a / a.hypot(if a > 0.0 { b.low } else { b.high }),
        };
        Self::new(-highest(-self.low), highest(self.high))
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.low - other.high, self.high - other.low)
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.monotone(|end| if end == 0.0 || factor == 0.0 { 0.0 } else { end * factor })
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        (self * other.low).hull(self * other.high)
    }
}
