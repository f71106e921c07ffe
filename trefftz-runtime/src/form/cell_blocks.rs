//! The blocks of the matrix that come from the inside and the space-like facets of one element.

use faer::Mat;
use num_complex::Complex64;

use super::slab_form::Form;
use super::terms::{self, UPWIND};
use crate::quadrature::TimeRule;
use crate::space::{Derivatives, Element, Explicit, Integrand, Projection, SplitMatrix, Subspace, Table};

type Block = Mat<Complex64>;

/// What an element adds to the matrix, and to the carry. Both are between the functions of its sub-steps.
pub(super) struct CellBlocks {
    pub own: Block,
    pub carry: Option<Block>,
}

impl CellBlocks {
    pub fn new(form: &Form, subspace: &Subspace, cell: usize) -> Self {
        let space = &form.space;
        match space.element(cell) {
            Element::Explicit(explicit) => {
                explicit_blocks(form, explicit, space.standard(cell)).repeated(space.substeps(cell))
            }
            Element::Modal(_) => Self { own: projected_block(form, subspace, cell), carry: None },
            // Its unknowns are held at zero.
            Element::Wall => {
                let unknowns = space.size_of(cell).unknowns();
                Self { own: Block::identity(unknowns, unknowns) * faer::Scale(Complex64::I), carry: None }
            }
        }
    }

    /// From those of one sub-step to those of so many.
    fn repeated(self, substeps: usize) -> Self {
        let Some(carry) = self.carry.as_ref().filter(|_| substeps > 1) else { return self };
        let count = carry.nrows();
        let mut from_last = Block::zeros(substeps * count, substeps * count);
        from_last.submatrix_mut(0, (substeps - 1) * count, count, count).copy_from(carry);
        Self { own: chain(substeps, |_| self.own.clone(), |_| carry.clone()), carry: Some(from_last) }
    }
}

/// The block of a cell whose sub-step k has the block `own(k)`, and gets `carry(k)` from the one before.
fn chain(substeps: usize, own: impl Fn(usize) -> Block, carry: impl Fn(usize) -> Block) -> Block {
    let mut block = own(0);
    let count = block.nrows();
    block.resize_with(substeps * count, substeps * count, |_, _| Complex64::ZERO);
    for k in 1..substeps {
        block.submatrix_mut(k * count, k * count, count, count).copy_from(own(k));
        block.submatrix_mut(k * count, (k - 1) * count, count, count).copy_from(-carry(k));
    }
    block
}

/// On one sub-step: the upwind term, for ψ of this sub-step and of an equal one before it, and the volume term.
fn explicit_blocks(form: &Form, element: &Explicit, cell: usize) -> CellBlocks {
    let space = &form.space;
    let half = 0.5 * space.substep(cell);
    let rule = space.cell_rule(cell, Integrand::Data);
    let at = |offset| element.tabulate(&rule.points, &TimeRule::at(offset), Derivatives::None).remove(0);
    let upwind = |products: SplitMatrix| SplitMatrix::sum(&[(UPWIND, &products)]);
    let bottom = at(-half);
    let test = bottom.weighted(&rule.weights);
    let mut blocks = if space.time_symmetric {
        // The functions at the last time are the conjugates of those at the first.
        let [own, carry] = test.against_itself_and_conjugate(&bottom).map(upwind);
        CellBlocks { own, carry: Some(carry) }
    } else {
        let carry = if space.varies { None } else { Some(upwind(test.against(&at(half), false))) };
        CellBlocks { own: upwind(test.against_itself(&bottom, false)), carry }
    };
    if !element.solves && space.step > 0.0 {
        add_volume_term(form, element, cell, &mut blocks.own);
    }
    blocks
}

fn add_volume_term(form: &Form, element: &Explicit, cell: usize, block: &mut Block) {
    let rule = form.space.cell_rule(cell, Integrand::Products);
    let time = form.space.substep_rule(cell, Integrand::Products);
    let places = 1024usize.div_ceil(time.offsets.len());
    for (k, (points, weights)) in rule.points.chunks(places).zip(rule.weights.chunks(places)).enumerate() {
        let [values, residuals] = element.tabulate_residuals(points, k * places, &time);
        let trial = residuals.weighted(&time.tabulated_weights(weights));
        let with_value = values.against(&trial, time.time_symmetric);
        let with_residual = trial.against_itself(&residuals, time.time_symmetric);
        *block += terms::volume(form.mu(cell), &with_value, &with_residual);
    }
}

/// The upwind and the volume terms on a modal cell.
fn projected_block(form: &Form, subspace: &Subspace, cell: usize) -> Block {
    let modal = form.space.modal(cell);
    let projection = |k: usize| subspace.projection(cell, k).expect("a modal cell has a projection");
    // The real part of a basis, and any imaginary part, at a time from the middle of its sub-step.
    let parts_at = |projection: &Projection, offset: f64| -> Vec<Table> {
        let table = modal.at(&TimeRule::at(offset));
        projection.basis.parts().map(|part| table.combinations(part.as_ref())).collect()
    };
    let upwind = |tests: &[Table], trials: &[Table]| {
        let mut products = Vec::new();
        for (test, of_test) in tests.iter().zip(subspace.layout.tests.part_factors()) {
            for (trial, of_trial) in trials.iter().zip([Complex64::ONE, Complex64::I]) {
                let is_own = std::ptr::eq(test, trial);
                let product = if is_own { test.against_itself(trial, false) } else { test.against(trial, false) };
                products.push((UPWIND * of_test * of_trial, product));
            }
        }
        products
    };
    let sum = |products: &[(Complex64, SplitMatrix)], volume: Option<&SplitMatrix>| {
        let terms = products.iter().map(|(factor, product)| (*factor, product));
        SplitMatrix::sum(&terms.chain(volume.map(|volume| (Complex64::ONE, volume))).collect::<Vec<_>>())
    };
    let half = 0.5 * modal.step;
    let own = |k: usize| {
        let bottom = parts_at(projection(k), -half);
        sum(&upwind(&bottom, &bottom), Some(&projection(k).volume))
    };
    let carry = |k: usize| sum(&upwind(&parts_at(projection(k), -half), &parts_at(projection(k - 1), half)), None);
    chain(form.space.substeps(cell), own, carry)
}
