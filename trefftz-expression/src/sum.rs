//! Arithmetic on values of the form regular + Σ coefficient·δ(variable − position).

use std::collections::BTreeMap;
use std::ops::Range;

use crate::fault::Fault;
use crate::graph::{Graph, Id};
use crate::linear::{Linear, Variable};
use crate::operation::{RealBinary, Unary};

/// Where a delta term is concentrated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Support {
    pub variable: Variable,
    position_bits: u64,
}

impl Support {
    pub fn position(self) -> f64 {
        f64::from_bits(self.position_bits)
    }
}

#[derive(Clone, Debug)]
pub struct Coefficient {
    pub id: Id,
    /// The bytes of the call of `delta`, or of the name that brought it in.
    pub span: Range<usize>,
}

/// The value of a subexpression. Most have no delta terms.
#[derive(Clone, Debug)]
pub struct Sum {
    pub regular: Id,
    pub deltas: BTreeMap<Support, Coefficient>,
    /// Whether `inf` is written in it.
    pub has_inf: bool,
}

impl Sum {
    pub fn plain(regular: Id) -> Self {
        Self { regular, deltas: BTreeMap::new(), has_inf: false }
    }

    /// A number as it is written.
    pub fn number(graph: &mut Graph, value: f64) -> Self {
        Self { has_inf: value.is_infinite(), ..Self::plain(graph.constant(value)) }
    }

    /// δ(c·v + b) = δ(v + b/c)/|c|, for the `argument` of the call at `span`.
    pub fn delta(graph: &mut Graph, argument: Id, span: &Range<usize>) -> Result<Self, Fault> {
        let fault = |problem: &str, help| Fault::new(format!("the argument of `delta` {problem}"), help, span.clone());
        let nodes = graph.needed(&[argument]);
        graph.spend(nodes.len());
        let Some(linear) = Linear::of(graph, &nodes) else {
            let help = "write one term for each zero, as in `delta(x - 1) + delta(x + 1)`; \
                        for a curved sheet, use a thin barrier";
            return Err(fault("is not a real linear function of x, y, z or t", help));
        };
        let not_finite = || fault("is not finite", "look for a division by zero or an overflow in it");
        if !linear.is_finite() {
            return Err(not_finite());
        }
        let (variable, slope) = match linear.terms()[..] {
            [term] => term,
            [] => return Err(fault("is constant", "make it depend on one of x, y, z and t, as in `delta(x - 1)`")),
            _ => {
                let help = "use just one of x, y, z and t; for a slanted or moving sheet, use a thin barrier";
                return Err(fault("depends on more than one variable", help));
            }
        };
        // Adding zero clears the sign of a zero.
        let position = -linear.constant / slope + 0.0;
        let weight = slope.abs().recip();
        if !(position.is_finite() && weight.is_finite()) {
            return Err(not_finite());
        }
        let mut sum = Self::number(graph, 0.0);
        let coefficient = Coefficient { id: graph.constant(weight), span: span.clone() };
        sum.deltas.insert(Support { variable, position_bits: position.to_bits() }, coefficient);
        Ok(sum)
    }

    /// The bytes of the first delta term, if there is one.
    pub fn delta_span(&self) -> Option<Range<usize>> {
        self.deltas.values().map(|coefficient| &coefficient.span).min_by_key(|span| span.start).cloned()
    }

    /// A copy for the name at `span`.
    pub fn named_at(&self, graph: &mut Graph, span: &Range<usize>) -> Self {
        graph.spend(self.deltas.len());
        let mut copy = self.clone();
        for coefficient in copy.deltas.values_mut() {
            coefficient.span = span.clone();
        }
        copy
    }

    pub fn plus(mut self, graph: &mut Graph, other: Self) -> Self {
        self.regular = graph.add(self.regular, other.regular);
        self.has_inf |= other.has_inf;
        self.add_deltas(graph, other.deltas);
        self
    }

    pub fn minus(mut self, graph: &mut Graph, mut other: Self) -> Self {
        self.regular = graph.sub(self.regular, other.regular);
        self.has_inf |= other.has_inf;
        other.map_deltas(graph, |graph, id| graph.scale(-1.0, id));
        self.add_deltas(graph, other.deltas);
        self
    }

    pub fn negated(self, graph: &mut Graph) -> Self {
        self.map(graph, |graph, id| graph.scale(-1.0, id))
    }

    /// The product with a `factor` that has no delta terms. Zero times a written `inf` is zero.
    pub fn times(mut self, graph: &mut Graph, factor: &Self) -> Self {
        self.has_inf |= factor.has_inf;
        let multiply = if self.has_inf { masked_product } else { Graph::mul };
        self.map(graph, |graph, id| multiply(graph, id, factor.regular))
    }

    /// The quotient by a `divisor` that has no delta terms.
    pub fn over(mut self, graph: &mut Graph, divisor: &Self) -> Self {
        self.has_inf |= divisor.has_inf;
        self.map(graph, |graph, id| graph.div(id, divisor.regular))
    }

    /// `a` where `condition` holds, and `b` elsewhere.
    pub fn select(graph: &mut Graph, condition: Id, mut a: Self, mut b: Self) -> Self {
        let zero = graph.constant(0.0);
        a.regular = graph.select(condition, a.regular, b.regular);
        a.has_inf |= b.has_inf;
        a.map_deltas(graph, |graph, id| graph.select(condition, id, zero));
        b.map_deltas(graph, |graph, id| graph.select(condition, zero, id));
        a.add_deltas(graph, b.deltas);
        a
    }

    fn add_deltas(&mut self, graph: &mut Graph, deltas: BTreeMap<Support, Coefficient>) {
        graph.spend(deltas.len());
        for (support, added) in deltas {
            self.deltas.entry(support).and_modify(|old| old.id = graph.add(old.id, added.id)).or_insert(added);
        }
    }

    /// Applies the linear map `f` to every term.
    fn map(mut self, graph: &mut Graph, f: impl Fn(&mut Graph, Id) -> Id) -> Self {
        // `delta(x - 1)/x` has no regular term, rather than 0/x.
        let is_absent = !self.deltas.is_empty() && graph.real_value(self.regular) == Some(0.0);
        if !is_absent {
            self.regular = f(graph, self.regular);
        }
        self.map_deltas(graph, f);
        self
    }

    fn map_deltas(&mut self, graph: &mut Graph, f: impl Fn(&mut Graph, Id) -> Id) {
        graph.spend(self.deltas.len());
        for coefficient in self.deltas.values_mut() {
            coefficient.id = f(graph, coefficient.id);
        }
    }
}

/// `a*b`, but zero where one is zero and the other infinite.
fn masked_product(graph: &mut Graph, a: Id, b: Id) -> Id {
    let zero = graph.constant(0.0);
    let mut product = graph.mul(a, b);
    for (wall, mask) in [(a, b), (b, a)] {
        let is_infinite = has_modulus(graph, wall, f64::INFINITY);
        let is_zero = has_modulus(graph, mask, 0.0);
        if is_infinite != zero && is_zero != zero {
            let both = graph.mul(is_infinite, is_zero);
            product = graph.select(both, zero, product);
        }
    }
    product
}

fn has_modulus(graph: &mut Graph, a: Id, value: f64) -> Id {
    let modulus = graph.unary(Unary::Abs, a);
    let value = graph.constant(value);
    graph.real_binary(RealBinary::Equal, modulus, value)
}
