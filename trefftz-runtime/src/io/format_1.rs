//! Brings the state in a checkpoint of format 1 into today's basis.
//!
//! Where V ≠ 0, format 1 holds coefficients of Trefftz polynomials that followed a fit of V by the
//! recurrence. They lie in the polynomials P of a modal element, so the conversion loses nothing.

use num_complex::Complex64;

use crate::error::Result;
use crate::form::Form;
use crate::parallel::ParallelMap;
use crate::solver::Plan;
use crate::space::{Derivatives, Element, Integrand, Role};

/// The form on slab `index` and the coefficients there, from the `stored` ones of the cells that this rank holds.
pub(super) fn convert(plan: &Plan, index: usize, stored: Vec<Complex64>) -> Result<(Form, Vec<Complex64>)> {
    let builder = &plan.builder;
    let old = builder.space_of_format_1(index)?;
    let time = plan.problem.time.middle(index);
    let has_potential = |element: &Element| matches!(element, Element::Explicit(explicit) if !explicit.solves);
    if !builder.families.is_trefftz() || !builder.partition.team.any(old.elements.iter().any(has_potential)) {
        return Ok((plan.form_on(old, time)?, stored));
    }
    let form = plan.form(index, &vec![Role::Modal; plan.problem.mesh.cells.len()], time)?;
    let space = &form.space;
    let project = |cells: &&[u32]| {
        let cell = cells[0] as usize;
        let rule = space.cell_rule(space.standard(cell), Integrand::Products);
        let time = space.time_rule(cell, Integrand::Products);
        let mut psi = old
            .sample(&stored, cells, &rule.points, &old.time_rule(cell, Integrand::Products), Derivatives::None)
            .remove(0);
        let weights = time.all_weights(&rule.weights);
        for k in 0..cells.len() {
            psi.col_as_slice_mut(k).iter_mut().zip(&weights).for_each(|(psi, w)| *psi *= w / space.step);
        }
        space.values(cell, &rule.points, &time).test(&psi)
    };
    let batches = space.owned.batches();
    let parts: Vec<_> = batches.iter().par_map(project).collect();
    let mut coefficients = vec![Complex64::ZERO; space.size()];
    for (cells, pairs) in batches.into_iter().zip(parts) {
        space.add_to(&mut coefficients, cells, &pairs);
    }
    space.halo().fill(&mut coefficients, |_| ());
    Ok((form, coefficients))
}
