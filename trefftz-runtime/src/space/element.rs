//! A set of functions placed on one space–time element.

use std::sync::Arc;

use faer::Mat;

use super::frame::Frame;
use super::functions::Functions;
use super::samples::Samples;
use super::scaling::BasisTransform;
use super::table::Table;
use crate::point::Point;
use crate::quadrature::{Rule, TimeRule};

/// What to tabulate after the values.
#[derive(Clone, Copy)]
pub(crate) enum Derivatives<'a> {
    None,
    /// The derivative along one direction at each point.
    Along(&'a [Point]),
    /// The derivative along each axis.
    Gradient,
    /// S applied to the functions. The points are those of the cell's rule for products, from the one at `first`.
    Residual {
        first: usize,
    },
}

/// The basis on a cell, and on every translate of that cell, during one slab.
pub(crate) struct Element {
    /// The cell whose facets and rules stand for all the translates.
    pub cell: usize,
    pub frame: Frame,
    pub functions: Arc<dyn Functions>,
    /// From `functions` to the basis that the unknowns refer to.
    pub transform: BasisTransform,
    /// At the points of the cell's rule for products; absent where it is zero.
    pub potential: Option<Samples>,
    /// Whether the functions solve the equation, so that there is no volume term.
    pub solves: bool,
}

impl Element {
    pub fn count(&self) -> usize {
        self.functions.count()
    }

    /// The functions before the change of basis, at points given from the cell's anchor:
    /// first their values, then the tables of `derivatives`.
    pub fn tabulate_raw(&self, points: &[Point], time: &TimeRule, derivatives: Derivatives<'_>) -> Vec<Table> {
        self.tabulate_functions(&*self.functions, points, time, derivatives)
    }

    /// As [`Self::tabulate_raw`], for other functions in this element's frame.
    pub fn tabulate_functions(
        &self,
        functions: &dyn Functions,
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
    ) -> Vec<Table> {
        let sites = self.frame.sites(points, &time.offsets);
        let (m, n, dim) = (sites.tau.len(), functions.count(), self.frame.axes.len());
        let mut values = Table::zeros(m, n);
        if let Derivatives::None = derivatives {
            functions.values(&sites, &mut values.data);
            return vec![values];
        }
        if let Derivatives::Residual { first } = derivatives {
            let mut residuals = Table::zeros(m, n);
            functions.residuals(&sites, &mut values.data, &mut residuals.data);
            let mut residuals = residuals.weighted(&vec![self.frame.diameter.powi(-2); m]);
            if let Some(samples) = &self.potential {
                let factors: Vec<_> = (0..m).map(|q| -samples.at(q / points.len(), first + q % points.len())).collect();
                residuals.add_multiple(&factors, &values);
            }
            return vec![values, residuals];
        }
        let mut gradients = vec![0.0; dim * values.data.len()];
        functions.gradients(&sites, &mut values.data, &mut gradients);
        let along = |direction: &dyn Fn(usize) -> Point| {
            let component = |axis: &Point| (0..points.len()).map(|q| axis.dot(direction(q))).collect::<Vec<_>>();
            let factors: Vec<_> =
                self.frame.axes.iter().map(|axis| component(axis).repeat(time.offsets.len())).collect();
            let terms: Vec<_> = factors.iter().map(Vec::as_slice).zip(gradients.chunks_exact(2 * m * n)).collect();
            Table::combine(&terms, m, n)
        };
        match derivatives {
            Derivatives::Along(directions) => vec![values, along(&|q| directions[q])],
            _ => [values].into_iter().chain((0..dim).map(|l| along(&|_| Point::unit(l)))).collect(),
        }
    }

    /// As [`Self::tabulate_raw`], for the basis. The same arguments give the same bits.
    pub fn tabulate(&self, points: &[Point], time: &TimeRule, derivatives: Derivatives<'_>) -> Vec<Table> {
        let raw = self.tabulate_raw(points, time, derivatives);
        raw.iter().map(|table| table.transformed(self.transform.matrix.as_ref())).collect()
    }

    /// The relative error that rounding can cause in a solution: functions that are nearly
    /// dependent over the complex numbers lose digits once when combined, and twice in the matrix.
    pub fn doubt(&self, rule: &Rule, time: &TimeRule) -> f64 {
        let roots: Vec<f64> = time.tabulated_weights(&rule.weights).iter().map(|w| w.abs().sqrt()).collect();
        let raw = self.tabulate_raw(&rule.points, time, Derivatives::None)[0].weighted(&roots);
        let [before, after] = [&raw, &raw.transformed(self.transform.matrix.as_ref())].map(|table| {
            let (m, n, parts) = (table.points, table.functions, table.view());
            let with_multiples_of_i = Mat::from_fn(2 * m, 2 * n, |q, j| match (j < n, q < m) {
                (true, _) => parts[(q, j)],
                (false, true) => -parts[(q + m, j - n)],
                (false, false) => parts[(q - m, j - n)],
            });
            BasisTransform::orthonormal(2 * n, [with_multiples_of_i].into_iter()).noise.into_iter().fold(0.0, f64::max)
        });
        before + after * after / f64::EPSILON
    }
}
