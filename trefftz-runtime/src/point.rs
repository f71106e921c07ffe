//! Points of any supported dimension, so that the numerics compile once.

use std::ops::{Add, AddAssign, Index, IndexMut, Mul, Sub};

/// The largest number of space dimensions.
pub(crate) const MAX_DIM: usize = 8;

/// A point or a vector. Coordinates beyond the mesh's dimension are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point(pub [f64; MAX_DIM]);

impl Point {
    pub const ZERO: Self = Self([0.0; MAX_DIM]);

    pub fn new(coordinates: &[f64]) -> Self {
        Self::from_fn(|l| coordinates.get(l).copied().unwrap_or(0.0))
    }

    pub fn from_fn(f: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(f))
    }

    pub fn unit(axis: usize) -> Self {
        Self::from_fn(|l| if l == axis { 1.0 } else { 0.0 })
    }

    pub fn to_array<const D: usize>(self) -> [f64; D] {
        std::array::from_fn(|l| self[l])
    }

    pub fn dot(self, other: Self) -> f64 {
        (0..MAX_DIM).map(|l| self[l] * other[l]).sum()
    }

    pub fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn cross(self, b: Self) -> Self {
        let a = self;
        Self::new(&[a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])
    }

    pub fn min(self, other: Self) -> Self {
        Self::from_fn(|l| self[l].min(other[l]))
    }

    pub fn max(self, other: Self) -> Self {
        Self::from_fn(|l| self[l].max(other[l]))
    }
}

impl Index<usize> for Point {
    type Output = f64;
    fn index(&self, axis: usize) -> &f64 {
        &self.0[axis]
    }
}

impl IndexMut<usize> for Point {
    fn index_mut(&mut self, axis: usize) -> &mut f64 {
        &mut self.0[axis]
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::from_fn(|l| self[l] + other[l])
    }
}

impl AddAssign for Point {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|l| self[l] - other[l])
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::from_fn(|l| self[l] * factor)
    }
}
