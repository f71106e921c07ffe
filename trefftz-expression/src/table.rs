//! Tabulated functions, whose values the caller supplies.

use std::fmt::Debug;

use num_complex::Complex64;

use crate::interval::Interval;

/// One way in which an expression reads a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TableUse {
    /// The position of the table's name among those given to the scope.
    pub table: usize,
    /// The number of arguments of a call, from 1 to 3. The bare name has none, and is read at (x, y, z).
    pub arguments: Option<usize>,
}

/// The name of the function that reads an eigenstate, unless a table has it.
pub(crate) const EIGENSTATE: &str = "eigenstate";
/// `eigenstate(n)` reads the bare name of the table at this position plus n.
const FIRST_EIGENSTATE: usize = 1 << 30;

impl TableUse {
    pub(crate) fn of_eigenstate(n: usize) -> Self {
        Self { table: FIRST_EIGENSTATE + n, arguments: None }
    }

    /// The n of `eigenstate(n)`, if this is no table of the scope's.
    pub fn eigenstate(self) -> Option<usize> {
        self.table.checked_sub(FIRST_EIGENSTATE)
    }
}

/// The tables of a scope. A `point` has no NaN, and is filled up with zeros.
pub trait Tables: Debug + Send + Sync {
    /// The value at `point`, or NaN where the table has none.
    fn value(&self, table: TableUse, point: [f64; 3]) -> Complex64;

    /// The derivative along `axis`, or NaN where the table has no value.
    fn slope(&self, table: TableUse, axis: usize, point: [f64; 3]) -> Complex64;

    /// The values of `eigenstate(n)` at many `points`, or its derivatives along an `axis`.
    fn eigenstate(&self, _n: usize, _axis: Option<usize>, points: &[[f64; 3]]) -> Vec<Complex64> {
        vec![crate::complex::NAN; points.len()]
    }

    /// Why there is no value at `point`, in the form "cause; remedy".
    fn explain(&self, table: TableUse, point: [f64; 3]) -> String;

    /// The rows along `axis` at which the interpolant jumps or kinks, in increasing order.
    fn kinks(&self, _table: TableUse, _axis: usize) -> Vec<f64> {
        Vec::new()
    }

    /// The node in a box of arguments that stands out most from the chord through the values half a `spacing` to
    /// either side, and along which axis. A spacing is zero for an argument that does not vary.
    fn sharpest(&self, _table: TableUse, _within: [[f64; 2]; 3], _spacing: [f64; 3]) -> Option<([f64; 3], usize)> {
        None
    }
}

/// The operation that reads a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lookup {
    pub table: TableUse,
    /// The axis along which it is differentiated, if it is.
    pub slope: Option<u8>,
}

impl Lookup {
    /// The kinks along `axis` strictly inside `reach`, or none if there are more than `max_rows`.
    pub fn kinks_within(self, tables: &dyn Tables, axis: usize, reach: Interval, max_rows: usize) -> Vec<f64> {
        let mut rows = tables.kinks(self.table, axis);
        rows.retain(|&row| reach.low < row && row < reach.high);
        if rows.len() <= max_rows { rows } else { Vec::new() }
    }

    /// The result at `point`. It is NaN if a coordinate is.
    pub fn at(self, tables: Option<&dyn Tables>, point: [f64; 3]) -> Complex64 {
        match (tables, self.slope) {
            _ if point.iter().any(|x| x.is_nan()) => crate::complex::NAN,
            (None, _) => crate::complex::NAN,
            (Some(tables), axis) if self.table.table >= FIRST_EIGENSTATE => {
                tables.eigenstate(self.table.table - FIRST_EIGENSTATE, axis.map(usize::from), &[point])[0]
            }
            (Some(tables), None) => tables.value(self.table, point),
            (Some(tables), Some(axis)) => tables.slope(self.table, axis.into(), point),
        }
    }
}
