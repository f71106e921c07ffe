//! Bounds of a complex function and of its speed over a box of space and time, carried through each operation.

use std::array::from_fn;
use std::f64::consts::{LN_2, LN_10};

use num_complex::Complex64;

use crate::interval::Interval;
use crate::operation::{Binary, RealBinary, Unary};
use crate::rectangle::Rectangle;
use crate::table::{Lookup, Tables};
use crate::{complex, enclosure, polygon};

/// The intervals between the samples of a table, along each of its axes.
const TABLE_SAMPLES: u32 = 4;
/// Widens the sampled range of a table, so that it is never taken to vanish on a box.
const TABLE_MARGIN: f64 = 1e-100;

/// A range for each of x, y, z and t.
pub type Region = [Interval; 4];

#[derive(Clone, Copy, Debug)]
pub struct Variation {
    pub value: Rectangle,
    /// Lipschitz constants along x, y, z and t. Jumps contribute nothing, and nor do ranges of no width.
    pub slopes: [f64; 4],
}

/// The product of two sizes, in which zero beats infinity.
pub fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Variation {
    /// A function that is constant between its jumps.
    pub fn flat(value: Rectangle) -> Self {
        Self { value, slopes: [0.0; 4] }
    }

    pub fn axis(axis: usize, region: &Region) -> Self {
        Self {
            value: Rectangle::real(region[axis]),
            slopes: from_fn(|l| f64::from(l == axis && !region[l].is_point())),
        }
    }

    fn chain(self, value: Rectangle, slope: f64) -> Self {
        Self { value, slopes: self.slopes.map(|inner| times(slope, inner)) }
    }

    fn combined(value: Rectangle, by_a: f64, a: Self, by_b: f64, b: Self) -> Self {
        Self { value, slopes: from_fn(|l| times(by_a, a.slopes[l]) + times(by_b, b.slopes[l])) }
    }

    /// A function that is `self` in some places and `other` in the rest.
    fn either(self, other: Self) -> Self {
        Self { value: self.value.hull(other.value), slopes: from_fn(|l| self.slopes[l].max(other.slopes[l])) }
    }

    pub fn unary(self, function: Unary) -> Self {
        use Unary::*;
        let z = self.value;
        if z.is_real() || function.is_real_only() {
            // The inverse functions are clipped to their real domain, which loose bounds often leave.
            let slack = if matches!(function, Asin | Acos | Acosh | Atanh) { f64::INFINITY } else { 0.0 };
            if let Some(bounds) = enclosure::unary(function, z.re, slack) {
                let is_step = matches!(function, Arg | Sign | Floor | Ceil | Round | Heaviside);
                return self.chain(Rectangle::real(bounds.value), if is_step { 0.0 } else { bounds.slope.magnitude() });
            }
        }
        let inverse = || z.modulus().low.recip();
        let log = |base: f64| self.chain(z.log().scale(base.recip()), inverse() / base);
        let turned = |a: Self| Self { value: a.value.times_i(), ..a };
        let turned_back = |a: Self| Self { value: -a.value.times_i(), ..a };
        match function {
            Exp => self.chain(z.exp(), z.re.high.exp()),
            Log => log(1.0),
            Log10 => log(LN_10),
            Log2 => log(LN_2),
            Sqrt => self.power(0.5),
            Sinh => self.chain(z.sinh(), z.re.magnitude().cosh()),
            Cosh => self.chain(z.cosh(), z.re.magnitude().cosh()),
            Sech => self.unary(Cosh).power(-1.0),
            Tanh => self.chain(z.sinh() * z.cosh().recip(), z.cosh().modulus().low.powi(-2)),
            Sin => turned_back(turned(self).unary(Sinh)),
            Cos => turned(self).unary(Cosh),
            Tan => turned_back(turned(self).unary(Tanh)),
            Abs => self.chain(Rectangle::real(z.modulus()), 1.0),
            Re => self.chain(Rectangle::real(z.re), 1.0),
            Im => self.chain(Rectangle::real(z.im), 1.0),
            Conj => self.chain(Rectangle { re: z.re, im: -z.im }, 1.0),
            Arg => self.chain(Rectangle::real(z.angle()), inverse()),
            Sign => self.chain(Rectangle::real(z.angle()).times_i().exp(), inverse()),
            _ => {
                // The mean-value form. |f'| ≤ cosh(Im z) for sinc, and |f'| ≤ max(1, 1/|1 ± z²|) for the rest.
                let one = Rectangle::real(Interval::ONE);
                let slope = match function {
                    Sinc | SincSlope => z.im.magnitude().cosh(),
                    Atan | Asinh => (one + z.square()).modulus().low.recip().max(1.0),
                    _ => (one - z.square()).modulus().low.recip().max(1.0),
                };
                let middle = complex::unary(function, Complex64::new(z.re.middle(), z.im.middle()));
                let reach = times(slope, z.diameter());
                let value =
                    Rectangle { re: Interval::around(middle.re, reach), im: Interval::around(middle.im, reach) };
                self.chain(value, slope)
            }
        }
    }

    pub fn square(self) -> Self {
        self.chain(self.value.square(), 2.0 * self.value.magnitude())
    }

    fn power(self, exponent: f64) -> Self {
        let z = self.value;
        let value = if z.is_real() && (exponent.fract() == 0.0 || z.re.low >= 0.0) {
            Rectangle::real(z.re.pow(exponent))
        } else {
            z.log().scale(exponent).exp()
        };
        self.chain(value, times(exponent.abs(), z.modulus().pow(exponent - 1.0).high))
    }

    pub fn binary(function: Binary, a: Self, b: Self) -> Self {
        let [u, v] = [a.value, b.value];
        match function {
            Binary::Add => Self::combined(u + v, 1.0, a, 1.0, b),
            Binary::Sub => Self::combined(u - v, 1.0, a, 1.0, b),
            Binary::Mul | Binary::Chain => Self::combined(u * v, v.magnitude(), a, u.magnitude(), b),
            Binary::Div => {
                let inverse = v.modulus().low.recip();
                Self::combined(u * v.recip(), inverse, a, times(times(u.magnitude(), inverse), inverse), b)
            }
            Binary::Pow if v.is_real() && v.re.is_point() => a.power(v.re.low),
            Binary::Pow => Self::binary(Binary::Mul, b, a.unary(Unary::Log)).unary(Unary::Exp),
            Binary::Real(function) => Self::real_binary(function, a, b),
        }
    }

    fn real_binary(function: RealBinary, a: Self, b: Self) -> Self {
        use RealBinary::*;
        let [u, v] = [a.value.re, b.value.re];
        let truth =
            |always: bool, never: bool| Self::flat(Rectangle::real(Interval::new(always.into(), (!never).into())));
        let are_apart = u.high < v.low || v.high < u.low;
        let cosines = || [u.direction_cosine(v).magnitude(), v.direction_cosine(u).magnitude()];
        match function {
            Less => truth(u.high < v.low, u.low >= v.high),
            AtMost => truth(u.high <= v.low, u.low > v.high),
            Equal => truth(u.is_point() && u == v, are_apart),
            Unequal => truth(are_apart, u.is_point() && u == v),
            Min | Max if are_apart && (u.high < v.low) == (function == Min) => a,
            Min | Max if are_apart => b,
            Min => Self { value: Rectangle::real(u.min(v)), ..a.either(b) },
            Max => Self { value: Rectangle::real(u.max(v)), ..a.either(b) },
            Hypot => {
                let [by_a, by_b] = cosines();
                Self::combined(Rectangle::real(u.hypot(v)), by_a, a, by_b, b)
            }
            Mod => {
                let periods = (u * v.recip()).monotone(f64::floor);
                let rest = (u - v * periods).clamp(v.hull(Interval::ZERO));
                Self::combined(Rectangle::real(rest), 1.0, a, periods.magnitude(), b)
            }
            Atan2 | Phase | HalfPlaneAngle => {
                // dθ = (cos θ dy − sin θ dx)/r
                let [sin, cos] = cosines().map(|part| times(part, u.hypot(v).low.recip()));
                Self::combined(Rectangle::real(Rectangle { re: v, im: u }.angle()), cos, a, sin, b)
            }
        }
    }

    /// `a` where this is not zero, and `b` where it is.
    pub fn select(self, a: Self, b: Self) -> Self {
        match self.value.re {
            Interval::ZERO => b,
            condition if condition.contains(0.0) => a.either(b),
            _ => a,
        }
    }

    pub fn polygon(corners: &[[f64; 2]], point: [Self; 2]) -> Self {
        let [x, y] = point.map(|coordinate| coordinate.value.re);
        let is_point = x.is_point() && y.is_point();
        Self::flat(Rectangle::real(if !is_point && polygon::cuts(corners, [x.low, y.low], [x.high, y.high]) {
            Interval::new(0.0, 1.0)
        } else {
            Interval::point(polygon::indicator(corners, [x.middle(), y.middle()]))
        }))
    }

    /// An estimate, not a bound: it comes from samples on the axes through the middle of the `arguments`.
    pub fn lookup(lookup: Lookup, tables: Option<&dyn Tables>, arguments: [Self; 3]) -> Self {
        let middle = arguments.map(|argument| argument.value.re.middle());
        let mut value = Rectangle::point(lookup.at(tables, middle));
        let mut slopes = [0.0; 4];
        for (axis, argument) in arguments.iter().enumerate().filter(|(_, argument)| !argument.value.re.is_point()) {
            let range = argument.value.re;
            let step = range.width() / f64::from(TABLE_SAMPLES);
            let mut previous = complex::NAN;
            let mut rise: f64 = 0.0;
            for k in 0..=TABLE_SAMPLES {
                let mut point = middle;
                point[axis] = (range.low + f64::from(k) * step).min(range.high);
                let sample = lookup.at(tables, point);
                value = value.hull(Rectangle::point(sample));
                rise = rise.max((sample - previous).norm());
                previous = sample;
            }
            value.re = value.re + Interval::around(0.0, 0.5 * rise + TABLE_MARGIN);
            slopes = from_fn(|l| slopes[l] + times(times(rise, step.recip()), argument.slopes[l]));
        }
        if value == Rectangle::ENTIRE { Self::flat(value) } else { Self { value, slopes } }
    }
}
