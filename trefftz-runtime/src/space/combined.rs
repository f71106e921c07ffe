//! A few linear combinations of many functions. They are tabulated a few points at a time, which stay in cache.

use faer::MatRef;

use super::frame::Sites;
use super::functions::Functions;
use super::table::Table;

/// The most bytes of the tables of all functions at those points.
const BYTES: usize = 256 << 10;

pub(super) struct Combined<'a> {
    pub functions: &'a dyn Functions,
    /// A column for each combination.
    pub factors: MatRef<'a, f64>,
}

impl Combined<'_> {
    /// `fill` tabulates the functions at some sites: their values, and then as many tables as there are `others`.
    fn tabulate(
        &self,
        sites: &Sites,
        values: &mut [f64],
        others: &mut [f64],
        fill: impl Fn(&Sites, &mut [f64], &mut [f64]),
    ) {
        let m = sites.tau.len();
        if m == 0 {
            return;
        }
        let tables = 1 + others.len() / values.len();
        let each_point = 2 * self.functions.count();
        let most = (BYTES / (tables * each_point * size_of::<f64>())).max(24);
        // Whole registers, and an odd number of them, so that the kernels' rows do not compete for the same cache lines.
        let length = (8 * (m.div_ceil(m.div_ceil(most)).div_ceil(8) | 1)).min(m);
        let mut all = vec![0.0; tables * each_point * length];
        for start in (0..m).step_by(length) {
            let range = start..(start + length).min(m);
            let part = Sites {
                xi: sites.xi.iter().map(|xi| xi[range.clone()].to_vec()).collect(),
                tau: sites.tau[range.clone()].to_vec(),
            };
            let all = &mut all[..tables * each_point * range.len()];
            let (first, rest) = all.split_at_mut(each_point * range.len());
            fill(&part, first, rest);
            let outputs = others.chunks_exact_mut(values.len());
            for (out, table) in
                [&mut *values].into_iter().chain(outputs).zip(all.chunks_exact(each_point * range.len()))
            {
                let combined = Table::combinations_of(table, range.len(), self.factors);
                for (out, plane) in out.chunks_exact_mut(m).zip(combined.data.chunks_exact(range.len())) {
                    out[range.clone()].copy_from_slice(plane);
                }
            }
        }
    }
}

impl Functions for Combined<'_> {
    fn count(&self) -> usize {
        self.factors.ncols()
    }

    fn values(&self, sites: &Sites, values: &mut [f64]) {
        self.tabulate(sites, values, &mut [], |sites, values, _| self.functions.values(sites, values));
    }

    fn gradients(&self, sites: &Sites, values: &mut [f64], gradients: &mut [f64]) {
        self.tabulate(sites, values, gradients, |sites, values, rest| self.functions.gradients(sites, values, rest));
    }

    fn residuals(&self, sites: &Sites, values: &mut [f64], residuals: &mut [f64]) {
        self.tabulate(sites, values, residuals, |sites, values, rest| {
            rest.fill(0.0);
            self.functions.residuals(sites, values, rest);
        });
    }
}
