//! Boolean formulas in which equal formulas are one entry, and constants are folded.

use std::collections::{HashMap, HashSet};
use std::ops::Index;

use crate::graph::Id;

/// The position of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Set(usize);

impl Set {
    pub const EMPTY: Self = Self(0);
    pub const FULL: Self = Self(1);

    pub fn constant(holds: bool) -> Self {
        Self(holds.into())
    }

    pub fn is_constant(self) -> bool {
        self == Self::EMPTY || self == Self::FULL
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Junction {
    All,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Constant(bool),
    /// A smooth node is below zero.
    Negative(Id),
    /// The position of a polygon in the graph.
    Polygon(usize),
    Not(Set),
    Join(Junction, Vec<Set>),
}

/// A formula, with its measures when it is written out as a tree.
pub struct Entry {
    pub formula: Formula,
    pub size: usize,
    pub depth: usize,
}

pub struct Logic {
    entries: Vec<Entry>,
    sets: HashMap<Formula, Set>,
    /// The number of parts that have been joined.
    pub effort: usize,
}

impl Index<Set> for Logic {
    type Output = Entry;

    fn index(&self, set: Set) -> &Entry {
        &self.entries[set.0]
    }
}

impl Logic {
    pub fn new() -> Self {
        let mut logic = Self { entries: Vec::new(), sets: HashMap::new(), effort: 0 };
        logic.intern(Formula::Constant(false));
        logic.intern(Formula::Constant(true));
        logic
    }

    pub fn intern(&mut self, formula: Formula) -> Set {
        if let Some(&set) = self.sets.get(&formula) {
            return set;
        }
        let parts = match &formula {
            Formula::Not(part) => std::slice::from_ref(part),
            Formula::Join(_, parts) => parts,
            _ => &[],
        };
        let size = parts.iter().fold(1_usize, |size, &part| size.saturating_add(self[part].size));
        let depth = 1 + parts.iter().map(|&part| self[part].depth).max().unwrap_or(0);
        let set = Set(self.entries.len());
        self.sets.insert(formula.clone(), set);
        self.entries.push(Entry { formula, size, depth });
        set
    }

    pub fn not(&mut self, set: Set) -> Set {
        match self[set].formula {
            Formula::Constant(holds) => Set::constant(!holds),
            Formula::Not(part) => part,
            _ => self.intern(Formula::Not(set)),
        }
    }

    pub fn join(&mut self, junction: Junction, sets: &[Set]) -> Set {
        let neutral = Set::constant(junction == Junction::All);
        let decisive = Set::constant(junction == Junction::Any);
        let mut parts = Vec::new();
        for &set in sets {
            match &self[set].formula {
                Formula::Join(inner, more) if *inner == junction => parts.extend(more),
                _ => parts.push(set),
            }
        }
        self.effort += parts.len();
        let mut seen = HashSet::new();
        parts.retain(|&part| part != neutral && seen.insert(part));
        let is_opposed = |&part: &Set| matches!(self[part].formula, Formula::Not(other) if seen.contains(&other));
        match parts[..] {
            _ if seen.contains(&decisive) || parts.iter().any(is_opposed) => decisive,
            [] => neutral,
            [part] => part,
            _ => self.intern(Formula::Join(junction, parts)),
        }
    }

    /// `a` within `guard`, and `b` outside it.
    pub fn choose(&mut self, guard: Set, a: Set, b: Set) -> Set {
        if a == b {
            return a;
        }
        let outside = self.not(guard);
        match (a, b) {
            (Set::FULL, _) => self.join(Junction::Any, &[guard, b]),
            (_, Set::FULL) => self.join(Junction::Any, &[outside, a]),
            _ => {
                let halves = [[guard, a], [outside, b]].map(|half| self.join(Junction::All, &half));
                self.join(Junction::Any, &halves)
            }
        }
    }
}
