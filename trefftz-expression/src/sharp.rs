//! Finds the places in a box of space and time where an expression may vary too fast for its samples.
//!
//! Each operation is judged by itself, so that a small bump on a large background shows.

use std::array::from_fn;

use crate::descent::{Descent, Finding, Goal, SharpPlace, Target};
use crate::feature::{Feature, Profile};
use crate::interval::Interval;
use crate::survey::{Survey, Suspect, TableQuery};
use crate::switch::Thresholds;
use crate::variation::Region;

const MAX_PLACES: usize = 4;
/// About the most passes in one call.
const MAX_PASSES: usize = 2000;
/// The passes that one feature may take however many wait, while any are left.
const LEAST_SHARE: usize = 500;
/// A singularity within this many spacings of the box accounts for the sharpness in it.
const SINGULAR_REACH: f64 = 2.0;
/// A switch within this fraction of a range from its end is on the rim.
const RIM: f64 = 1e-9;

/// A feature that the first pass could not clear.
enum Lead<'a> {
    Operation(Target<'a>),
    Row(Row),
}

/// A node of a table that stands out along `axis`.
struct Row {
    step: usize,
    arguments: [usize; 3],
    node: [f64; 3],
    axis: usize,
}

pub fn places(survey: &Survey, within: [[f64; 2]; 4], spacing: [f64; 4]) -> Vec<SharpPlace> {
    let mut places = Vec::new();
    if survey.suspects.is_empty() || within.iter().any(|[low, high]| !(high - low).is_finite()) {
        return places;
    }
    let region = within.map(|[low, high]| Interval::new(low, high));
    let mut descent = Descent::new(survey, spacing);
    descent.run(&region);
    let leads: Vec<Lead> =
        survey.suspects.iter().filter_map(|suspect| lead(survey, &descent, suspect, region)).collect();
    for (done, lead) in leads.iter().enumerate() {
        let left = MAX_PASSES.saturating_sub(descent.passes);
        let limit = descent.passes + (left / (leads.len() - done)).max(LEAST_SHARE).min(left);
        let place = match lead {
            Lead::Operation(target) => locate(&mut descent, *target, region, spacing, limit),
            Lead::Row(row) => locate_row(&mut descent, row, region, limit),
        };
        places.extend(place.filter(|place| !places.iter().any(|known| repeats(place, known))));
        if places.len() == MAX_PLACES || left == 0 {
            break;
        }
    }
    places
}

fn lead<'a>(survey: &Survey, descent: &Descent, suspect: &'a Suspect, region: Region) -> Option<Lead<'a>> {
    let step = suspect.step;
    let target = match suspect.feature {
        Feature::Smooth(profile, argument) => Target { goal: Goal::Peak(profile), step, argument },
        Feature::Switch(ref thresholds, argument) => Target { goal: Goal::Crossing(thresholds), step, argument },
        Feature::Table(..) if descent.pass.weights[step] == 0.0 => return None,
        Feature::Table(table, arguments) => {
            let bounds = arguments.map(|argument| descent.pass.bounds[argument]);
            let within = bounds.map(|argument| argument.value.re.ends());
            let spacing = bounds.map(|argument| descent.changes(&argument).into_iter().fold(0.0, f64::max));
            let (node, axis) = survey.sharpest(suspect, TableQuery { table, within, spacing })?;
            return (axis < 3).then_some(Lead::Row(Row { step, arguments, node, axis }));
        }
    };
    descent.judge(target, region, 0).map(|_| Lead::Operation(target))
}

fn locate(
    descent: &mut Descent,
    target: Target,
    region: Region,
    spacing: [f64; 4],
    limit: usize,
) -> Option<SharpPlace> {
    let searched = if matches!(target.goal, Goal::Crossing(_)) { region.map(inside) } else { region };
    let Finding::Place(place) = descent.find(target, searched, limit) else { return None };
    if matches!(target.goal, Goal::Peak(Profile::Singular)) {
        let margin = |l: usize| if region[l].is_point() { 0.0 } else { SINGULAR_REACH * spacing[l] };
        let widened = from_fn(|l| region[l] + Interval::around(0.0, margin(l)));
        if matches!(descent.find(target, widened, limit), Finding::Singularity) {
            return None;
        }
    }
    Some(place)
}

/// Each argument in turn fixes one coordinate. That along which the node stands out is the last.
fn locate_row(descent: &mut Descent, row: &Row, region: Region, limit: usize) -> Option<SharpPlace> {
    let mut meet = |axis: usize, region: Region| {
        let thresholds = Thresholds::Listed(vec![row.node[axis]]);
        let target = Target { goal: Goal::Row(&thresholds), step: row.step, argument: row.arguments[axis] };
        if let Finding::Place(place) = descent.find(target, region, limit) { Some(place) } else { None }
    };
    let mut narrowed = region;
    for axis in (0..3).filter(|&axis| axis != row.axis) {
        if let Some(place) = meet(axis, narrowed) {
            narrowed = from_fn(|l| if place.widths[l] == 0.0 { Interval::point(place.at[l]) } else { narrowed[l] });
        }
    }
    meet(row.axis, narrowed).or_else(|| meet(row.axis, region))
}

/// `range` without its rim.
fn inside(range: Interval) -> Interval {
    let rim = (RIM * range.width() + 4.0 * f64::EPSILON * range.magnitude()).min(0.25 * range.width());
    Interval::new(range.low + rim, range.high - rim)
}

/// Whether `place` lies within the `known` one, and is about as wide.
fn repeats(place: &SharpPlace, known: &SharpPlace) -> bool {
    (0..4).all(|l| {
        let is_as_wide = place.widths[l] <= 4.0 * known.widths[l] && known.widths[l] <= 4.0 * place.widths[l];
        let reach = if known.widths[l].is_finite() { known.widths[l] } else { 0.0 };
        is_as_wide && (place.at[l] - known.at[l]).abs() <= reach
    })
}
