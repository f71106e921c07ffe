//! Bounds of a real function and of its gradient over a box, carried forward through each operation.
//!
//! An operation gives None where the function is undefined on a real part of the box.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use crate::enclosure::{self, Enclosure};
use crate::interval::Interval;
use crate::operation::{Binary, RealBinary, Unary};
use crate::real;

/// The fraction of its width by which a range may leave the domain of a function and still be clipped to it.
const OVERHANG: f64 = 1e-9;

/// A range for each of x, y and z.
pub type Cell = [Interval; 3];

/// The box with these ranges. Further axes are at zero.
pub fn cell(ranges: &[[f64; 2]]) -> Cell {
    from_fn(|axis| ranges.get(axis).map_or(Interval::ZERO, |&[low, high]| Interval::new(low, high)))
}

#[derive(Clone, Copy, Debug)]
pub struct Jet {
    pub value: Interval,
    /// Unbounded both ways along an axis that may cross a jump.
    pub slopes: [Interval; 3],
    /// The value at the middle of the box, or NaN if it is not known.
    middle: f64,
    /// The size of the terms that may have cancelled in the value.
    terms: f64,
}

impl Jet {
    fn new(value: Interval, slopes: [Interval; 3], middle: f64) -> Self {
        Self { value, slopes, middle, terms: value.magnitude() }
    }

    pub fn constant(value: f64) -> Option<Self> {
        (!value.is_nan()).then(|| Self::new(Interval::point(value), [Interval::ZERO; 3], value))
    }

    pub fn axis(axis: usize, cell: &Cell) -> Self {
        Self::new(cell[axis], from_fn(|l| Interval::point(f64::from(l == axis))), cell[axis].middle())
    }

    /// A function of `a` and `b` that may jump anywhere within `value`.
    pub fn jumping(value: Interval, a: Self, b: Self) -> Self {
        let factor = if value.is_point() { Interval::ZERO } else { Interval::ENTIRE };
        Self::new(value, from_fn(|l| factor * a.slopes[l].hull(b.slopes[l])), f64::NAN)
    }

    /// Intersects the value with the mean-value form f(m) + ∇f·(x − m).
    pub fn tightened(self, cell: &Cell) -> Self {
        let reach: f64 = (0..3).map(|l| (self.slopes[l] * (0.5 * cell[l].width())).magnitude()).sum();
        if !(self.middle.is_finite() && reach.is_finite()) {
            return self;
        }
        Self { value: Interval::around(self.middle, reach).clamp(self.value), ..self }
    }

    fn slack(self) -> f64 {
        let slack = OVERHANG * self.value.width() + 8.0 * f64::EPSILON * self.terms;
        if slack.is_finite() { slack } else { 0.0 }
    }

    fn chain(self, Enclosure { value, slope }: Enclosure, middle: f64) -> Self {
        Self::new(value, self.slopes.map(|inner| slope * inner), middle)
    }

    pub fn unary(self, function: Unary) -> Option<Self> {
        Some(self.chain(enclosure::unary(function, self.value, self.slack())?, real::unary(function, self.middle)))
    }

    pub fn power(self, exponent: f64) -> Option<Self> {
        Some(self.chain(enclosure::power(self.value, exponent, self.slack())?, real::power(self.middle, exponent)))
    }

    pub fn binary(function: Binary, a: Self, b: Self) -> Option<Self> {
        let middle = real::arithmetic(function, a.middle, b.middle);
        let jet = |value, by_a, by_b| Self::new(value, gradient(by_a, a, by_b, b), middle);
        let sum = |value, slopes| Self { value, slopes, middle, terms: a.terms.max(b.terms) };
        Some(match function {
            Binary::Add => sum(a.value + b.value, from_fn(|l| a.slopes[l] + b.slopes[l])),
            Binary::Sub => sum(a.value - b.value, from_fn(|l| a.slopes[l] - b.slopes[l])),
            Binary::Mul | Binary::Chain => {
                Self { terms: a.terms * b.terms, ..jet(a.value * b.value, b.value, a.value) }
            }
            Binary::Div if b.value.straddles_zero() => return None,
            Binary::Div => {
                let inverse = b.value.recip();
                jet(a.value * inverse, inverse, -(a.value * inverse.square()))
            }
            Binary::Pow if b.value.is_point() && b.slopes == [Interval::ZERO; 3] => a.power(b.value.low)?,
            Binary::Pow => Self::binary(Binary::Mul, b, a.unary(Unary::Log)?)?.unary(Unary::Exp)?,
            Binary::Real(function) => Self::real_binary(function, a, b)?,
        })
    }

    fn real_binary(function: RealBinary, a: Self, b: Self) -> Option<Self> {
        use RealBinary::*;
        let [u, v] = [a.value, b.value];
        let middle = real::binary(function, a.middle, b.middle);
        let truth = |always: bool, never: bool| Self::jumping(Interval::new(always.into(), (!never).into()), a, b);
        let are_apart = u.high < v.low || v.high < u.low;
        Some(match function {
            Less => truth(u.high < v.low, u.low >= v.high),
            AtMost => truth(u.high <= v.low, u.low > v.high),
            Equal => truth(u.is_point() && u == v, are_apart),
            Unequal => truth(are_apart, u.is_point() && u == v),
            Hypot => Self::new(u.hypot(v), gradient(u.direction_cosine(v), a, v.direction_cosine(u), b), middle),
            Min | Max if are_apart && (u.high < v.low) == (function == Min) => a,
            Min | Max if are_apart => b,
            Min | Max => {
                let value = if function == Min { u.min(v) } else { u.max(v) };
                Self::new(value, from_fn(|l| a.slopes[l].hull(b.slopes[l])), middle)
            }
            Mod => {
                let periods = Self::binary(Binary::Div, a, b)?.unary(Unary::Floor)?;
                let rest = Self::binary(Binary::Sub, a, Self::binary(Binary::Mul, b, periods)?)?;
                Self { value: rest.value.clamp(v.hull(Interval::ZERO)), ..rest }
            }
            Atan2 | HalfPlaneAngle | Phase => Self::angle(function, a, b),
        })
    }

    fn angle(function: RealBinary, y: Self, x: Self) -> Self {
        let is_cut = x.value.low < 0.0 && y.value.low < 0.0 && y.value.high >= 0.0;
        let surrounds_origin = is_cut && x.value.high >= 0.0;
        if surrounds_origin || (is_cut && function != RealBinary::Phase) {
            return Self::jumping(Interval::new(-PI, PI), y, x);
        }
        let angle = |y, x| real::angle(y, x) + if is_cut && y < 0.0 { TAU } else { 0.0 };
        let along = |y| x.value.monotone(|x| angle(y, x));
        let value = along(y.value.low).hull(along(y.value.high));
        if x.value.contains(0.0) && y.value.contains(0.0) {
            return Self::jumping(value, y, x);
        }
        // dθ = (cos θ dy − sin θ dx)/r
        let inverse = x.value.hypot(y.value).recip();
        let cos = x.value.direction_cosine(y.value);
        let sin = y.value.direction_cosine(x.value);
        Self::new(value, gradient(cos * inverse, y, -(sin * inverse), x), angle(y.middle, x.middle))
    }

    /// `a` where this is not zero, and `b` where it is.
    pub fn select(self, a: Option<Self>, b: Option<Self>) -> Option<Self> {
        if self.value == Interval::ZERO {
            return b;
        }
        if !self.value.contains(0.0) {
            return a;
        }
        let [a, b] = [a?, b?];
        let slopes = from_fn(|l| a.slopes[l].hull(b.slopes[l]) + Interval::ENTIRE * self.slopes[l]);
        Some(Self::new(a.value.hull(b.value), slopes, f64::NAN))
    }
}

/// `by_a` ∇a + `by_b` ∇b.
fn gradient(by_a: Interval, a: Jet, by_b: Interval, b: Jet) -> [Interval; 3] {
    from_fn(|l| by_a * a.slopes[l] + by_b * b.slopes[l])
}
