//! Expands a condition into a Boolean formula over smooth nodes.
//!
//! Each result is valid within the `cell` that it was asked for, up to a set of measure zero. Strictness is tracked
//! until a node is smooth, because one with branches, such as `floor(x)`, can be zero on a whole region.

use std::collections::HashSet;
use std::f64::consts::{FRAC_PI_2, PI};

use crate::combination::Combination;
use crate::graph::{Graph, Id};
use crate::interval::Interval;
use crate::jet::Cell;
use crate::logic::{Formula, Junction, Logic, Set};
use crate::narrow::narrow;
use crate::operation::{Binary, Operation, RealBinary, Unary};
use crate::rewrite::Rewriter;
use crate::{limits, polygon, real};

/// A step that is nearer than this fraction of a range to an end of it is taken to be at that end.
const SLIVER: f64 = 1e-12;

/// A set, or a message of the form "cause; remedy".
pub type Outcome = Result<Set, String>;

/// How a value compares with zero.
#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Less,
    AtMost,
    Equal,
}

/// The claim that `sum` stands in `relation` to zero.
#[derive(Clone, Copy)]
struct Claim<'a> {
    sum: &'a Combination,
    relation: Relation,
}

/// A node that takes a form of its own for each whole value of floor(`argument`).
#[derive(Clone, Copy)]
struct Staircase {
    node: Id,
    argument: Id,
}

pub struct Expansion {
    pub rewriter: Rewriter,
    pub logic: Logic,
    depth: usize,
}

impl Expansion {
    pub fn new(graph: Graph) -> Self {
        Self { rewriter: Rewriter::new(graph), logic: Logic::new(), depth: 0 }
    }

    fn graph(&mut self) -> &mut Graph {
        &mut self.rewriter.graph
    }

    /// Refuses an expansion that has taken too long.
    pub fn check_effort(&self) -> Result<(), String> {
        limits::check_effort(&self.rewriter.graph, self.logic.effort)
    }

    /// Runs `expand` one level deeper, within the limits.
    fn nested(&mut self, expand: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.graph().spend(1);
        self.check_effort()?;
        limits::check_depth(self.depth + 1)?;
        self.depth += 1;
        let set = expand(self)?;
        self.depth -= 1;
        limits::check_size(self.logic[set].size)?;
        limits::check_depth(self.logic[set].depth)?;
        Ok(set)
    }

    /// Where the simplified node `id` is not zero.
    pub fn truth(&mut self, id: Id, cell: &Cell) -> Outcome {
        use RealBinary::{AtMost, Equal, Less, Unequal};
        self.nested(|this| {
            if let Some((junction, _)) = this.junction(id) {
                let parts = this.flatten(id, |this, id| Some(this.junction(id).filter(|j| j.0 == junction)?.1));
                let sets: Result<Vec<Set>, _> = parts.into_iter().map(|part| this.truth(part, cell)).collect();
                return Ok(this.logic.join(junction, &sets?));
            }
            let zero = this.graph().constant(0.0);
            let (a, b) = match this.rewriter.operation(id) {
                Some(Operation::Polygon(index, _)) => return Ok(this.polygon(index, cell)),
                Some(Operation::Select(condition, a, b)) => {
                    let guard = this.truth(condition, cell)?;
                    return this.choose(guard, cell, |this, holds, cell| this.truth(if holds { a } else { b }, cell));
                }
                Some(Operation::Binary(Binary::Real(Less), a, b)) => return this.relate(a, Relation::Less, b, cell),
                Some(Operation::Binary(Binary::Real(AtMost), a, b)) => {
                    return this.relate(a, Relation::AtMost, b, cell);
                }
                Some(Operation::Binary(Binary::Real(Equal), a, b)) => return this.relate(a, Relation::Equal, b, cell),
                Some(Operation::Binary(Binary::Real(Unequal), a, b)) => (a, b),
                _ => (id, zero),
            };
            let equal = this.relate(a, Relation::Equal, b, cell)?;
            Ok(this.logic.not(equal))
        })
    }

    /// The two sides of an `and`, an `or`, or the product, `min` or `max` of conditions.
    fn junction(&mut self, id: Id) -> Option<(Junction, [Id; 2])> {
        match self.rewriter.operation(id)? {
            Operation::Select(left, right, b) if self.graph().real_value(b) == Some(0.0) => {
                Some((Junction::All, [left, right]))
            }
            Operation::Select(left, a, right) if self.graph().real_value(a) == Some(1.0) => {
                Some((Junction::Any, [left, right]))
            }
            Operation::Binary(function, a, b) if self.rewriter.character(id).is_condition => match function {
                Binary::Mul | Binary::Real(RealBinary::Min) => Some((Junction::All, [a, b])),
                Binary::Real(RealBinary::Max) => Some((Junction::Any, [a, b])),
                _ => None,
            },
            _ => None,
        }
    }

    /// The distinct leaves, left to right, of an associative and idempotent operation whose operands `split` gives.
    fn flatten(&mut self, root: Id, split: impl Fn(&mut Self, Id) -> Option<[Id; 2]>) -> Vec<Id> {
        let mut seen = HashSet::new();
        let mut stack = vec![root];
        let mut leaves = Vec::new();
        while let Some(id) = stack.pop() {
            if seen.insert(id) {
                match split(self, id) {
                    Some([left, right]) => stack.extend([right, left]),
                    None => leaves.push(id),
                }
            }
        }
        self.graph().spend(seen.len());
        leaves
    }

    fn polygon(&mut self, index: usize, [x, y, _]: &Cell) -> Set {
        let corners = self.graph().polygons[index].clone();
        self.graph().spend(corners.len() / 16);
        if x.is_point() || y.is_point() || polygon::cuts(&corners, [x.low, y.low], [x.high, y.high]) {
            return self.logic.intern(Formula::Polygon(index));
        }
        Set::constant(polygon::indicator(&corners, [x.middle(), y.middle()]) == 1.0)
    }

    /// Joins what `side` gives where `guard` holds with what it gives elsewhere.
    fn choose(&mut self, guard: Set, cell: &Cell, side: impl Fn(&mut Self, bool, &Cell) -> Outcome) -> Outcome {
        if guard.is_constant() {
            return side(self, guard == Set::FULL, cell);
        }
        let [inside, outside] =
            [true, false].map(|holds| narrow(&self.rewriter.graph, &self.logic, *cell, guard, holds));
        let a = side(self, true, &inside)?;
        let b = side(self, false, &outside)?;
        Ok(self.logic.choose(guard, a, b))
    }

    fn relate(&mut self, a: Id, relation: Relation, b: Id, cell: &Cell) -> Outcome {
        let sum = Combination::new(self.graph(), &[(a, 1.0), (b, -1.0)], 0.0);
        self.compare(Claim { sum: &sum, relation }, cell)
    }

    /// Where `constant` plus the `multiples` of nodes is below zero.
    fn negative(&mut self, multiples: &[(Id, f64)], constant: f64, cell: &Cell) -> Outcome {
        let sum = Combination::new(self.graph(), multiples, constant);
        self.compare(Claim { sum: &sum, relation: Relation::Less }, cell)
    }

    fn compare(&mut self, claim: Claim, cell: &Cell) -> Outcome {
        self.nested(|this| {
            let Claim { sum, relation } = claim;
            let node = sum.node(this.graph());
            let has_branches = this.rewriter.character(node).has_branches;
            let range = match sum.constant {
                constant if constant.is_nan() => return Ok(Set::EMPTY),
                constant if constant.is_infinite() && !has_branches => Interval::point(constant),
                _ => this.rewriter.range(node, cell),
            };
            if let Some(holds) = decide(range, relation, has_branches) {
                return Ok(Set::constant(holds));
            }
            if relation != Relation::Equal
                && let Some(set) = this.directly(claim, cell)?
            {
                return Ok(set);
            }
            if has_branches { this.by_cases(claim, node, cell) } else { Ok(this.level(sum)) }
        })
    }

    /// Where a smooth `sum` is negative. Its multiples share a node, whose first factor is 1.
    fn level(&mut self, sum: &Combination) -> Set {
        let Some(&(_, leading)) = sum.terms.first() else { return Set::constant(sum.constant < 0.0) };
        let divisor = if sum.over(leading).is_finite() { leading } else { leading.signum() };
        let node = sum.over(divisor).node(self.graph());
        let set = self.logic.intern(Formula::Negative(node));
        if leading > 0.0 { set } else { self.logic.not(set) }
    }

    /// An inequality by a rule that needs no separator between branches, if one applies.
    fn directly(&mut self, claim: Claim, cell: &Cell) -> Result<Option<Set>, String> {
        let Claim { sum, relation } = claim;
        if let [(id, factor)] = sum.terms[..] {
            let bound = -sum.constant / factor;
            if let Some(below) = self.angle_below(id, bound, cell)? {
                return Ok(Some(if factor > 0.0 { below } else { self.logic.not(below) }));
            }
            if let Some(base) = self.rewriter.base_of_square(id).filter(|_| bound >= 0.0) {
                let size = self.graph().unary(Unary::Abs, base);
                let root = Combination { terms: vec![(size, 1.0)], constant: -bound.sqrt() }.over(factor.signum());
                return self.compare(Claim { sum: &root, relation }, cell).map(Some);
            }
        }
        for &(id, factor) in &sum.terms {
            let (is_largest, candidates) = match self.rewriter.operation(id) {
                Some(Operation::Unary(Unary::Abs, a)) if !self.rewriter.character(a).is_complex => {
                    (true, vec![(a, 1.0), (a, -1.0)])
                }
                Some(Operation::Binary(function @ Binary::Real(RealBinary::Min | RealBinary::Max), ..)) => {
                    let operands = self.flatten(id, |this, id| match this.rewriter.operation(id)? {
                        Operation::Binary(inner, a, b) if inner == function => Some([a, b]),
                        _ => None,
                    });
                    (function == Binary::Real(RealBinary::Max), operands.into_iter().map(|a| (a, 1.0)).collect())
                }
                _ => continue,
            };
            let mut sets = Vec::new();
            for (candidate, sign) in candidates {
                let sum = sum.replaced(self.graph(), id, candidate, sign);
                sets.push(self.compare(Claim { sum: &sum, relation }, cell)?);
            }
            let junction = if is_largest == (factor > 0.0) { Junction::All } else { Junction::Any };
            return Ok(Some(self.logic.join(junction, &sets)));
        }
        self.without_pole(claim, cell)
    }

    /// An inequality times a denominator that may vanish, if it has one.
    fn without_pole(&mut self, Claim { sum, relation }: Claim, cell: &Cell) -> Result<Option<Set>, String> {
        for &(id, factor) in sum.terms.iter().filter(|_| sum.is_finite()) {
            let Some([numerator, denominator]) = self.rewriter.as_quotient(id) else { continue };
            if self.graph().is_complex(denominator) || !self.rewriter.range(denominator, cell).contains(0.0) {
                continue;
            }
            let mut multiples = vec![(numerator, factor), (denominator, sum.constant)];
            for &(other, factor) in sum.terms.iter().filter(|&&(other, _)| other != id) {
                multiples.push((self.graph().mul(denominator, other), factor));
            }
            let product = Combination::new(self.graph(), &multiples, 0.0);
            let is_negative = self.negative(&[(denominator, 1.0)], 0.0, cell)?;
            let side = |this: &mut Self, flips: bool, cell: &Cell| {
                this.compare(Claim { sum: &product.over(if flips { -1.0 } else { 1.0 }), relation }, cell)
            };
            return self.choose(is_negative, cell, side).map(Some);
        }
        Ok(None)
    }

    /// Where `id` is below `bound`, as half-planes, if it is an angle of smooth coordinates or the size of one.
    fn angle_below(&mut self, id: Id, bound: f64, cell: &Cell) -> Result<Option<Set>, String> {
        use RealBinary::{Atan2, HalfPlaneAngle};
        let angle = if let Some(Operation::Unary(Unary::Abs, a)) = self.rewriter.operation(id) { a } else { id };
        let Some(Operation::Binary(Binary::Real(function @ (Atan2 | HalfPlaneAngle)), y, x)) =
            self.rewriter.operation(angle)
        else {
            return Ok(None);
        };
        if [x, y].iter().any(|&a| self.rewriter.character(a).has_branches || !self.graph()[a].in_space) {
            return Ok(None);
        }
        let highest = if function == Atan2 { PI } else { FRAC_PI_2 };
        let lowest = if angle == id { -highest } else { 0.0 };
        if bound >= highest - SLIVER || bound <= lowest + SLIVER {
            return Ok(Some(Set::constant(bound > lowest + SLIVER)));
        }
        // r sin(θ − bound) = y cos(bound) − x sin(bound)
        let [cos, sin] = [bound.cos(), bound.sin()].map(|part| if part.abs() < 1e-15 { 0.0 } else { part });
        let clockwise = self.negative(&[(y, cos), (x, -sin)], 0.0, cell)?;
        let (other, is_convex) = match function {
            _ if angle != id => (self.negative(&[(y, -cos), (x, -sin)], 0.0, cell)?, bound < FRAC_PI_2),
            Atan2 => (self.negative(&[(y, 1.0)], 0.0, cell)?, bound < 0.0),
            _ => return Ok(Some(clockwise)),
        };
        Ok(Some(self.logic.join(if is_convex { Junction::All } else { Junction::Any }, &[other, clockwise])))
    }

    /// The part of `id` to branch on: the first condition or sign, or else the first kink or jump with smooth operands.
    fn first_branching(&mut self, mut id: Id) -> Id {
        while !self.rewriter.character(id).is_boolean {
            self.graph().spend(1);
            match self.rewriter.operation(id) {
                Some(Operation::Select(condition, ..)) => return condition,
                Some(Operation::Unary(Unary::Sign | Unary::Heaviside, a)) if !self.rewriter.character(a).is_complex => {
                    break;
                }
                _ => {}
            }
            let Some(inner) = self.graph()[id].operands().find(|&a| self.rewriter.character(a).has_branches) else {
                break;
            };
            id = inner;
        }
        id
    }

    /// The `claim` about `root`, by the rule f(if(c, a, b)) = (c and f(a)) or (not c and f(b)).
    fn by_cases(&mut self, claim: Claim, root: Id, cell: &Cell) -> Outcome {
        use RealBinary::{Atan2, HalfPlaneAngle, Max, Min, Mod};
        let node = self.first_branching(root);
        let [one, zero] = [1.0, 0.0].map(|value| self.graph().constant(value));
        let (guard, [a, b]) = match self.rewriter.operation(node) {
            _ if self.rewriter.character(node).is_boolean => (self.truth(node, cell)?, [one, zero]),
            Some(Operation::Unary(Unary::Abs, a)) => {
                (self.negative(&[(a, 1.0)], 0.0, cell)?, [self.graph().scale(-1.0, a), a])
            }
            Some(Operation::Unary(function @ (Unary::Sign | Unary::Arg | Unary::Heaviside), a)) => {
                let [below, at, above] = [-1.0, 0.0, 1.0].map(|a| self.graph().constant(real::unary(function, a)));
                let guard = self.relate(a, Relation::Less, zero, cell)?;
                if guard == self.relate(a, Relation::AtMost, zero, cell)? {
                    (guard, [below, above])
                } else {
                    let is_zero = self.graph().real_binary(RealBinary::AtMost, a, zero);
                    (guard, [below, self.graph().select(is_zero, at, above)])
                }
            }
            Some(Operation::Unary(function, a)) => {
                let range = self.rewriter.range(a, cell);
                if range.is_point() {
                    let value = self.graph().constant(real::unary(function, range.low));
                    return self.substituted(claim, node, value, cell);
                }
                let argument = self.graph().shift(if function == Unary::Round { 0.5 } else { 0.0 }, a);
                return self.staircase(claim, Staircase { node, argument }, cell);
            }
            Some(Operation::Binary(Binary::Real(function @ (Min | Max)), a, b)) => {
                (self.relate(a, Relation::Less, b, cell)?, if function == Min { [a, b] } else { [b, a] })
            }
            Some(Operation::Binary(Binary::Real(Mod), a, b)) => {
                let argument = self.graph().div(a, b);
                return self.staircase(claim, Staircase { node, argument }, cell);
            }
            Some(Operation::Binary(Binary::Real(Atan2), y, x)) if self.rewriter.range(x, cell).low > 0.0 => {
                (Set::FULL, [self.graph().real_binary(HalfPlaneAngle, y, x); 2])
            }
            Some(Operation::Binary(Binary::Real(Atan2), y, x)) => {
                (self.negative(&[(y, 1.0)], 0.0, cell)?, [-1.0, 1.0].map(|side| turned_angle(self.graph(), y, x, side)))
            }
            _ => return Err("a branch of the condition cannot be written out; use plain comparisons".to_owned()),
        };
        self.choose(guard, cell, |this, holds, cell| this.substituted(claim, node, if holds { a } else { b }, cell))
    }

    /// The `claim` with `new` in place of `old`.
    fn substituted(&mut self, Claim { sum, relation }: Claim, old: Id, new: Id, cell: &Cell) -> Outcome {
        let mut terms = sum.terms.clone();
        for (id, _) in &mut terms {
            self.check_effort()?;
            *id = self.rewriter.substitute(*id, old, new);
        }
        let sum = Combination::new(self.graph(), &terms, sum.constant);
        self.compare(Claim { sum: &sum, relation }, cell)
    }

    fn staircase(&mut self, claim: Claim, stairs: Staircase, cell: &Cell) -> Outcome {
        let range = self.rewriter.range(stairs.argument, cell);
        if range.magnitude() > 1e15 {
            return Err("the argument of `floor`, `ceil`, `round` or `mod` cannot be bounded over the mesh; \
                        keep it real, finite and free of tables there"
                .to_owned());
        }
        let margin = SLIVER * range.width();
        let first = (range.low + margin).floor();
        let last = ((range.high - margin).ceil() - 1.0).max(first);
        limits::check_size((last - first) as usize)?;
        self.steps(claim, stairs, [first, last], cell)
    }

    /// The `claim` on the steps from `first` to `last`, as a balanced tree.
    fn steps(&mut self, claim: Claim, stairs: Staircase, [first, last]: [f64; 2], cell: &Cell) -> Outcome {
        if first < last {
            let middle = (0.5 * (first + last)).floor();
            let guard = self.negative(&[(stairs.argument, 1.0)], -(middle + 1.0), cell)?;
            let half = |below| if below { [first, middle] } else { [middle + 1.0, last] };
            return self.nested(|this| {
                this.choose(guard, cell, |this, below, cell| this.steps(claim, stairs, half(below), cell))
            });
        }
        let form = match self.rewriter.operation(stairs.node) {
            Some(Operation::Binary(_, a, period)) => {
                let whole = self.graph().scale(first, period);
                self.graph().sub(a, whole)
            }
            Some(Operation::Unary(Unary::Ceil, _)) => self.graph().constant(first + 1.0),
            _ => self.graph().constant(first),
        };
        self.substituted(claim, stairs.node, form, cell)
    }
}

/// Whether a function within `range` stands in `relation` to zero almost everywhere, or almost nowhere.
fn decide(range: Interval, relation: Relation, has_branches: bool) -> Option<bool> {
    let may_rest_at_zero = has_branches && range.contains(0.0);
    match relation {
        _ if range == Interval::ZERO => Some(relation != Relation::Less),
        Relation::Equal => (!may_rest_at_zero).then_some(false),
        _ if range.high <= 0.0 && (relation == Relation::AtMost || !may_rest_at_zero) => Some(true),
        _ if range.low >= 0.0 && (relation == Relation::Less || !may_rest_at_zero) => Some(false),
        _ => None,
    }
}

/// atan2(y, x) where y has the sign `side`, as side·π/2 + atan2(−side·x, side·y), which is smooth across y = 0.
fn turned_angle(graph: &mut Graph, y: Id, x: Id, side: f64) -> Id {
    let across = graph.scale(-side, x);
    let along = graph.scale(side, y);
    let angle = graph.real_binary(RealBinary::HalfPlaneAngle, across, along);
    graph.shift(side * FRAC_PI_2, angle)
}
