//! A basis at the points and times of a rule, as a linear map from coefficients to values.

use std::borrow::Cow;
use std::sync::Arc;

use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::split_matrix::{product, times_pairs};
use super::table::{Table, fold, unfold};
use crate::products::matmul;
use crate::quadrature::TimeRule;

pub(crate) enum Tabulation {
    Dense(Table),
    Separable(Separable),
}

/// Products of functions of x and functions of t. Function k of t goes with the first few of x.
pub(crate) struct Separable {
    /// A row for each point. If it is absent, the "points" are the coefficients of the functions of x themselves.
    pub space: Option<Mat<f64>>,
    /// A row for the real part at each time, then one for each imaginary part; a column for each function of t.
    pub time: Mat<f64>,
    /// Where the products with each function of t start, and their total at the end.
    pub starts: Arc<[usize]>,
}

impl Tabulation {
    /// The real combinations of the functions that the columns of `factors` give.
    pub fn combinations(&self, factors: MatRef<'_, f64>) -> Table {
        match self {
            Self::Dense(table) => table.combinations(factors),
            Self::Separable(separable) => separable.combinations(factors),
        }
    }

    pub fn as_table(&self) -> Cow<'_, Table> {
        match self {
            Self::Dense(table) => Cow::Borrowed(table),
            Self::Separable(separable) => {
                Cow::Owned(separable.combinations(Mat::identity(separable.count(), separable.count()).as_ref()))
            }
        }
    }

    /// The form that is faster to use many times: a small table takes a single product.
    pub fn for_reuse(self) -> Self {
        match &self {
            Self::Separable(separable) if separable.places() * separable.time.nrows() * separable.count() <= 2048 => {
                Self::Dense(self.as_table().into_owned())
            }
            _ => self,
        }
    }

    /// The values of the functions with coefficients `pairs` at every time of the rule, one column for each.
    pub fn sample(&self, pairs: MatRef<'_, f64>, time: &TimeRule) -> Mat<Complex64> {
        unfold(&self.combinations(pairs), time)
    }

    /// Σ_q conj(function[q]) · data[q, k] over every time of the rule, as pairs: the adjoint of [`Self::sample`].
    pub fn test(&self, data: &Mat<Complex64>, time: &TimeRule) -> Mat<f64> {
        let folded = fold(data, time);
        match self {
            Self::Dense(table) => times_pairs(table.view(), true, folded.view()),
            Self::Separable(separable) => separable.test(&folded),
        }
    }
}

impl Separable {
    fn count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    fn places(&self) -> usize {
        self.space.as_ref().map_or(self.starts[1], Mat::nrows)
    }

    fn combinations(&self, factors: MatRef<'_, f64>) -> Table {
        let places = self.places();
        let columns = factors.ncols();
        // Column k holds the part that goes with function k of t, for all points and combinations.
        let mut by_degree = Mat::zeros(places * columns, self.time.ncols());
        for (k, range) in self.starts.windows(2).enumerate() {
            let factors = factors.get(range[0]..range[1], ..);
            let out = MatMut::from_column_major_slice_mut(by_degree.col_as_slice_mut(k), places, columns);
            match &self.space {
                Some(space) => matmul(out, Accum::Replace, space.subcols(0, factors.nrows()), factors, 1.0, Par::Seq),
                None => out.subrows_mut(0, factors.nrows()).copy_from(factors),
            }
        }
        let by_time = product(by_degree.as_ref(), self.time.transpose());
        let mut data = Vec::with_capacity(places * columns * self.time.nrows());
        for column in 0..columns {
            for row in 0..self.time.nrows() {
                data.extend_from_slice(&by_time.col_as_slice(row)[column * places..][..places]);
            }
        }
        Table { points: places * self.time.nrows() / 2, functions: columns, data }
    }

    /// The transpose of [`Self::combinations`].
    fn test(&self, folded: &Table) -> Mat<f64> {
        let places = self.places();
        let columns = folded.functions;
        let mut by_time = Mat::zeros(places * columns, self.time.nrows());
        for (column, data) in folded.data.chunks_exact(2 * folded.points).enumerate() {
            for (row, values) in data.chunks_exact(places).enumerate() {
                by_time.col_as_slice_mut(row)[column * places..][..places].copy_from_slice(values);
            }
        }
        let by_degree = product(by_time.as_ref(), self.time.as_ref());
        let mut pairs = Mat::zeros(self.count(), columns);
        for (k, range) in self.starts.windows(2).enumerate() {
            let data = MatRef::from_column_major_slice(by_degree.col_as_slice(k), places, columns);
            let mut out = pairs.get_mut(range[0]..range[1], ..);
            let count = out.nrows();
            match &self.space {
                Some(space) => matmul(out, Accum::Replace, space.subcols(0, count).transpose(), data, 1.0, Par::Seq),
                None => out.copy_from(data.subrows(0, count)),
            }
        }
        pairs
    }
}
