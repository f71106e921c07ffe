//! The search for an accuracy, and what it tells of the CSV's columns.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use trefftz_runtime::internal::{Evidence, tuned_watching, until};
use trefftz_runtime::{Accuracy, Error as RuntimeError, March, TimeGrid, Tuned};

use super::handover::COLUMN_KEYS;
use super::note::{Note, changed_keys};
use super::series::{SeriesWriter, columns};
use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;
use crate::setup::{Chosen, Discretisation, Setup};
use crate::warnings::in_keys;

/// The keys of `[output]` that say when results are written, and whether the CSV is.
const ROW_KEYS: &[&str] = &["frames", "times", "csv", "csv_every"];
/// The part of the largest norm below which the estimates do not cover a row.
const FAINTEST: f64 = 1e-2;

/// What a run with an accuracy adds to its summary.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Achieved {
    /// What was asked for.
    pub accuracy: f64,
    /// The L² error of ψ at the output times and the end, over the largest norm.
    pub error_estimate: f64,
    /// The absolute error of each column of the CSV, by its name.
    pub column_estimates: Map<String, Value>,
    /// The passes of the search.
    pub passes: usize,
    /// What it chose.
    pub choices: Chosen,
}

/// Why the search for a nonlinear run has not reached the end.
#[derive(Clone, Serialize, Deserialize)]
pub struct Breakdown {
    /// The time up to which it holds the accuracy.
    pub reached: f64,
    pub message: String,
}

/// The result of a search, before any of it is written.
pub struct Found<const D: usize> {
    pub march: March<D>,
    pub achieved: Achieved,
    pub warnings: Vec<String>,
    pub breakdown: Option<Breakdown>,
}

/// Changes `discrete` to what the search chooses.
pub fn search<const D: usize>(
    setup: &Setup,
    discrete: &mut Discretisation<D>,
    request: &Accuracy,
    observer: &mut dyn Observer,
) -> Result<Found<D>> {
    let given = discrete.solver.clone();
    let (tuned, cause) = tune(setup, discrete, request, observer)?;
    discrete.change_to(tuned.solver().clone())?;
    let error_estimate = tuned.error_estimate().hypot(discrete.states.errors[0]);
    let mut warnings = Vec::from_iter(tuned.shortfall().map(in_keys));
    let mut column_estimates = Map::new();
    if setup.output.csv {
        for column in estimate_columns(setup, discrete, &tuned.evidence, error_estimate)? {
            if column.is_probability && column.greatest < column.error {
                warnings.push(format!(
                    "{} is at most {:.1e}, and its error may be {:.1e}; lower method.accuracy to trust it",
                    column.name, column.greatest, column.error
                ));
            }
            column_estimates.insert(column.name, column.error.into());
        }
    }
    let mut choices = tuned.evidence.choices.clone();
    let breakdown = cause.map(|message| Breakdown { reached: choices.time.end(), message });
    if breakdown.is_some() {
        // The problem keeps its end, behind a step that is never taken.
        let points = (0..=choices.time.steps()).map(|k| choices.time.point(k));
        choices.time = TimeGrid::from_points(points.chain([setup.time.grid.end()]).collect::<Vec<_>>())?;
        discrete.change_to(choices.apply(&given)?)?;
    }
    let achieved = Achieved {
        accuracy: setup.accuracy.as_ref().map_or(f64::NAN, |accuracy| accuracy.error),
        error_estimate,
        column_estimates,
        passes: tuned.evidence.passes,
        choices: Chosen::new(&choices, discrete.chosen_cells.clone()),
    };
    let march = if breakdown.is_some() { discrete.solver.march() } else { tuned.into_march() };
    Ok(Found { march: march.map_err(|error| setup.explain(error))?, achieved, warnings, breakdown })
}

/// Where a nonlinear run breaks down, the search is for the time before that, and the cause is returned too.
fn tune<const D: usize>(
    setup: &Setup,
    discrete: &Discretisation<D>,
    request: &Accuracy,
    observer: &mut dyn Observer,
) -> Result<(Tuned<D>, Option<String>)> {
    /// The part of the time up to a breakdown that is solved. Nearer to a collapse the cost has no bound.
    const REACHED: f64 = 0.8;
    const ATTEMPTS: usize = 4;
    let mut watch = |progress: trefftz_runtime::internal::Progress| {
        observer.searching(progress.pass, progress.done, progress.steps, progress.estimate);
        observer.should_stop()
    };
    let start = setup.time.grid.start();
    let mut solver = discrete.solver.clone();
    let mut request = request.clone();
    let mut breakdowns = Vec::new();
    loop {
        match tuned_watching(&solver, &request, &mut watch) {
            Ok(Some(tuned)) => return Ok((tuned, breakdowns.into_iter().next())),
            Ok(None) => {
                return Err(Error::new(
                    ErrorKind::Stopped,
                    "interrupted in the search for the accuracy; nothing was written",
                ));
            }
            Err(error @ RuntimeError::Breakdown { t, .. }) if t > start && breakdowns.len() < ATTEMPTS => {
                breakdowns.push(error.to_string());
                (solver, request) = until(&solver, &request, start + REACHED * (t - start))?;
            }
            Err(error) => return Err(setup.explain(error)),
        }
    }
}

/// Changes `discrete` to what was chosen for the run that left a `note`. Refuses changes that its estimates do not cover.
pub fn restore<const D: usize>(setup: &Setup, discrete: &mut Discretisation<D>, note: &Note) -> Result {
    let Some(achieved) = &note.achieved else { return Ok(()) };
    let identity = setup.identity();
    let is_covered = |key: &str| {
        let name = key.strip_prefix("output.").and_then(|rest| rest.split('.').next());
        name.is_some_and(|name| !COLUMN_KEYS.contains(&name) && !ROW_KEYS.contains(&name))
    };
    if let Some(key) = changed_keys(&note.problem, &identity).find(|key| !is_covered(key)) {
        return Err(Error::bad_input(format!(
            "{key} has changed, and the run's accuracy was found for its earlier value\n  \
             help: resume with that value, or start again with --overwrite"
        )));
    }
    let choices = achieved.choices.to_choices(&setup.time.grid)?;
    discrete.change_to(choices.apply(&discrete.solver)?)
}

struct Column {
    name: String,
    is_probability: bool,
    /// Of its magnitude.
    greatest: f64,
    error: f64,
}

/// From the rows of the two solutions that were compared. `error` is that of ψ.
fn estimate_columns<const D: usize>(
    setup: &Setup,
    discrete: &Discretisation<D>,
    evidence: &Evidence<D>,
    error: f64,
) -> Result<Vec<Column>> {
    let column =
        |name: String| Column { is_probability: name.starts_with("probability_"), name, greatest: 0.0, error: 0.0 };
    let mut all: Vec<Column> = columns(setup, D).into_iter().map(column).collect();
    let writer = SeriesWriter::without_file(setup, discrete);
    for (t, [coarse, fine]) in &evidence.pairs {
        let fine = writer.row(fine, *t)?;
        // Expectations in a state that has all but vanished are noise.
        if fine[1] < FAINTEST * evidence.norm {
            continue;
        }
        for ((column, coarse), fine) in all.iter_mut().zip(writer.row(coarse, *t)?).zip(fine) {
            column.greatest = column.greatest.max(fine.abs());
            // One number may gain nothing from the higher order, even where ψ does.
            column.error = column.error.max(evidence.factor.max(2.0) * (fine - coarse).abs());
        }
    }
    all.remove(0);
    all.retain(|column| column.name != "error_indicator");
    // What both solutions lack, or what the linear solver leaves, shows in no difference.
    let absolute = error * evidence.norm;
    let fluxes = all.iter().filter(|column| column.name.starts_with("flux_"));
    let through =
        fluxes.map(|column| column.greatest).fold(0.0, f64::max) * (setup.time.grid.end() - setup.time.grid.start());
    for column in &mut all {
        let bound = match column.name.as_str() {
            "norm" => absolute,
            name if name.starts_with("population_") => {
                let amplitude = absolute + discrete.states.errors[1] * evidence.norm;
                amplitude * (2.0 * column.greatest.sqrt() + amplitude)
            }
            // It is a change of probability. The rows that were compared hold only what has crossed within their slabs.
            name if name.starts_with("crossed_") => 4.0 * absolute * evidence.norm + error * through,
            _ if column.is_probability => absolute * (2.0 * column.greatest.sqrt() + absolute),
            _ => error * column.greatest,
        };
        column.error = column.error.max(bound);
    }
    Ok(all)
}
