//! A set of given functions placed on one space–time element.

use std::sync::Arc;

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::combined::Combined;
use super::derivatives::Derivatives;
use super::frame::Frame;
use super::functions::Functions;
use super::samples::Samples;
use super::scaling::BasisTransform;
use super::split_matrix::times_pairs;
use super::table::{Table, unfold};
use crate::point::Point;
use crate::quadrature::{Rule, TimeRule};

pub(crate) struct Explicit {
    pub frame: Frame,
    pub functions: Arc<dyn Functions>,
    /// From `functions` to the basis that the coefficients refer to.
    pub transform: BasisTransform,
    /// At the points of the cell's rule for products; absent where it is zero.
    pub potential: Option<Samples>,
    /// Whether the functions solve the equation, so that there is no volume term.
    pub solves: bool,
}

impl Explicit {
    pub fn count(&self) -> usize {
        self.functions.count()
    }

    /// The basis at points given from the cell's anchor: its values, and then `derivatives`.
    pub fn tabulate(&self, points: &[Point], time: &TimeRule, derivatives: Derivatives<'_>) -> Vec<Table> {
        let raw = self.tabulate_functions(&*self.functions, points, time, derivatives);
        raw.iter().map(|table| table.transformed(self.transform.matrix.as_ref())).collect()
    }

    /// The basis, and S applied to it. The points are those of the cell's rule for products, from the one at `first`.
    pub fn tabulate_residuals(&self, points: &[Point], first: usize, time: &TimeRule) -> [Table; 2] {
        let raw = self.residuals_of(&*self.functions, points, first, time);
        raw.map(|table| table.transformed(self.transform.matrix.as_ref()))
    }

    /// As [`Self::tabulate`] for the functions with coefficients `pairs`, at every time of the rule.
    pub fn sample(
        &self,
        pairs: MatRef<'_, f64>,
        points: &[Point],
        time: &TimeRule,
        derivatives: Derivatives<'_>,
    ) -> Vec<Mat<Complex64>> {
        self.sample_tables(pairs, time, |functions| self.tabulate_functions(functions, points, time, derivatives))
    }

    /// S applied to those functions, at all points of the cell's rule for products.
    pub fn sample_residuals(&self, pairs: MatRef<'_, f64>, points: &[Point], time: &TimeRule) -> Mat<Complex64> {
        let tabulate = |functions: &dyn Functions| {
            let [_, residuals] = self.residuals_of(functions, points, 0, time);
            vec![residuals]
        };
        self.sample_tables(pairs, time, tabulate).remove(0)
    }

    fn sample_tables(
        &self,
        pairs: MatRef<'_, f64>,
        time: &TimeRule,
        tabulate: impl Fn(&dyn Functions) -> Vec<Table>,
    ) -> Vec<Mat<Complex64>> {
        let factors = times_pairs(self.transform.matrix.as_ref(), false, pairs);
        if factors.ncols() < factors.nrows() {
            let own = self.functions.combined(factors.as_ref());
            let of_tables = Combined { functions: &*self.functions, factors: factors.as_ref() };
            return tabulate(own.as_deref().unwrap_or(&of_tables)).iter().map(|table| unfold(table, time)).collect();
        }
        tabulate(&*self.functions).iter().map(|table| unfold(&table.combinations(factors.as_ref()), time)).collect()
    }

    fn residuals_of(&self, functions: &dyn Functions, points: &[Point], first: usize, time: &TimeRule) -> [Table; 2] {
        let sites = self.frame.sites(points, &time.offsets);
        let m = sites.tau.len();
        let mut values = Table::zeros(m, functions.count());
        let mut residuals = values.clone();
        functions.residuals(&sites, &mut values.data, &mut residuals.data);
        let mut residuals = residuals.weighted(&vec![self.frame.diameter.powi(-2); m]);
        if let Some(samples) = &self.potential {
            let factors: Vec<_> = (0..m).map(|q| -samples.at(q / points.len(), first + q % points.len())).collect();
            residuals.add_multiple(&factors, &values);
        }
        [values, residuals]
    }

    /// Any functions in this element's frame, with no change of basis.
    fn tabulate_functions(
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

    /// The relative error that rounding can cause in a solution: functions that are nearly
    /// dependent over the complex numbers lose digits once when combined, and twice in the matrix.
    pub fn doubt(&self, rule: &Rule, time: &TimeRule) -> f64 {
        let roots: Vec<f64> = time.tabulated_weights(&rule.weights).iter().map(|w| w.abs().sqrt()).collect();
        let raw = self.tabulate_functions(&*self.functions, &rule.points, time, Derivatives::None)[0].weighted(&roots);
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
