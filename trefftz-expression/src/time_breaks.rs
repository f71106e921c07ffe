//! Finds the times at which an expression may jump or kink everywhere at once.

use num_complex::Complex64;

use crate::graph::{Graph, Id};
use crate::interval::Interval;
use crate::operation::Operation;
use crate::program::Program;
use crate::rewrite::Rewriter;
use crate::switch::{Switch, Thresholds};
use crate::tape::Tape;
use crate::{copy, jet, machine};

const MAX_BREAKS: usize = 100_000;
/// The most operations, at points or on ranges, in one call.
const MAX_EFFORT: usize = 400_000_000;
/// A function that has no bounds is sampled on this many equal intervals.
const SAMPLES: f64 = 16_384.0;
/// Times that differ by less than this fraction of the largest are one.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The most digits in a round number.
const ROUND_DIGITS: usize = 12;

pub fn find(graph: &Graph, root: Id, [start, end]: [f64; 2], max_rows: usize) -> Result<Vec<f64>, String> {
    if !(start <= end && (end - start).is_finite()) {
        return Err(format!("the times from {start} to {end} are not a finite range; give a start and a later end"));
    }
    if !graph[root].in_time {
        return Ok(Vec::new());
    }
    let times = Interval::new(start, end);
    let mut search = Search { times, tolerance: ROUNDING * times.magnitude(), found: Vec::new(), effort: 0 };
    let mut rewriter = Rewriter::new(graph.clone());
    let root = rewriter.simplify(root);
    for id in rewriter.nodes(root) {
        let mut switches = Vec::from_iter(Switch::of(&mut rewriter.graph, id));
        if let (Some(Operation::Lookup(lookup, arguments)), Some(tables)) = (rewriter.operation(id), &graph.tables) {
            for (axis, function) in arguments.into_iter().enumerate() {
                if is_in_time_alone(&rewriter.graph, function) {
                    let reach = Signal::new(&rewriter.graph, function).range(times);
                    let rows = lookup.kinks_within(&**tables, axis, reach, max_rows);
                    switches.push(Switch { function, thresholds: Thresholds::Listed(rows) });
                }
            }
        }
        for switch in switches.iter().filter(|switch| is_in_time_alone(&rewriter.graph, switch.function)) {
            search.add(&Signal::new(&rewriter.graph, switch.function), &switch.thresholds)?;
        }
    }
    let mut breaks: Vec<f64> = search.found.iter().map(|&t| rounded(t, search.tolerance)).collect();
    breaks.dedup();
    Ok(breaks)
}

fn is_in_time_alone(graph: &Graph, id: Id) -> bool {
    graph[id].in_time && !graph[id].in_space
}

/// The number of fewest digits within `tolerance` of `t`, if it has few.
fn rounded(t: f64, tolerance: f64) -> f64 {
    let shortened = (0..ROUND_DIGITS).filter_map(|digits| format!("{t:.digits$e}").parse().ok());
    [0.0].into_iter().chain(shortened).find(|round| (round - t).abs() <= 0.5 * tolerance).unwrap_or(t)
}

/// A function of t alone, compiled as one of x.
struct Signal {
    program: Program,
    tape: Option<Tape>,
    size: usize,
}

impl Signal {
    fn new(graph: &Graph, id: Id) -> Self {
        let (graph, root) = copy::of_nodes(graph, &graph.needed(&[id]), |graph| graph.axis(0));
        let nodes = graph.needed(&[root]);
        Self { program: Program::new(&graph, &[root]), tape: Tape::new(&graph, &nodes), size: nodes.len() }
    }

    fn value(&self, t: f64) -> f64 {
        let mut out = [Complex64::ZERO];
        machine::run(&self.program, 1, &[t], 0.0, &mut out);
        out[0].re
    }

    fn bounds(&self, times: Interval) -> Option<jet::Jet> {
        self.tape.as_ref()?.bounds(&jet::cell(&[times.ends()]))
    }

    fn range(&self, times: Interval) -> Interval {
        self.bounds(times).map_or(Interval::ENTIRE, |jet| jet.value)
    }
}

/// A range of times, with the values at its ends.
#[derive(Clone, Copy)]
struct Piece {
    times: Interval,
    values: [f64; 2],
    /// It is taken to pass only the thresholds between those values.
    is_monotone: bool,
}

struct Search {
    times: Interval,
    tolerance: f64,
    /// Increasing between calls of `add`.
    found: Vec<f64>,
    effort: usize,
}

impl Search {
    /// Adds the times at which `signal` reaches or leaves one of the `thresholds`.
    fn add(&mut self, signal: &Signal, thresholds: &Thresholds) -> Result<(), String> {
        let earlier = self.found.len();
        let values = self.times.ends().map(|t| signal.value(t));
        let mut stack = vec![Piece { times: self.times, values, is_monotone: false }];
        while let Some(Piece { times, values, mut is_monotone }) = stack.pop() {
            self.effort += signal.size;
            self.check(self.found.len() - earlier)?;
            let ends_agree = thresholds.side(values[0]) == thresholds.side(values[1]);
            if !is_monotone {
                self.effort += 4 * signal.size;
                // Rounding may put a jump on the other side of an end than the bounds do.
                let reach = times + Interval::around(0.0, self.tolerance);
                is_monotone = match signal.bounds(reach) {
                    Some(jet) => !thresholds.divides(jet.value) || !jet.slopes[0].straddles_zero(),
                    None => times.width() * SAMPLES <= self.times.width(),
                };
            }
            let middle = times.middle();
            let is_least = middle <= times.low || middle >= times.high || times.width() < 1e-3 * self.tolerance;
            if ends_agree && (is_monotone || is_least) {
                continue;
            }
            if is_least {
                self.record(if thresholds.contains(values[0]) { times.low } else { times.high });
                continue;
            }
            let value = signal.value(middle);
            stack.push(Piece { times: Interval::new(middle, times.high), values: [value, values[1]], is_monotone });
            stack.push(Piece { times: Interval::new(times.low, middle), values: [values[0], value], is_monotone });
        }
        self.found.sort_by(f64::total_cmp);
        self.found.dedup_by(|next, kept| *next - *kept <= self.tolerance);
        self.check(self.found.len())
    }

    fn record(&mut self, t: f64) {
        let is_near = |other: &f64| (t - other).abs() <= self.tolerance;
        if !self.times.ends().iter().chain(self.found.last()).any(is_near) {
            self.found.push(t);
        }
    }

    fn check(&self, count: usize) -> Result<(), String> {
        let remedy = "use longer periods in its conditions on t, or a shorter run";
        if count > MAX_BREAKS {
            Err(format!("the expression switches more than {MAX_BREAKS} times; {remedy}"))
        } else if self.effort > MAX_EFFORT {
            Err(format!("the times at which the expression switches take too long to find; {remedy}"))
        } else {
            Ok(())
        }
    }
}
