//! The right-hand side of a slab.

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::slab_form::Form;
use super::terms::UPWIND;
use super::traces::Traces;
use crate::error::Result;
use crate::mesh::Side;
use crate::point::Point;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Integrand, Table};

/// Cells, and a column to add to the load of each.
type Part = (Vec<u32>, Mat<Complex64>);

impl Form {
    /// i ∫ ψ s̄ at the slab's first time, where `state(cells, points)` gives ψ.
    pub fn load_from(
        &self,
        state: impl Fn(&[u32], &[Point]) -> Result<Mat<Complex64>> + Sync,
    ) -> Result<Vec<Complex64>> {
        let space = &self.space;
        let time = TimeRule::at(-0.5 * space.step);
        let part = |cells: &[u32]| {
            let element = space.element(cells[0] as usize);
            let rule = space.cell_rule(element.cell, Integrand::Data);
            let mut values = state(cells, &rule.points)?;
            weigh(&mut values, &rule.weights, UPWIND);
            Ok((cells.to_vec(), element.tabulate(&rule.points, &time, Derivatives::None)[0].test(&values, &time)))
        };
        let parts: Vec<Result<Part>> = space.owned.batches().into_par_iter().map(part).collect();
        let mut load = vec![Complex64::ZERO; space.unknowns()];
        self.add_parts(parts, &mut load)?;
        Ok(load)
    }

    /// The load of the first slab.
    pub fn initial_load(&self) -> Result<Vec<Complex64>> {
        self.load_from(|cells, points| self.initial_at(cells, points))
    }

    /// The initial state, at the same points of each cell.
    pub fn initial_at(&self, cells: &[u32], points: &[Point]) -> Result<Mat<Complex64>> {
        self.field_at(&self.problem.initial, "the initial state", cells, points, self.problem.time.start())
    }

    fn add_parts(&self, parts: Vec<Result<Part>>, load: &mut [Complex64]) -> Result<()> {
        for (cells, columns) in self.space.partition.team.agree(parts.into_iter().collect::<Result<Vec<_>>>())? {
            for (k, &cell) in cells.iter().enumerate() {
                let rows = &mut load[self.space.range(cell as usize)];
                rows.iter_mut().zip(columns.col_as_slice(k)).for_each(|(row, x)| *row += x);
            }
        }
        Ok(())
    }
}

/// The test functions on the boundary facets that carry data, kept for every slab of a form.
pub(crate) struct Loader {
    /// For each class of facets.
    traces: Vec<Option<Vec<Table>>>,
}

impl Loader {
    pub fn new(form: &Form) -> Self {
        let traces = |class| {
            let facet = form.facets.first(class);
            let integrand = form.integrand(facet);
            (integrand == Integrand::Data).then(|| Traces::new(&form.space, Side::new(facet, false), integrand).tables)
        };
        Self { traces: (0..form.facets.len()).into_par_iter().map(traces).collect() }
    }

    /// Adds ∫ g (test · s̄) over the boundary, during slab `index`.
    pub fn add_walls(&self, form: &Form, index: usize, load: &mut [Complex64]) -> Result<()> {
        let middle = form.problem.time.middle(index);
        let time = form.space.time_rule(Integrand::Data);
        let loaded = |facets| {
            let facets: &[u32] = facets;
            let facet = facets[0] as usize;
            Some((facets, self.traces[form.facets.of[facet] as usize].as_ref()?, form.wall(facet)?))
        };
        let batches: Vec<_> = form.facets.batches().into_iter().filter_map(loaded).collect();
        let parts = batches.into_par_iter().map(|(facets, traces, wall)| {
            let rule = form.space.side_rule(Side::new(facets[0] as usize, false), Integrand::Data);
            let cells = form.cells_beside(facets, false);
            let mut data = form.wall_data(facets, &rule, &time, middle)?;
            weigh(&mut data, &time.all_weights(&rule.weights), Complex64::ONE);
            let [value, flux] = [0, 1].map(|k| traces[k].test(&data, &time) * faer::Scale(wall.term.test[k]));
            Ok((cells, value + flux))
        });
        form.add_parts(parts.collect(), load)
    }
}

fn weigh(values: &mut Mat<Complex64>, weights: &[f64], factor: Complex64) {
    for k in 0..values.ncols() {
        values.col_as_slice_mut(k).iter_mut().zip(weights).for_each(|(value, w)| *value *= factor * w);
    }
}
