//! Gathers the points of many cells, so that a field is called once for all of them. A call may be dear, as one of a
//! Python function is.

use num_complex::Complex64;

use crate::error::Result;
use crate::point::Point;

/// The cells that one call serves, where there are enough.
pub(crate) const CELLS_PER_CALL: usize = 64;

/// Lists of points, one after the other.
pub(crate) struct Sites {
    dim: usize,
    pub coordinates: Vec<f64>,
    /// The number of points before each list, and their total at the end.
    starts: Vec<usize>,
}

impl Sites {
    pub fn new(dim: usize) -> Self {
        Self { dim, coordinates: Vec::new(), starts: vec![0] }
    }

    /// A list for each of the `origins`, with the same `points` from it.
    pub fn around(dim: usize, origins: impl IntoIterator<Item = Point>, points: &[Point]) -> Self {
        let mut sites = Self::new(dim);
        origins.into_iter().for_each(|origin| sites.push([origin], points));
        sites
    }

    /// Adds one list, with the `points` from each of the `origins` in turn.
    pub fn push(&mut self, origins: impl IntoIterator<Item = Point>, points: &[Point]) {
        for origin in origins {
            let start = self.coordinates.len();
            self.coordinates.resize(start + self.dim * points.len(), 0.0);
            for (slot, x) in self.coordinates[start..].chunks_exact_mut(self.dim).zip(points) {
                slot.iter_mut().enumerate().for_each(|(l, out)| *out = origin[l] + x[l]);
            }
        }
        self.starts.push(self.coordinates.len() / self.dim);
    }

    /// Each list's part of the `values` at all points.
    pub fn split<'a>(&'a self, values: &'a [Complex64]) -> impl Iterator<Item = &'a [Complex64]> {
        self.starts.windows(2).map(|ends| &values[ends[0]..ends[1]])
    }

    /// The values of a function of flat coordinates on each list, or `None` where it fails on that list alone.
    pub fn sample_each(&self, f: impl Fn(&[f64]) -> Result<Vec<Complex64>>) -> Vec<Option<Vec<Complex64>>> {
        if self.coordinates.is_empty() {
            return vec![None; self.starts.len() - 1];
        }
        let alone = |ends: &[usize]| f(&self.coordinates[self.dim * ends[0]..self.dim * ends[1]]).ok();
        match f(&self.coordinates) {
            Ok(values) => self.split(&values).map(|values| Some(values.to_vec())).collect(),
            Err(_) => self.starts.windows(2).map(alone).collect(),
        }
    }
}
