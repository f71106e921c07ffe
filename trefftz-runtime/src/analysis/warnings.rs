//! Looks over a problem for what would spoil a run without stopping it.

use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use super::chords::{Finding, examine};
use super::narrow::narrow_features;
use super::reflection::poor_absorbers;
use super::warning::Warning;
use crate::error::Result;
use crate::parallel::ParallelMap;
use crate::point::Point;
use crate::problem::{BoundaryKind, CELLS_PER_CALL, DynProblem, Potential};
use crate::solver::{Examined, March, Plan, Solver};
use crate::space::{RoughnessTest, adaptive_rule, initial_masses};

/// The part of the initial probability that may lie in walls without a warning.
const IN_WALLS: f64 = 1e-6;

impl<const D: usize> Solver<D> {
    /// Samples the potential along rays through each cell, at up to 33 times, and looks for what is too narrow or too
    /// brief for the quadrature points in all of the data.
    ///
    /// A field without [`Field::with_features`](crate::Field::with_features) is sampled at one time at 128 points along
    /// each axis of each cell, or more on a small mesh. At six places it is sampled 32 to 64 times in each of up to 4000 steps.
    /// What lies between is missed.
    ///
    /// # Errors
    /// A setting out of range, or an initial state or a potential that is not finite.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        let plan = self.plan()?;
        let kick = amplifying_kick(&plan);
        if plan.builder.potential.is_zero() {
            return Ok(kick.into_iter().chain(flux_line(&plan, &[])).chain(narrow_features(&plan, &[])).collect());
        }
        let walls = Examined::new(&plan, 0, None)?.walls;
        let mut warnings = survey(&plan, &walls);
        warnings.extend(kick);
        warnings.extend(flux_line(&plan, &walls));
        warnings.extend(starts_in_wall(&plan, &walls)?);
        warnings.extend(narrow_features(&plan, &walls));
        warnings.extend(poor_absorbers(&plan, &walls)?);
        Ok(warnings)
    }
}

/// What would spoil the eigenstates on the cells of a `plan`, of which some are `walls`. `is_occupied` tells of a cell.
pub(crate) fn stationary_warnings(plan: &Plan, walls: &[u32], is_occupied: impl Fn(usize) -> bool) -> Vec<Warning> {
    let mut warnings = if plan.builder.potential.is_zero() { Vec::new() } else { survey(plan, walls) };
    // A narrow well may hold a state that was not found, so it matters wherever it is.
    warnings.retain(|warning| !warning.is_local() || warning.cells().iter().any(|&cell| is_occupied(cell)));
    warnings.extend(flux_line(plan, walls));
    warnings.extend(narrow_features(plan, walls));
    warnings
}

/// The [local](Warning::is_local) warnings that have not yet mattered, on the cells that a march has come to.
#[derive(Debug)]
pub struct LocalWarnings {
    waiting: Vec<Warning>,
    /// One of the slabs that have their cells.
    slab: usize,
    /// The kinds that have mattered. Other cells would only repeat them.
    given: Vec<Discriminant<Warning>>,
}

impl LocalWarnings {
    /// From the local ones among [`Solver::warnings`].
    pub fn new(waiting: Vec<Warning>) -> Self {
        Self { waiting, slab: 0, given: Vec::new() }
    }

    /// Takes out those that matter by the end of the latest slab.
    pub fn now_due<const D: usize>(&mut self, march: &March<D>) -> Vec<Warning> {
        let plan = &march.0.plan;
        let Some(step) = &march.0.latest else { return Vec::new() };
        if !plan.cells.slabs.contains(&self.slab) {
            self.slab = step.state.index;
            let splitting = march.0.stages.control.splitting.as_ref();
            let walls = splitting.map_or(&[][..], |splitting| &splitting.walls);
            self.waiting = if plan.builder.potential.is_zero() { Vec::new() } else { survey(plan, walls) };
            self.waiting.extend(narrow_features(plan, walls));
            self.waiting.retain(|warning| warning.is_local() && !self.given.contains(&discriminant(warning)));
        }
        let due: Vec<Warning> = self.waiting.extract_if(.., |warning| warning.is_reached_by(step)).collect();
        self.given.extend(due.iter().map(discriminant));
        due
    }
}

/// Looks at the centre of each cell.
fn amplifying_kick(plan: &Plan) -> Option<Warning> {
    let mesh = &plan.problem.mesh;
    let kicks = &plan.problem.potential.kicks;
    if kicks.is_empty() {
        return None;
    }
    let centres: Vec<Point> = (0..mesh.cells.len()).map(|cell| mesh.anchor(cell) + mesh.centroid(cell)).collect();
    kicks.iter().find_map(|kick| {
        let actions = kick.action.values("the kick in the potential", Point::ZERO, &centres, kick.time).ok()?;
        let cell = actions.iter().position(|action| action.im > 1e-12 * plan.problem.hbar())?;
        Some(Warning::Gain { x: mesh.coordinates_of(cell, mesh.centroid(cell)), t: kick.time })
    })
}

fn starts_in_wall(plan: &Plan, walls: &[u32]) -> Result<Option<Warning>> {
    if walls.is_empty() {
        return Ok(None);
    }
    let mesh = &plan.problem.mesh;
    let masses = initial_masses(&plan.builder)?;
    let cells = || walls.iter().map(|&cell| cell as usize);
    let share = cells().map(|cell| masses[cell]).sum::<f64>() / masses.iter().sum::<f64>();
    let fullest = cells().max_by(|&a, &b| masses[a].total_cmp(&masses[b])).unwrap_or(0);
    Ok((share > IN_WALLS)
        .then(|| Warning::StartsInWall { share, x: mesh.coordinates_of(fullest, mesh.centroid(fullest)) }))
}

fn survey(plan: &Plan, walls: &[u32]) -> Vec<Warning> {
    let potential = &plan.builder.potential;
    let mesh = &plan.problem.mesh;
    let grid = &plan.problem.time;
    let count = if potential.is_steady() { 1 } else { (30_000 / mesh.cells.len()).clamp(3, 33) };
    // Offset, so that a periodic drive is not always met at its nodes.
    let times: Vec<f64> =
        (0..count).map(|k| grid.start() + (grid.end() - grid.start()) * (k as f64 + 0.618) / count as f64).collect();
    // Only the Trefftz polynomials integrate a singularity.
    let integrates = plan.builder.families.is_trefftz();
    let cells: Vec<u32> = (0..mesh.cells.len() as u32).collect();
    let runs: Vec<&[u32]> = potential.runs(&cells).flat_map(|run| run.chunks(CELLS_PER_CALL / 2)).collect();
    let findings: Vec<Finding> =
        runs.into_iter().par_map(|run| examine(potential, run, &times, integrates)).flatten().collect();
    let may_diverge = |cell: u32| integrates && findings[cell as usize].jump.is_none();
    let divergence =
        first_divergence(plan, potential, &may_diverge, walls, times[0]).map(|x| Warning::NotIntegrable { x });
    let gain = findings.iter().find_map(|finding| finding.gain.clone()).map(|(x, t)| Warning::Gain { x, t });
    let cell_indices = (0..findings.len()).filter(|&cell| findings[cell].jump.is_some()).collect();
    let jumps: Vec<_> = findings.into_iter().filter_map(|finding| finding.jump).collect();
    let places = jumps.iter().step_by(jumps.len().div_ceil(4).max(1)).cloned().collect();
    let jump = (!jumps.is_empty()).then_some(Warning::JumpInCell { places, cells: jumps.len(), cell_indices });
    [gain, jump, divergence].into_iter().flatten().collect()
}

/// Takes the square of each component of A as a potential, and looks for a place at which that cannot be integrated.
fn flux_line(plan: &Plan, walls: &[u32]) -> Option<Warning> {
    let given = &plan.problem;
    let t = given.time.start() + 0.618 * (given.time.end() - given.time.start());
    let factor = 0.5 * given.charge().powi(2) / given.mass();
    given.operator.vector_potential.iter().find_map(|component| {
        let mut problem = DynProblem::clone(given);
        problem.potential.regions.clear();
        problem.potential.default = component.frozen(t, move |value| factor * value * value);
        let potential = Potential::unshifted(&Arc::new(problem)).ok()?;
        first_divergence(plan, &potential, &|_| true, walls, t).map(|x| Warning::FluxLine { x })
    })
}

/// The first [`divergence`] in those cells that are `wanted` and no `walls`.
fn first_divergence(
    plan: &Plan,
    potential: &Potential,
    wanted: &(dyn Fn(u32) -> bool + Sync),
    walls: &[u32],
    t: f64,
) -> Option<Vec<f64>> {
    let on_batch = |cells: &[u32]| {
        let standard = plan.builder.standard(cells[0] as usize);
        let test = RoughnessTest::new(potential, standard, plan.builder.potential_degree(standard));
        let cells: Vec<u32> =
            cells.iter().copied().filter(|&cell| wanted(cell) && walls.binary_search(&cell).is_err()).collect();
        let are_rough = |cells: &[u32]| {
            test.are_rough(potential, cells, &potential.scaled_on(cells, &test.rule.points, t).ok()?, t).ok()
        };
        // V may have no value on some.
        let one_by_one = || cells.chunks(1).map(|cell| are_rough(cell).is_some_and(|is_rough| is_rough[0])).collect();
        let mut rough =
            cells.iter().zip(are_rough(&cells).unwrap_or_else(one_by_one)).filter(|&(_, is_rough)| is_rough);
        rough.find_map(|(&cell, _)| Some((cell, divergence(plan, potential, cell as usize, walls, t)?)))
    };
    let found = plan.builder.shapes.batches().into_iter().par_map(on_batch).flatten();
    found.min_by_key(|&(cell, _)| cell).map(|(_, x)| x)
}

/// A place in a rough cell at which a `potential` cannot be integrated, unless a wall makes ψ vanish there.
fn divergence(plan: &Plan, potential: &Potential, cell: usize, walls: &[u32], t: f64) -> Option<Vec<f64>> {
    let mesh = &plan.problem.mesh;
    let x = adaptive_rule(potential, cell, plan.builder.potential_degree(cell), t).ok()?.divergence?;
    let is_dirichlet = |facet: usize| {
        mesh.facets[facet].outer.is_some()
            || plan.problem.conditions.get(plan.settings.conditions[facet]).kind == BoundaryKind::Dirichlet
    };
    let ends_at_zero = mesh.cell_sides[cell].iter().all(|side| is_dirichlet(side.facet()));
    let is_closed_off =
        |shift: Point| match mesh.locate(mesh.anchor(cell) + x + shift * (1e-4 * mesh.cells[cell].diameter)) {
            Some(cell) => walls.binary_search(&(cell as u32)).is_ok(),
            None => ends_at_zero,
        };
    let is_at_a_wall = (0..mesh.dim).any(|l| is_closed_off(Point::unit(l)) || is_closed_off(Point::unit(l) * -1.0));
    (!is_at_a_wall).then(|| mesh.coordinates_of(cell, x))
}
