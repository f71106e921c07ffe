//! The passes that lead to the eigenstates.

use std::time::Instant;

use super::pass;
use super::refinement::{Cells, Refiner};
use super::request::Levels;
use super::stationary::{lowest_shift, shift_at, unit};
use super::task::{Outcome, Solved, Stop, Task};
use crate::accuracy::{Accuracy, Corner, Obstacle, Progress, width_limits};
use crate::error::{Error, Result};
use crate::solver::{CRITICAL_STRENGTH, Options};
use crate::space::Role;

const MAX_PASSES: usize = 60;
/// The search ends once so many passes have not halved the error.
const MAX_STALLS: usize = 4;
/// Without a time limit, a factorisation of more multiplications is the last.
const PATIENCE: f64 = 2e12;

pub(super) struct Finished {
    pub solved: Box<Solved>,
    pub obstacle: Option<Obstacle>,
    pub passes: usize,
}

/// That a search gives to a cell.
pub(super) fn highest_order(dim: usize) -> usize {
    [10, 8, 6].get(dim - 1).copied().unwrap_or(3)
}

fn first_task(options: &Options, levels: Levels, accuracy: Option<f64>) -> Result<Task> {
    let problem = &options.problem;
    if problem.mesh.dim == 2 && -problem.scaled_nonlinearity() >= CRITICAL_STRENGTH {
        return Err(collapse());
    }
    let shift = match levels.near {
        Some(energy) => shift_at(problem, energy),
        None => lowest_shift(options)?,
    };
    Ok(Task { levels, accuracy, shift, spread: 10.0 * unit(problem), tied: 0 })
}

fn collapse() -> Error {
    Error::SolveFailed(
        "the nonlinearity attracts so strongly that the state collapses, and there is no ground state; weaken it"
            .into(),
    )
}

fn is_collapsing(solved: &Solved) -> bool {
    solved.condensate.is_some_and(|state| state.has_concentrated)
}

/// The `task` after a pass whose `lowest` level and span of levels are known. V̄ follows that level.
fn informed(task: Task, options: &Options, lowest: f64, spread: f64) -> Task {
    let mut task = Task { spread: spread.max(unit(&options.problem)), ..task };
    if task.levels.near.is_none() && options.problem.operator.is_linear() {
        task.shift[1] += lowest * options.problem.kinetic_scale();
    }
    task
}

fn on_final_cells(options: &Options, task: Task, stop: Stop<'_>) -> Result<Option<Box<Solved>>> {
    match pass::solve(options, Task { accuracy: None, ..task }, stop)? {
        Outcome::Solved(solved) if is_collapsing(&solved) => Err(collapse()),
        Outcome::Solved(solved) => Ok(Some(solved)),
        Outcome::Stopped => Ok(None),
        Outcome::Unresolved { .. } => unreachable!("final cells are never found too wide"),
    }
}

/// On the cells and the orders of the `options`. `None` if `stop` says so.
pub(super) fn on_given_cells(options: &Options, levels: Levels, stop: Stop<'_>) -> Result<Option<Finished>> {
    let task = first_task(options, levels, None)?;
    let mut found = on_final_cells(options, task, stop)?;
    // The tails in walls depend on the energy.
    if let Some(solved) = &found
        && levels.near.is_none()
        && solved.form.space.roles.contains(&Role::Wall)
        && solved.errors[0].tail > 0.0
    {
        found = on_final_cells(options, informed(task, options, solved.energies[0], solved.spread), stop)?;
    }
    Ok(found.map(|solved| Finished { solved, obstacle: None, passes: 1 }))
}

/// On cells that divide those of the `given` options. `watch` hears of each pass, and says whether to stop,
/// which gives `None`.
pub(super) fn to_accuracy(
    given: &Options,
    levels: Levels,
    accuracy: &Accuracy,
    watch: &mut dyn FnMut(Progress) -> bool,
) -> Result<Option<Finished>> {
    let started = Instant::now();
    let dim = given.problem.mesh.dim;
    let highest_order = given.space.order(dim).min(highest_order(dim));
    let usual = [6, 6, 4].get(dim - 1).copied().unwrap_or(3);
    let limits = width_limits(given, accuracy)?;
    let refiner = Refiner { given, corners: Corner::all(&given.problem.mesh), highest_order };
    let mut cells = refiner.first(accuracy.first_order.unwrap_or(usual).max(3).min(given.space.order(dim)), limits)?;
    let mut task = first_task(given, levels, Some(accuracy.error))?;
    let mut best: Option<(Cells, Task, f64)> = None;
    let mut stalls = 0;
    let mut collapses = 0;
    let mut passes = 0;
    let obstacle = loop {
        passes += 1;
        let estimate = best.as_ref().map(|(.., excess)| (excess * accuracy.error).min(1.0));
        let mut stop = || watch(Progress { pass: passes, done: 1, steps: 1, estimate });
        if stop() {
            return Ok(None);
        }
        let before = started.elapsed();
        let solved = match pass::solve(&cells.options(given), task, &mut stop) {
            Err(Error::TooLarge(_)) if best.is_some() => break Obstacle::Memory,
            Err(Error::SolveFailed(_)) if best.is_some() => break Obstacle::Rounding,
            Err(error) => return Err(error),
            Ok(Outcome::Solved(solved)) => solved,
            Ok(Outcome::Stopped) => return Ok(None),
            Ok(Outcome::Unresolved { cells: marks, levels }) => {
                let next = refiner.halved(&cells, &marks.into_iter().map(i32::from).collect::<Vec<_>>())?;
                if next.are_like(&cells) || passes >= MAX_PASSES {
                    return Err(Error::SolveFailed(
                        "the waves get ever shorter at some place, as in a well like −1/r², whose levels may have no lower bound; \
                         soften the potential there"
                            .into(),
                    ));
                }
                cells = next;
                task = levels.map_or(task, |[lowest, highest]| informed(task, given, lowest, highest - lowest));
                continue;
            }
        };
        let excess = solved.excess();
        if excess <= 1.0 {
            return Ok(Some(Finished { solved, obstacle: None, passes }));
        }
        collapses = if is_collapsing(&solved) { collapses + 1 } else { 0 };
        if collapses == 2 {
            return Err(collapse());
        }
        let least = best.as_ref().map_or(f64::INFINITY, |&(.., excess)| excess);
        stalls = if excess < 0.5 * least { 0 } else { stalls + 1 };
        task = Task {
            tied: solved.energies.len() - levels.count,
            ..informed(task, given, solved.energies[0], solved.spread)
        };
        if excess < least {
            best = Some((cells.clone(), task, excess));
        }

        // The error of a state is the root of that of its energy, which may be far below rounding.
        let is_rounding = |margin: f64| solved.errors.iter().all(|error| error.energy < margin * error.rounding);
        if is_rounding(1.0) && (levels.state_error.is_none() || stalls > 0) {
            break Obstacle::Rounding;
        }
        let time_left = accuracy.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        if time_left.is_some_and(|left| left < 5 * (started.elapsed() - before)) {
            break Obstacle::TimeLimit;
        }
        let next = refiner.refined(&cells, &solved)?;
        let is_long = time_left.is_none() && solved.work > PATIENCE;
        if stalls >= MAX_STALLS || passes >= MAX_PASSES || is_long || next.are_like(&cells) {
            break if is_rounding(100.0) { Obstacle::Rounding } else { Obstacle::RoughData };
        }
        cells = next;
    };
    let (cells, task, excess) = best.expect("an obstacle follows a solved pass");
    let last = Progress { pass: passes, done: 1, steps: 1, estimate: Some((excess * accuracy.error).min(1.0)) };
    let solved = on_final_cells(&cells.options(given), task, &mut || watch(last))?;
    Ok(solved.map(|solved| Finished { solved, obstacle: Some(obstacle), passes }))
}
