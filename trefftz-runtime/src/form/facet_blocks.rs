//! The blocks of the matrix that come from one facet.

use std::borrow::Cow;

use faer::Mat;
use num_complex::Complex64;

use super::facet_terms::FacetTerms;
use super::slab_form::Form;
use super::stored::Tables;
use crate::quadrature::TimeRule;
use crate::space::{Combination, Projection, SplitMatrix, Subspace, Table, Tabulation, Tests};

/// What one class of facets adds to the matrix.
#[derive(Default)]
pub(super) struct FacetBlocks {
    /// To the diagonal blocks of the inner and of the outer cell, between the functions of their sub-steps.
    pub own: [Option<Mat<Complex64>>; 2],
    /// Between the unknowns: rows of the inner cell and columns of the outer; then the reverse, unless that is its transpose.
    pub across: Vec<Mat<Complex64>>,
}

impl FacetBlocks {
    pub fn new(form: &Form, subspace: &Subspace, facet: usize) -> Self {
        let terms = form.terms(facet);
        let cells: Vec<usize> = terms.sides.iter().map(|&side| form.space.mesh.cell_of(side)).collect();
        let mut blocks = Self::default();
        for ([test, trial], mut block) in between_substeps(form, subspace, &terms, &cells) {
            if test == trial {
                blocks.own[usize::from(terms.sides[test].is_outer())] = Some(block);
            } else {
                let [rows, columns] = [test, trial].map(|side| subspace.combination(cells[side]));
                Combination::transform(rows, columns, &mut block);
                blocks.across.push(block);
            }
        }
        blocks
    }
}

/// The blocks that are needed between the functions of the `cells` on a facet, each with its test and its trial side.
fn between_substeps(
    form: &Form,
    subspace: &Subspace,
    terms: &FacetTerms,
    cells: &[usize],
) -> Vec<([usize; 2], Mat<Complex64>)> {
    let tables: Vec<_> = terms.sides.iter().map(|&side| form.side_tables_once(side)).collect();
    let piece = |side: usize, interval: usize| &tables[side].tables[0].pieces[interval].0;
    let projection = |side: usize, interval: usize| subspace.projection(cells[side], piece(side, interval).substep);

    let mut pairs = vec![[0, 0]];
    if cells.len() == 2 {
        pairs.extend([[1, 1], [0, 1]]);
        // Real functions keep their symmetry, whatever those of other cells are.
        let is_real = |side| projection(side, 0).is_none_or(|projection| projection.basis.im.is_none());
        let is_reversible = form.space.time_symmetric && form.problem.operator.is_reversible();
        if !(subspace.symmetric || (is_reversible && is_real(0) && is_real(1))) {
            pairs.push([1, 0]);
        }
    }
    let on_interval = |interval: usize| {
        let traces: Vec<_> =
            (0..cells.len()).map(|side| Traces::new(&tables[side], interval, projection(side, interval))).collect();
        pairs.iter().map(|&sides| block(terms, &traces, sides, subspace.layout.tests)).collect::<Vec<_>>()
    };
    let intervals = tables[0].tables[0].pieces.len();
    let mut parts = on_interval(0);
    if intervals == 1 {
        return pairs.iter().copied().zip(parts).collect();
    }

    let size = |side: usize| form.space.size_of(cells[side]);
    let zeros =
        |&[test, trial]: &[usize; 2]| ([test, trial], Mat::zeros(size(test).unknowns(), size(trial).unknowns()));
    let mut sums: Vec<_> = pairs.iter().map(zeros).collect();
    for interval in 0..intervals {
        let repeats = |side: usize| {
            subspace.has_equal_substeps(cells[side]) && piece(side, interval).is_like(piece(side, interval - 1))
        };
        if interval > 0 && !(0..cells.len()).all(repeats) {
            parts = on_interval(interval);
        }
        for ((sides, sum), part) in sums.iter_mut().zip(&parts) {
            let [row, column] = sides.map(|side| piece(side, interval).substep * size(side).functions);
            let mut target = sum.submatrix_mut(row, column, part.nrows(), part.ncols());
            target += part;
        }
    }
    sums
}

/// The functions of a cell on one of its time-like facets, during an interval in which no sub-step ends.
struct Traces<'a> {
    /// The values and the outward normal derivatives: of the real part of the cell's basis, and of any imaginary part.
    parts: Vec<Vec<Cow<'a, Table>>>,
    /// The same times the weights of the rule.
    weighted: Vec<Vec<Table>>,
    /// Of the facet's rule in space.
    weights: &'a [f64],
    time: &'a TimeRule,
}

impl<'a> Traces<'a> {
    fn new(tables: &'a Tables, interval: usize, projection: Option<&Projection>) -> Self {
        let time = &tables.tables[0].pieces[interval].0.rule;
        let of_interval = || tables.tables.iter().map(|table| &*table.pieces[interval].1);
        let parts: Vec<Vec<_>> = match projection {
            Some(projection) => {
                let of_part = |part: &Mat<f64>| {
                    of_interval().map(|table| Cow::Owned(table.combinations(part.as_ref()))).collect()
                };
                projection.basis.parts().map(of_part).collect()
            }
            None => vec![of_interval().map(Tabulation::as_table).collect()],
        };
        let all_weights = time.tabulated_weights(&tables.weights);
        let weighted =
            parts.iter().map(|part| part.iter().map(|table| table.weighted(&all_weights)).collect()).collect();
        Self { parts, weighted, weights: &tables.weights, time }
    }
}

/// With the test functions of one of the sides as rows, and the trial functions of one as columns.
fn block(terms: &FacetTerms, traces: &[Traces<'_>], sides: [usize; 2], tests: Tests) -> Mat<Complex64> {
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
    let couplings: Vec<_> = (0..terms.rows()).map(coupling).collect();
    let mut products = Vec::new();
    for (part, of_test) in (0..test.parts.len()).zip(tests.part_factors()) {
        for (trial, of_trial) in trial.parts.iter().zip([Complex64::ONE, Complex64::I]) {
            for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let factor = |row: usize| of_test * of_trial * couplings[row % couplings.len()][a][b];
                if terms.is_uniform() {
                    products.push((factor(0), test.weighted[part][a].against(&trial[b], time_symmetric)));
                    continue;
                }
                for unit in [Complex64::ONE, Complex64::I] {
                    let mut weights = test.time.tabulated_weights(test.weights);
                    weights.iter_mut().enumerate().for_each(|(row, w)| *w *= (factor(row) * unit.conj()).re);
                    if weights.iter().all(|&w| w == 0.0) {
                        continue;
                    }
                    let weighted = test.parts[part][a].weighted(&weights);
                    products.push((unit, weighted.against(&trial[b], time_symmetric)));
                }
            }
        }
    }
    SplitMatrix::sum(&products.iter().map(|(factor, products)| (*factor, products)).collect::<Vec<_>>())
}
