//! The discrete space of one slab: an element on every cell.

use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::element::{Derivatives, Element};
use crate::error::Result;
use crate::lists::Classes;
use crate::mesh::{Geometry, Side};
use crate::point::Point;
use crate::quadrature::{Rule, TimeRule};
use crate::team::Partition;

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

pub(crate) struct SlabSpace {
    pub mesh: Arc<Geometry>,
    pub partition: Arc<Partition>,
    /// The slab's length in the solver's time, ħt/m. It is zero in a snapshot, which has one time.
    pub step: f64,
    /// Whether conj b(x, t_K + s) = b(x, t_K − s) for every function, which makes the matrix symmetric.
    pub time_symmetric: bool,
    /// Whether the potential is real.
    pub real: bool,
    /// Whether the potential changes during the slab.
    pub varies: bool,
    /// Equal for slabs that have the same elements.
    pub signature: u64,
    /// The cells that this rank holds, grouped by their element; and the same for those that it owns.
    pub classes: Classes,
    pub owned: Classes,
    /// One for each class.
    pub elements: Vec<Element>,
    /// Where each cell's unknowns start, and their total at the end. Cells that are not held have none.
    pub offsets: Vec<usize>,
    /// The functions' degree in space and in time.
    pub degrees: [usize; 2],
}

impl SlabSpace {
    pub fn class(&self, cell: usize) -> u32 {
        self.classes.of[cell]
    }

    pub fn element(&self, cell: usize) -> &Element {
        &self.elements[self.class(cell) as usize]
    }

    pub fn unknowns(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    /// The unknowns of all ranks.
    pub fn all_unknowns(&self) -> usize {
        self.unknowns() / self.partition.held.len() * self.mesh.cells.len()
    }

    /// Sums `f` over batches of cells or of facets, and over the ranks. The order of the additions
    /// is fixed, so that runs repeat exactly.
    pub fn total<const N: usize>(
        &self,
        items: &Classes,
        f: impl Fn(&[u32]) -> Result<[f64; N]> + Sync,
    ) -> Result<[f64; N]> {
        let parts: Vec<_> = items.batches().into_par_iter().map(&f).collect();
        let sums = parts
            .into_iter()
            .try_fold([0.0; N], |sum, part| part.map(|part| std::array::from_fn(|k| sum[k] + part[k])));
        let mut sums = self.partition.team.agree(sums)?;
        self.partition.team.sum_all(&mut sums);
        Ok(sums)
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
        TimeRule::gauss(self.step, 2 * self.degrees[1] + integrand.extra_degree(), self.time_symmetric)
    }

    /// Evaluates a discrete function on `cells`, at the same points from each one's anchor.
    /// Returns the values and then each part of `derivatives`, with a column for each cell.
    pub fn sample(
        &self,
        unknowns: &[Complex64],
        cells: &[u32],
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
    ) -> Vec<Mat<Complex64>> {
        let mut runs = cells.chunk_by(|&a, &b| self.class(a as usize) == self.class(b as usize)).map(|run| {
            let element = self.element(run[0] as usize);
            let parts = Mat::from_fn(element.count(), 2 * run.len(), |i, k| {
                let value = unknowns[self.offsets[run[k / 2] as usize] + i];
                if k % 2 == 0 { value.re } else { value.im }
            });
            let mut factors = super::product(element.transform.matrix.as_ref(), parts.as_ref());
            let combined =
                (factors.ncols() < factors.nrows()).then(|| element.functions.combined(factors.as_ref())).flatten();
            if combined.is_some() {
                factors = Mat::identity(factors.ncols(), factors.ncols());
            }
            let tables = element.tabulate_functions(
                combined.as_deref().unwrap_or(&*element.functions),
                points,
                time,
                derivatives,
            );
            tables.iter().map(|table| table.sample(factors.as_ref(), time)).collect::<Vec<_>>()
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
