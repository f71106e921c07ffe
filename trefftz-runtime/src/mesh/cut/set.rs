//! A set of points as a Boolean tree over level sets and enclosures.

use std::sync::Arc;

use super::block::{Block, GENERIC, place};
use super::enclosure::{Enclosure, Names};
use super::level::{Level, Trace};
use crate::error::{Error, Result};
use crate::point::Point;

pub(crate) enum Set {
    Constant(bool),
    /// Where the level set is negative.
    Negative(Arc<dyn Level>),
    Within(Arc<dyn Enclosure>),
    Not(Arc<Set>),
    All(Vec<Arc<Set>>),
    Any(Vec<Arc<Set>>),
    /// Its edge has this name, where no set within it gives another.
    Named(Names, Arc<Set>),
}

impl Set {
    pub(super) fn as_constant(&self) -> Option<bool> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }

    /// `None` where that depends on a level set that has no value.
    pub(super) fn holds(&self, x: Point) -> Option<bool> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Negative(level) => Some(level.value(x)).filter(|value| !value.is_nan()).map(|value| value < 0.0),
            Self::Within(enclosure) => Some(enclosure.holds(x)),
            Self::Not(set) => set.holds(x).map(|holds| !holds),
            Self::Named(_, set) => set.holds(x),
            Self::All(sets) | Self::Any(sets) => {
                let decisive = matches!(self, Self::Any(_));
                let mut outcome = Some(!decisive);
                for set in sets {
                    match set.holds(x) {
                        Some(holds) if holds == decisive => return Some(decisive),
                        Some(_) => {}
                        None => outcome = None,
                    }
                }
                outcome
            }
        }
    }

    /// The same set within a block, without the parts that make no difference there.
    /// Level sets without bounds of their own are kept, unless the block is small enough to `sample`.
    pub(super) fn within(self: &Arc<Self>, block: Block, sample: bool) -> Arc<Self> {
        let constant = |value: bool| Arc::new(Self::Constant(value));
        match &**self {
            Self::Constant(_) => self.clone(),
            Self::Negative(level) => {
                let trace = Trace::new(level.clone(), 0.0);
                match if sample { Some(trace.bounds(block)) } else { trace.proven_bounds(block) } {
                    Some(bounds) if bounds.value[1] < 0.0 => constant(true),
                    Some(bounds) if bounds.value[0] > 0.0 => constant(false),
                    _ => self.clone(),
                }
            }
            Self::Within(enclosure) if enclosure.meets(block) => self.clone(),
            Self::Within(enclosure) => constant(enclosure.holds(place(block, GENERIC))),
            Self::Not(set) => {
                let set = set.within(block, sample);
                set.as_constant().map_or_else(|| Arc::new(Self::Not(set.clone())), |value| constant(!value))
            }
            Self::Named(name, set) => {
                let set = set.within(block, sample);
                if set.as_constant().is_some() { set } else { Arc::new(Self::Named(name.clone(), set)) }
            }
            Self::All(sets) | Self::Any(sets) => {
                let decisive = matches!(**self, Self::Any(_));
                let mut open = Vec::new();
                for set in sets.iter().map(|set| set.within(block, sample)) {
                    match set.as_constant() {
                        Some(value) if value == decisive => return set,
                        Some(_) => {}
                        None => open.push(set),
                    }
                }
                match open.len() {
                    0 => constant(!decisive),
                    1 => open.remove(0),
                    _ => Arc::new(if decisive { Self::Any(open) } else { Self::All(open) }),
                }
            }
        }
    }

    /// Calls `visit` on it and on all sets within it.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Not(set) | Self::Named(_, set) => set.walk(visit),
            Self::All(sets) | Self::Any(sets) => sets.iter().for_each(|set| set.walk(visit)),
            Self::Constant(_) | Self::Negative(_) | Self::Within(_) => {}
        }
    }

    pub(super) fn separates(&self, [a, b]: [Point; 2]) -> bool {
        self.holds(a) != self.holds(b)
    }

    /// Of its edge between two close points, which it separates.
    pub(super) fn names_between(&self, points: [Point; 2]) -> Option<&Names> {
        match self {
            Self::Constant(_) | Self::Negative(_) => None,
            Self::Within(enclosure) => enclosure.names_between(points),
            Self::Not(set) => set.names_between(points),
            Self::Named(name, set) => set.names_between(points).or(Some(name)),
            Self::All(sets) | Self::Any(sets) => sets.iter().find(|set| set.separates(points))?.names_between(points),
        }
    }
}

/// The most level sets and operations in a shape, and their deepest nesting.
const MAX_SIZE: usize = 1_000_000;
const MAX_DEPTH: usize = 500;

/// A set with the size and the depth of its tree.
#[derive(Clone)]
pub(crate) struct DynShape {
    set: Arc<Set>,
    size: usize,
    depth: usize,
}

impl DynShape {
    pub(super) fn leaf(set: Set) -> Self {
        Self { set: Arc::new(set), size: 1, depth: 1 }
    }

    /// One past the limits keeps nothing but that fact.
    fn limited(set: Set, size: usize, depth: usize) -> Self {
        let set = if size > MAX_SIZE || depth > MAX_DEPTH { Set::Constant(false) } else { set };
        Self { set: Arc::new(set), size, depth }
    }

    pub(super) fn wrapped(self, wrap: impl FnOnce(Arc<Set>) -> Set) -> Self {
        Self::limited(wrap(self.set), self.size.saturating_add(1), self.depth + 1)
    }

    pub(super) fn joined(shapes: impl IntoIterator<Item = Self>, is_union: bool) -> Self {
        let mut sets = Vec::new();
        let mut size: usize = 1;
        let mut depth = 1;
        for shape in shapes {
            size = size.saturating_add(shape.size);
            match (&*shape.set, is_union) {
                (Set::Any(parts), true) | (Set::All(parts), false) => {
                    sets.extend(parts.iter().cloned());
                    depth = depth.max(shape.depth);
                }
                _ => {
                    sets.push(shape.set);
                    depth = depth.max(shape.depth + 1);
                }
            }
        }
        Self::limited(if is_union { Set::Any(sets) } else { Set::All(sets) }, size, depth)
    }

    pub(super) fn set(&self) -> Result<Arc<Set>> {
        if self.size <= MAX_SIZE && self.depth <= MAX_DEPTH {
            return Ok(self.set.clone());
        }
        Err(Error::TooLarge(format!(
            "a shape of more than {MAX_SIZE} parts, or nested more than {MAX_DEPTH} deep; use a simpler one"
        )))
    }
}
