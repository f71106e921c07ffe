//! Rewrites nodes into equal ones that have fewer branches or tighter bounds, and substitutes one node for another.

use std::collections::{HashMap, HashSet};

use crate::character::Character;
use crate::combination::Combination;
use crate::graph::{Graph, Id, Subexpression};
use crate::interval::Interval;
use crate::jet::Cell;
use crate::limits;
use crate::operation::{Binary, Codomain, Operation, RealBinary, Unary};
use crate::tape::Tape;

/// Longer sums of squares are not turned into `hypot`.
const MAX_SQUARES: usize = 16;

pub struct Rewriter {
    pub graph: Graph,
    characters: Vec<Character>,
}

impl Rewriter {
    pub fn new(graph: Graph) -> Self {
        Self { graph, characters: Vec::new() }
    }

    pub fn character(&mut self, id: Id) -> Character {
        for next in self.characters.len()..=id {
            self.characters.push(Character::of(&self.graph, next, &self.characters));
        }
        self.characters[id]
    }

    pub fn operation(&self, id: Id) -> Option<Operation<Id>> {
        if let Subexpression::Apply(operation) = self.graph[id].subexpression { Some(operation) } else { None }
    }

    /// The nodes that `root` needs, in rising order, at a cost that is free of the size of the graph.
    pub fn nodes(&mut self, root: Id) -> Vec<Id> {
        let mut seen = HashSet::from([root]);
        let mut nodes = vec![root];
        let mut next = 0;
        while let Some(&id) = nodes.get(next) {
            nodes.extend(self.graph[id].operands().filter(|&operand| seen.insert(operand)));
            next += 1;
        }
        self.graph.spend(nodes.len());
        nodes.sort_unstable();
        nodes
    }

    /// Bounds of `id` over `cell`. All numbers if there are none.
    pub fn range(&mut self, id: Id, cell: &Cell) -> Interval {
        let nodes = self.nodes(id);
        Tape::new(&self.graph, &nodes).and_then(|tape| tape.bounds(cell)).map_or(Interval::ENTIRE, |jet| jet.value)
    }

    /// `root` with every part simplified.
    pub fn simplify(&mut self, root: Id) -> Id {
        let mut images: HashMap<Id, Id> = HashMap::new();
        for id in self.nodes(root) {
            let image = self.operation(id).map_or(id, |operation| self.build(operation.map(|a| images[&a])));
            images.insert(id, image);
        }
        images[&root]
    }

    /// `root` with `new` in place of `old`.
    pub fn substitute(&mut self, root: Id, old: Id, new: Id) -> Id {
        let mut images = HashMap::from([(old, new)]);
        for id in self.nodes(root) {
            let Some(operation) = self.operation(id) else { continue };
            let image = operation.map(|a| images.get(&a).copied().unwrap_or(a));
            if image != operation {
                images.insert(id, self.build(image));
            }
        }
        images.get(&root).copied().unwrap_or(root)
    }

    /// A node equal to `operation`. The condition of a `Select` in it is Boolean.
    fn build(&mut self, operation: Operation<Id>) -> Id {
        use Operation::{Binary as Two, Unary as One};
        let zero = self.graph.constant(0.0);
        let hypot = Binary::Real(RealBinary::Hypot);
        let simpler = match operation {
            // The cost of these rules grows with their arguments.
            One(..) if limits::is_exhausted(&self.graph, 0) => operation,
            One(Unary::Abs, a) if self.graph[a].codomain == Codomain::NonNegative => return a,
            One(Unary::Arg, a) if self.graph.is_complex(a) => {
                Two(Binary::Real(RealBinary::Atan2), self.graph.unary(Unary::Im, a), self.graph.unary(Unary::Re, a))
            }
            One(Unary::Sqrt, a) => return self.norm(a).unwrap_or_else(|| self.graph.operation(operation)),
            One(Unary::Cos, a) => One(Unary::Cos, self.with_phases(self.unsigned(a), 1.0)),
            One(Unary::Sin, a) => One(Unary::Sin, self.with_phases(a, 1.0)),
            One(Unary::Tan, a) => One(Unary::Tan, self.with_phases(a, 2.0)),
            Two(Binary::Mul, a, b) if a == b => Two(Binary::Mul, self.unsigned(a), self.unsigned(a)),
            Two(Binary::Pow, a, b) if self.graph.real_value(b).is_some_and(|n| n % 2.0 == 0.0) => {
                Two(Binary::Pow, self.unsigned(a), b)
            }
            Two(function, a, b) | Two(function, b, a) if function == hypot && b == zero => One(Unary::Abs, a),
            Two(function, a, b) if function == hypot => Two(hypot, self.unsigned(a), self.unsigned(b)),
            Two(Binary::Real(RealBinary::Unequal), a, b) if b == zero && self.character(a).is_boolean => return a,
            Operation::Select(condition, a, b) if !self.character(condition).is_boolean => {
                Operation::Select(self.graph.real_binary(RealBinary::Unequal, condition, zero), a, b)
            }
            _ => operation,
        };
        self.graph.operation(simpler)
    }

    /// `a` for the `abs(a)` of a real `a`, and otherwise `id`.
    fn unsigned(&self, id: Id) -> Id {
        match self.operation(id) {
            Some(Operation::Unary(Unary::Abs, a)) if !self.graph.is_complex(a) => a,
            _ => id,
        }
    }

    /// The numerator and the denominator of a quotient, or of a product that has one among its first few factors.
    pub fn as_quotient(&mut self, id: Id) -> Option<[Id; 2]> {
        self.quotient_within(id, 6)
    }

    fn quotient_within(&mut self, id: Id, depth: usize) -> Option<[Id; 2]> {
        match self.operation(id)? {
            Operation::Binary(Binary::Div, a, b) if self.graph[b].in_space => Some([a, b]),
            Operation::Binary(Binary::Mul, a, b) if depth > 0 => {
                [[a, b], [b, a]].into_iter().find_map(|[part, rest]| {
                    let [numerator, denominator] = self.quotient_within(part, depth - 1)?;
                    Some([self.graph.mul(rest, numerator), denominator])
                })
            }
            _ => None,
        }
    }

    /// `a` for the square of a real `a`.
    pub fn base_of_square(&self, id: Id) -> Option<Id> {
        match self.operation(id)? {
            Operation::Binary(Binary::Mul, a, b) if a == b && !self.graph.is_complex(a) => Some(a),
            _ => None,
        }
    }

    /// The root of a sum of squares, as `abs` or `hypot`.
    fn norm(&mut self, sum: Id) -> Option<Id> {
        let sum = Combination::new(&mut self.graph, &[(sum, 1.0)], 0.0);
        if sum.terms.len() > MAX_SQUARES || sum.constant < 0.0 || !sum.is_finite() {
            return None;
        }
        let mut sides = Vec::new();
        for (square, factor) in sum.terms {
            let base = self.base_of_square(square).filter(|_| factor > 0.0)?;
            sides.push(self.graph.scale(factor.sqrt(), base));
        }
        if sum.constant > 0.0 {
            sides.push(self.graph.constant(sum.constant.sqrt()));
        }
        match sides[..] {
            [side] => Some(self.graph.unary(Unary::Abs, side)),
            _ => sides.into_iter().reduce(|a, b| self.graph.real_binary(RealBinary::Hypot, a, b)),
        }
    }

    /// The argument of a function with `periods` periods in 2π, with `Phase` for each angle whose cut does not show.
    fn with_phases(&mut self, argument: Id, periods: f64) -> Id {
        if !self.character(argument).has_angle {
            return argument;
        }
        let mut sum = Combination::new(&mut self.graph, &[(argument, 1.0)], 0.0);
        for (id, factor) in &mut sum.terms {
            let multiple = *factor * periods;
            if let Some(Operation::Binary(Binary::Real(RealBinary::Atan2), y, x)) = self.operation(*id)
                && (multiple - multiple.round()).abs() <= 1e-14 * multiple.abs()
            {
                *id = self.graph.real_binary(RealBinary::Phase, y, x);
            }
        }
        sum.node(&mut self.graph)
    }
}
