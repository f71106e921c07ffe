//! Finds the sets on whose edges an expression may jump, or have a kink, in space.

use std::collections::{BTreeMap, HashSet};

use crate::expansion::Expansion;
use crate::graph::Id;
use crate::jet::Cell;
use crate::limits;
use crate::logic::{Junction, Set};
use crate::operation::{Binary, Operation, RealBinary, Unary};

/// The most nodes in a guard that is joined with the conditions under it.
const MAX_GUARD: usize = 32;

/// Which edges are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Edges {
    Jumps,
    /// Kinks too, with the rows of each axis of a table that has at most `max_rows` of them within reach.
    Breaks {
        max_rows: usize,
    },
}

/// The sets for the simplified node `root`. None is constant, or equal to another or to its complement.
pub fn find(expansion: &mut Expansion, root: Id, cell: &Cell, edges: Edges) -> Result<Vec<Set>, String> {
    let mut sets = Vec::new();
    let mut seen = HashSet::from([Set::EMPTY, Set::FULL]);
    let mut size = 0;
    // Each node with a set outside which it does not count. Users come after their operands, so the last is complete.
    let mut guards = BTreeMap::from([(root, Set::FULL)]);
    while let Some((id, guard)) = guards.pop_last() {
        let node = expansion.rewriter.graph[id];
        let character = expansion.rewriter.character(id);
        if !node.in_space || (edges == Edges::Jumps && !character.has_branches) {
            continue;
        }
        expansion.check_effort()?;
        let mut conditions = if node.in_time { Vec::new() } else { own_conditions(expansion, id, cell) };
        if let Edges::Breaks { max_rows } = edges {
            conditions.extend(kink_conditions(expansion, id, cell, max_rows));
        }
        for condition in conditions {
            let own = expansion.truth(condition, cell)?;
            let set = expansion.logic.join(Junction::All, &[guard, own]);
            if !own.is_constant() && !seen.contains(&own) && seen.insert(set) {
                seen.insert(expansion.logic.not(set));
                size += expansion.logic[set].size;
                limits::check_size(size)?;
                limits::check_depth(expansion.logic[set].depth)?;
                sets.push(set);
            }
        }
        let operands = match expansion.rewriter.operation(id) {
            _ if character.is_boolean && !node.in_time => Vec::new(),
            Some(Operation::Unary(Unary::Heaviside, _)) if !node.in_time => Vec::new(),
            Some(Operation::Select(condition, a, b)) if !expansion.rewriter.graph[condition].in_time => {
                let holds = expansion.truth(condition, cell)?;
                let fails = expansion.logic.not(holds);
                vec![
                    (condition, guard),
                    (a, inner_guard(expansion, guard, holds)),
                    (b, inner_guard(expansion, guard, fails)),
                ]
            }
            _ => node.operands().map(|operand| (operand, guard)).collect(),
        };
        for (operand, guard) in operands.into_iter().filter(|&(_, guard)| guard != Set::EMPTY) {
            let known = guards.entry(operand).or_insert(guard);
            if *known != guard {
                *known = Set::FULL;
            }
        }
    }
    sets.reverse();
    Ok(sets)
}

fn inner_guard(expansion: &mut Expansion, outer: Set, branch: Set) -> Set {
    let both = expansion.logic.join(Junction::All, &[outer, branch]);
    if expansion.logic[both].size <= MAX_GUARD { both } else { outer }
}

/// Conditions that change wherever the operation of `id` itself makes a jump.
fn own_conditions(expansion: &mut Expansion, id: Id, cell: &Cell) -> Vec<Id> {
    let rewriter = &mut expansion.rewriter;
    let zero = rewriter.graph.constant(0.0);
    let whole = match rewriter.operation(id) {
        _ if rewriter.character(id).is_boolean => return vec![id],
        Some(Operation::Unary(Unary::Sign | Unary::Arg | Unary::Heaviside, a)) if !rewriter.character(a).is_complex => {
            return [RealBinary::Less, RealBinary::AtMost].map(|f| rewriter.graph.real_binary(f, a, zero)).to_vec();
        }
        Some(Operation::Binary(Binary::Real(RealBinary::Atan2), y, x)) if rewriter.range(x, cell).low < 0.0 => {
            return vec![rewriter.graph.real_binary(RealBinary::Less, y, zero)];
        }
        Some(Operation::Unary(Unary::Floor | Unary::Ceil | Unary::Round, _)) => id,
        Some(Operation::Binary(Binary::Real(RealBinary::Mod), a, b)) => {
            let ratio = rewriter.graph.div(a, b);
            rewriter.graph.unary(Unary::Floor, ratio)
        }
        _ => return Vec::new(),
    };
    // The parity of a whole number changes at each of its steps.
    let two = rewriter.graph.constant(2.0);
    vec![rewriter.graph.real_binary(RealBinary::Mod, whole, two)]
}

/// Conditions free of t that change wherever the operation of `id` itself makes a kink, or passes a table's row.
fn kink_conditions(expansion: &mut Expansion, id: Id, cell: &Cell, max_rows: usize) -> Vec<Id> {
    let rewriter = &mut expansion.rewriter;
    let mut sides = Vec::new();
    match (rewriter.operation(id), rewriter.graph.tables.clone()) {
        (Some(Operation::Lookup(lookup, arguments)), Some(tables)) => {
            for (axis, argument) in arguments.into_iter().enumerate() {
                if rewriter.graph[argument].in_space && !rewriter.graph[argument].in_time {
                    let rows = lookup.kinks_within(&*tables, axis, rewriter.range(argument, cell), max_rows);
                    sides.extend(rows.into_iter().map(|row| [argument, rewriter.graph.constant(row)]));
                }
            }
        }
        _ if rewriter.graph[id].in_time || rewriter.character(id).is_boolean => {}
        (Some(Operation::Unary(Unary::Abs, a)), _) if !rewriter.character(a).is_complex => {
            sides.push([a, rewriter.graph.constant(0.0)]);
        }
        (Some(Operation::Binary(Binary::Real(RealBinary::Min | RealBinary::Max), a, b)), _) => sides.push([a, b]),
        _ => {}
    }
    sides.into_iter().map(|[a, b]| rewriter.graph.real_binary(RealBinary::Less, a, b)).collect()
}
