//! An expression as straight-line code that bounds all its parts over a box, and says how much each of them counts.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::feature::Feature;
use crate::graph::{Graph, Id, Subexpression};
use crate::interval::Interval;
use crate::operation::{Binary, Operation, RealBinary};
use crate::polygon::Corners;
use crate::rectangle::Rectangle;
use crate::rewrite::Rewriter;
use crate::table::{TableUse, Tables};
use crate::variation::{Region, Variation, times};

/// Operands are the positions of earlier steps.
#[derive(Clone, Copy, Debug)]
enum Step {
    Constant(Rectangle),
    /// 3 is t.
    Axis(usize),
    Apply(Operation<usize>),
}

/// The arguments of [`Tables::sharpest`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableQuery {
    pub table: TableUse,
    pub within: [[f64; 2]; 3],
    pub spacing: [f64; 3],
}

type TableAnswer = Option<([f64; 3], usize)>;

/// A feature of one step.
#[derive(Debug)]
pub struct Suspect {
    pub step: usize,
    pub feature: Feature,
    /// A table of t alone is asked the same for every cell.
    last_query: Mutex<Option<(TableQuery, TableAnswer)>>,
}

#[derive(Debug)]
pub struct Survey {
    /// Those after `root` serve only the suspects.
    steps: Vec<Step>,
    root: usize,
    pub suspects: Vec<Suspect>,
    tables: Option<Arc<dyn Tables>>,
    polygons: Vec<Corners>,
}

/// What is known of each step over one box.
#[derive(Default)]
pub struct Pass {
    pub bounds: Vec<Variation>,
    /// The largest product of the factors between a step and the result. It is zero in a branch that is not taken.
    pub weights: Vec<f64>,
}

impl Survey {
    pub fn new(graph: &Graph, root: Id) -> Self {
        let mut rewriter = Rewriter::new(graph.clone());
        let root = rewriter.simplify(root);
        let mut graph = rewriter.graph;
        let mut features = Vec::new();
        let mut roots = vec![root];
        for id in graph.needed(&[root]) {
            for mut feature in Feature::all_of(&mut graph, id) {
                roots.extend_from_slice(feature.arguments());
                features.push((id, feature));
            }
        }
        let nodes = graph.needed(&roots);
        let positions: HashMap<Id, usize> = nodes.iter().copied().zip(0..).collect();
        let step = |&id: &Id| match graph[id].subexpression {
            Subexpression::Constant(..) => Step::Constant(Rectangle::point(graph.value(id).unwrap_or_default())),
            Subexpression::Axis(axis) => Step::Axis(axis),
            Subexpression::Time => Step::Axis(3),
            Subexpression::Apply(operation) => Step::Apply(operation.map(|operand| positions[&operand])),
        };
        let suspect = |(id, mut feature): (Id, Feature)| {
            for argument in feature.arguments() {
                *argument = positions[argument];
            }
            Suspect { step: positions[&id], feature, last_query: Mutex::default() }
        };
        Self {
            steps: nodes.iter().map(step).collect(),
            root: positions[&root],
            suspects: features.into_iter().map(suspect).collect(),
            tables: graph.tables,
            polygons: graph.polygons,
        }
    }

    pub fn sharpest(&self, suspect: &Suspect, query: TableQuery) -> TableAnswer {
        if let Some((_, answer)) = suspect.last_query.lock().ok().and_then(|last| last.filter(|last| last.0 == query)) {
            return answer;
        }
        let answer = self.tables.as_ref()?.sharpest(query.table, query.within, query.spacing);
        if let Ok(mut last) = suspect.last_query.lock() {
            *last = Some((query, answer));
        }
        answer
    }

    pub fn run(&self, region: &Region, pass: &mut Pass) {
        pass.bounds.clear();
        pass.bounds.reserve(self.steps.len());
        for &step in &self.steps {
            pass.bounds.push(self.bound(step, region, &pass.bounds));
        }
        pass.weights.clear();
        pass.weights.resize(self.steps.len(), 0.0);
        pass.weights[self.root] = 1.0;
        for position in (0..=self.root).rev() {
            let Step::Apply(operation) = self.steps[position] else { continue };
            let weight = pass.weights[position];
            for (operand, factor) in operation.operands().zip(factors(operation, &pass.bounds)) {
                let factor = if factor.is_finite() { factor } else { 1.0 };
                pass.weights[operand] = pass.weights[operand].max(times(weight, factor).min(f64::MAX));
            }
        }
    }

    fn bound(&self, step: Step, region: &Region, earlier: &[Variation]) -> Variation {
        match step {
            Step::Constant(value) => Variation::flat(value),
            Step::Axis(axis) => Variation::axis(axis, region),
            Step::Apply(Operation::Binary(Binary::Mul, a, b)) if a == b => earlier[a].square(),
            Step::Apply(operation) => match operation.map(|operand| earlier[operand]) {
                Operation::Unary(function, a) => a.unary(function),
                Operation::Binary(function, a, b) => Variation::binary(function, a, b),
                Operation::Select(condition, a, b) => condition.select(a, b),
                Operation::Lookup(lookup, arguments) => Variation::lookup(lookup, self.tables.as_deref(), arguments),
                Operation::Polygon(index, point) => Variation::polygon(&self.polygons[index], point),
            },
        }
    }
}

/// The size of what multiplies each operand. Other functions count as a factor of one.
fn factors(operation: Operation<usize>, bounds: &[Variation]) -> [f64; 3] {
    match operation.map(|operand| &bounds[operand].value) {
        Operation::Binary(Binary::Mul, a, b) if !std::ptr::eq(a, b) => [b.magnitude(), a.magnitude(), 0.0],
        Operation::Binary(Binary::Div, _, b) => [b.modulus().low.recip(), 1.0, 0.0],
        Operation::Binary(Binary::Real(RealBinary::Min), a, b) => {
            [a.re.low <= b.re.high, b.re.low <= a.re.high, false].map(f64::from)
        }
        Operation::Binary(Binary::Real(RealBinary::Max), a, b) => {
            [a.re.high >= b.re.low, b.re.high >= a.re.low, false].map(f64::from)
        }
        Operation::Select(condition, a, b) => {
            [a.magnitude() + b.magnitude(), (condition.re != Interval::ZERO).into(), condition.re.contains(0.0).into()]
        }
        _ => [1.0; 3],
    }
}
