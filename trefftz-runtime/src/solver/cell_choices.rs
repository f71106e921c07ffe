//! What the user chooses cell by cell: the order, the sub-steps, and where the mesh is refined.

use std::sync::Arc;

use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::mesh::describe_point;
use crate::point::Point;
use crate::problem::DynField;

/// The most sub-steps of a cell.
pub const MAX_SUBSTEPS: usize = 256;

/// Each is a function of a cell's centre and of the middle of a slab.
#[derive(Clone, Default)]
pub(crate) struct CellChoices {
    pub p: Option<DynField>,
    /// In place of `p` and of what a grading does to it: one for each cell.
    pub orders: Option<Arc<[usize]>>,
    pub substeps: Option<DynField>,
    /// Each halves the cells of the mesh that those before it have made.
    pub refinements: Vec<DynField>,
}

impl CellChoices {
    /// Whether they are declared to be the same on all slabs.
    pub fn are_steady(&self) -> bool {
        self.p.iter().chain(&self.substeps).chain(&self.refinements).all(|field| field.steady)
    }
}

/// The centres of a mesh's cells, at the middle of a slab.
#[derive(Clone, Copy)]
pub(super) struct Centres<'a> {
    pub points: &'a [Point],
    pub dim: usize,
    pub t: f64,
}

impl Centres<'_> {
    /// The values of the field called `name`, which must be whole numbers from 1 to `most`.
    pub fn counts(self, name: &'static str, field: &DynField, most: usize) -> Result<Vec<usize>> {
        let remedy = format!("make it a whole number from 1 to {most} at the centre of every cell");
        let count = |(cell, value): (usize, Complex64)| {
            let whole = value.re.round();
            if (value - whole).norm() <= 1e-9 && (1.0..=most as f64).contains(&whole) {
                return Ok(whole as usize);
            }
            Err(self.refusal(name, field, &describe(value), cell, &remedy))
        };
        self.values(name, field, &remedy)?.into_iter().enumerate().map(count).collect()
    }

    /// Where a condition holds.
    pub fn marks(self, field: &DynField) -> Result<Vec<bool>> {
        const NAME: &str = "refine_where";
        const REMEDY: &str = "make it true or false, which are 1 and 0, at the centre of every cell";
        let mark = |(cell, value): (usize, Complex64)| match value {
            Complex64::ZERO => Ok(false),
            Complex64::ONE => Ok(true),
            _ => Err(self.refusal(NAME, field, &describe(value), cell, REMEDY)),
        };
        self.values(NAME, field, REMEDY)?.into_iter().enumerate().map(mark).collect()
    }

    fn values(self, name: &'static str, field: &DynField, remedy: &str) -> Result<Vec<Complex64>> {
        field.values(name, Point::ZERO, self.points, self.t).map_err(|error| match &error {
            Error::NotFinite { x, .. } => {
                let cell = self.points.iter().position(|centre| centre.0[..self.dim] == x[..]).unwrap_or(0);
                self.refusal(name, field, "not finite", cell, remedy)
            }
            _ => error,
        })
    }

    /// The error for a `value` of a field on a cell.
    pub fn refusal(self, name: &str, field: &DynField, value: &str, cell: usize, remedy: &str) -> Error {
        let place = describe_point(&self.points[cell].0[..self.dim]);
        let time = if field.steady { String::new() } else { format!(", t = {:?}", crate::mesh::rounded(self.t)) };
        Error::BadSetting(format!("{name} is {value} on cell {cell}, whose centre is at {place}{time}; {remedy}"))
    }
}

fn describe(value: Complex64) -> String {
    if value.im == 0.0 { crate::mesh::rounded(value.re).to_string() } else { value.to_string() }
}
