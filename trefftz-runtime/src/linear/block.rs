//! One block of the matrix.

use std::borrow::Cow;
use std::slice;

use faer::Mat;
use num_complex::Complex64;

use super::schedule::{Tile, Tiles};
use super::stream::{Operands, Pass, Stream};

/// Columns of a triangle start at multiples of this row, so that vectors line up from one to the next.
const GROUP: usize = 4;

pub(crate) enum Block {
    Full(Mat<Complex64>),
    /// L of a symmetric block L + Lᵀ, column by column. It takes half the memory, and half the time to read.
    Triangle {
        entries: Vec<Complex64>,
        starts: Vec<usize>,
    },
}

impl Block {
    pub(super) fn triangle(full: &Mat<Complex64>) -> Self {
        let n = full.nrows();
        let mut entries = Vec::with_capacity(n * (n + GROUP + 1) / 2);
        let mut starts = vec![0];
        for j in 0..n {
            entries.resize(entries.len() + j % GROUP, Complex64::ZERO);
            entries.push(0.5 * full[(j, j)]);
            entries.extend_from_slice(&full.col_as_slice(j)[j + 1..]);
            starts.push(entries.len());
        }
        Self::Triangle { entries, starts }
    }

    pub fn full(&self) -> Cow<'_, Mat<Complex64>> {
        match self {
            Self::Full(full) => Cow::Borrowed(full),
            Self::Triangle { entries, starts } => {
                let n = starts.len() - 1;
                let lower = |i: usize, j: usize| entries[starts[j + 1] - (n - i)];
                Cow::Owned(Mat::from_fn(n, n, |i, j| lower(i.max(j), i.min(j)) * if i == j { 2.0 } else { 1.0 }))
            }
        }
    }
}

impl Tiles<Complex64> for Block {
    fn shape(&self) -> (usize, usize) {
        match self {
            Self::Full(full) => full.shape(),
            Self::Triangle { starts, .. } => (starts.len() - 1, starts.len() - 1),
        }
    }

    fn for_each_tile(&self, mut visit: impl FnMut(Tile<'_, Complex64>)) {
        let full = self.full();
        let rows = 0..full.nrows();
        let cols = 0..full.ncols();
        visit(Tile { values: Mat::as_ref(&full), rows: slice::from_ref(&rows), cols: slice::from_ref(&cols) });
    }

    fn is_own_opposite(&self) -> bool {
        matches!(self, Self::Triangle { .. })
    }

    fn add_both(&self, plain: Operands<'_, Complex64>, transposed: Operands<'_, Complex64>) {
        let column = |j: usize| match self {
            Self::Full(full) => full.col_as_slice(j),
            Self::Triangle { entries, starts } => &entries[starts[j]..starts[j + 1]],
        };
        Complex64::run(Pass {
            column_count: self.shape().1,
            column: &column,
            plain: Some(plain),
            transposed: Some(transposed),
        });
    }
}
