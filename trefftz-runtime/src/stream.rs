//! Flat lists of numbers, as which cells and their modes are stored.

use crate::point::Point;

/// Whole numbers, which give kinds and lengths, and real ones. Each list is read in the order in which it was written.
#[derive(Default)]
pub struct Stream {
    /// Kinds and lengths.
    pub counts: Vec<i64>,
    /// Coordinates and coefficients.
    pub reals: Vec<f64>,
}

impl Stream {
    pub(crate) fn count(&mut self, count: usize) {
        self.counts.push(count as i64);
    }

    pub(crate) fn point(&mut self, x: Point, dim: usize) {
        self.reals.extend(&x.0[..dim]);
    }

    pub(crate) fn reader(&self) -> Reader<'_> {
        Reader { counts: &self.counts, reals: &self.reals }
    }
}

/// Each method gives `None` if the stream is damaged. Nothing is allocated for numbers that it does not hold.
pub(crate) struct Reader<'a> {
    counts: &'a [i64],
    reals: &'a [f64],
}

impl<'a> Reader<'a> {
    pub fn count(&mut self, range: impl std::ops::RangeBounds<usize>) -> Option<usize> {
        usize::try_from(*self.counts.split_off_first()?).ok().filter(|count| range.contains(count))
    }

    pub fn reals(&mut self, count: usize) -> Option<&'a [f64]> {
        self.reals.split_off(..count).filter(|reals| reals.iter().all(|x| x.is_finite()))
    }

    pub fn point(&mut self, dim: usize) -> Option<Point> {
        self.reals(dim).map(Point::new)
    }

    pub fn is_at_end(&self) -> bool {
        self.counts.is_empty() && self.reals.is_empty()
    }
}
