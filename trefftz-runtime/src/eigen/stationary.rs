//! The Hermitian part of a problem's Hamiltonian at its first time, and the cells on which it is solved.

use std::sync::Arc;

use num_complex::Complex64;

use crate::analysis::Warning;
use crate::error::Result;
use crate::form::Form;
use crate::problem::{BoundaryKind, DynField, DynProblem, Potential, TimeGrid};
use crate::solver::{Options, Plan};
use crate::space::{Role, Survey, When, stationary_walls};
use crate::team::Team;

/// The settings for the eigenstates of a problem, with a warning for each part that is left out.
///
/// Its one slab stands for no time. It lasts as long as a wave of the domain's size takes to cross it.
pub(super) fn hermitian_part(given: &Options) -> Result<(Options, Vec<Warning>)> {
    let mut problem = DynProblem::clone(&given.problem);
    let t = problem.time.start();
    let mut left_out = Vec::new();
    if !problem.potential.absorbers.is_empty() {
        left_out.push("the absorber");
    }
    if has_imaginary_potential(&given.problem)? {
        left_out.push("the imaginary part of the potential");
    }
    if problem.conditions.all().any(|condition| matches!(condition.kind, BoundaryKind::Robin(_))) {
        left_out.push("the term iθψ of a Robin wall");
    }

    let freeze = |field: &mut DynField| *field = field.frozen(t, |value| value);
    let real_part = |field: &mut DynField| *field = field.frozen(t, |value| Complex64::from(value.re));
    let terms = &mut problem.potential;
    terms.regions.iter_mut().map(|(_, field)| field).chain([&mut terms.default]).for_each(real_part);
    terms.absorbers.clear();
    terms.layers.clear();
    terms.kicks.clear();
    problem.operator.vector_potential.iter_mut().for_each(freeze);
    problem.conditions = problem.conditions.closed();
    problem.initial = problem.initial.zero_like();
    problem.normalize = false;
    problem.check_constants()?;
    problem.time = TimeGrid::even(0.0, unit(&problem).recip() / problem.rate(), 1)?;

    let mut options = Options { problem: Arc::new(problem), team: Team::default(), ..given.clone() };
    options.choices.substeps = None;
    let middle = given.problem.time.middle(0);
    for field in options.choices.p.iter_mut().chain(&mut options.choices.refinements) {
        *field = field.frozen(middle, |value| value);
    }
    Ok((options, left_out.into_iter().map(|what| Warning::NotHermitian { what }).collect()))
}

fn has_imaginary_potential(problem: &Arc<DynProblem>) -> Result<bool> {
    let potential = Potential::unshifted(problem)?;
    for cell in (0..problem.mesh.cells.len()).filter(|&cell| !potential.piece(cell).is_constant()) {
        let points = problem.mesh.cell_rule(cell, 10).points;
        if potential.without_absorbers(&[cell as u32], &points, &[problem.time.start()])?[0].iter().any(|v| v.im != 0.0)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The kinetic energy of a wave as long as the domain, roughly and in the solver's units.
pub(super) fn unit(problem: &DynProblem) -> f64 {
    let [low, high] = problem.mesh.bounds();
    (high - low).norm().powi(-2)
}

/// V̄ for the levels about an `energy`: the constant of the potential, and the rest.
pub(super) fn shift_at(problem: &DynProblem, energy: f64) -> [f64; 2] {
    let constant = Some(problem.potential.default.offset).filter(|offset| offset.is_finite()).unwrap_or(0.0);
    [constant, energy - constant]
}

/// V̄ at the least mean of V over a cell.
pub(super) fn lowest_shift(options: &Options) -> Result<[f64; 2]> {
    let problem = &options.problem;
    let mut potential = Potential::unshifted(problem)?;
    potential.shift = [shift_at(problem, 0.0)[0], 0.0];
    let mut lowest = f64::INFINITY;
    for cell in 0..problem.mesh.cells.len() {
        let rule = problem.mesh.cell_rule(cell, 10);
        let values = potential.without_absorbers(&[cell as u32], &rule.points, &[0.0])?.remove(0);
        lowest = lowest.min(values.iter().zip(&rule.weights).map(|(v, w)| w * v.re).sum::<f64>() / rule.measure());
    }
    Ok([potential.shift[0], if lowest.is_finite() { lowest * problem.kinetic_scale() } else { 0.0 }])
}

/// With all modes on each cell that is no wall.
pub(super) fn form(plan: &Plan) -> Result<Form> {
    let builder = &plan.builder;
    let survey = Survey::new(builder, When::At(0.0))?;
    let walls = stationary_walls(builder, &survey)?;
    survey.check_infinities(builder, &walls)?;
    let mut roles = vec![Role::Modal; plan.problem.mesh.cells.len()];
    walls.iter().for_each(|&cell| roles[cell as usize] = Role::Wall);
    plan.form(0, &roles, 0.0)
}
