//! Looks over a problem for what would spoil a run without stopping it.

use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::narrow::narrow_features;
use super::reflection::poor_absorbers;
use super::warning::Warning;
use crate::error::Result;
use crate::point::Point;
use crate::problem::{BoundaryKind, DynProblem, Potential};
use crate::solver::{Examined, March, Plan, Solver};
use crate::space::{RoughnessTest, adaptive_rule, initial_masses};

/// The part of the initial probability that may lie in walls without a warning.
const IN_WALLS: f64 = 1e-6;

impl<const D: usize> Solver<D> {
    /// Samples the potential along rays through each cell, at up to 33 times, and looks for what is too narrow or too
    /// brief for the quadrature points in all of the data.
    ///
    /// A field without [`Field::with_features`](crate::Field::with_features) is sampled at 128 points along each axis of
    /// each cell, at one time, and at 64 times in each of up to 4000 steps, at six places. What lies between is missed.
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
    let on_batch = |cells: &[u32]| {
        let standard = plan.builder.standard(cells[0] as usize);
        let test = RoughnessTest::new(potential, standard, plan.builder.potential_degree(standard));
        let on_cell = |&cell: &u32| {
            let mut finding = examine(potential, cell as usize, &times, integrates);
            if integrates && finding.jump.is_none() && walls.binary_search(&cell).is_err() {
                finding.divergence = divergence(plan, potential, &test, cell as usize, walls, times[0]);
            }
            (cell, finding)
        };
        cells.iter().map(on_cell).collect::<Vec<_>>()
    };
    let mut findings: Vec<_> = plan.builder.shapes.batches().into_par_iter().flat_map_iter(on_batch).collect();
    findings.sort_by_key(|&(cell, _)| cell);
    let findings: Vec<Finding> = findings.into_iter().map(|(_, finding)| finding).collect();
    let divergence =
        findings.iter().find_map(|finding| finding.divergence.clone()).map(|x| Warning::NotIntegrable { x });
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
        let on_batch = |cells: &[u32]| {
            let standard = plan.builder.standard(cells[0] as usize);
            let test = RoughnessTest::new(&potential, standard, plan.builder.potential_degree(standard));
            let mut open = cells.iter().filter(|cell| walls.binary_search(cell).is_err());
            open.find_map(|&cell| divergence(plan, &potential, &test, cell as usize, walls, t))
        };
        plan.builder.shapes.batches().into_par_iter().find_map_first(on_batch).map(|x| Warning::FluxLine { x })
    })
}

/// A place in a cell at which a `potential` cannot be integrated, unless a wall makes ψ vanish there.
fn divergence(
    plan: &Plan,
    potential: &Potential,
    test: &RoughnessTest,
    cell: usize,
    walls: &[u32],
    t: f64,
) -> Option<Vec<f64>> {
    let mesh = &plan.problem.mesh;
    if !test.is_rough(potential, cell, &potential.scaled(cell, &test.rule.points, t).ok()?, t).ok()? {
        return None;
    }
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

#[derive(Default)]
struct Finding {
    gain: Option<(Vec<f64>, f64)>,
    jump: Option<Vec<f64>>,
    divergence: Option<Vec<f64>>,
}

/// The parts into which a ray is cut.
const PARTS: usize = 16;

/// With `integrates`, a singularity is not taken for a jump.
fn examine(potential: &Potential, cell: usize, times: &[f64], integrates: bool) -> Finding {
    let (problem, mesh) = (&potential.problem, &potential.problem.mesh);
    let place = |x: Point| mesh.coordinates_of(cell, x);
    // A jump that could turn the phase by less than this over the whole run does not matter.
    let harmless = 1e-9 / problem.duration();
    let chords = mesh.chords(cell);
    let mut finding = Finding { jump: heavy_sliver(potential, cell, times[0]).map(place), ..Finding::default() };
    for (&t, &ray) in times.iter().flat_map(|t| chords.iter().map(move |chord| (t, chord))) {
        let sample = |[from, to]: [Point; 2]| {
            let points: Vec<Point> = (0..=PARTS).map(|k| from + (to - from) * (k as f64 / PARTS as f64)).collect();
            let mut values = potential.without_absorbers(&[cell as u32], &points, &[t]).ok()?.remove(0);
            // The edge of a hard wall is a jump like any other.
            values.iter_mut().for_each(|v| v.re = v.re.min(1e100));
            Some((points, values))
        };
        let Some((points, values)) = sample(ray) else { continue };
        if let Some(k) = values.iter().position(|v| v.im > harmless.max(1e-14 * v.re.abs())) {
            finding.gain.get_or_insert_with(|| (place(points[k]), t));
        }
        if finding.jump.is_none() {
            let found = find_jump((points, values), harmless, sample);
            finding.jump = found.filter(|found| !(integrates && found.is_singular)).map(|found| place(found.place));
        }
    }
    finding
}

/// A sliver of another material that a cut cell has taken in, if V is so high there that it acts as a delta sheet.
fn heavy_sliver(potential: &Potential, cell: usize, t: f64) -> Option<Point> {
    let cut = potential.problem.mesh.cut_cell(cell)?;
    let is_heavy = |&&(x, measure): &&(Point, f64)| {
        let values = potential.without_absorbers(&[cell as u32], &[x], &[t]);
        values.is_ok_and(|values| values[0][0].norm() * measure / cut.measure * cut.diameter.powi(2) > 1e-4)
    };
    cut.slivers.iter().find(is_heavy).map(|&(x, _)| x)
}

type Line = (Vec<Point>, Vec<Complex64>);

/// A jump, or a singularity.
struct Break {
    place: Point,
    is_singular: bool,
}

/// Zooms in on the largest third difference. It shrinks at a smooth place or a kink, but not at a jump or a singularity.
fn find_jump(mut line: Line, harmless: f64, sample: impl Fn([Point; 2]) -> Option<Line>) -> Option<Break> {
    let floor = harmless.max(1e-9 * line.1.iter().map(|v| v.l1_norm()).fold(0.0, f64::max));
    let mut first = None;
    // The least third difference at a few of the zooms.
    let mut calmest = Vec::new();
    let mut place = line.0[PARTS / 2];
    for zoom in 0..14 {
        let third = |v: &[Complex64]| (v[3] - v[0] - 3.0 * (v[2] - v[1])).l1_norm();
        let (k, size) = line.1.windows(4).map(third).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        place = line.0[k + 1];
        if size <= floor || size < 0.2 * *first.get_or_insert(size) {
            // What is sharp to a thousandth of the cell is as bad as a jump.
            if zoom <= 3 {
                return None;
            }
            break;
        }
        if (1..=3).contains(&zoom) {
            let beyond_rounding = |v: &[Complex64]| if third(v) > 1e-13 * v[0].l1_norm() { third(v) } else { 0.0 };
            calmest.push(line.1.windows(4).map(beyond_rounding).fold(f64::INFINITY, f64::min));
        }
        let Some(closer) = sample([line.0[k], line.0[k + 3]]) else { break };
        line = closer;
    }
    // Beside a jump V is smooth, and each zoom divides those by 150. Beside a singularity it looks alike at every scale.
    let looks_alike = |pair: &[f64]| (0.04..1e3).contains(&(pair[1] / pair[0]));
    Some(Break { place, is_singular: calmest.len() == 3 && calmest.windows(2).all(looks_alike) })
}
