//! The quadrature rules of a slab's cells and facets, and its functions at their points.

use faer::Mat;
use num_complex::Complex64;

use super::derivatives::Derivatives;
use super::resolution::FacetSize;
use super::slab_space::SlabSpace;
use super::slab_table::{SlabTable, of_substep, stack};
use super::tabulation::Tabulation;
use crate::mesh::Side;
use crate::point::Point;
use crate::quadrature::{Rule, TimeRule};

/// What a quadrature rule must integrate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Integrand {
    /// Products of two functions of the space, exactly.
    Products,
    /// Such products times V. On a box it has an even number of points along each axis, and none at the centre.
    Potential,
    /// A function of the space times the problem's data.
    Data,
    /// The square of the difference from an exact solution.
    Errors,
}

impl Integrand {
    /// Of the rule, for functions of the given degree.
    pub fn degree(self, of_functions: usize) -> usize {
        let more = match self {
            Self::Products => 0,
            Self::Potential => 2 + 2 * (of_functions % 2),
            Self::Data => 4,
            Self::Errors => 8,
        };
        2 * of_functions + more
    }
}

impl SlabSpace {
    pub fn cell_rule(&self, cell: usize, integrand: Integrand) -> Rule {
        self.mesh.cell_rule(cell, integrand.degree(self.degree(cell)))
    }

    /// The rule on a side, taken from the cell that stands for its class: all cells of a class
    /// then see their functions at the same points, bit for bit.
    pub fn side_rule(&self, side: Side, integrand: Integrand) -> Rule {
        let standard = self.standard(self.mesh.cell_of(side));
        let degree = self.facet_size(side.facet()).degrees[0];
        let side = self.mesh.cell_sides[standard][self.mesh.position_of(side)];
        self.mesh.patch(side).rule(integrand.degree(degree))
    }

    /// What the rules on a facet must follow.
    pub fn facet_size(&self, facet: usize) -> FacetSize {
        let [inner, outer] = [false, true].map(|outer| self.size_of(self.mesh.cell_of(Side::new(facet, outer))));
        FacetSize {
            order: inner.order.max(outer.order),
            degrees: [0, 1].map(|k| inner.degrees[k].max(outer.degrees[k])),
            substeps: [inner.substeps, outer.substeps],
        }
    }

    /// Over the whole slab, on a facet.
    pub fn facet_time_rule(&self, facet: usize, integrand: Integrand) -> TimeRule {
        let size = self.facet_size(facet);
        self.rule_in_time(self.step, size.substeps, integrand.degree(size.degrees[1]))
    }

    /// Over the whole slab, on a cell.
    pub fn time_rule(&self, cell: usize, integrand: Integrand) -> TimeRule {
        let size = self.size_of(cell);
        self.rule_in_time(self.step, [size.substeps; 2], integrand.degree(size.degrees[1]))
    }

    /// Over one of a cell's sub-steps, from its middle.
    pub fn substep_rule(&self, cell: usize, integrand: Integrand) -> TimeRule {
        self.rule_in_time(self.substep(cell), [1; 2], integrand.degree(self.size_of(cell).degrees[1]))
    }

    fn rule_in_time(&self, length: f64, substeps: [usize; 2], degree: usize) -> TimeRule {
        if self.step == 0.0 {
            return TimeRule::at(0.0);
        }
        TimeRule::composite(length, substeps, degree, self.time_symmetric)
    }

    /// The tables that `tabulate` makes of a cell's element, at the times of a rule on the slab.
    pub fn tables(
        &self,
        cell: usize,
        time: &TimeRule,
        tabulate: impl Fn(&TimeRule) -> Vec<Tabulation>,
    ) -> Vec<SlabTable> {
        let substeps = self.substeps(cell);
        SlabTable::each(time.pieces(self.step, substeps), substeps, tabulate)
    }

    /// The values of a cell's functions.
    pub fn values(&self, cell: usize, points: &[Point], time: &TimeRule) -> SlabTable {
        self.tables(cell, time, |rule| self.element(cell).tabulate(points, rule, Derivatives::None)).remove(0)
    }

    /// Evaluates a discrete function on `cells`, at the same points from each one's anchor.
    /// Returns the values and then each part of `derivatives`, with a column for each cell.
    pub fn sample(
        &self,
        coefficients: &[Complex64],
        cells: &[u32],
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
    ) -> Vec<Mat<Complex64>> {
        let mut runs = cells.chunk_by(|&a, &b| self.class(a as usize) == self.class(b as usize)).map(|run| {
            let pairs = self.pairs(coefficients, run);
            self.sample_pairs(run[0] as usize, &pairs, points, time, derivatives)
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

    /// The same for functions of one cell's element.
    fn sample_pairs(
        &self,
        cell: usize,
        pairs: &Mat<f64>,
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
    ) -> Vec<Mat<Complex64>> {
        let substeps = self.substeps(cell);
        let mut by_table = vec![Vec::new(); derivatives.tables(self.mesh.dim)];
        for piece in time.pieces(self.step, substeps) {
            let pairs = of_substep(pairs.as_ref(), piece.substep, substeps);
            let samples = self.element(cell).sample(pairs, points, &piece.rule, derivatives, self.mesh.dim);
            by_table.iter_mut().zip(samples).for_each(|(parts, part)| parts.push(part));
        }
        by_table.into_iter().map(stack).collect()
    }
}
