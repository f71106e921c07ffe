//! The discrete space of one slab: an element on every cell.

use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use super::element::{Element, Extra, orthonormalise};
use super::frame::Frame;
use super::scaling::{Change, Scaling};
use super::{Extent, Family};
use crate::error::{Error, Result};
use crate::lists::Classes;
use crate::mesh::{Geometry, Side};
use crate::point::Point;
use crate::quadrature::{Rule, TimeRule};

/// The largest relative error from rounding that is accepted in a space of the user's.
const MAX_DOUBT: f64 = 1e-6;

/// What a quadrature rule must integrate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Integrand {
    /// Products of two functions of the space, exactly.
    Products,
    /// Such a function times the problem's data.
    Data,
    /// The square of the difference from an exact solution.
    Errors,
}

impl Integrand {
    fn extra_degree(self) -> usize {
        match self {
            Self::Products => 0,
            Self::Data => 4,
            Self::Errors => 8,
        }
    }
}

pub(crate) struct Layer {
    pub mesh: Arc<Geometry>,
    /// The slab's length.
    pub step: f64,
    /// Whether conj b(x, t_K + s) = b(x, t_K − s) for every function, which makes the matrix symmetric.
    pub mirrored: bool,
    /// Cells that share an element.
    pub classes: Classes,
    /// One for each class.
    pub elements: Vec<Element>,
    /// Where each cell's unknowns start, and their total at the end.
    pub offsets: Vec<usize>,
    /// The functions' degree in space and in time.
    degrees: [usize; 2],
}

impl Layer {
    /// A `frozen` layer has the functions of a slab of length `step`, at its middle time alone.
    pub fn new(
        mesh: &Arc<Geometry>,
        shapes: &Classes,
        family: &Family,
        scaling: Scaling,
        step: f64,
        frozen: bool,
    ) -> Result<Self> {
        let widest = mesh.cells.iter().map(|cell| cell.diameter).fold(0.0, f64::max);
        let mut layer = Self {
            mesh: mesh.clone(),
            step: if frozen { 0.0 } else { step },
            mirrored: family.mirrored,
            classes: shapes.clone(),
            elements: Vec::new(),
            offsets: vec![0],
            degrees: family.degrees(Extent { diameter: widest, step }, mesh.dim)?,
        };
        let place = |class| layer.place(shapes.first(class), family, scaling, step);
        layer.elements = (0..shapes.len()).into_par_iter().map(place).collect::<Result<_>>()?;
        for cell in 0..mesh.cells.len() {
            layer.offsets.push(layer.offsets[cell] + layer.element(cell).count());
        }
        Ok(layer)
    }

    fn place(&self, cell: usize, family: &Family, scaling: Scaling, step: f64) -> Result<Element> {
        let frame = Frame::new(&self.mesh, cell, scaling == Scaling::Orthonormal && family.kind.is_some());
        let (h, rule, time) =
            (frame.diameter, self.cell_rule(cell, Integrand::Products), self.time_rule(Integrand::Products));
        let functions = family.place(Extent { diameter: h, step });
        let change = match scaling {
            Scaling::Orthonormal => orthonormalise(&*functions, &frame, &rule, &time),
            Scaling::Unit => Change::diagonal(&vec![1.0; functions.count()]),
            Scaling::Balanced => {
                let degrees = graded_degrees(self.mesh.dim).take(functions.count());
                Change::diagonal(&degrees.map(|n| h.powi(n as i32 / 2)).collect::<Vec<_>>())
            }
        };
        let element = Element { cell, frame, functions, change, solves: family.is_trefftz() };
        // A smooth solution needs little of a polynomial that rounding spoils, but that is not so for other functions.
        if family.kind.is_none() {
            return match element.doubt(&rule, &time) {
                doubt if doubt > MAX_DOUBT && self.step > 0.0 => Err(Error::IllConditioned { cell, doubt }),
                _ => Ok(element),
            };
        }
        if !element.change.matrix.is_all_finite() || element.change.is_left_out(0) {
            return Err(Error::SolveFailed(format!(
                "the basis overflows on cell {cell}, with diameter {h:e} and time step {:e}; use shorter steps or a lower p",
                self.step
            )));
        }
        Ok(element)
    }

    pub fn class(&self, cell: usize) -> u32 {
        self.classes.of[cell]
    }

    pub fn element(&self, cell: usize) -> &Element {
        &self.elements[self.class(cell) as usize]
    }

    pub fn unknowns(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    pub fn range(&self, cell: usize) -> Range<usize> {
        self.offsets[cell]..self.offsets[cell + 1]
    }

    pub fn cell_rule(&self, cell: usize, integrand: Integrand) -> Rule {
        self.mesh.cell_rule(cell, 2 * self.degrees[0] + integrand.extra_degree())
    }

    /// The rule on a side, taken from the cell that stands for its class: all cells of a class
    /// then see their functions at the same points, bit for bit.
    pub fn side_rule(&self, side: Side, integrand: Integrand) -> Rule {
        let standard = self.element(self.mesh.cell_of(side)).cell;
        let side = self.mesh.cell_sides[standard][self.mesh.position_of(side)];
        self.mesh.patch(side).rule(2 * self.degrees[0] + integrand.extra_degree())
    }

    pub fn time_rule(&self, integrand: Integrand) -> TimeRule {
        if self.step == 0.0 {
            return TimeRule::at(0.0);
        }
        TimeRule::gauss(self.step, 2 * self.degrees[1] + integrand.extra_degree(), self.mirrored)
    }

    /// Evaluates a discrete function on `cells`, at the same points from each one's anchor.
    /// Returns the values and then each part of `extra`, with a column for each cell.
    pub fn sample(
        &self,
        unknowns: &[Complex64],
        cells: &[u32],
        points: &[Point],
        time: &TimeRule,
        extra: Extra<'_>,
    ) -> Vec<Mat<Complex64>> {
        let mut runs = cells.chunk_by(|&a, &b| self.class(a as usize) == self.class(b as usize)).map(|run| {
            let element = self.element(run[0] as usize);
            let parts = Mat::from_fn(element.count(), 2 * run.len(), |i, k| {
                let value = unknowns[self.offsets[run[k / 2] as usize] + i];
                if k % 2 == 0 { value.re } else { value.im }
            });
            let mut raw = Mat::zeros(parts.nrows(), parts.ncols());
            matmul(&mut raw, Accum::Replace, &element.change.matrix, &parts, 1.0, Par::Seq);
            let tables = element.tabulate_raw(points, time, extra);
            tables.iter().map(|table| table.sample(raw.as_ref(), time)).collect::<Vec<_>>()
        });
        let mut all = runs.next().unwrap_or_default();
        for run in runs {
            for (all, more) in all.iter_mut().zip(run) {
                let had = all.ncols();
                all.resize_with(all.nrows(), had + more.ncols(), |i, k| more[(i, k - had)]);
            }
        }
        all
    }
}

/// The total degree of each monomial in `dim` variables, in graded order and without end.
fn graded_degrees(dim: usize) -> impl Iterator<Item = usize> {
    (0..).flat_map(move |degree| std::iter::repeat_n(degree, (1..dim).fold(1, |count, k| count * (degree + k) / k)))
}
