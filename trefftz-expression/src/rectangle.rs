//! Rectangles of complex numbers, without directed rounding.

use std::f64::consts::PI;
use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex64;

use crate::interval::Interval;
use crate::real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    pub re: Interval,
    pub im: Interval,
}

impl Rectangle {
    pub const ENTIRE: Self = Self { re: Interval::ENTIRE, im: Interval::ENTIRE };

    pub fn real(re: Interval) -> Self {
        Self { re, im: Interval::ZERO }
    }

    pub fn point(z: Complex64) -> Self {
        Self { re: Interval::point(z.re), im: Interval::point(z.im) }
    }

    pub fn is_real(self) -> bool {
        self.im == Interval::ZERO
    }

    pub fn diameter(self) -> f64 {
        self.re.width().max(self.im.width())
    }

    pub fn modulus(self) -> Interval {
        if self.is_real() { self.re.abs() } else { self.re.hypot(self.im) }
    }

    /// Within a factor √2 above the largest modulus.
    pub fn magnitude(self) -> f64 {
        self.re.magnitude() + self.im.magnitude()
    }

    pub fn angle(self) -> Interval {
        if self.re.low < 0.0 && self.im.low < 0.0 && self.im.high >= 0.0 {
            return Interval::new(-PI, PI);
        }
        let along = |im| self.re.monotone(|re| real::angle(im, re));
        along(self.im.low).hull(along(self.im.high))
    }

    pub fn hull(self, other: Self) -> Self {
        Self { re: self.re.hull(other.re), im: self.im.hull(other.im) }
    }

    pub fn scale(self, factor: f64) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    pub fn times_i(self) -> Self {
        Self { re: -self.im, im: self.re }
    }

    pub fn square(self) -> Self {
        Self { re: self.re.square() - self.im.square(), im: self.re * self.im * 2.0 }
    }

    pub fn recip(self) -> Self {
        if self.is_real() {
            return Self::real(self.re.recip());
        }
        let inverse = self.modulus().recip();
        Self { re: self.re.direction_cosine(self.im) * inverse, im: -self.im.direction_cosine(self.re) * inverse }
    }

    pub fn exp(self) -> Self {
        let size = self.re.monotone(f64::exp);
        Self { re: size * self.im.cos(), im: size * self.im.sin() }
    }

    pub fn log(self) -> Self {
        Self { re: self.modulus().monotone(f64::ln), im: self.angle() }
    }

    pub fn sinh(self) -> Self {
        Self { re: self.re.monotone(f64::sinh) * self.im.cos(), im: self.re.abs().monotone(f64::cosh) * self.im.sin() }
    }

    pub fn cosh(self) -> Self {
        Self { re: self.re.abs().monotone(f64::cosh) * self.im.cos(), im: self.re.monotone(f64::sinh) * self.im.sin() }
    }
}

impl Neg for Rectangle {
    type Output = Self;

    fn neg(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}

impl Add for Rectangle {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Rectangle {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Rectangle {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_real() && other.is_real() {
            return Self::real(self.re * other.re);
        }
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}
