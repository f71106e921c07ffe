//! The form applied to coefficients, from the stored tables and without a matrix.

use faer::Mat;
use num_complex::Complex64;

use super::facet_terms::FacetTerms;
use super::slab_form::Form;
use super::terms::UPWIND;
use crate::mesh::Side;
use crate::parallel::ParallelMap;

/// Cells, and pairs to add to the load of each.
pub(super) type Part = (Vec<u32>, Mat<f64>);

/// Multiplies each row by its weight, and all by `factor`.
pub(super) fn weigh(values: &mut Mat<Complex64>, weights: &[f64], factor: Complex64) {
    for k in 0..values.ncols() {
        values.col_as_slice_mut(k).iter_mut().zip(weights).for_each(|(value, w)| *value *= factor * w);
    }
}

impl Form {
    /// Subtracts the facet terms of ψ, whose ghosts are filled, from a load. The boundary data are left out.
    pub fn subtract_facet_terms(&self, psi: &[Complex64], load: &mut [Complex64]) {
        let on_batch = |facets: &[u32]| {
            let terms = self.terms(facets[0] as usize);
            let on_side = |&side| {
                let stored = self.side_tables(side);
                let pairs = self.space.pairs(psi, &self.cells_beside(facets, side.is_outer()));
                stored.tables.iter().map(|table| table.sample(pairs.as_ref())).collect()
            };
            let traces: Vec<_> = terms.sides.iter().map(on_side).collect();
            self.test_residuals(facets, &terms, &terms.residuals(&traces), -1.0)
        };
        // A few batches at a time stay in cache until they are added.
        for batches in self.facets.batches().chunks(64) {
            self.add_parts(batches.iter().par_map(|facets| on_batch(facets)).flatten().collect(), load);
        }
    }

    /// `factor` Σ ∫ residual (test · s̄) over the terms of some facets of one class, for the cells on each side.
    pub(super) fn test_residuals(
        &self,
        facets: &[u32],
        terms: &FacetTerms,
        residuals: &[Mat<Complex64>],
        factor: f64,
    ) -> Vec<Part> {
        let on_side = |(index, &side): (usize, &Side)| {
            let stored = self.side_tables(side);
            let [mut sum, flux] = [0, 1].map(|k| {
                let mut data = terms.against(residuals, index, k);
                weigh(&mut data, &stored.all_weights, factor.into());
                stored.tables[k].test(&data)
            });
            sum += flux;
            (self.cells_beside(facets, side.is_outer()), sum)
        };
        terms.sides.iter().enumerate().map(on_side).collect()
    }

    /// On the modal cells, adds the upwind term of ψ in an equal slab before this one.
    pub fn add_modal_carry(&self, psi: &[Complex64], load: &mut [Complex64]) {
        self.space.add_modal_carry(psi, UPWIND, load);
    }

    /// On the modal cells, subtracts the upwind terms of ψ in this slab.
    pub fn subtract_modal_upwind(&self, psi: &[Complex64], load: &mut [Complex64]) {
        self.space.add_modal_upwind(psi, -UPWIND, load);
    }

    pub(super) fn add_parts(&self, parts: Vec<Part>, load: &mut [Complex64]) {
        for (cells, pairs) in parts {
            self.space.add_to(load, &cells, &pairs);
        }
    }
}
