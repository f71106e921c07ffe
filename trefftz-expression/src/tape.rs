//! One real function of position as straight-line code, for a single point or a single box.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::graph::{Graph, Id, Subexpression};
use crate::interval::Interval;
use crate::jet::{Cell, Jet};
use crate::operation::{Binary, Operation, Unary};
use crate::real;

/// Tapes up to this length keep their values on the stack.
const SHORT: usize = 24;
/// Products of more equal factors are not bounded as one power.
const LARGEST_POWER: u8 = 64;

thread_local! {
    static VALUES: RefCell<Vec<f64>> = RefCell::default();
    static JETS: RefCell<Vec<Option<Jet>>> = RefCell::default();
}

/// Operands are the positions of earlier steps.
#[derive(Clone, Copy, Debug)]
enum Step {
    Constant(f64),
    Axis(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// A product of equal factors.
    Power(usize, u8),
    Select(usize, usize, usize),
    /// Any number from 0 to 1, which depends on two others.
    Indicator(usize, usize),
}

#[derive(Debug)]
pub struct Tape(Vec<Step>);

impl Tape {
    /// The last of `nodes`, each of which follows its operands. None if one is t, a table or an imaginary constant.
    pub fn new(graph: &Graph, nodes: &[Id]) -> Option<Self> {
        let mut positions: HashMap<Id, usize> = HashMap::with_capacity(nodes.len());
        let mut steps = Vec::with_capacity(nodes.len());
        for &id in nodes {
            let step = match graph[id].subexpression {
                Subexpression::Constant(..) => Step::Constant(graph.real_value(id)?),
                Subexpression::Axis(axis) => Step::Axis(axis),
                Subexpression::Time => return None,
                Subexpression::Apply(operation) => match operation.map(|operand| positions[&operand]) {
                    Operation::Unary(function, a) => Step::Unary(function, a),
                    Operation::Binary(Binary::Mul, a, b) => product(&steps, a, b),
                    Operation::Binary(function, a, b) => Step::Binary(function, a, b),
                    Operation::Select(condition, a, b) => Step::Select(condition, a, b),
                    Operation::Polygon(_, [x, y]) => Step::Indicator(x, y),
                    Operation::Lookup(..) => return None,
                },
            };
            positions.insert(id, steps.len());
            steps.push(step);
        }
        Some(Self(steps))
    }

    /// The value in real arithmetic of a function with no branches.
    pub fn value(&self, point: &[f64]) -> f64 {
        if self.0.len() <= SHORT {
            return self.run(point, &mut [0.0; SHORT]);
        }
        VALUES.with_borrow_mut(|values| {
            values.resize(values.len().max(self.0.len()), 0.0);
            self.run(point, values)
        })
    }

    fn run(&self, point: &[f64], values: &mut [f64]) -> f64 {
        let mut last = f64::NAN;
        for (position, step) in self.0.iter().enumerate() {
            last = match *step {
                Step::Constant(value) => value,
                Step::Axis(axis) => point.get(axis).copied().unwrap_or(0.0),
                Step::Unary(function, a) => real::unary(function, values[a]),
                Step::Binary(function, a, b) => real::arithmetic(function, values[a], values[b]),
                Step::Power(a, 2) => values[a] * values[a],
                Step::Power(a, exponent) => values[a].powi(exponent.into()),
                Step::Select(..) | Step::Indicator(..) => f64::NAN,
            };
            values[position] = last;
        }
        last
    }

    /// None if the function may be undefined on a real part of `cell`.
    pub fn bounds(&self, cell: &Cell) -> Option<Jet> {
        JETS.with_borrow_mut(|jets| {
            jets.clear();
            for step in &self.0 {
                jets.push(step.bounds(cell, jets).map(|jet| jet.tightened(cell)));
            }
            jets.pop().flatten()
        })
    }

    pub fn uses(&self, axis: usize) -> bool {
        self.0.iter().any(|step| matches!(*step, Step::Axis(used) if used == axis))
    }
}

impl Step {
    fn bounds(self, cell: &Cell, jets: &[Option<Jet>]) -> Option<Jet> {
        match self {
            Self::Constant(value) => Jet::constant(value),
            Self::Axis(axis) => Some(Jet::axis(axis, cell)),
            Self::Unary(function, a) => jets[a]?.unary(function),
            Self::Binary(function, a, b) => Jet::binary(function, jets[a]?, jets[b]?),
            Self::Power(a, exponent) => jets[a]?.power(exponent.into()),
            Self::Select(condition, a, b) => jets[condition]?.select(jets[a], jets[b]),
            Self::Indicator(x, y) => Some(Jet::jumping(Interval::new(0.0, 1.0), jets[x]?, jets[y]?)),
        }
    }
}

/// The product of two steps, as a power if they are powers of one base.
fn product(steps: &[Step], a: usize, b: usize) -> Step {
    let as_power = |position| match steps[position] {
        Step::Power(base, exponent) => (base, exponent),
        _ => (position, 1),
    };
    match (as_power(a), as_power(b)) {
        ((base, m), (other, n)) if base == other && m + n <= LARGEST_POWER => Step::Power(base, m + n),
        _ if a == b => Step::Power(a, 2),
        _ => Step::Binary(Binary::Mul, a, b),
    }
}
