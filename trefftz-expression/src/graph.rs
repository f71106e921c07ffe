//! A graph of operations in which equal subexpressions are one node and constants are folded.
//!
//! No rewriting here turns a non-finite value into a finite one: `0*a` and `a - a` are kept.

use std::collections::HashMap;
use std::f64::consts::E;
use std::ops::Index;
use std::sync::Arc;

use num_complex::Complex64;

use crate::kernel::{self, Operand};
use crate::operation::{Binary, Codomain, Operation, RealBinary, Unary};
use crate::polygon::Corners;
use crate::table::{Lookup, Tables};

/// Whole powers up to this one become products.
const LARGEST_EXPANDED_POWER: f64 = 16.0;

/// The position of a node. Operands come before their users.
pub type Id = usize;

/// What a node computes. Equal subexpressions are one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subexpression {
    /// The bits of the real and imaginary parts.
    Constant(u64, u64),
    Axis(usize),
    Time,
    Apply(Operation<Id>),
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub subexpression: Subexpression,
    pub codomain: Codomain,
    pub in_space: bool,
    pub in_time: bool,
}

impl Node {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        let operation = if let Subexpression::Apply(operation) = self.subexpression { Some(operation) } else { None };
        operation.into_iter().flat_map(Operation::operands)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    ids: HashMap<Subexpression, Id>,
    /// What lookups read.
    pub tables: Option<Arc<dyn Tables>>,
    pub polygons: Vec<Corners>,
    effort: usize,
}

impl Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The steps spent on delta terms and on the branches of conditions, which need not add nodes.
    pub fn effort(&self) -> usize {
        self.effort
    }

    pub fn spend(&mut self, steps: usize) {
        self.effort += steps;
    }

    /// The value of a constant node.
    pub fn value(&self, id: Id) -> Option<Complex64> {
        let Subexpression::Constant(re, im) = self[id].subexpression else { return None };
        Some(Complex64::new(f64::from_bits(re), f64::from_bits(im)))
    }

    /// The value of a constant node that has no imaginary part.
    pub fn real_value(&self, id: Id) -> Option<f64> {
        self.value(id).filter(|value| value.im == 0.0).map(|value| value.re)
    }

    pub fn is_complex(&self, id: Id) -> bool {
        self[id].codomain == Codomain::Complex
    }

    /// The nodes that `roots` need, depth first, each after its operands.
    pub fn needed(&self, roots: &[Id]) -> Vec<Id> {
        let mut seen = vec![false; self.size()];
        let mut order = Vec::new();
        let mut stack: Vec<(Id, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((id, ready)) = stack.pop() {
            if ready {
                order.push(id);
            } else if !std::mem::replace(&mut seen[id], true) {
                stack.push((id, true));
                stack.extend(self[id].operands().rev().map(|operand| (operand, false)));
            }
        }
        order
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node.subexpression).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn constant(&mut self, value: impl Into<Complex64>) -> Id {
        let value: Complex64 = value.into();
        // Adding zero clears the sign of a zero.
        let (re, im) = if value.is_nan() { (f64::NAN, 0.0) } else { (value.re + 0.0, value.im + 0.0) };
        let codomain = match (im == 0.0, re >= 0.0) {
            (true, true) => Codomain::NonNegative,
            (true, false) => Codomain::Real,
            (false, _) => Codomain::Complex,
        };
        self.intern(Node {
            subexpression: Subexpression::Constant(re.to_bits(), im.to_bits()),
            codomain,
            in_space: false,
            in_time: false,
        })
    }

    pub fn axis(&mut self, axis: usize) -> Id {
        self.intern(Node {
            subexpression: Subexpression::Axis(axis),
            codomain: Codomain::Real,
            in_space: true,
            in_time: false,
        })
    }

    pub fn time(&mut self) -> Id {
        self.intern(Node {
            subexpression: Subexpression::Time,
            codomain: Codomain::Real,
            in_space: false,
            in_time: true,
        })
    }

    fn apply(&mut self, operation: Operation<Id>) -> Id {
        let codomain = match operation {
            Operation::Binary(Binary::Mul, a, b) if a == b && !self.is_complex(a) => Codomain::NonNegative,
            Operation::Binary(Binary::Pow, a, b) if self.whole(b).is_some() => self[a].codomain,
            _ => operation.map(|id| self[id].codomain).codomain(),
        };
        let in_space = operation.operands().any(|id| self[id].in_space);
        let in_time = operation.operands().any(|id| self[id].in_time);
        // Tables are not known yet, so they are read when the program runs, even at a fixed point.
        let is_known =
            !matches!(operation, Operation::Lookup(..)) && operation.operands().all(|id| self.value(id).is_some());
        if !is_known {
            return self.intern(Node { subexpression: Subexpression::Apply(operation), codomain, in_space, in_time });
        }
        let operands = operation.map(|id| Operand::scalar(self.value(id).unwrap_or_default(), self.is_complex(id)));
        self.constant(kernel::scalar(operands, None, &self.polygons, codomain == Codomain::Complex))
    }

    fn whole(&self, id: Id) -> Option<f64> {
        self.real_value(id).filter(|value| value.fract() == 0.0)
    }

    pub fn unary(&mut self, function: Unary, a: Id) -> Id {
        match function {
            Unary::Re | Unary::Conj if !self.is_complex(a) => a,
            _ => self.apply(Operation::Unary(function, a)),
        }
    }

    pub fn binary(&mut self, function: Binary, a: Id, b: Id) -> Id {
        use Binary::*;
        let is_tame = |id| self.value(id).is_some_and(|value| value.is_finite() && value != Complex64::ZERO);
        match (function, self.real_value(a), self.real_value(b)) {
            (Add | Sub, _, Some(0.0)) | (Mul | Div | Pow, _, Some(1.0)) => a,
            (Add, Some(0.0), _) | (Mul, Some(1.0), _) => b,
            (Add | Mul, ..) => self.apply(Operation::Binary(function, a.min(b), a.max(b))),
            (Chain, ..) if is_tame(a) || is_tame(b) => self.mul(a, b),
            (Pow, Some(E), _) => self.unary(Unary::Exp, b),
            (Pow, _, Some(0.5)) => self.unary(Unary::Sqrt, a),
            (Pow, None, Some(n)) if n.fract() == 0.0 && (1.0..=LARGEST_EXPANDED_POWER).contains(&n.abs()) => {
                let power = self.repeated_product(a, n.abs() as u32);
                if n < 0.0 { self.reciprocal(power) } else { power }
            }
            _ => self.apply(Operation::Binary(function, a, b)),
        }
    }

    fn repeated_product(&mut self, base: Id, n: u32) -> Id {
        if n == 1 {
            return base;
        }
        let half = self.repeated_product(base, n / 2);
        let even = self.mul(half, half);
        if n % 2 == 1 { self.mul(even, base) } else { even }
    }

    pub fn select(&mut self, condition: Id, a: Id, b: Id) -> Id {
        match self.real_value(condition) {
            Some(0.0) => b,
            Some(value) if !value.is_nan() => a,
            _ => self.apply(Operation::Select(condition, a, b)),
        }
    }

    pub fn lookup(&mut self, lookup: Lookup, arguments: [Id; 3]) -> Id {
        self.apply(Operation::Lookup(lookup, arguments))
    }

    /// Whether (x, y) is inside `corners`.
    pub fn polygon(&mut self, corners: Corners) -> Id {
        let index = self.polygons.iter().position(|known| *known == corners).unwrap_or(self.polygons.len());
        if index == self.polygons.len() {
            self.polygons.push(corners);
        }
        let point = [0, 1].map(|axis| self.axis(axis));
        self.apply(Operation::Polygon(index, point))
    }

    pub fn operation(&mut self, operation: Operation<Id>) -> Id {
        match operation {
            Operation::Unary(function, a) => self.unary(function, a),
            Operation::Binary(function, a, b) => self.binary(function, a, b),
            Operation::Select(condition, a, b) => self.select(condition, a, b),
            Operation::Lookup(..) | Operation::Polygon(..) => self.apply(operation),
        }
    }

    pub fn real_binary(&mut self, function: RealBinary, a: Id, b: Id) -> Id {
        self.binary(Binary::Real(function), a, b)
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Mul, a, b)
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Div, a, b)
    }

    pub fn scale(&mut self, factor: impl Into<Complex64>, a: Id) -> Id {
        let factor = self.constant(factor);
        self.mul(factor, a)
    }

    pub fn shift(&mut self, term: f64, a: Id) -> Id {
        let term = self.constant(term);
        self.add(term, a)
    }

    pub fn reciprocal(&mut self, a: Id) -> Id {
        let one = self.constant(1.0);
        self.div(one, a)
    }
}
