//! The blocks of the matrix that come from one facet.

use faer::Mat;
use num_complex::Complex64;

use super::facet_terms::FacetTerms;
use super::slab_form::Form;
use crate::mesh::Side;
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, SplitMatrix, Subspace, Table, Tabulation, Tests};

/// What one class of facets adds to the matrix.
#[derive(Default)]
pub(super) struct FacetBlocks {
    /// To the diagonal blocks of the inner and of the outer cell.
    pub own: [Option<Mat<Complex64>>; 2],
    /// Rows of the inner cell and columns of the outer; then the reverse, unless that is its transpose.
    pub across: Vec<Mat<Complex64>>,
}

impl FacetBlocks {
    pub fn new(form: &Form, subspace: &Subspace, facet: usize) -> Self {
        let terms = form.terms(facet);
        let traces: Vec<_> = terms.sides.iter().map(|&side| Traces::new(form, subspace, side)).collect();
        let block = |test: usize, trial: usize| block(&terms, &traces, [test, trial], subspace.layout.tests);
        let mut blocks = Self::default();
        for (k, side) in terms.sides.iter().enumerate() {
            blocks.own[usize::from(side.is_outer())] = Some(block(k, k));
        }
        if let [inner, outer] = &traces[..] {
            blocks.across.push(block(0, 1));
            // Real functions keep their symmetry, whatever those of other cells are.
            if !(subspace.symmetric || (inner.is_real() && outer.is_real())) {
                blocks.across.push(block(1, 0));
            }
        }
        blocks
    }
}

/// The functions of a cell's unknowns on one of its time-like facets.
struct Traces {
    /// The values and the outward normal derivatives: of the real part of the cell's basis, and of any imaginary part.
    parts: Vec<Vec<Table>>,
    /// The same times the weights of the rule.
    weighted: Vec<Vec<Table>>,
    /// Of the facet's rule in space.
    weights: Vec<f64>,
    time: TimeRule,
}

impl Traces {
    fn new(form: &Form, subspace: &Subspace, side: Side) -> Self {
        let space = &form.space;
        let cell = space.mesh.cell_of(side);
        let integrand = form.integrand(side.facet());
        let time = space.time_rule(integrand);
        let (parts, weights): (Vec<Vec<Table>>, _) = match subspace.projection(cell) {
            Some(projection) => {
                let stored = form.side_tables(side);
                let of_part =
                    |part: &Mat<f64>| stored.tables.iter().map(|table| table.combinations(part.as_ref())).collect();
                (projection.basis.parts().map(of_part).collect(), stored.weights.clone())
            }
            None => {
                let rule = space.side_rule(side, integrand);
                let tables = space.element(cell).tabulate(&rule.points, &time, Derivatives::Along(&rule.normals));
                (vec![tables.into_iter().map(Tabulation::into_table).collect()], rule.weights)
            }
        };
        let all_weights = time.tabulated_weights(&weights);
        let weighted =
            parts.iter().map(|part| part.iter().map(|table| table.weighted(&all_weights)).collect()).collect();
        Self { parts, weighted, weights, time }
    }

    fn is_real(&self) -> bool {
        self.time.time_symmetric && self.parts.len() == 1
    }
}

/// With the test functions of one of the sides as rows, and the trial functions of one as columns.
fn block(terms: &FacetTerms, traces: &[Traces], sides: [usize; 2], tests: Tests) -> Mat<Complex64> {
    let [test, trial] = sides.map(|side| &traces[side]);
    let time_symmetric = test.time.time_symmetric;
    let coupling = |point: usize| terms.coupling(point, sides[0], sides[1]);
    if terms.is_uniform() && sides[0] == sides[1] && test.parts.len() == 1 {
        // Products of functions with themselves are half the work.
        let [value, flux] = [0, 1].map(|k| test.weighted[0][k].against_itself(&test.parts[0][k], time_symmetric));
        let mixed = test.weighted[0][0].against(&test.parts[0][1], time_symmetric);
        let products = [&value, &mixed, &mixed.adjoint(), &flux];
        return SplitMatrix::sum(&coupling(0).into_iter().flatten().zip(products).collect::<Vec<_>>());
    }
    let mut products = Vec::new();
    for (part, of_test) in (0..test.parts.len()).zip(tests.part_factors()) {
        for (trial, of_trial) in trial.parts.iter().zip([Complex64::ONE, Complex64::I]) {
            for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let factor = |point: usize| of_test * of_trial * coupling(point)[a][b];
                if terms.is_uniform() {
                    products.push((factor(0), test.weighted[part][a].against(&trial[b], time_symmetric)));
                    continue;
                }
                for unit in [Complex64::ONE, Complex64::I] {
                    let weights: Vec<f64> = (0..).zip(&test.weights).map(|(q, w)| w * (factor(q) / unit).re).collect();
                    let weighted = test.parts[part][a].weighted(&test.time.tabulated_weights(&weights));
                    products.push((unit, weighted.against(&trial[b], time_symmetric)));
                }
            }
        }
    }
    SplitMatrix::sum(&products.iter().map(|(factor, products)| (*factor, products)).collect::<Vec<_>>())
}
