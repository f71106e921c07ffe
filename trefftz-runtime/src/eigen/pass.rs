//! The wanted levels on one set of cells and orders, with their errors.

use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use super::cell_form::Medium;
use super::condensate::{GroundState, ground_state};
use super::dense::{Number, add_combinations, from_fn, overlaps, pick_columns};
use super::estimate::{LevelError, level_errors};
use super::factor::Pattern;
use super::hamiltonian::{Hamiltonian, sizes};
use super::lanczos::{Lanczos, Pairs};
use super::request::MAX_LEVELS;
use super::size::Size;
use super::spectrum::{Found, Spectrum};
use super::stationary;
use super::task::{Outcome, Solved, Stop, Task};
use crate::accuracy::width;
use crate::error::{Error, Result};
use crate::form::Form;
use crate::solver::{Options, Plan};

/// Levels closer than this part of their mean spacing are one set, unless their errors tell them apart.
const CLOSE: f64 = 1e-3;
/// They must be so many times their errors apart for that. An estimate far below the accuracy may be too low.
const APART: f64 = 10.0;
/// An energy below this part of the gap to the next counts as zero.
const NEAR_ZERO: f64 = 0.01;
/// The phase across a cell, for each unit of its order, up to which it holds a wave at least roughly.
const PHASE_PER_CELL: f64 = 2.2;

pub(super) fn solve(options: &Options, task: Task, stop: Stop<'_>) -> Result<Outcome> {
    let plan = Arc::new(Plan::with_shift(options, task.shift)?);
    let pattern = Pattern::new(&plan.problem.mesh.graph())?;
    let unknowns: Vec<usize> =
        (0..plan.problem.mesh.cells.len()).map(|cell| plan.builder.size(cell).functions).collect();
    let size = Size { unknowns: unknowns.iter().sum(), cost: pattern.cost(&unknowns), plan: &plan };
    size.check(task.levels.count)?;
    let form = Arc::new(stationary::form(&plan)?);
    if plan.problem.operator.is_reversible() {
        Pass::<f64>::new(&form, &pattern, size, task)?.solve(stop)
    } else {
        Pass::<Complex64>::new(&form, &pattern, size, task)?.solve(stop)
    }
}

struct Pass<'a, T> {
    form: &'a Arc<Form>,
    pattern: &'a Pattern,
    size: Size<'a>,
    task: Task,
    hamiltonian: Hamiltonian<T>,
}

/// Computed levels, the nearest or the lowest first.
struct Measured<T> {
    fine: Pairs<T>,
    /// Of the lower orders, filled up with zeros.
    coarse: Mat<T>,
    errors: Vec<LevelError>,
}

impl<'a, T: Number> Pass<'a, T> {
    fn new(form: &'a Arc<Form>, pattern: &'a Pattern, size: Size<'a>, task: Task) -> Result<Self> {
        Ok(Self { form, pattern, size, task, hamiltonian: Hamiltonian::new(form)? })
    }

    fn spectrum(&self) -> Spectrum<'_, T> {
        Spectrum {
            matrix: &self.hamiltonian.matrix,
            pattern: self.pattern,
            // V̄ is the energy that was asked for.
            near: self.task.levels.near.map(|_| 0.0),
            unit: stationary::unit(&self.form.problem),
        }
    }

    /// For each cell, whether it is too wide for the waves of an `energy` by more than a `factor`.
    fn too_wide(&self, energy: f64, factor: f64) -> Vec<bool> {
        let space = &self.form.space;
        // In 1D a soliton may settle anywhere, so all cells must hold one. It falls as exp(−|g′|x/2c).
        let of_soliton = if space.mesh.dim == 1 { -2.0 * self.form.problem.scaled_nonlinearity() } else { 0.0 };
        let on_cell = |(cell, medium): (usize, &Medium)| {
            let most = factor * PHASE_PER_CELL * space.size_of(cell).order as f64;
            let wavenumber = medium.wavenumber(energy).max(of_soliton / medium.least_c);
            medium.least_potential < f64::INFINITY && wavenumber * width(&space.mesh, cell) > most
        };
        self.hamiltonian.media.iter().enumerate().map(on_cell).collect()
    }

    /// The cells that are too wide at an `energy`, unless there are none or they are final.
    fn unresolved(&self, energy: f64, levels: Option<[f64; 2]>) -> Option<Outcome> {
        let cells = self.too_wide(energy, 1.0);
        (self.task.accuracy.is_some() && cells.contains(&true)).then_some(Outcome::Unresolved { cells, levels })
    }

    fn solve(&self, stop: Stop<'_>) -> Result<Outcome> {
        let Task { levels, accuracy, spread, .. } = self.task;
        let spectrum = self.spectrum();
        let size = spectrum.matrix.size();
        let mut extra = 4 + levels.count / 16 + self.task.tied;
        if accuracy.is_some() && sizes(self.form, 2).iter().sum::<usize>() < 2 * (levels.count + extra) {
            let cells = self.hamiltonian.media.iter().map(|medium| medium.least_potential.is_finite()).collect();
            return Ok(Outcome::Unresolved { cells, levels: None });
        }
        if size < levels.count {
            let fault = format!("the cells hold only {size} levels; use more cells or a higher p, or ask for fewer");
            return Err(Error::BadSetting(fault));
        }
        if let Some(outcome) = spectrum.near.and_then(|energy| self.unresolved(energy, None)) {
            return Ok(outcome);
        }
        let of_energies = accuracy.map_or(1e-10, |accuracy| (0.01 * accuracy.sqrt()).min(1e-5));
        let tolerance = levels.state_error.map_or(of_energies, |error| of_energies.min(0.01 * error)).max(1e-12);
        let mut block =
            (levels.count / 6).clamp(if self.form.space.mesh.dim > 2 { 16 } else { 8 }, 32).max(self.task.tied + 4);
        let mut shift = spectrum.near.unwrap_or(-0.2 * spread);
        loop {
            let lanczos = Lanczos {
                count: (levels.count + extra).min(size),
                target: shift,
                block,
                tolerance,
                wanted: levels.count,
            };
            self.size.check(lanczos.count + 2 * block)?;
            let Some(found) = spectrum.find(lanczos, shift, spread, stop)? else { return Ok(Outcome::Stopped) };
            shift = found.shift;
            let energies = &found.pairs.energies;
            let [lowest, highest] = range_of(energies);
            let needed = range_of(&energies[..energies.len().min(levels.count + 1)])[1];
            if let Some(outcome) = self.unresolved(needed, Some([lowest, highest])) {
                return Ok(outcome);
            }
            if !self.form.problem.operator.is_linear() {
                return self.condensate(&found.pairs).map(|solved| Outcome::Solved(Box::new(solved)));
            }
            let measured = self.measure(found)?;
            let chosen = self.choose(&measured);
            if chosen == lanczos.count && chosen < size {
                if chosen > 2 * MAX_LEVELS {
                    let fault = format!("over {chosen} levels are degenerate; make the domain smaller, or add a trap");
                    return Err(Error::TooLarge(fault));
                }
                extra *= 2;
                block = block.max(extra / 2);
                continue;
            }
            let mut solved = self.conclude(&measured, chosen);
            if accuracy.is_none() || solved.excess() <= 1.0 {
                let count = spectrum.count(&measured.fine.energies, chosen)?;
                if count.missing > 0 {
                    block += count.missing.max(block / 2);
                    continue;
                }
                solved.first = Some(count.first);
            }
            return Ok(Outcome::Solved(Box::new(solved)));
        }
    }

    /// Compares with the lower orders.
    fn measure(&self, Found { pairs: fine, leftovers, shift }: Found<T>) -> Result<Measured<T>> {
        let matrix = &self.hamiltonian.matrix;
        let lower = matrix.truncated(&sizes(self.form, 2));
        let [lowest, highest] = range_of(&fine.energies);
        let count = fine.energies.len();
        let mut coarse = Pairs { energies: fine.energies.clone(), vectors: lower.adopt(matrix, fine.vectors.as_ref()) };
        let mut differences = vec![highest - lowest + self.spectrum().unit; count];
        if lower.size() >= count {
            let spread = (highest - lowest).max(self.spectrum().unit);
            let factor = Spectrum { matrix: &lower, ..self.spectrum() }.factor(shift, spread)?;
            for _ in 0..2 {
                coarse = coarse.improved(&lower, &factor)?;
            }
            // Those are in rising order.
            let rank = |k: usize| (0..count).filter(|&m| (fine.energies[m], m) < (fine.energies[k], k)).count();
            let ranks: Vec<usize> = (0..count).map(rank).collect();
            differences = (0..count).map(|k| (coarse.energies[ranks[k]] - fine.energies[k]).abs()).collect();
            coarse.vectors = pick_columns(coarse.vectors.as_ref(), &ranks);
        }
        let mut errors =
            level_errors(self.form, &self.hamiltonian, fine.vectors.as_ref(), &fine.energies, &differences);
        errors.iter_mut().zip(leftovers).for_each(|(error, leftover)| error.iteration = leftover);
        Ok(Measured { coarse: matrix.adopt(&lower, coarse.vectors.as_ref()), fine, errors })
    }

    /// Of the computed levels.
    fn spacing(&self, measured: &Measured<T>) -> f64 {
        let [lowest, highest] = range_of(&measured.fine.energies);
        ((highest - lowest) / measured.fine.energies.len() as f64).max(self.spectrum().unit)
    }

    /// Whether two computed levels, which are `gap` apart, cannot be told from one another.
    fn are_tied(&self, measured: &Measured<T>, pair: [usize; 2], gap: f64) -> bool {
        let [first, second] = pair.map(|k| &measured.errors[k]);
        gap <= (APART * (first.energy + first.iteration + second.energy + second.iteration))
            .min(CLOSE * self.spacing(measured))
            + first.rounding
            + second.rounding
    }

    /// How many of the computed levels to give: those that were asked for, and all that are tied to the last.
    fn choose(&self, measured: &Measured<T>) -> usize {
        let distance = |k: usize| self.spectrum().distance(measured.fine.energies[k]);
        let is_tied = |&k: &usize| self.are_tied(measured, [k - 1, k], distance(k) - distance(k - 1));
        self.task.levels.count + (self.task.levels.count..measured.errors.len()).take_while(is_tied).count()
    }

    fn conclude(&self, measured: &Measured<T>, chosen: usize) -> Solved {
        let Measured { fine, coarse, errors } = measured;
        let problem = &self.form.problem;
        let mut order: Vec<usize> = (0..chosen).collect();
        order.sort_by(|&a, &b| fine.energies[a].total_cmp(&fine.energies[b]));
        let are_one = |a: usize, b: usize| self.are_tied(measured, [a, b], (fine.energies[a] - fine.energies[b]).abs());
        let mut sets: Vec<Range<usize>> = Vec::new();
        let mut state_errors = Vec::new();
        for set in order.chunk_by(|&a, &b| are_one(a, b)) {
            sets.push(state_errors.len()..state_errors.len() + set.len());
            let mut rest = pick_columns(fine.vectors.as_ref(), set);
            let span = pick_columns(coarse.as_ref(), set);
            let parts = overlaps(span.as_ref(), rest.as_ref());
            add_combinations(rest.as_mut(), -1.0, span.as_ref(), parts.as_ref());
            state_errors.extend(set.iter().map(|&k| errors[k].of_state(rest.norm_l2()).min(2.0)));
        }
        let scale = |k: usize| {
            let energy = (self.form.potential.unscale(fine.energies[k].into()).re / problem.kinetic_scale()).abs();
            let others = (0..errors.len()).filter(|&other| !are_one(k, other));
            let gap = others.map(|other| (fine.energies[other] - fine.energies[k]).abs()).reduce(f64::min);
            let gap = gap.unwrap_or(self.spectrum().unit);
            if energy < NEAR_ZERO * gap { gap } else { energy }
        };
        let scales: Vec<f64> = order.iter().map(|&k| scale(k)).collect();
        // Which levels are the wanted ones, and which are one set, must be clear whatever the accuracy.
        let distance = |k: usize| self.spectrum().distance(fine.energies[k]);
        let spacing = self.spacing(measured);
        let clear = |k: usize| {
            let from_next = if chosen < errors.len() { distance(chosen) - distance(k) } else { f64::INFINITY };
            (0.3 * from_next).max(0.3 * CLOSE * spacing).min(0.1 * spacing)
        };
        let excess = |(place, &k): (usize, &usize)| {
            let allowed = self.task.accuracy.map_or(f64::INFINITY, |accuracy| accuracy * scales[place]);
            let of_state = self.task.levels.state_error.map_or(0.0, |allowed| (state_errors[place] / allowed).powi(2));
            (errors[k].total() / allowed).max(errors[k].energy / clear(k)).max(of_state)
        };
        let mut solved = Solved {
            plan: self.size.plan.clone(),
            form: self.form.clone(),
            energies: order.iter().map(|&k| fine.energies[k]).collect(),
            vectors: from_fn(fine.vectors.nrows(), chosen, |i, j| fine.vectors[(i, order[j])].widen()),
            errors: order.iter().map(|&k| errors[k].clone()).collect(),
            excesses: order.iter().enumerate().map(excess).collect(),
            is_unclear: order.iter().any(|&k| errors[k].energy > 0.3 * spacing)
                || self.too_wide(fine.energies[order[chosen - 1]], 2.0).contains(&true),
            scales,
            state_errors,
            sets,
            poles: self.hamiltonian.poles(),
            first: None,
            spread: spacing * errors.len() as f64,
            condensate: None,
            work: self.size.cost[1],
        };
        // The first level beyond the chosen ones is not given, but its cells may need refining all the same.
        if let Some(next) = errors.get(chosen) {
            solved
                .excesses
                .push(next.energy / (0.5 * (distance(chosen) - distance(chosen - 1))).max(0.3 * CLOSE * spacing));
            solved.errors.push(next.clone());
        }
        solved
    }

    /// With a nonlinearity, from the `linear` levels.
    fn condensate(&self, linear: &Pairs<T>) -> Result<Solved> {
        let matrix = &self.hamiltonian.matrix;
        let lower = matrix.truncated(&sizes(self.form, 2));
        let gap = linear.energies.get(1).map_or(0.0, |next| next - linear.energies[0]).max(self.spectrum().unit);
        let (state, vector) =
            ground_state(self.form, self.spectrum(), linear.vectors.subcols(0, 1).to_owned(), gap, true)?;
        let start = lower.adopt(matrix, vector.as_ref());
        let (coarse, rough) =
            ground_state(self.form, Spectrum { matrix: &lower, ..self.spectrum() }, start, gap, false)?;

        let scale = |energy: f64| {
            let energy = (self.form.potential.unscale(energy.into()).re / self.form.problem.kinetic_scale()).abs();
            if energy < NEAR_ZERO * gap { gap } else { energy }
        };
        let of_potential =
            (coarse.chemical_potential - state.chemical_potential).abs() / scale(state.chemical_potential);
        let difference = (coarse.energy - state.energy).abs().max(of_potential * scale(state.energy));
        let mut errors = level_errors(self.form, &self.hamiltonian, vector.as_ref(), &[state.energy], &[difference]);
        errors[0].rounding += state.remaining;
        let mut rest = vector.clone();
        let span = matrix.adopt(&lower, rough.as_ref());
        add_combinations(rest.as_mut(), -1.0, span.as_ref(), overlaps(span.as_ref(), vector.as_ref()).as_ref());
        let state_error = errors[0].of_state(rest.norm_l2()).min(2.0);
        let allowed = self.task.accuracy.map_or(f64::INFINITY, |accuracy| accuracy * scale(state.energy));
        let of_state = self.task.levels.state_error.map_or(0.0, |allowed| (state_error / allowed).powi(2));
        let is_collapsing =
            state.has_concentrated && difference > 0.1 * (state.chemical_potential - state.energy).abs();
        Ok(Solved {
            plan: self.size.plan.clone(),
            form: self.form.clone(),
            energies: vec![state.energy],
            vectors: from_fn(vector.nrows(), 1, |i, _| vector[(i, 0)].widen()),
            excesses: vec![(errors[0].total() / allowed).max(errors[0].energy / (0.1 * gap)).max(of_state)],
            is_unclear: errors[0].energy > 0.3 * gap,
            errors,
            scales: vec![scale(state.energy)],
            state_errors: vec![state_error],
            sets: vec![Range { start: 0, end: 1 }],
            poles: self.hamiltonian.poles(),
            first: Some(0),
            spread: gap,
            condensate: Some(GroundState { has_concentrated: is_collapsing, ..state }),
            work: self.size.cost[1],
        })
    }
}

/// The least and the greatest.
fn range_of(energies: &[f64]) -> [f64; 2] {
    energies.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &energy| [low.min(energy), high.max(energy)])
}
