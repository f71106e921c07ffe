//! Closes in on one feature by halving a box, best part first.
//!
//! A part is better if it is nearer to the feature's peak, and if the factors that multiply the feature are larger.

use std::array::from_fn;

use crate::feature::Profile;
use crate::interval::Interval;
use crate::survey::{Pass, Survey};
use crate::switch::Thresholds;
use crate::variation::{Region, Variation, times};

/// A function is sharp if its argument changes by more than this many of its scales in one spacing.
const SHARP: f64 = 2.0;
/// A fraction of a range at which no zero is likely to lie.
const GENERIC: f64 = 0.438_447_187_191_169_7;
/// No range is halved below this fraction of a spacing.
const FINEST: f64 = 1e-8;
/// A point stands for its box if a feature has this fraction of its greatest weight there.
const VISIBLE: f64 = 1e-2;
/// Logarithms of weights are rounded to multiples of this, so that a ridge is not searched along its whole length.
const WEIGHT_STEP: f64 = 3.0;
/// What each halving adds to the priority of a box.
const DEPTH_BONUS: f64 = 0.05;
/// The most halvings of the line across a switch.
const BISECTIONS: usize = 56;

/// A place where an expression may vary too fast for its samples. Index 3 is t.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SharpPlace {
    /// Coordinates that the feature does not depend on are at a generic fraction of their range.
    pub at: [f64; 4],
    /// About the feature's width along each axis: infinite where it is not sharp, and 0 across a jump, a kink or a
    /// table's row.
    pub widths: [f64; 4],
}

/// What is looked for in the argument of a feature.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Peak(Profile),
    /// A threshold that the argument passes.
    Crossing(&'a Thresholds),
    /// A threshold that the argument takes, on the rim too.
    Row(&'a Thresholds),
}

#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub goal: Goal<'a>,
    /// The step that has the feature.
    pub step: usize,
    pub argument: usize,
}

pub enum Finding {
    Nothing,
    Singularity,
    Place(SharpPlace),
}

/// A box in which the target may be sharp.
#[derive(Clone, Copy)]
pub struct Part {
    region: Region,
    argument: Variation,
    weight: f64,
    /// Zero for a switch.
    scale: f64,
    priority: f64,
    depth: u32,
}

pub struct Descent<'a> {
    survey: &'a Survey,
    spacing: [f64; 4],
    /// The latest pass.
    pub pass: Pass,
    pub passes: usize,
}

impl<'a> Descent<'a> {
    pub fn new(survey: &'a Survey, spacing: [f64; 4]) -> Self {
        Self { survey, spacing, pass: Pass::default(), passes: 0 }
    }

    pub fn run(&mut self, region: &Region) {
        self.passes += 1;
        self.survey.run(region, &mut self.pass);
    }

    /// The most that `argument` changes in one spacing, along each axis.
    pub fn changes(&self, argument: &Variation) -> [f64; 4] {
        from_fn(|l| times(argument.slopes[l], self.spacing[l]))
    }

    /// The `region` of the latest pass, unless the target is absent from it.
    pub fn judge(&self, target: Target, region: Region, depth: u32) -> Option<Part> {
        let argument = self.pass.bounds[target.argument];
        let weight = self.pass.weights[target.step];
        let range = argument.value.re;
        let (scale, prominence) = match target.goal {
            Goal::Peak(profile) => profile.response(argument.value).map(|found| (found.scale, found.prominence))?,
            Goal::Crossing(thresholds) if thresholds.divides(range) => (0.0, 0.0),
            Goal::Row(thresholds) if thresholds.side(range.low) != thresholds.side(range.high) => (0.0, 0.0),
            _ => return None,
        };
        if weight == 0.0 || !self.changes(&argument).iter().any(|&change| change > SHARP * scale) {
            return None;
        }
        let priority = prominence + WEIGHT_STEP * (weight.ln() / WEIGHT_STEP + GENERIC).floor();
        Some(Part { region, argument, weight, scale, priority: priority + DEPTH_BONUS * f64::from(depth), depth })
    }

    /// Searches `region`. Once `passes` has reached `limit`, the best part is taken as it is.
    pub fn find(&mut self, target: Target, region: Region, limit: usize) -> Finding {
        self.run(&region);
        let mut parts = Vec::from_iter(self.judge(target, region, 0));
        while let Some(best) = (0..parts.len()).max_by(|&a, &b| parts[a].priority.total_cmp(&parts[b].priority)) {
            let part = parts.swap_remove(best);
            if self.passes >= limit {
                return Finding::Place(self.place(&part));
            }
            let is_resolved = self.is_resolved(target, &part);
            if is_resolved && let Some(place) = self.visible_place(target, &part) {
                return Finding::Place(place);
            }
            let axis = if is_resolved { self.axis_of_weight(target, &part) } else { self.axis_of_argument(&part) };
            let range = part.region[axis];
            if range.width() <= (FINEST * self.spacing[axis]).max(4.0 * f64::EPSILON * range.magnitude()) {
                match target.goal {
                    Goal::Peak(Profile::Singular) if !is_resolved => return Finding::Singularity,
                    Goal::Crossing(_) | Goal::Row(_) if !is_resolved => continue,
                    _ => return Finding::Place(self.place(&part)),
                }
            }
            // A cut at the middle would often lie on a switch, which is then inside neither half.
            let cut = generic(range);
            for half in [Interval::new(range.low, cut), Interval::new(cut, range.high)] {
                let region = with(part.region, axis, half);
                self.run(&region);
                parts.extend(self.judge(target, region, part.depth + 1));
            }
        }
        Finding::Nothing
    }

    /// Whether a peak fills the part, or a switch cuts the line through its generic point along the steepest axis.
    fn is_resolved(&mut self, target: Target, part: &Part) -> bool {
        let (Goal::Crossing(thresholds) | Goal::Row(thresholds)) = target.goal else {
            let change: f64 = (0..4).map(|l| times(part.argument.slopes[l], part.region[l].width())).sum();
            return change.min(part.argument.value.diameter()) <= part.scale.min(self.resolution(target, part));
        };
        let axis = largest(self.changes(&part.argument));
        let [low, high] =
            part.region[axis].ends().map(|end| thresholds.side(self.value_on_line(target, part, axis, end)));
        low != high
    }

    /// The change of the argument within which a peak is located.
    fn resolution(&self, target: Target, part: &Part) -> f64 {
        if matches!(target.goal, Goal::Peak(Profile::Singular | Profile::SlowTransition)) { part.scale } else { 1.0 }
    }

    fn value_on_line(&mut self, target: Target, part: &Part, axis: usize, coordinate: f64) -> f64 {
        let point = part.region.map(|range| Interval::point(generic(range)));
        self.run(&with(point, axis, Interval::point(coordinate)));
        self.pass.bounds[target.argument].value.re.middle()
    }

    fn is_visible(&mut self, target: Target, part: &Part, at: [f64; 4]) -> bool {
        self.run(&at.map(Interval::point));
        self.pass.weights[target.step] >= VISIBLE * part.weight
    }

    /// The place in a resolved part, unless other factors hide the feature there.
    fn visible_place(&mut self, target: Target, part: &Part) -> Option<SharpPlace> {
        let mut place = self.place(part);
        if !self.is_visible(target, part, place.at) {
            return None;
        }
        let (Goal::Crossing(thresholds) | Goal::Row(thresholds)) = target.goal else { return Some(place) };
        let axis = largest(self.changes(&part.argument));
        let mut ends = part.region[axis].ends();
        let mut sides = ends.map(|end| thresholds.side(self.value_on_line(target, part, axis, end)));
        for _ in 0..BISECTIONS {
            let middle = 0.5 * ends[0] + 0.5 * ends[1];
            let side = thresholds.side(self.value_on_line(target, part, axis, middle));
            // The lower side is kept, on which a comparison holds.
            let lower = usize::from(sides[1] < sides[0]);
            let end = if side == sides[lower] { lower } else { 1 - lower };
            ends[end] = middle;
            sides[end] = side;
        }
        place.at[axis] = ends[usize::from(sides[1] < sides[0])];
        self.is_visible(target, part, place.at).then_some(place)
    }

    fn place(&self, part: &Part) -> SharpPlace {
        let changes = self.changes(&part.argument);
        let width = |l: usize| match part.argument.slopes[l] {
            _ if part.scale == 0.0 && l == largest(changes) => 0.0,
            _ if part.scale == 0.0 || changes[l] <= part.scale => f64::INFINITY,
            f64::INFINITY => part.region[l].width(),
            slope => part.scale / slope,
        };
        SharpPlace { at: part.region.map(generic), widths: from_fn(width) }
    }

    /// The axis along which the argument changes most. Among unbounded slopes it is the longest.
    fn axis_of_argument(&self, part: &Part) -> usize {
        let slopes = part.argument.slopes;
        if slopes.contains(&f64::INFINITY) {
            return largest(from_fn(|l| if slopes[l] == f64::INFINITY { self.length(part, l) } else { 0.0 }));
        }
        largest(from_fn(|l| slopes[l] * part.region[l].width()))
    }

    /// The longest axis among those on which the weight depends much, or else among all.
    fn axis_of_weight(&mut self, target: Target, part: &Part) -> usize {
        let mut lengths: [f64; 4] = from_fn(|l| self.length(part, l));
        let longest = largest(lengths);
        for (l, length) in lengths.iter_mut().enumerate().filter(|(_, length)| **length > 0.0) {
            self.run(&with(part.region, l, Interval::point(generic(part.region[l]))));
            if self.pass.weights[target.step] > 0.5 * part.weight {
                *length = 0.0;
            }
        }
        if lengths == [0.0; 4] { longest } else { largest(lengths) }
    }

    /// In spacings.
    fn length(&self, part: &Part, axis: usize) -> f64 {
        times(part.region[axis].width(), self.spacing[axis].recip())
    }
}

fn generic(range: Interval) -> f64 {
    range.low + GENERIC * range.width()
}

fn with(mut region: Region, axis: usize, range: Interval) -> Region {
    region[axis] = range;
    region
}

fn largest(values: [f64; 4]) -> usize {
    (1..4).fold(0, |best, l| if values[l] > values[best] { l } else { best })
}
